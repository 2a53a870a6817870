//! Metric multidimensional scaling by stress majorisation, and the classical scaling that starts
//! every layout, after Brandes and Pich, "Eigensolver Methods for Progressive Multidimensional
//! Scaling of Large Data".
//!
//! `linfa-reduction` has no MDS, and a full matrix of 20,000 states would take 1.6 GB, so both
//! measure against some of the points only.

use rand::Rng;

use super::metric::Metric;
use super::vec2::Vec2;
use super::{Method, Schedule};
use crate::phase;
use crate::{Progress, seeded_rng};

const PIVOTS: usize = 50;
const POWER_ITERATIONS: usize = 40;
/// A map with no more points than this is scaled on all its distances.
const LANDMARKS: usize = 400;

fn some_points(points: usize, most: usize) -> Vec<usize> {
    rand::seq::index::sample(&mut seeded_rng(), points, most.min(points)).into_vec()
}

/// The two directions in which the points differ most, at no particular scale.
pub fn classical(metric: Metric, progress: &Progress) -> Option<Vec<Vec2>> {
    let points = metric.len();
    let mut rows = Vec::new();
    for pivot in some_points(points, PIVOTS) {
        progress.go_on()?;
        let squares = metric.row(pivot).into_iter().map(|d| f64::from(d * d));
        let mut row: Vec<f64> = squares.collect();
        let mean = row.iter().sum::<f64>() / points as f64;
        row.iter_mut().for_each(|square| *square -= mean);
        rows.push(row);
    }
    let combine = |rows: &[Vec<f64>], shares: &[f64]| {
        let mut sum = vec![0.0; rows[0].len()];
        for (row, &share) in rows.iter().zip(shares) {
            add_to(&mut sum, row, share);
        }
        sum
    };
    let means = combine(&rows, &vec![1.0 / rows.len() as f64; rows.len()]);
    rows.iter_mut().for_each(|row| add_to(row, &means, -1.0));

    let products = |row: &Vec<f64>| rows.iter().map(|other| dot(row, other)).collect();
    let gram: Vec<Vec<f64>> = rows.iter().map(products).collect();
    let mut rng = seeded_rng();
    let mut leading = |across: &[f64]| {
        let mut direction: Vec<f64> = gram.iter().map(|_| rng.gen_range(-1.0..1.0)).collect();
        for _ in 0..POWER_ITERATIONS {
            direction = combine(&gram, &direction);
            let overlap = dot(&direction, across);
            add_to(&mut direction, across, -overlap);
            let length = dot(&direction, &direction).sqrt().max(f64::MIN_POSITIVE);
            direction.iter_mut().for_each(|share| *share /= length);
        }
        direction
    };
    let first = leading(&[]);
    let [xs, ys] = [&first, &leading(&first)].map(|direction| {
        // The product scales an axis by its eigenvalue, but distances need the square root of that.
        let axis = combine(&rows, direction);
        let stretch = dot(&axis, &axis).powf(0.25).max(f64::MIN_POSITIVE);
        axis.into_iter().map(move |value| (value / stretch) as f32)
    });
    Some(xs.zip(ys).map(|(x, y)| Vec2::new(x, y)).collect())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_to(sum: &mut [f64], row: &[f64], factor: f64) {
    for (sum, value) in sum.iter_mut().zip(row) {
        *sum += value * factor;
    }
}

pub struct Mds {
    /// Each landmark, and its distances to all points.
    landmarks: Vec<(usize, Vec<f32>)>,
    greatest_distance: f32,
}

impl Mds {
    pub fn new(metric: Metric, progress: &Progress) -> Option<Self> {
        let mut landmarks = Vec::new();
        for point in some_points(metric.len(), LANDMARKS) {
            progress.report(phase::MEASURING, landmarks.len(), LANDMARKS)?;
            landmarks.push((point, metric.row(point)));
        }
        let distances = landmarks.iter().flat_map(|(_, row)| row);
        Some(Self {
            greatest_distance: distances.copied().fold(f32::EPSILON, f32::max),
            landmarks,
        })
    }
}

impl Method for Mds {
    fn schedule(&self) -> Schedule {
        Schedule {
            steps: 120,
            settling_steps: 30,
            first_width: self.greatest_distance,
            greatest_width: 4.0 * self.greatest_distance,
        }
    }

    /// The step of the Guttman transform: the mean of the moves that would put each distance right.
    fn forces(&mut self, positions: &[Vec2]) -> Vec<Vec2> {
        let mut forces = vec![Vec2::ORIGIN; positions.len()];
        let share = 1.0 / self.landmarks.len() as f32;
        for (landmark, row) in &self.landmarks {
            let from = positions[*landmark];
            for ((force, &position), wanted) in forces.iter_mut().zip(positions).zip(row) {
                let away = position - from;
                *force += away * (share * (wanted / away.length().max(f32::EPSILON) - 1.0));
            }
        }
        forces
    }

    fn advance(&mut self, positions: &mut [Vec2], _time: f32) {
        let forces = self.forces(positions);
        for (position, force) in positions.iter_mut().zip(forces) {
            *position += force;
        }
    }
}
