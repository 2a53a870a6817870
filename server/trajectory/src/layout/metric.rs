//! Measures how far apart two points are: by similarity, by steps through the graph, or by the
//! weighted sum of both that Walchshofer et al. propose as their hybrid. Also finds each point's
//! nearest neighbours.

use std::collections::BinaryHeap;

use crate::Progress;
use crate::model::MapModel;
use crate::phase;

/// How many points are probed to bring the hybrid's two distances to one scale.
const PROBES: usize = 32;
/// The scale is set by the distance to this neighbour, because t-SNE considers only what is near.
const PROBED_NEIGHBOUR: usize = 30;

#[derive(Clone, Copy)]
pub struct Neighbour {
    pub point: u32,
    pub distance: f32,
}

#[derive(Clone, Copy)]
pub struct Metric<'a> {
    model: &'a MapModel,
    per_distance: f32,
    per_step: f32,
}

impl<'a> Metric<'a> {
    /// Makes a metric for a `similarity` from 0 (all topology) to 1 (all similarity).
    pub fn blend(model: &'a MapModel, similarity: f32) -> Self {
        let mix = |per_distance, per_step| Self {
            model,
            per_distance,
            per_step,
        };
        if similarity == 0.0 || similarity == 1.0 {
            return mix(similarity, 1.0 - similarity);
        }
        mix(
            similarity / mix(1.0, 0.0).near(),
            (1.0 - similarity) / mix(0.0, 1.0).near(),
        )
    }

    pub fn len(&self) -> usize {
        self.model.space.len()
    }

    /// The usual radius of a neighbourhood.
    fn near(&self) -> f32 {
        let rank = PROBED_NEIGHBOUR.min(self.len() / 2);
        let probes = (0..self.len()).step_by(self.len().div_ceil(PROBES));
        let radius = |point| {
            *self
                .row(point)
                .select_nth_unstable_by(rank, f32::total_cmp)
                .1
        };
        let radii: Vec<f32> = probes.map(radius).collect();
        (radii.iter().sum::<f32>() / radii.len() as f32).max(f32::EPSILON)
    }

    /// The distances from one point to all.
    pub fn row(&self, from: usize) -> Vec<f32> {
        let mut row = self.steps(from);
        if self.per_distance > 0.0 {
            let mut distances_from = self.model.space.distances_from(from);
            for (to, sum) in row.iter_mut().enumerate() {
                *sum += self.per_distance * distances_from.distance_within(to, f32::INFINITY);
            }
        }
        row
    }

    /// Returns the weighted number of steps through the graph to every point. An unreachable point
    /// counts as one step beyond the farthest reachable one.
    fn steps(&self, from: usize) -> Vec<f32> {
        const UNSEEN: f32 = -1.0;
        if self.per_step == 0.0 {
            return vec![0.0; self.len()];
        }
        let mut row = vec![UNSEEN; self.len()];
        row[from] = 0.0;
        let mut queue = Vec::with_capacity(self.len());
        queue.push(from as u32);
        let (mut head, mut beyond) = (0, 0.0);
        while let Some(&point) = queue.get(head) {
            head += 1;
            beyond = row[point as usize] + self.per_step;
            for &next in self.model.graph.neighbors_slice(point) {
                if row[next as usize] == UNSEEN {
                    row[next as usize] = beyond;
                    queue.push(next);
                }
            }
        }
        let unseen = row.iter_mut().filter(|steps| **steps == UNSEEN);
        unseen.for_each(|steps| *steps = beyond);
        row
    }

    /// Returns exactly the `count` nearest neighbours of each point, nearest first. The cosine
    /// distance breaks the triangle inequality, so no metric tree applies. Every pair is visited
    /// once, and most are ruled out by the cheapest parts of their distance.
    pub fn neighbours(&self, count: usize, progress: &Progress) -> Option<Vec<Vec<Neighbour>>> {
        let points = self.len();
        let per_blended = self.per_distance.recip();
        // Floats that are not negative sort as their bits do.
        let mut nearest = vec![BinaryHeap::<(u32, u32)>::with_capacity(count + 1); points];
        let mut limits = vec![f32::INFINITY; points];
        // Successive states tend to be alike, so going backwards from each tightens `limits`
        // soonest.
        for a in 0..points {
            progress.report(phase::MEASURING, a * a, points * points)?;
            let (steps, mut distances_from) = (self.steps(a), self.model.space.distances_from(a));
            for b in (0..a).rev() {
                let (mut distance, limit) = (steps[b], limits[a].max(limits[b]));
                if distance >= limit {
                    continue;
                }
                if self.per_distance > 0.0 {
                    let left = (limit - distance) * per_blended;
                    let unlike = distances_from.distance_within(b, left);
                    if unlike > left {
                        continue;
                    }
                    distance += self.per_distance * unlike;
                }
                for (point, other) in [(a, b), (b, a)] {
                    if distance < limits[point] {
                        let heap = &mut nearest[point];
                        heap.push((distance.to_bits(), other as u32));
                        if heap.len() > count {
                            heap.pop();
                            limits[point] = heap.peek().map_or(0.0, |far| f32::from_bits(far.0));
                        }
                    }
                }
            }
        }
        let neighbour = |(bits, point)| Neighbour {
            point,
            distance: f32::from_bits(bits),
        };
        let lists = nearest.into_iter().map(BinaryHeap::into_sorted_vec);
        Some(
            lists
                .map(|list| list.into_iter().map(neighbour).collect())
                .collect(),
        )
    }
}
