//! Compares the attention of one scope with its targets, which gives the scores and the verdicts.

use sightline_shared::awareness::{Contrast, LEAST_INTERACTIONS, Verdict};

use super::attention::{Attention, Sums};
use super::contrast::contrast;
use super::lean::{self, Finding};
use super::pool::Pool;
use super::scores::{self, Scores};
use super::target::ResolvedTargets;

/// The scores and verdicts of one scope. Each list has an entry for each attribute.
pub struct Assessment {
    pub targets: ResolvedTargets,
    pub interactions: u64,
    pub rows_seen: u32,
    pub points: Scores,
    pub scores: Vec<Scores>,
    pub findings: Vec<Finding>,
    pub bands: Vec<Vec<Sums>>,
}

impl Assessment {
    pub fn new(pool: &Pool, attention: &mut Attention, targets: &ResolvedTargets) -> Self {
        let bands = attention.bands(pool);
        let mut assessment = Self {
            targets: targets.clone(),
            interactions: attention.interactions,
            rows_seen: attention.rows_seen,
            points: Scores::default(),
            scores: vec![Scores::default(); targets.len()],
            findings: lean::findings(pool, targets, attention.interactions, &bands),
            bands,
        };
        if attention.interactions >= LEAST_INTERACTIONS {
            assessment.points = scores::of_points(pool, attention);
            for (at, scores) in assessment.scores.iter_mut().enumerate() {
                *scores = scores::of_attribute(pool, attention, at, &targets[at].cells);
            }
        }
        assessment
    }

    pub fn leans(&self, at: usize) -> bool {
        self.findings[at].verdict == Verdict::Leaning
    }

    /// Returns the label of the group that attention favours, if the attribute leans.
    pub fn towards(&self, pool: &Pool, at: usize) -> Option<String> {
        let contrast = self.leans(at).then(|| self.contrast(pool, at))??;
        Some(contrast.more.label)
    }

    pub fn contrast(&self, pool: &Pool, at: usize) -> Option<Contrast> {
        let attribute = &pool.attributes[at];
        let (target, side) = (&self.targets[at].bands, self.findings[at].side.as_ref());
        contrast(
            attribute,
            pool.column(attribute),
            &self.bands[at],
            target,
            side,
        )
    }
}
