//! Where rows lie on some axes, and which of them are nearest to a row.

use std::sync::Arc;

use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;

/// The size of the sample of rows that a step's length is compared with.
const REFERENCE_ROWS: usize = 96;

#[derive(Clone)]
pub struct Axis {
    /// For each row, its share of the way along the axis, or NaN where it has no value.
    pub shares: Arc<[f32]>,
    mean: f32,
    variance: f32,
}

impl Axis {
    pub fn new(shares: Arc<[f32]>) -> Self {
        let present = || {
            shares
                .iter()
                .map(|&share| f64::from(share))
                .filter(|share| !share.is_nan())
        };
        let count = present().count() as f64;
        let mean = present().sum::<f64>() / count;
        let variance = present().map(|share| (share - mean).powi(2)).sum::<f64>() / count;
        Self {
            shares,
            mean: mean as f32,
            variance: variance as f32,
        }
    }
}

#[derive(Clone, Default)]
pub struct Plane(pub Vec<Axis>);

/// A missing value is a whole axis away from everything, because `min` ignores NaN.
fn squared_gap(a: f32, b: f32) -> f32 {
    ((a - b) * (a - b)).min(1.0)
}

impl Plane {
    /// The axes on which `from` has a value, each with that value.
    fn seen_from(&self, from: RowId) -> impl Iterator<Item = (&[f32], f32)> {
        let axes = self
            .0
            .iter()
            .map(move |axis| (&*axis.shares, axis.shares[from.index()]));
        axes.filter(|(_, origin)| !origin.is_nan())
    }

    pub fn squared_distance(&self, from: RowId, to: RowId) -> f32 {
        self.seen_from(from)
            .map(|(axis, origin)| squared_gap(axis[to.index()], origin))
            .sum()
    }

    /// Fills in the squared distance to every row.
    pub fn measure(&self, from: RowId, distances: &mut [f32]) {
        distances.fill(0.0);
        for (axis, origin) in self.seen_from(from) {
            for (distance, &share) in distances.iter_mut().zip(axis.iter()) {
                *distance += squared_gap(share, origin);
            }
        }
    }

    /// The sum of a row's squared standard scores.
    pub fn remoteness(&self, row: RowId) -> f32 {
        // `max` ignores the NaN that a missing value or a constant column gives.
        let score =
            |axis: &Axis| ((axis.shares[row.index()] - axis.mean).powi(2) / axis.variance).max(0.0);
        self.0.iter().map(score).sum()
    }

    /// About what share of the rows are as near to `from` as `to` is. Unlike a distance, this can be
    /// compared between planes.
    pub fn share_as_near(&self, from: RowId, to: RowId) -> f32 {
        let mut distances = [0.0; REFERENCE_ROWS];
        for (axis, origin) in self.seen_from(from) {
            for (at, distance) in distances.iter_mut().enumerate() {
                *distance += squared_gap(axis[at * axis.len() / REFERENCE_ROWS], origin);
            }
        }
        let step = self.squared_distance(from, to);
        let as_near = distances
            .iter()
            .filter(|&&distance| distance <= step)
            .count();
        (as_near + 1) as f32 / (REFERENCE_ROWS + 1) as f32
    }

    /// The step from one row to another along each axis, taken as 0 where a value is missing.
    pub fn step(&self, from: RowId, to: RowId) -> impl Iterator<Item = f32> {
        let steps = self
            .0
            .iter()
            .map(move |axis| axis.shares[to.index()] - axis.shares[from.index()]);
        steps.map(|step| if step.is_nan() { 0.0 } else { step })
    }
}

/// The `most` rows of `among` with the least cost, least first, and ties in the table's order.
pub fn least(costs: &[f32], most: usize, among: &RowSet) -> Vec<RowId> {
    /// Most blocks hold nothing under the cut-off, which one vector comparison shows.
    const BLOCK_ROWS: usize = 32;
    let order = |a: &(f32, RowId), b: &(f32, RowId)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    let mut kept: Vec<(f32, RowId)> = Vec::new();
    let mut cutoff = f32::INFINITY;
    for (block, costs) in costs.chunks(BLOCK_ROWS).enumerate() {
        if !costs.iter().fold(false, |any, &cost| any | (cost < cutoff)) {
            continue;
        }
        let rows = (block * BLOCK_ROWS..).map(RowId::at);
        kept.extend(
            costs
                .iter()
                .copied()
                .zip(rows)
                .filter(|&(cost, row)| cost < cutoff && among.contains(row)),
        );
        if kept.len() > most.saturating_mul(3) {
            cutoff = kept.select_nth_unstable_by(most, order).1.0;
            kept.truncate(most);
        }
    }
    kept.sort_unstable_by(order);
    kept.into_iter().take(most).map(|(_, row)| row).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
        #[test]
        fn the_least_are_the_start_of_a_full_sort(
            cells in prop::collection::vec((0u8..20, any::<bool>()), 0..300),
            most in 0usize..40,
        ) {
            let costs: Vec<f32> = cells.iter().map(|cell| cell.0.into()).collect();
            let among = RowSet::matching(&cells, |cell| cell.1);
            let mut sorted: Vec<RowId> = among.iter().collect();
            sorted.sort_by_key(|row| cells[row.index()].0);
            sorted.truncate(most);
            prop_assert_eq!(least(&costs, most, &among), sorted);
        }
    }
}
