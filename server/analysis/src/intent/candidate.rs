//! A pattern that might explain a selection, and its prior probability.

use sightline_shared::pattern::{Algorithm, Group, PatternKind, Side};
use sightline_shared::row_set::RowSet;

/// Prior weights of the kinds of pattern, each shared among all the patterns of that kind. The
/// order follows how often analysts named them in the interviews of Gadhave et al. A pattern that
/// stands out only weakly forfeits most of its share.
pub mod prior {
    pub const CLUSTER: f64 = 0.4;
    pub const OUTLIERS: f64 = 0.2;
    pub const TREND: f64 = 0.2;
    pub const OFF_TREND: f64 = 0.2;
    pub const CATEGORY: f64 = 0.1;
    pub const SKYLINE: f64 = 0.1;
    pub const RANGE: f64 = 0.01;
    pub const INLIERS: f64 = 0.01;
    /// The prior weight of the selection following no pattern at all.
    pub const NOTHING: f64 = 0.015;
}

/// Someone who means the outliers seldom means only the farthest one or two. A set of fewer rows than
/// this keeps its weight in proportion.
const USUAL_OUTLIERS: f64 = 6.0;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub algorithm: Algorithm,
    pub columns: Vec<String>,
    pub within: Option<Group>,
    pub rows: RowSet,
    pub size: usize,
    pub prior: f64,
    /// Where a cluster's middle lies, as shares of each axis.
    pub place: Vec<f64>,
}

impl Candidate {
    pub fn new(algorithm: Algorithm, rows: RowSet, prior: f64) -> Self {
        let size = rows.count();
        Self {
            algorithm,
            columns: Vec::new(),
            within: None,
            rows,
            size,
            prior,
            place: Vec::new(),
        }
    }

    pub fn weight(&self) -> f64 {
        match self.algorithm.kind() {
            PatternKind::Outliers | PatternKind::OffTrend => {
                self.prior * (self.size as f64 / USUAL_OUTLIERS).min(1.0)
            }
            _ => self.prior,
        }
    }
}

pub fn is_on(side: Side, score: f64, threshold: f64) -> bool {
    (score > threshold) == (side == Side::Outside)
}

/// Leaves one candidate for each set of rows. It takes the algorithm of the likeliest duplicate and
/// the summed prior of them all, so a pattern that many methods agree on counts for more.
pub fn merge_duplicates(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    candidates.retain(|candidate| candidate.size > 0);
    candidates.sort_by(|a, b| b.prior.total_cmp(&a.prior));
    let mut merged: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        let same =
            |kept: &&mut Candidate| kept.size == candidate.size && kept.rows == candidate.rows;
        match merged.iter_mut().find(same) {
            Some(kept) => kept.prior += candidate.prior,
            None => merged.push(candidate),
        }
    }
    merged
}
