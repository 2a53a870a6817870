//! t-SNE, after van der Maaten, "Accelerating t-SNE using Tree-Based Algorithms".
//!
//! It is implemented here because the `bhtsne` crate cannot be stopped within a run, nor hold old
//! points in place between steps.

use super::affinity::{Links, decaying, link, neighbourhood};
use super::metric::Metric;
use super::vec2::Vec2;
use super::{Method, Schedule, quadtree};
use crate::Progress;

/// The number of neighbours is twice the greatest perplexity. Farther points would get next to no
/// weight.
const NEIGHBOURS: usize = 100;
/// Attraction is this many times stronger at first, so that clusters form before their detail.
const EXAGGERATION: f32 = 12.0;
/// The shares of the schedule between which exaggeration fades.
const FADING: (f32, f32) = (0.15, 0.35);
const MOMENTUM: f32 = 0.8;
/// A coordinate's gain rises by this while it keeps its direction, and falls by a factor otherwise.
const GAIN_RISE: f32 = 0.2;
const GAIN_FALL: f32 = 0.8;
const MIN_GAIN: f32 = 0.01;
/// The longest step that a point takes, in widths of the kernel.
const LONGEST_STEP: f32 = 5.0;

pub struct Tsne {
    /// The attractive links. Each point's weights add up to about 1.
    links: Links,
    velocities: Vec<Vec2>,
    gains: Vec<Vec2>,
}

impl Tsne {
    pub fn new(metric: Metric, progress: &Progress) -> Option<Self> {
        let points = metric.len();
        let perplexity = neighbourhood(points);
        let weigh = |distances: Vec<f32>| {
            let squares: Vec<f32> = distances
                .iter()
                .map(|distance| distance * distance)
                .collect();
            let weights = decaying(&squares, perplexity.ln(), entropy);
            let total: f32 = weights.iter().sum();
            weights.iter().map(|weight| weight / total).collect()
        };
        let neighbours = metric.neighbours(NEIGHBOURS, progress)?;
        Some(Self {
            links: link(&neighbours, weigh, f32::midpoint, progress)?,
            velocities: vec![Vec2::ORIGIN; points],
            gains: vec![Vec2::new(1.0, 1.0); points],
        })
    }

    fn descent(&self, positions: &[Vec2], exaggeration: f32) -> Vec<Vec2> {
        let (mut forces, closeness) = quadtree::repel(
            positions,
            |_| 1.0,
            |squared| {
                let near = 1.0 / (1.0 + squared);
                (near * near, near)
            },
        );
        let points = positions.len() as f64;
        let repulsion = (points / (closeness - points).max(f64::from(f32::EPSILON))) as f32;
        for ((force, links), &position) in forces.iter_mut().zip(&self.links).zip(positions) {
            let pulls = links.iter().map(|&(other, weight)| {
                let towards = positions[other as usize] - position;
                towards * (weight / (1.0 + towards.squared()))
            });
            *force = *force * repulsion + pulls.sum::<Vec2>() * exaggeration;
        }
        forces
    }
}

fn entropy(weights: &[f32]) -> f32 {
    let total: f32 = weights.iter().sum();
    total.ln()
        - weights
            .iter()
            .map(|weight| weight * weight.ln())
            .sum::<f32>()
            / total
}

impl Method for Tsne {
    fn schedule(&self) -> Schedule {
        Schedule {
            steps: 500,
            settling_steps: 60,
            first_width: 0.01,
            greatest_width: 10.0 + 2.0 * (self.links.len() as f32).sqrt(),
        }
    }

    fn forces(&mut self, positions: &[Vec2]) -> Vec<Vec2> {
        self.descent(positions, 1.0)
    }

    fn advance(&mut self, positions: &mut [Vec2], time: f32) {
        let faded = ((time - FADING.0) / (FADING.1 - FADING.0)).clamp(0.0, 1.0);
        let exaggeration = EXAGGERATION.powf(1.0 - faded);
        let forces = self.descent(positions, exaggeration);
        let adapt = |gain: f32, agreement: f32| match agreement > 0.0 {
            true => gain + GAIN_RISE,
            false => (gain * GAIN_FALL).max(MIN_GAIN),
        };
        for (at, force) in forces.into_iter().enumerate() {
            let (gain, velocity) = (&mut self.gains[at], &mut self.velocities[at]);
            gain.x = adapt(gain.x, force.x * velocity.x);
            gain.y = adapt(gain.y, force.y * velocity.y);
            let push = Vec2::new(force.x * gain.x, force.y * gain.y) * (1.0 / exaggeration);
            *velocity = (*velocity * MOMENTUM + push).at_most(LONGEST_STEP);
            positions[at] += *velocity;
        }
    }
}
