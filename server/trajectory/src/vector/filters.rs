//! Filters as sets of what they keep, with numbers for their bounds.

use std::cmp::Ordering;

use sightline_shared::view::{Blanks, Filter};

use super::scales::Scales;
use super::sets::{Set, fingerprint};

/// A bound is stored in this many steps of its column's range, so that it can be hashed.
const BOUND_STEPS: f64 = u32::MAX as f64;

#[derive(Hash)]
enum Kept<'a> {
    Blanks,
    WithinBounds,
    Label(&'a str),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct EncodedFilter {
    /// A hash of the filter's kind and column. Two filters are compared only if it is equal.
    subject: u64,
    kept: Set,
    bounds: [u32; 2],
}

impl EncodedFilter {
    fn new(filter: &Filter, scales: &Scales) -> Self {
        let mut bounds = [0, u32::MAX];
        let kept = match filter {
            Filter::Range {
                column,
                min,
                max,
                blanks,
            } => {
                if let Some(scale) = scales.named(column).filter(|_| *blanks != Blanks::Only) {
                    let steps = |bound: f64| (scale.share(bound) * BOUND_STEPS) as u32;
                    bounds = [min.map_or(0, steps), max.map_or(u32::MAX, steps)];
                }
                with_blanks([Kept::WithinBounds], *blanks)
            }
            Filter::Categories { values, blanks, .. } => {
                with_blanks(values.iter().map(|label| Kept::Label(label)), *blanks)
            }
            Filter::Search { text } => Set::of([text.to_lowercase()]),
            Filter::Rows { rows, .. } => Set::of(rows),
        };
        Self {
            subject: fingerprint((std::mem::discriminant(filter), filter.column())),
            kept,
            bounds,
        }
    }

    fn likeness(&self, other: &Self) -> f32 {
        let moved = |end: usize| self.bounds[end].abs_diff(other.bounds[end]) as f32;
        let bounds = (moved(0) + moved(1)) / (2.0 * BOUND_STEPS as f32);
        (1.0 - self.kept.distance(&other.kept)) * (1.0 - bounds)
    }
}

fn with_blanks<'a>(present: impl IntoIterator<Item = Kept<'a>>, blanks: Blanks) -> Set {
    let present = present.into_iter().filter(|_| blanks != Blanks::Only);
    Set::of(present.chain((blanks != Blanks::Drop).then_some(Kept::Blanks)))
}

/// The filters of one state, sorted by subject.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Filters(Vec<EncodedFilter>);

impl Filters {
    pub fn new(filters: &[Filter], scales: &Scales) -> Self {
        let encoded = filters
            .iter()
            .map(|filter| EncodedFilter::new(filter, scales));
        let mut encoded: Vec<EncodedFilter> = encoded.collect();
        encoded.sort_unstable();
        encoded.dedup();
        Self(encoded)
    }

    /// Returns the Jaccard distance of the two sets of subjects. A common subject counts only as
    /// far as its two filters are alike.
    pub fn distance(&self, other: &Self) -> f32 {
        let (mut i, mut j, mut common, mut likeness) = (0, 0, 0, 0.0);
        while let (Some(ours), Some(theirs)) = (self.0.get(i), other.0.get(j)) {
            match ours.subject.cmp(&theirs.subject) {
                Ordering::Less => i += 1,
                Ordering::Greater => j += 1,
                Ordering::Equal => {
                    likeness += ours.likeness(theirs);
                    (i, j, common) = (i + 1, j + 1, common + 1);
                }
            }
        }
        match self.0.len() + other.0.len() - common {
            0 => 0.0,
            union => 1.0 - likeness / union as f32,
        }
    }
}
