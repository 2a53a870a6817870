//! A selection as counts on a 10 × 10 grid, compared by cosine, after section 6.3 of Walchshofer et
//! al., "Provectories".

use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{MISSING_CODE, Table, Values};

use super::scales::{Axes, Scales};
use super::sets::fingerprint;

const BANDS: usize = 10;
/// Rows with no value lie in a band of their own, beside the grid.
const MISSING_BAND: usize = BANDS;
/// The 11 × 11 cells, padded to suit vector instructions.
const CELLS: usize = 128;
/// The length of a grid's vector. Small integers compare several times faster than floats, and
/// with this length no sum of squared differences overflows.
const LENGTH: f32 = 16_384.0;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Grid {
    /// A hash of the counts, which tells apart grids whose vectors have the same direction.
    counts: u64,
    /// One bit for each cell, set if the cell has a selected row.
    occupied: u128,
    direction: [i16; CELLS],
}

impl Grid {
    /// Counts `rows` on the grid. `table` may be a sample of the table that `scales` measured.
    pub fn new(table: &Table, rows: &RowSet, axes: Axes, scales: &Scales) -> Self {
        let [across, upwards] = axes.map(|axis| bands(table, axis, scales));
        let mut counts = [0u32; CELLS];
        for row in rows.iter() {
            counts[across(row) * (BANDS + 1) + upwards(row)] += 1;
        }
        let squares: f32 = counts.iter().map(|&count| (count as f32).powi(2)).sum();
        let stretch = LENGTH / squares.sqrt().max(1.0);
        let mark = |bits, &count: &u32| bits << 1 | u128::from(count > 0);
        Self {
            counts: fingerprint(counts),
            occupied: counts.iter().fold(0, mark),
            direction: counts.map(|count| (count as f32 * stretch).round() as i16),
        }
    }

    /// Returns 1 minus the cosine. An empty selection is at distance 1 from every non-empty one.
    pub fn distance(&self, other: &Self) -> f32 {
        if self.occupied & other.occupied == 0 {
            return f32::from(self.occupied != other.occupied);
        }
        // Half the squared chord equals 1 − cos, and stays precise for nearly equal selections.
        let cells = self.direction.iter().zip(&other.direction);
        let chord: i32 = cells.map(|(a, b)| i32::from(a - b).pow(2)).sum();
        chord as f32 / (2.0 * LENGTH * LENGTH)
    }
}

/// Which band of an axis each row lies in.
fn bands<'a>(table: &'a Table, axis: Option<ColumnId>, scales: &Scales) -> impl Fn(RowId) -> usize {
    let values: Option<&'a Values> = axis.map(|column| table.column(column).values());
    let scale = axis.and_then(|column| scales.of(column));
    move |row| match values {
        Some(Values::Number(values) | Values::Date(values) | Values::Duration(values)) => {
            match (values[row.index()], scale) {
                (value, Some(scale)) if !value.is_nan() => {
                    ((scale.share(value) * BANDS as f64) as usize).min(BANDS - 1)
                }
                _ => MISSING_BAND,
            }
        }
        Some(Values::Category(categories)) => match categories.codes[row.index()] {
            MISSING_CODE => MISSING_BAND,
            code => usize::from(code) * BANDS / categories.labels.len(),
        },
        Some(Values::Text(_) | Values::Choices(_)) | None => 0,
    }
}
