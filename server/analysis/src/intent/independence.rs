//! Estimates how independent the selected rows are, to tell one brush stroke from separate picks.
//! Fifty rows under one brush are one decision with a few degrees of freedom, and must not count as
//! fifty pieces of evidence.

use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;

use super::space::Space;

/// A brush stroke counts as this many choices: where it lies on each axis, and how large it is.
const CHOICES_IN_A_STROKE: f64 = 3.0;
const MAX_BITS_PER_AXIS: usize = 16;

/// Rows in Z-order, which mostly keeps neighbours on a chart next to each other.
pub struct ZOrder(Vec<RowId>);

impl ZOrder {
    pub fn new(space: &Space) -> Self {
        let bits = (u64::BITS as usize / space.dimensions()).min(MAX_BITS_PER_AXIS);
        let cell = |share: f64| (share * ((1u64 << bits) - 1) as f64) as u64;
        let key = |point: &[f64]| {
            (0..bits).rev().fold(0, |key, bit| {
                point
                    .iter()
                    .fold(key, |key, &share| key << 1 | cell(share) >> bit & 1)
            })
        };
        let mut keyed: Vec<(u64, RowId)> = space
            .each_point()
            .map(key)
            .zip(space.rows.iter().copied())
            .collect();
        keyed.sort_unstable();
        Self(keyed.into_iter().map(|(_, row)| row).collect())
    }

    /// The weight of each selected row as evidence, up to 1 for rows picked one by one.
    pub fn independence(&self, selection: &RowSet) -> f64 {
        let (mut selected, mut runs, mut before) = (0u32, 0u32, false);
        for &row in &self.0 {
            let here = selection.contains(row);
            selected += u32::from(here);
            runs += u32::from(here & !before);
            before = here;
        }
        if selected == 0 {
            return 1.0;
        }
        let (selected, rows) = (f64::from(selected), self.0.len() as f64);
        let runs_by_chance = selected * (rows - selected + 1.0) / rows;
        // A region of n rows breaks into about √n runs, so after squaring, a region counts as a
        // constant number of choices.
        (CHOICES_IN_A_STROKE / selected + (f64::from(runs) / runs_by_chance).powi(2)).min(1.0)
    }
}
