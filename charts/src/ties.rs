//! Finds the marks that lie on the very same spot, so that they can be spread around it.

use foldhash::{HashMap, HashSet};

use crate::Point;

/// The turn between one seed of a sunflower and the next, which packs them evenly.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
/// Distinct values are counted up to this many. Beyond it, an axis is as good as continuous.
const MANY_VALUES: usize = 64;

#[derive(Default)]
pub struct Ties {
    /// For each mark, how many before it are on its spot. It is empty if no two share one.
    ranks: Vec<u32>,
    /// The most marks on one spot.
    pub largest: u32,
    /// How many distinct values the first two coordinates have.
    pub values: [usize; 2],
}

impl Ties {
    pub fn among(spots: impl Iterator<Item = [f64; 3]>) -> Self {
        let spots = Vec::from_iter(spots.map(|spot| spot.map(f64::to_bits)));
        let mut counts = HashMap::with_capacity_and_hasher(spots.len(), Default::default());
        let rank = |spot: &[u64; 3]| {
            *counts
                .entry(*spot)
                .and_modify(|count| *count += 1)
                .or_insert(0)
        };
        let ranks: Vec<u32> = spots.iter().map(rank).collect();
        let largest = ranks.iter().max().map_or(0, |rank| rank + 1);
        let distinct = |axis: usize| {
            let mut seen = HashSet::default();
            spots
                .iter()
                .any(|spot| seen.insert(spot[axis]) && seen.len() >= MANY_VALUES);
            seen.len()
        };
        if largest < 2 {
            Self::default()
        } else {
            Self {
                ranks,
                largest,
                values: [0, 1].map(distinct),
            }
        }
    }

    pub fn any(&self) -> bool {
        !self.ranks.is_empty()
    }

    /// Returns how far a mark moves from its spot, in steps that keep neighbours about one apart.
    #[inline]
    pub fn around(&self, mark: usize) -> Point {
        match self.ranks.get(mark) {
            None | Some(0) => (0.0, 0.0),
            Some(&rank) => {
                let (distance, (sin, cos)) = (
                    (0.6 + 0.36 * f64::from(rank)).sqrt(),
                    (f64::from(rank) * GOLDEN_ANGLE).sin_cos(),
                );
                (distance * cos, distance * sin)
            }
        }
    }

    /// Returns how many steps the furthest mark is from its spot, in [`Self::around`].
    pub fn reach(&self) -> f64 {
        (0.6 + 0.36 * f64::from(self.largest)).sqrt()
    }

    /// Returns how many steps a mark moves along one axis, to each side in turn.
    #[inline]
    pub fn along(&self, mark: usize) -> f64 {
        let rank = self.ranks.get(mark).copied().unwrap_or(0);
        f64::from(rank.div_ceil(2)) * if rank % 2 == 0 { -1.0 } else { 1.0 }
    }
}
