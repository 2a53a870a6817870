//! Bars and the points of lines: rows gathered by x and colour, and aggregated.

use sightline_shared::bins::Bins;
use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, extent};
use sightline_shared::view::{Aggregate, Chart, ChartKind};

use super::axis::{Axis, Scale, padded};
use super::coloring::Coloring;
use crate::model::{Group, Shared, Span};

const HISTOGRAM_BINS: usize = 30;
/// A line has a point for each value, or for each of this many intervals where there are more.
const MAX_LINE_POINTS: usize = 80;
const BAR_SHARE_OF_BAND: f64 = 0.76;

pub struct Aggregated {
    pub group: Shared<Group>,
    pub rows: Vec<RowId>,
    pub shade: usize,
    /// A bar's sides, and its base and tip. A line's point has no width or height.
    pub x: Span,
    pub y: Span,
    /// The tooltip's text, such as `Mean Pay: 1,250`.
    pub figure: String,
}

/// The positions along x by which rows are grouped.
enum Slots {
    Binned(Bins),
    Exact(Vec<f64>),
}

impl Slots {
    fn new(kind: ChartKind, x: &Axis, column: &Column) -> Self {
        match (&x.scale, kind) {
            (Scale::Bands(_, bins), _) => Self::Binned(bins.clone()),
            (_, ChartKind::Line) => distinct_values(column).map_or_else(
                || Self::Binned(Bins::new(column, MAX_LINE_POINTS)),
                Self::Exact,
            ),
            _ => Self::Binned(Bins::new(column, HISTOGRAM_BINS)),
        }
    }

    fn count(&self) -> usize {
        match self {
            Self::Binned(bins) => bins.count(),
            Self::Exact(values) => values.len(),
        }
    }

    fn of_row(&self, column: &Column, row: RowId) -> Option<usize> {
        match self {
            Self::Binned(bins) => bins.of_row(column, row),
            Self::Exact(values) => column
                .numbers()
                .map(|cells| values.partition_point(|&value| value < cells[row.index()])),
        }
    }

    fn describe(&self, column: &Column, slot: usize) -> (Span, String, Predicate) {
        match self {
            Self::Exact(values) => (
                (values[slot], values[slot]),
                column.show(values[slot]),
                Predicate::between(column, values[slot], values[slot]),
            ),
            Self::Binned(bins) => {
                let centre = slot as f64 + 0.5;
                let band = (
                    centre - BAR_SHARE_OF_BAND / 2.0,
                    centre + BAR_SHARE_OF_BAND / 2.0,
                );
                let span = bins
                    .edges()
                    .get(slot..slot + 2)
                    .map_or(band, |edges| (edges[0], edges[1]));
                (
                    span,
                    bins.label(column, slot),
                    bins.predicate(column, slot..=slot),
                )
            }
        }
    }
}

fn distinct_values(column: &Column) -> Option<Vec<f64>> {
    let mut values: Vec<f64> = Vec::new();
    for &value in column.numbers()?.iter().filter(|value| !value.is_nan()) {
        let at = values.partition_point(|&known| known < value);
        if values.get(at) != Some(&value) {
            values.insert(at, value);
        }
        if values.len() > MAX_LINE_POINTS {
            return None;
        }
    }
    Some(values)
}

fn measure(aggregate: Aggregate, cells: &[f64], rows: &[RowId]) -> f64 {
    let values = || rows.iter().map(|row| cells[row.index()]);
    match aggregate {
        Aggregate::Count => rows.len() as f64,
        Aggregate::Sum => values().sum(),
        Aggregate::Mean => values().sum::<f64>() / rows.len() as f64,
        Aggregate::Min => values().fold(f64::INFINITY, f64::min),
        Aggregate::Max => values().fold(f64::NEG_INFINITY, f64::max),
    }
}

/// Groups `rows`, and returns the x and y axes that fit the groups. No row may lack x or y.
pub fn aggregate(
    chart: &Chart,
    mut x: Axis,
    y: Option<&'static Column>,
    coloring: &Coloring,
    rows: &RowSet,
) -> (Axis, Axis, Vec<Aggregated>) {
    let aggregate = chart
        .aggregate
        .filter(|_| y.is_some())
        .unwrap_or(Aggregate::Count);
    let (title, is_line) = (chart.measure(), chart.chart == ChartKind::Line);
    let mut groups = Vec::new();
    if let Scale::Values(column) | Scale::Bands(column, _) = x.scale {
        let slots = Slots::new(chart.chart, &x, column);
        let shades = coloring.missing_shade() + 1;
        let mut gathered = vec![Vec::new(); slots.count() * shades];
        for row in rows.iter() {
            if let Some(slot) = slots.of_row(column, row) {
                gathered[slot * shades + coloring.shade(row)].push(row);
            }
        }
        let used: Vec<usize> = (0..shades)
            .filter(|&shade| {
                gathered
                    .iter()
                    .skip(shade)
                    .step_by(shades)
                    .any(|rows| !rows.is_empty())
            })
            .collect();
        for (slot, by_shade) in gathered.chunks_mut(shades).enumerate() {
            let ((left, right), label, in_slot) = slots.describe(column, slot);
            let (mut above, mut below) = (0.0, 0.0);
            for (place, &shade) in used.iter().enumerate() {
                let rows = std::mem::take(&mut by_shade[shade]);
                if rows.is_empty() {
                    continue;
                }
                let value = measure(
                    aggregate,
                    y.and_then(Column::numbers).unwrap_or_default(),
                    &rows,
                );
                // Counts and sums add up, so their colours stack. The others stand side by side.
                let (x, y_span) = match aggregate {
                    _ if is_line => (((left + right) / 2.0, (left + right) / 2.0), (value, value)),
                    Aggregate::Count | Aggregate::Sum => {
                        let stack = if value < 0.0 { &mut below } else { &mut above };
                        *stack += value;
                        ((left, right), (*stack - value, *stack))
                    }
                    _ => {
                        let side =
                            |place: usize| left + (right - left) * place as f64 / used.len() as f64;
                        ((side(place), side(place + 1)), (0.0, value))
                    }
                };
                let figure = match y.filter(|_| aggregate != Aggregate::Count) {
                    Some(y) => format!(
                        "{title}: {}, of {}",
                        y.show_briefly(value),
                        figures::counted(rows.len(), "row")
                    ),
                    None => figures::counted(rows.len(), "row"),
                };
                let group = group(
                    format!("{}: {label}", column.name),
                    in_slot.clone(),
                    y,
                    coloring,
                    shade,
                );
                groups.push(Aggregated {
                    group: Shared::new(group),
                    rows,
                    shade,
                    x,
                    y: y_span,
                    figure,
                });
            }
        }
    }
    if let (false, Some(sides)) = (
        x.is_banded(),
        extent(groups.iter().flat_map(|group| [group.x.0, group.x.1])),
    ) {
        x.domain = padded(sides);
    }
    let from_zero = (!is_line || aggregate == Aggregate::Count).then_some(0.0);
    let (low, high) =
        extent(groups.iter().map(|group| group.y.1).chain(from_zero)).unwrap_or((0.0, 1.0));
    let domain = if low == 0.0 {
        (0.0, padded((low, high)).1)
    } else {
        padded((low, high))
    };
    (
        x,
        Axis {
            title,
            scale: Scale::Measure(y),
            domain,
        },
        groups,
    )
}

/// Builds a mark's label, and a predicate that picks exactly its rows from the visible ones.
fn group(
    mut label: String,
    in_slot: Predicate,
    y: Option<&Column>,
    coloring: &Coloring,
    shade: usize,
) -> Group {
    let mut parts = vec![in_slot];
    if let Coloring::Categories(column, bins) = coloring {
        let is_blank = shade == coloring.missing_shade();
        label += &if is_blank {
            format!(", no {}", column.name)
        } else {
            format!(", {}: {}", column.name, bins.label(column, shade))
        };
        parts.push(if is_blank {
            Predicate::Missing(column.name.clone())
        } else {
            bins.predicate(column, shade..=shade)
        });
    }
    parts.extend(y.map(|y| Predicate::Not(Box::new(Predicate::Missing(y.name.clone())))));
    Group {
        label,
        rows: if parts.len() == 1 {
            parts.remove(0)
        } else {
            Predicate::All(parts)
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::charts::plot::{Body, Plot};
    use crate::model::testing::test_table;

    fn tips(
        chart: ChartKind,
        x: &str,
        y: Option<&str>,
        color: Option<&str>,
        aggregate: Aggregate,
    ) -> Vec<f64> {
        let (x, y, color) = (Some(x.into()), y.map(Into::into), color.map(Into::into));
        let chart = Chart {
            chart,
            x,
            y,
            color,
            aggregate: Some(aggregate),
            ..Chart::default()
        };
        let Body::Groups(groups) = Plot::new(test_table(), &chart, &[], &RowSet::all(5))
            .unwrap()
            .body
        else {
            panic!("no groups")
        };
        for mark in &groups {
            assert_eq!(
                mark.group
                    .rows
                    .rows(test_table())
                    .unwrap()
                    .iter()
                    .collect::<Vec<_>>(),
                mark.rows,
                "{}",
                mark.group.label
            );
        }
        groups.iter().map(|group| group.y.1).collect()
    }

    #[test]
    fn every_aggregate_skips_missing_values_and_names_exactly_its_rows() {
        let bars = |aggregate| tips(ChartKind::Bar, "Team", Some("Pay"), None, aggregate);
        assert_eq!(
            tips(ChartKind::Bar, "Team", None, None, Aggregate::Count),
            [2.0, 2.0]
        );
        assert_eq!(
            [
                Aggregate::Sum,
                Aggregate::Mean,
                Aggregate::Min,
                Aggregate::Max
            ]
            .map(bars),
            [[8.0, 4.0], [8.0, 2.0], [8.0, 1.0], [8.0, 3.0]]
        );
    }

    #[test]
    fn lines_and_histograms_split_by_colour() {
        assert_eq!(
            tips(
                ChartKind::Line,
                "Age",
                Some("Pay"),
                Some("Team"),
                Aggregate::Mean
            ),
            [1.0, 3.0, 8.0, 5.0]
        );
        assert_eq!(
            tips(
                ChartKind::Histogram,
                "Pay",
                None,
                Some("Team"),
                Aggregate::Count
            ),
            [1.0; 4]
        );
    }
}
