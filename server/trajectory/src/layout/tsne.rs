//! t-SNE, after van der Maaten, "Accelerating t-SNE using Tree-Based Algorithms".
//!
//! The `bhtsne` crate cannot be stopped within a run, nor hold old points in place between steps.

use super::affinity::{Links, decaying, link, neighbourhood};
use super::metric::Metric;
use super::spot::Spot;
use super::{Method, Schedule, quadtree};
use crate::Progress;

/// Twice the greatest perplexity. Farther points would get next to no weight.
const NEIGHBOURS: usize = 100;
/// Attraction is this many times stronger at first, so that clusters form before their detail.
const EXAGGERATION: f32 = 12.0;
/// The shares of the schedule between which exaggeration fades.
const FADING: (f32, f32) = (0.15, 0.35);
const MOMENTUM: f32 = 0.8;
/// A coordinate's gain rises by this while it keeps its direction, and falls by a factor otherwise.
const GAIN_RISE: f32 = 0.2;
const GAIN_FALL: f32 = 0.8;
const LEAST_GAIN: f32 = 0.01;
/// In widths of the kernel.
const LONGEST_STEP: f32 = 5.0;

pub struct Tsne {
    /// Each point's weights add up to about 1.
    links: Links,
    velocities: Vec<Spot>,
    gains: Vec<Spot>,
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
            velocities: vec![Spot::ORIGIN; points],
            gains: vec![Spot::new(1.0, 1.0); points],
        })
    }

    fn descent(&self, spots: &[Spot], exaggeration: f32) -> Vec<Spot> {
        let (mut forces, closeness) = quadtree::repel(
            spots,
            |_| 1.0,
            |squared| {
                let near = 1.0 / (1.0 + squared);
                (near * near, near)
            },
        );
        let points = spots.len() as f64;
        let repulsion = (points / (closeness - points).max(f64::from(f32::EPSILON))) as f32;
        for ((force, links), &spot) in forces.iter_mut().zip(&self.links).zip(spots) {
            let pulls = links.iter().map(|&(other, weight)| {
                let towards = spots[other as usize] - spot;
                towards * (weight / (1.0 + towards.squared()))
            });
            *force = *force * repulsion + pulls.sum::<Spot>() * exaggeration;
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

    fn forces(&mut self, spots: &[Spot]) -> Vec<Spot> {
        self.descent(spots, 1.0)
    }

    fn advance(&mut self, spots: &mut [Spot], time: f32) {
        let faded = ((time - FADING.0) / (FADING.1 - FADING.0)).clamp(0.0, 1.0);
        let exaggeration = EXAGGERATION.powf(1.0 - faded);
        let forces = self.descent(spots, exaggeration);
        let adapt = |gain: f32, agreement: f32| match agreement > 0.0 {
            true => gain + GAIN_RISE,
            false => (gain * GAIN_FALL).max(LEAST_GAIN),
        };
        for (at, force) in forces.into_iter().enumerate() {
            let (gain, velocity) = (&mut self.gains[at], &mut self.velocities[at]);
            gain.x = adapt(gain.x, force.x * velocity.x);
            gain.y = adapt(gain.y, force.y * velocity.y);
            let push = Spot::new(force.x * gain.x, force.y * gain.y) * (1.0 / exaggeration);
            *velocity = (*velocity * MOMENTUM + push).at_most(LONGEST_STEP);
            spots[at] += *velocity;
        }
    }
}
