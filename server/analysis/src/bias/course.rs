//! How distances and verdicts went over time.
//!
//! Attention is kept by band at ever wider intervals, and judged only when someone asks. So a new
//! target redraws the whole course without replaying a single interaction.

use std::sync::Arc;

use sightline_shared::awareness::{CoursePoint, LEAST_INTERACTIONS, Verdict};

use super::attention::{Attention, Sums};
use super::attribute::Attribute;
use super::pool::Pool;
use super::target::Aims;
use super::{distance, lean};

/// Each checkpoint comes later than the last by one part in this many.
const GROWTH_PARTS: u64 = 4;
const MOST_CHECKPOINTS: usize = 24;
/// How many sets of targets a checkpoint remembers its points for: the team's and one other.
const MOST_JUDGED: usize = 2;

struct Checkpoint {
    interactions: u64,
    /// Shrunk, since these are most of what a member costs in memory.
    bands: Vec<Vec<[f32; 6]>>,
    /// By cell, under proportional targets. Under others the bands have to do.
    distances: Vec<Option<f64>>,
    judged: Vec<(Aims, Vec<Option<CoursePoint>>)>,
}

#[derive(Default)]
pub struct Course(Vec<Checkpoint>);

impl Course {
    pub fn is_due(&self, interactions: u64) -> bool {
        let after = |last: &Checkpoint| last.interactions + last.interactions / GROWTH_PARTS;
        interactions >= self.0.last().map_or(LEAST_INTERACTIONS, after)
    }

    pub fn mark(&mut self, pool: &Pool, attention: &Attention) {
        if self.0.len() == MOST_CHECKPOINTS {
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
                .map(|bands| bands.iter().map(Sums::shrink).collect())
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

    /// For each attribute, its points from before `now` interactions, oldest first.
    pub fn points(&mut self, pool: &Pool, aims: &Aims, now: u64) -> Vec<Vec<CoursePoint>> {
        let mut courses = vec![Vec::new(); aims.len()];
        for checkpoint in self.0.iter_mut().filter(|past| past.interactions < now) {
            let points = courses.iter_mut().zip(checkpoint.points(pool, aims));
            points.for_each(|(course, point)| course.extend(point));
        }
        courses
    }

    pub fn bytes(&self) -> usize {
        let bands = self.0.iter().flat_map(|checkpoint| &checkpoint.bands);
        bands.map(|bands| size_of_val(bands.as_slice())).sum()
    }
}

impl Checkpoint {
    fn points(&mut self, pool: &Pool, aims: &Aims) -> &[Option<CoursePoint>] {
        let known = self.judged.iter().position(|(of, _)| Arc::ptr_eq(of, aims));
        let entry = match known {
            Some(at) => self.judged.remove(at),
            None => (aims.clone(), self.judge(pool, aims)),
        };
        self.judged.truncate(MOST_JUDGED - 1);
        self.judged.insert(0, entry);
        &self.judged[0].1
    }

    fn judge(&self, pool: &Pool, aims: &Aims) -> Vec<Option<CoursePoint>> {
        let bands: Vec<Vec<Sums>> = self
            .bands
            .iter()
            .map(|bands| bands.iter().map(Sums::unshrink).collect())
            .collect();
        let findings = lean::findings(pool, aims, self.interactions, &bands);
        let point = |at: usize| {
            let distance = if aims[at].proportional {
                self.distances[at]
            } else {
                distance::coarse(&pool.attributes[at], &bands[at], &aims[at].bands)
            };
            Some(CoursePoint {
                interactions: self.interactions,
                distance: distance? as f32,
                leaning: findings[at].verdict == Verdict::Leaning,
            })
        };
        (0..aims.len()).map(point).collect()
    }
}
