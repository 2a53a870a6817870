//! Fits rating = mean + row + member + error by restricted maximum likelihood, with crossed random
//! effects. A row's adjusted score is the mean plus its predicted effect.

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;
use serde::Serialize;
use sightline_shared::fairness::{Interval, Unadjustable};

use super::equations::{Equations, Factor};
use super::{Ratings, margin, mean_and_squares};

/// Readers who agree exactly would drive the ratios of standard deviations to infinity.
const LARGEST_RATIO: f64 = 1e3;
const DEVIANCE_TOLERANCE: f64 = 1e-8;
const MOST_ITERATIONS: u64 = 200;
/// The errors are averaged over this many other values of the rows' variance, on each side of its estimate.
const STEPS_AROUND: i32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Variances {
    pub rows: f64,
    pub members: f64,
    pub residual: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub standard_error: f64,
}

/// The lists follow the rows and the members of the ratings that were fitted.
#[derive(Debug)]
pub struct Model {
    pub variances: Variances,
    /// Each row's adjusted score.
    pub rows: Vec<Estimate>,
    /// How far each member's ratings lie above a usual member's.
    pub offsets: Vec<Estimate>,
    /// How many standard errors make half of a 90% interval.
    errors_in_margin: f64,
}

/// The ratings are standardised to a mean of 0 and a mean square of 1.
struct Problem {
    equations: Equations,
    /// For each unknown, the sum of its ratings.
    sums: Vec<f64>,
    count: f64,
}

/// The model at one value of the two ratios of standard deviations.
struct Solution<'a> {
    ratios: [f64; 2],
    factor: Factor<'a>,
    /// The equations solved for the counts, and for the sums.
    by_counts: Vec<f64>,
    by_sums: Vec<f64>,
    mean: f64,
    /// The residual variance over the variance of `mean`.
    mean_precision: f64,
    residual: f64,
    deviance: f64,
}

impl Problem {
    fn solve(&self, ratios: [f64; 2]) -> Solution<'_> {
        let ratios = ratios.map(|ratio| ratio.abs().min(LARGEST_RATIO));
        let scaled = |values: &[f64]| {
            Vec::from_iter(
                values
                    .iter()
                    .zip(&self.equations.kinds)
                    .map(|(value, &kind)| value * ratios[kind]),
            )
        };
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (counts, sums, factor) = (
            scaled(&self.equations.counts),
            scaled(&self.sums),
            self.equations.factorize(ratios),
        );
        let (by_counts, by_sums) = (factor.solve(&counts), factor.solve(&sums));
        let mean_precision = (self.count - dot(&counts, &by_counts)).max(f64::EPSILON);
        let mean = -dot(&counts, &by_sums) / mean_precision;
        let squares =
            (self.count - dot(&sums, &by_sums) - mean * mean * mean_precision).max(f64::EPSILON);
        Solution {
            deviance: factor.log_determinant()
                + mean_precision.ln()
                + (self.count - 1.0) * squares.ln(),
            residual: squares / (self.count - 1.0),
            ratios,
            factor,
            by_counts,
            by_sums,
            mean,
            mean_precision,
        }
    }

    fn best_ratios(&self) -> Option<[f64; 2]> {
        let simplex = vec![vec![1.0, 0.6], vec![1.4, 0.6], vec![1.0, 1.0]];
        let solver = NelderMead::new(simplex)
            .with_sd_tolerance(DEVIANCE_TOLERANCE)
            .ok()?;
        let result = Executor::new(self, solver)
            .configure(|state| state.max_iters(MOST_ITERATIONS))
            .run()
            .ok()?;
        result.state.best_param?.try_into().ok()
    }

    /// Returns each unknown's prediction and its mean squared error. A row's includes the mean.
    fn predictions(&self, solution: &Solution) -> Vec<(f64, f64)> {
        let prediction = |(at, inverse): (usize, f64)| {
            let kind = self.equations.kinds[at];
            let ratio = solution.ratios[kind];
            let of_mean = f64::from(kind == 0) - ratio * solution.by_counts[at];
            let error = ratio * ratio * inverse + of_mean * of_mean / solution.mean_precision;
            (
                ratio * solution.by_sums[at] + of_mean * solution.mean,
                solution.residual * error,
            )
        };
        solution
            .factor
            .inverse_diagonal()
            .into_iter()
            .enumerate()
            .map(prediction)
            .collect()
    }

    /// In a small pool the rows' variance is itself uncertain, and can even be estimated as 0. So
    /// the errors are averaged over values around the estimate, each weighted by its likelihood.
    fn estimates(&self, best: &Solution) -> Vec<Estimate> {
        let [ratio, of_members] = best.ratios;
        let mut step = 0.01 * (1.0 + ratio);
        while step < LARGEST_RATIO
            && self.solve([ratio + step, of_members]).deviance < best.deviance + 0.5
        {
            step *= 1.5;
        }
        let predictions = self.predictions(best);
        let (mut errors, mut weights) = (vec![0.0; predictions.len()], 0.0);
        let around = (-STEPS_AROUND..=STEPS_AROUND).map(|steps| ratio + f64::from(steps) * step);
        for ratio in around.filter(|&ratio| ratio >= 0.0) {
            let solution = self.solve([ratio, of_members]);
            let weight = ((best.deviance - solution.deviance) / 2.0).min(0.0).exp();
            weights += weight;
            for (at, (value, error)) in self.predictions(&solution).into_iter().enumerate() {
                errors[at] += weight * (error + (value - predictions[at].0).powi(2));
            }
        }
        let estimate = |&at: &usize| Estimate {
            value: predictions[at].0,
            standard_error: (errors[at] / weights).max(0.0).sqrt(),
        };
        self.equations.positions.iter().map(estimate).collect()
    }
}

impl CostFunction for &Problem {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, ratios: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.solve([ratios[0], ratios[1]]).deviance)
    }
}

impl Model {
    pub fn fit(ratings: &Ratings) -> Result<Self, Unadjustable> {
        let (centre, squares) = mean_and_squares(ratings.all.iter().map(|rating| rating.value));
        let (count, rows) = (ratings.all.len() as f64, ratings.rows.len());
        let unit = (squares / count).sqrt();
        if !ratings.are_comparable() {
            return Err(Unadjustable::TooFew);
        }
        let equations = Equations::new(ratings).ok_or(Unadjustable::TooLarge)?;
        let mut sums = vec![0.0; equations.counts.len()];
        for (rating, &(row, member)) in ratings.all.iter().zip(&ratings.positions) {
            for unknown in [row, rows + member] {
                sums[equations.positions[unknown]] += (rating.value - centre) / unit;
            }
        }
        let problem = Problem {
            equations,
            sums,
            count,
        };
        let best = problem.solve(problem.best_ratios().ok_or(Unadjustable::TooFew)?);
        let (estimates, residual) = (problem.estimates(&best), best.residual * unit * unit);
        let in_units = |estimates: &[Estimate], origin: f64| {
            Vec::from_iter(estimates.iter().map(|of| Estimate {
                value: origin + unit * of.value,
                standard_error: unit * of.standard_error,
            }))
        };
        Ok(Self {
            variances: Variances {
                rows: residual * best.ratios[0].powi(2),
                members: residual * best.ratios[1].powi(2),
                residual,
            },
            rows: in_units(&estimates[..rows], centre),
            offsets: in_units(&estimates[rows..], 0.0),
            errors_in_margin: margin(1.0, count - rows as f64),
        })
    }

    pub fn interval(&self, estimate: Estimate) -> Interval {
        Interval::around(
            estimate.value,
            self.errors_in_margin * estimate.standard_error,
        )
    }

    /// Returns the mean offset of a row's readers.
    pub fn readers_offset(&self, ratings: &Ratings, row: usize) -> f64 {
        let readers = ratings.positions[ratings.rows[row].1.clone()].iter();
        mean_and_squares(readers.map(|&(_, member)| self.offsets[member].value)).0
    }
}
