//! The timeline of a scope: how its distances and verdicts changed over time.
//!
//! Checkpoints store attention by band at ever wider intervals, and are judged only on request. So
//! a new target redraws the whole timeline without replaying any interaction.

use std::sync::Arc;

use sightline_shared::awareness::{CoursePoint, LEAST_INTERACTIONS, Verdict};

use super::attention::{Attention, Sums};
use super::attribute::Attribute;
use super::pool::Pool;
use super::target::ResolvedTargets;
use super::{distance, lean};

/// The next checkpoint is due when the count of interactions has grown by one part in this many.
const GROWTH_PARTS: u64 = 4;
const MAX_CHECKPOINTS: usize = 24;
/// How many sets of targets a checkpoint caches its points for: the team's and one other.
const MAX_CACHED_TARGETS: usize = 2;

struct Checkpoint {
    interactions: u64,
    /// The sums for each attribute and band. They are `f32` because checkpoints are most of what a
    /// member costs in memory.
    bands: Vec<Vec<[f32; 6]>>,
    /// Each attribute's distance from a proportional target, measured by cell. For any other target
    /// the distance is measured from `bands`, which is coarser.
    distances: Vec<Option<f64>>,
    judged: Vec<(ResolvedTargets, Vec<Option<CoursePoint>>)>,
}

#[derive(Default)]
pub struct Timeline(Vec<Checkpoint>);

impl Timeline {
    pub fn is_due(&self, interactions: u64) -> bool {
        let after = |last: &Checkpoint| last.interactions + last.interactions / GROWTH_PARTS;
        interactions >= self.0.last().map_or(LEAST_INTERACTIONS, after)
    }

    pub fn mark(&mut self, pool: &Pool, attention: &Attention) {
        if self.0.len() == MAX_CHECKPOINTS {
            // The oldest points crowd together on a chart, so they are thinned first.
            let span = |at: &usize| self.0[at + 1].interactions - self.0[at - 1].interactions;
            let crowded = (1..self.0.len() - 1).min_by_key(span);
            self.0.remove(crowded.unwrap_or(0));
        }
        let distance = |(attribute, cells): (&Attribute, &Vec<Sums>)| {
            distance::coarse(attribute, cells, &attribute.cell_shares())
        };
        self.0.push(Checkpoint {
            interactions: attention.interactions,
            bands: attention
                .bands(pool)
                .iter()
                .map(|bands| bands.iter().map(Sums::as_f32).collect())
                .collect(),
            distances: pool
                .attributes
                .iter()
                .zip(&attention.cells)
                .map(distance)
                .collect(),
            judged: Vec::new(),
        });
    }

    /// Returns each attribute's points from before `now` interactions, oldest first.
    pub fn points(
        &mut self,
        pool: &Pool,
        targets: &ResolvedTargets,
        now: u64,
    ) -> Vec<Vec<CoursePoint>> {
        let mut timelines = vec![Vec::new(); targets.len()];
        for checkpoint in self.0.iter_mut().filter(|past| past.interactions < now) {
            let points = timelines.iter_mut().zip(checkpoint.points(pool, targets));
            points.for_each(|(timeline, point)| timeline.extend(point));
        }
        timelines
    }

    pub fn bytes(&self) -> usize {
        let bands = self.0.iter().flat_map(|checkpoint| &checkpoint.bands);
        bands.map(|bands| size_of_val(bands.as_slice())).sum()
    }
}

impl Checkpoint {
    fn points(&mut self, pool: &Pool, targets: &ResolvedTargets) -> &[Option<CoursePoint>] {
        let known = self
            .judged
            .iter()
            .position(|(of, _)| Arc::ptr_eq(of, targets));
        let entry = match known {
            Some(at) => self.judged.remove(at),
            None => (targets.clone(), self.judge(pool, targets)),
        };
        self.judged.truncate(MAX_CACHED_TARGETS - 1);
        self.judged.insert(0, entry);
        &self.judged[0].1
    }

    fn judge(&self, pool: &Pool, targets: &ResolvedTargets) -> Vec<Option<CoursePoint>> {
        let bands: Vec<Vec<Sums>> = self
            .bands
            .iter()
            .map(|bands| bands.iter().map(Sums::from_f32).collect())
            .collect();
        let findings = lean::findings(pool, targets, self.interactions, &bands);
        let point = |at: usize| {
            let distance = if targets[at].proportional {
                self.distances[at]
            } else {
                distance::coarse(&pool.attributes[at], &bands[at], &targets[at].bands)
            };
            Some(CoursePoint {
                interactions: self.interactions,
                distance: distance? as f32,
                leaning: findings[at].verdict == Verdict::Leaning,
            })
        };
        (0..targets.len()).map(point).collect()
    }
}
