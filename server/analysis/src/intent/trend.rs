//! Rows on and off a linear or quadratic trend. The curve is refitted to the rows within twice the
//! median residual, as in Algorithm 1 of Gadhave et al. The median here is over all rows: taken
//! over the kept rows alone, it shrinks with every round.

use std::f64::consts::TAU;

use linfa_linalg::cholesky::InverseC;
use ndarray::{Array1, Array2};
use sightline_shared::pattern::{Algorithm, Side};

use super::candidate::{Candidate, is_on, prior};
use super::outliers::DEVIATIONS;
use super::space::{Space, quantile};

const MAX_ROUNDS: usize = 10;
/// The median size of a normal error, in standard deviations.
const MEDIAN_ERROR: f64 = 0.6745;
/// The paper's band, twice the median residual, in standard deviations.
const CORE_BAND: f64 = 1.35;
/// The smallest spread, as a share of the y axis. It keeps rounding errors from putting a row off
/// an exact line.
const MIN_DEVIATION: f64 = 1e-6;
/// A curve that explains less of the variance than this is not seen as a trend.
const MIN_STRENGTH: f64 = 0.25;
/// The quadratic is preferred only if it cuts the spread below this share of the straight line's.
const WORTHWHILE_BEND: f64 = 0.85;
/// The weight left to the less likely of the two degrees.
const OTHER_DEGREE_WEIGHT: f64 = 0.2;

/// The share of the rows that is expected to lie anywhere, away from a trend.
const STRAY_SHARE: f64 = 0.1;

pub struct Trend {
    /// The polynomial's coefficients, from the constant term up.
    coefficients: Vec<f64>,
    /// The residuals' robust standard deviation.
    spread: f64,
}

impl Trend {
    /// Returns `None` unless there are two axes, and enough distinct x values to determine the
    /// curve.
    pub fn fit(space: &Space, degree: u8) -> Option<Self> {
        if space.dimensions() != 2 || !space.varies_on_every_axis() {
            return None;
        }
        let mut kept: Vec<&[f64]> = space.each_sampled().collect();
        let mut trend = Self::through(&kept, degree, space)?;
        for _ in 0..MAX_ROUNDS {
            let close = |point: &&[f64]| trend.deviations(point) <= CORE_BAND;
            let next: Vec<&[f64]> = space.each_sampled().filter(close).collect();
            if next == kept {
                break;
            }
            kept = next;
            trend = Self::through(&kept, degree, space)?;
        }
        Some(trend)
    }

    fn through(points: &[&[f64]], degree: u8, space: &Space) -> Option<Self> {
        let shape = (points.len(), usize::from(degree) + 1);
        let powers = Array2::from_shape_fn(shape, |(at, power)| points[at][0].powi(power as i32));
        let heights: Array1<f64> = points.iter().map(|point| point[1]).collect();
        let solved = powers
            .t()
            .dot(&powers)
            .invc()
            .ok()?
            .dot(&powers.t().dot(&heights));
        let mut trend = Self {
            coefficients: solved.to_vec(),
            spread: 1.0,
        };
        let median = quantile(
            space.each_sampled().map(|point| trend.deviations(point)),
            0.5,
        );
        trend.spread = (median / MEDIAN_ERROR).max(MIN_DEVIATION);
        solved.iter().all(|term| term.is_finite()).then_some(trend)
    }

    fn deviations(&self, point: &[f64]) -> f64 {
        let terms = self.coefficients.iter().rev();
        let height = terms.fold(0.0, |sum, term| sum * point[0] + term);
        (point[1] - height).abs() / self.spread
    }

    pub fn each_deviation(&self, space: &Space) -> Vec<f64> {
        space
            .each_point()
            .map(|point| self.deviations(point))
            .collect()
    }

    /// The share of the variance of y that the trend explains, among the rows that follow it.
    fn strength(&self, space: &Space) -> f64 {
        let following = space
            .each_sampled()
            .filter(|point| self.deviations(point) <= DEVIATIONS[0]);
        let heights: Array1<f64> = following.map(|point| point[1]).collect();
        (1.0 - self.spread.powi(2) / heights.var(0.0)).max(0.0)
    }
}

/// Returns how well a band about the better curve, among evenly spread strays, explains some points.
/// It is on the scale of a mixture's evidence, so that a trend is not taken for a row of clusters.
pub fn log_evidence(space: &Space, rows: usize) -> f64 {
    let of_degree = |degree: u8| {
        let trend = Trend::fit(space, degree)?;
        let height = (1.0 - STRAY_SHARE) / (trend.spread * TAU.sqrt());
        let density = |point| STRAY_SHARE + height * (-trend.deviations(point).powi(2) / 2.0).exp();
        let log_likelihood: f64 = space
            .each_sampled()
            .take(rows)
            .map(|point| density(point).ln())
            .sum();
        Some(log_likelihood - f64::from(degree + 2) * (rows as f64).ln() / 2.0)
    };
    [1, 2]
        .into_iter()
        .filter_map(of_degree)
        .fold(f64::MIN, f64::max)
}

pub fn find(space: &Space) -> Vec<Candidate> {
    let visible = |trend: &Trend| trend.strength(space) >= MIN_STRENGTH;
    let trends = [1, 2].map(|degree| Trend::fit(space, degree).filter(visible));
    let likelier = match &trends {
        [Some(line), Some(curve)] if curve.spread >= WORTHWHILE_BEND * line.spread => 1,
        [_, Some(_)] => 2,
        [_, None] => 1,
    };
    let mut found = Vec::new();
    for (degree, trend) in (1..).zip(&trends) {
        let Some(trend) = trend else { continue };
        let share = if degree == likelier {
            1.0
        } else {
            OTHER_DEGREE_WEIGHT
        };
        let weight = share * trend.strength(space).sqrt() / (DEVIATIONS.len() + 1) as f64;
        let scores = trend.each_deviation(space);
        for deviations in [CORE_BAND].into_iter().chain(DEVIATIONS) {
            for (side, prior) in [
                (Side::Inside, prior::TREND),
                (Side::Outside, prior::OFF_TREND),
            ] {
                let rows = space.rows_where(&scores, |&score| is_on(side, score, deviations));
                let algorithm = Algorithm::Regression {
                    degree,
                    deviations,
                    side,
                };
                found.push(Candidate::new(algorithm, rows, prior * weight));
            }
        }
    }
    found
}
