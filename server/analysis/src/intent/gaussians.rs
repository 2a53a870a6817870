//! A Gaussian mixture that recovers from a bad start. linfa starts from k-means, which cuts across
//! long clusters that lie side by side, and the fit stays in that local optimum. Stretching the
//! points changes the start but not the model, so several stretches are tried and the likeliest fit
//! is kept.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use linfa::DatasetBase;
use linfa::traits::{Fit, Predict};
use linfa_clustering::GaussianMixtureModel;
use linfa_linalg::cholesky::Cholesky;
use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::space::{RESOLUTION, seeded_rng};

const DIRECTIONS: usize = 3;
const STRETCH: f64 = 4.0;
/// Mixtures with more components get no restarts. Restarts would cost most there, and matter least,
/// since the components are small enough to follow any shape.
const MAX_RESTARTED_K: usize = 4;
/// With fewer points for each component, a component's shape is a matter of chance.
const MIN_POINTS_PER_COMPONENT: usize = 5;
const MAX_ROUNDS: u64 = 200;
/// linfa's k-means start goes on until its centres move by less than a fixed 0.0001, which would take
/// most of a search's time, though the mixture then moves them anyway. With the points scaled by
/// this, it stops once they move by less than 5% of the chart.
const SCALE: f64 = 0.002;

pub struct Gaussians {
    /// The linear map from the chart's space to the space in which the model was fitted.
    stretch: Array2<f64>,
    model: GaussianMixtureModel<f64>,
    /// The log likelihood of the sample, less the Bayesian information criterion's penalty for the
    /// model's size. An even spread over the chart would have 0.
    pub log_evidence: f64,
}

impl Gaussians {
    /// Fits `k` components. Returns `None` with too few points, or if no start converges.
    pub fn fit(sample: ArrayView2<f64>, k: usize) -> Option<Self> {
        if sample.nrows() < MIN_POINTS_PER_COMPONENT * k {
            return None;
        }
        let dimensions = sample.ncols();
        let directions = if dimensions > 1 && (2..=MAX_RESTARTED_K).contains(&k) {
            DIRECTIONS
        } else {
            0
        };
        let stretched = (0..directions).map(|at| (PI * at as f64 / DIRECTIONS as f64, STRETCH));
        let fits = [(0.0, 1.0)]
            .into_iter()
            .chain(stretched)
            .filter_map(|(angle, factor)| {
                let stretch = stretch(dimensions, angle, factor) * SCALE;
                let points = sample.dot(&stretch);
                let model = GaussianMixtureModel::params_with_rng(k, seeded_rng())
                    .reg_covariance((RESOLUTION * SCALE).powi(2))
                    .max_n_iterations(MAX_ROUNDS)
                    .fit(&DatasetBase::from(points.view()))
                    .ok()?;
                // Stretching and scaling change every density, which is undone here so that fits
                // can be compared.
                let per_axis = SCALE.ln() - TAU.ln() / 2.0;
                let mean = mean_log_density(&model, &points)?
                    + f64::ln(factor)
                    + dimensions as f64 * per_axis;
                let (rows, parameters) = (
                    points.nrows() as f64,
                    k * (dimensions + 1) * (dimensions + 2) / 2 - 1,
                );
                let log_evidence = rows * mean - parameters as f64 * rows.ln() / 2.0;
                Some(Self {
                    stretch,
                    model,
                    log_evidence,
                })
            });
        fits.max_by(|a, b| a.log_evidence.total_cmp(&b.log_evidence))
    }

    pub fn assign(&self, points: ArrayView2<f64>) -> Array1<usize> {
        self.model.predict(&points.dot(&self.stretch))
    }
}

/// Returns a matrix that stretches by `factor` along the direction at `angle` in the first two
/// axes. Further axes repeat the pattern of the first two.
fn stretch(dimensions: usize, angle: f64, factor: f64) -> Array2<f64> {
    let along = Array1::from_shape_fn(dimensions, |axis| (angle - FRAC_PI_2 * axis as f64).cos());
    let gain = (factor - 1.0) / along.dot(&along);
    Array2::eye(dimensions)
        + Array2::from_shape_fn((dimensions, dimensions), |(i, j)| {
            gain * along[i] * along[j]
        })
}

/// Returns the mean log density, without the normal distribution's constant for each axis.
fn mean_log_density(model: &GaussianMixtureModel<f64>, points: &Array2<f64>) -> Option<f64> {
    let mut densities = Array1::<f64>::zeros(points.nrows());
    for (at, precision) in model.precisions().outer_iter().enumerate() {
        let root = precision.cholesky().ok()?;
        let height = model.weights()[at] * root.diag().product();
        let scores = (points - &model.means().row(at)).dot(&root);
        densities += &scores
            .mapv(|score| score * score)
            .sum_axis(Axis(1))
            .mapv(|squared| height * (-squared / 2.0).exp());
    }
    densities
        .mapv(|density| density.max(f64::MIN_POSITIVE).ln())
        .mean()
}
