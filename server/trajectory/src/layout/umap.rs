//! UMAP, after McInnes, Healy and Melville, "UMAP: Uniform Manifold Approximation and Projection
//! for Dimension Reduction".
//!
//! It is implemented here because the `umap-rs` crate takes no seed and lets its threads race, so
//! no two of its maps are the same.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::affinity::{Links, decaying, link, neighbourhood};
use super::metric::Metric;
use super::vec2::Vec2;
use super::{Method, Schedule};
use crate::{Progress, seeded_rng};

/// The a of UMAP's curve 1 / (1 + a·d²ᵇ), for a minimum distance of 0.2. At that distance b is 1,
/// which saves computing a power.
const CURVE_A: f32 = 1.26;
/// How many random points push a point away each time that a link pulls it.
const NEGATIVE_SAMPLES: usize = 5;
/// Keeps the push between coincident points finite, in squared units of the layout.
const SOFTENING: f32 = 0.001;
const LONGEST_PUSH: f32 = 4.0;

pub struct Umap {
    links: Links,
    rng: ChaCha8Rng,
    epoch: u32,
}

impl Umap {
    pub fn new(metric: Metric, progress: &Progress) -> Option<Self> {
        let weigh = |distances: Vec<f32>| {
            let target = (distances.len() as f32 + 1.0).log2();
            decaying(&distances, target, |weights| weights.iter().sum())
        };
        let neighbours =
            metric.neighbours(neighbourhood(metric.len()).ceil() as usize, progress)?;
        Some(Self {
            links: link(&neighbours, weigh, |a, b| a + b - a * b, progress)?,
            rng: seeded_rng(),
            epoch: 0,
        })
    }
}

fn pull(towards: Vec2) -> Vec2 {
    towards * (2.0 * CURVE_A / (1.0 + CURVE_A * towards.squared()))
}

/// The push of a few random points on one.
fn push(position: Vec2, positions: &[Vec2], rng: &mut ChaCha8Rng) -> Vec2 {
    let one = |_| {
        let other = (u64::from(rng.r#gen::<u32>()) * positions.len() as u64) >> u32::BITS;
        let away = position - positions[other as usize];
        let squared = away.squared();
        (away * (2.0 / ((SOFTENING + squared) * (1.0 + CURVE_A * squared)))).at_most(LONGEST_PUSH)
    };
    (0..NEGATIVE_SAMPLES).map(one).sum()
}

impl Method for Umap {
    fn schedule(&self) -> Schedule {
        Schedule {
            steps: 300,
            settling_steps: 60,
            first_width: 10.0,
            greatest_width: 50.0,
        }
    }

    fn forces(&mut self, positions: &[Vec2]) -> Vec<Vec2> {
        let on = |(links, &position): (&Vec<(u32, f32)>, _)| {
            let pushed = push(position, positions, &mut self.rng);
            // A link pulls from both of its ends.
            let each = links.iter().map(|&(other, weight)| {
                (pull(positions[other as usize] - position) * 2.0 + pushed) * weight
            });
            each.sum()
        };
        self.links.iter().zip(positions).map(on).collect()
    }

    fn advance(&mut self, positions: &mut [Vec2], time: f32) {
        // The learning rate falls quadratically. That leaves less noise in the finished map than
        // the usual linear fall.
        let rate = (1.0 - time).powi(2);
        let epoch = self.epoch as f32;
        self.epoch += 1;
        for (point, links) in self.links.iter().enumerate() {
            for &(other, weight) in links {
                // A link acts in a share of the epochs that equals its weight.
                if (epoch * weight) as u32 == ((epoch + 1.0) * weight) as u32 {
                    continue;
                }
                let step = pull(positions[other as usize] - positions[point]) * rate;
                positions[other as usize] += step * -1.0;
                positions[point] += step;
                positions[point] += push(positions[point], positions, &mut self.rng) * rate;
            }
        }
    }
}
