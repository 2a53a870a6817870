//! The public report. In every score 0 is even, 1 is skewed, and `None` means too little to score.

use serde::Serialize;
use sightline_shared::awareness::Verdict;

use super::assessment::Assessment;
use super::pool::Pool;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Report {
    /// The number of rows in the table. `pool_rows` of them are measured.
    pub rows: usize,
    pub pool_rows: usize,
    /// The members, sorted by name.
    pub members: Vec<MemberReport>,
    pub team: ScopeReport,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MemberReport {
    pub name: String,
    #[serde(flatten)]
    pub scope: ScopeReport,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ScopeReport {
    pub interactions: u64,
    pub rows_seen: u32,
    pub point_coverage: Option<f64>,
    pub point_distribution: Option<f64>,
    /// One for each number, date and category column.
    pub attributes: Vec<AttributeReport>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct AttributeReport {
    pub name: String,
    pub coverage: Option<f64>,
    pub distribution: Option<f64>,
    pub distance: Option<f64>,
    /// True only where chance does not explain the gap.
    pub lean: bool,
}

impl ScopeReport {
    pub(super) fn new(pool: &Pool, assessment: &Assessment, verdicts: &[Verdict]) -> Self {
        let attribute = |at: usize| AttributeReport {
            name: pool.column(&pool.attributes[at]).name.clone(),
            coverage: assessment.scores[at].coverage,
            distribution: assessment.scores[at].distribution,
            distance: assessment.scores[at].distance,
            lean: verdicts[at] == Verdict::Leaning,
        };
        Self {
            interactions: assessment.interactions,
            rows_seen: assessment.rows_seen,
            point_coverage: assessment.points.coverage,
            point_distribution: assessment.points.distribution,
            attributes: (0..pool.attributes.len()).map(attribute).collect(),
        }
    }
}
