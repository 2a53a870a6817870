//! The weighted distance between two states, after section 4.3.2 of Walchshofer et al., "Provectories".

use sightline_shared::map::Weights;

use super::{Filters, Grid, Set, Vector};

const MAX_WEIGHT: u8 = 100;

/// The distinct states, and how far apart they are.
pub struct Space {
    /// The weights in the order of [`Weights`], scaled to add up to 1.
    shares: [f32; 6],
    per_selected_row: f32,
    vectors: Vec<Vector>,
    attributes: Vec<Set>,
    filters: Vec<Filters>,
    grids: Vec<Grid>,
}

impl Space {
    /// The ids in `vectors` are positions in `attributes`, `filters` and `grids`.
    pub(super) fn new(
        vectors: Vec<Vector>,
        given: Weights,
        attributes: Vec<Set>,
        filters: Vec<Filters>,
        grids: Vec<Grid>,
    ) -> Self {
        let counts = || vectors.iter().map(|vector| vector.selected);
        let range = counts().max().unwrap_or(0) - counts().min().unwrap_or(0);
        let weights = [
            given.chart,
            given.attributes,
            given.filtered,
            given.filters,
            given.selection,
            given.selected,
        ]
        .map(|weight| f32::from(weight.min(MAX_WEIGHT)));
        let total = weights.iter().sum::<f32>().max(1.0);
        Self {
            shares: weights.map(|weight| weight / total),
            per_selected_row: 1.0 / range.max(1) as f32,
            vectors,
            attributes,
            filters,
            grids,
        }
    }

    pub fn len(&self) -> usize {
        self.vectors.len()
    }

    /// Returns the distance from 0 to 1. It is the paper's equation 1, divided by the sum of the
    /// weights.
    pub fn distance(&self, a: usize, b: usize) -> f32 {
        let (a, b) = (&self.vectors[a], &self.vectors[b]);
        self.by_plain_parts(a, b)
            + self.by_attributes(a.attributes, b.attributes)
            + self.by_filters(a.filters, b.filters)
            + self.by_grid(a.grid, b.grid)
    }

    /// Prepares to measure the distances from one state to many.
    pub fn distances_from(&self, from: usize) -> DistancesFrom<'_> {
        DistancesFrom {
            space: self,
            from: self.vectors[from],
            by_attributes: vec![f32::NAN; self.attributes.len()],
            by_filters: vec![f32::NAN; self.filters.len()],
        }
    }

    fn by_plain_parts(&self, a: &Vector, b: &Vector) -> f32 {
        let [chart, _, filtered, _, _, selected] = self.shares;
        chart * f32::from(a.chart != b.chart)
            + filtered * f32::from(a.filtered != b.filtered)
            + selected * self.per_selected_row * a.selected.abs_diff(b.selected) as f32
    }

    fn by_attributes(&self, a: u32, b: u32) -> f32 {
        let [_, share, ..] = self.shares;
        share * self.attributes[a as usize].distance(&self.attributes[b as usize])
    }

    fn by_filters(&self, a: u32, b: u32) -> f32 {
        let [.., share, _, _] = self.shares;
        share * self.filters[a as usize].distance(&self.filters[b as usize])
    }

    fn by_grid(&self, a: u32, b: u32) -> f32 {
        let [.., share, _] = self.shares;
        share * self.grids[a as usize].distance(&self.grids[b as usize])
    }
}

/// Measures distances from one state. Many states share their attributes or filters, so those parts
/// are cached, with NaN for a part that is not yet computed.
pub struct DistancesFrom<'a> {
    space: &'a Space,
    from: Vector,
    by_attributes: Vec<f32>,
    by_filters: Vec<f32>,
}

impl DistancesFrom<'_> {
    /// Returns the distance, or some value above `limit` as soon as the cheaper parts exceed the
    /// limit.
    #[inline]
    pub fn distance_within(&mut self, to: usize, limit: f32) -> f32 {
        let (space, from, to) = (self.space, &self.from, &self.space.vectors[to]);
        let known = &mut self.by_attributes[to.attributes as usize];
        if known.is_nan() {
            *known = space.by_attributes(from.attributes, to.attributes);
        }
        let mut sum = space.by_plain_parts(from, to) + *known;
        if sum > limit {
            return sum;
        }
        let known = &mut self.by_filters[to.filters as usize];
        if known.is_nan() {
            *known = space.by_filters(from.filters, to.filters);
        }
        sum += *known;
        if sum > limit {
            return sum;
        }
        sum + space.by_grid(from.grid, to.grid)
    }
}
