//! A custom target on a scale: points of a value and a height, joined by straight lines.

use crate::bins::Bins;
use crate::table::Column;

/// About how many points the page gives a curve.
const POINTS: usize = 24;

/// Returns a column's distinct values if they are so few that a curve gives each its own height.
pub fn stops(column: &Column) -> Option<Bins> {
    Bins::of_values(column.numbers()?.iter().copied(), POINTS)
}

/// Returns the bins for which the page lets people draw a height.
pub fn bins(column: &Column) -> Bins {
    stops(column).unwrap_or_else(|| Bins::new(column, POINTS))
}

/// Returns a curve's points for a column. Release c5590ba stored the point for a whole number or a
/// day half a step too high, so a curve that has exactly those points is moved back.
pub fn aligned(points: &[(f64, f64)], column: &Column) -> Vec<(f64, f64)> {
    let grain = crate::bins::grain(column);
    let expected = |low: f64| (0..).map(move |step| low + (f64::from(step) + 0.5) * grain);
    let is_offset = grain > 0.0
        && column.extent().is_some_and(|(low, high)| {
            points.len() as f64 == (high - low) / grain + 1.0
                && points
                    .iter()
                    .zip(expected(low))
                    .all(|(point, at)| point.0 == at)
        });
    let shift = if is_offset { grain / 2.0 } else { 0.0 };
    points
        .iter()
        .map(|&(at, height)| (at - shift, height))
        .collect()
}

/// Returns the height at a value. A curve is level beyond its ends.
pub fn height(points: &[(f64, f64)], at: f64) -> f64 {
    let after = points.partition_point(|point| point.0 <= at);
    match (after.checked_sub(1), points.get(after)) {
        (Some(before), Some(&(x1, y1))) => {
            let (x0, y0) = points[before];
            y0 + (y1 - y0) * ((at - x0) / (x1 - x0))
        }
        (Some(before), None) => points[before].1,
        (None, first) => first.map_or(0.0, |point| point.1),
    }
}
