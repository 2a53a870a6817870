//! Finds outliers and inliers. People differ on how far out an outlier lies, so each method tries
//! several thresholds. Thresholds that fall in the same gap give the same rows, and their weights
//! add up.

use linfa_linalg::cholesky::InverseC;
use ndarray::{Array2, Axis};
use sightline_shared::pattern::{Algorithm, Side};
use sightline_shared::row_set::RowSet;

use super::candidate::{Candidate, is_on, prior};
use super::neighbourhood::{Neighbourhood, usual_neighbours};
use super::space::{RESOLUTION, Space, quantile};

/// The local outlier factor has half of the outliers' prior. DBSCAN's noise and the Mahalanobis distance share the rest.
const LOCAL_FACTOR_SHARE: f64 = 0.5;
pub const FACTORS: [f64; 6] = [1.5, 1.75, 2.0, 2.5, 3.0, 4.0];
/// The thresholds to try, in standard deviations of a normal distribution.
pub const DEVIATIONS: [f64; 6] = [2.5, 3.0, 3.5, 4.0, 5.0, 6.0];
/// A set with more than this share of the rows is too large to be called outliers.
const MAX_OUTLIER_SHARE: f64 = 0.25;
const TRIMMING_ROUNDS: usize = 6;

pub fn find(space: &Space, around: &Neighbourhood) -> Vec<Candidate> {
    let neighbours = usual_neighbours(space) as u16;
    let mut found = Vec::new();
    for threshold in FACTORS {
        found.extend(both_sides(space, FACTORS.len(), |side| {
            let rows = space.rows_where(&around.outlier_factor, |&f| is_on(side, f, threshold));
            (
                Algorithm::LocalOutlierFactor {
                    neighbours,
                    threshold,
                    side,
                },
                rows,
            )
        }));
    }
    if let Some(scores) = deviations_from_bulk(space) {
        for deviations in DEVIATIONS {
            found.extend(both_sides(space, DEVIATIONS.len(), |side| {
                let rows = space.rows_where(&scores, |&score| is_on(side, score, deviations));
                (Algorithm::Mahalanobis { deviations, side }, rows)
            }));
        }
    }
    found
}

/// Returns the outliers and the inliers at one threshold, or nothing if there are no outliers or
/// too many. `thresholds` is how many thresholds share the method's prior.
pub fn both_sides(
    space: &Space,
    thresholds: usize,
    cut: impl Fn(Side) -> (Algorithm, RowSet),
) -> Vec<Candidate> {
    let candidate = |side, prior: f64| {
        let (algorithm, rows) = cut(side);
        let share = match algorithm {
            Algorithm::LocalOutlierFactor { .. } => LOCAL_FACTOR_SHARE,
            _ => (1.0 - LOCAL_FACTOR_SHARE) / 2.0,
        };
        Candidate::new(algorithm, rows, prior * share / thresholds as f64)
    };
    let outside = candidate(Side::Outside, prior::OUTLIERS);
    if outside.size == 0 || outside.size as f64 > MAX_OUTLIER_SHARE * space.rows.len() as f64 {
        return Vec::new();
    }
    vec![outside, candidate(Side::Inside, prior::INLIERS)]
}

/// Returns each point's Mahalanobis distance, converted to the equally rare normal deviate. The
/// bulk of the points is found by repeated trimming, so that a clump of outliers cannot hide by
/// widening it.
pub fn deviations_from_bulk(space: &Space) -> Option<Vec<f64>> {
    let dimensions = space.dimensions();
    let mut ellipsoid = Ellipsoid::around(&space.sample)?;
    let mut distances = Vec::new();
    for round in 0..=TRIMMING_ROUNDS {
        distances = space
            .each_sampled()
            .map(|point| ellipsoid.squared(point))
            .collect();
        if round < TRIMMING_ROUNDS {
            let limit = quantile(distances.iter().copied(), 1.0 - MAX_OUTLIER_SHARE);
            let kept: Vec<usize> = (0..distances.len())
                .filter(|&at| distances[at] <= limit)
                .collect();
            ellipsoid = Ellipsoid::around(&space.sample.select(Axis(0), &kept))?;
        }
    }
    // The cube root of a chi-square variable is nearly normal (Wilson and Hilferty).
    let variance = 2.0 / (9.0 * dimensions as f64);
    let median = quantile(distances, 0.5);
    let deviate = |point| {
        ((ellipsoid.squared(point) / median).cbrt() - 1.0) * (1.0 - variance) / variance.sqrt()
    };
    (median > f64::EPSILON).then(|| space.each_point().map(deviate).collect())
}

struct Ellipsoid {
    centre: Vec<f64>,
    precision: Array2<f64>,
}

impl Ellipsoid {
    fn around(points: &Array2<f64>) -> Option<Self> {
        let centre = points.mean_axis(Axis(0))?;
        let offsets = points - &centre;
        let mut covariance = offsets.t().dot(&offsets) / points.nrows() as f64;
        covariance
            .diag_mut()
            .mapv_inplace(|variance| variance + RESOLUTION * RESOLUTION);
        Some(Self {
            centre: centre.to_vec(),
            precision: covariance.invc().ok()?,
        })
    }

    fn squared(&self, point: &[f64]) -> f64 {
        let offset = |axis: usize| point[axis] - self.centre[axis];
        let terms = self.precision.indexed_iter();
        terms
            .map(|((i, j), weight)| offset(i) * weight * offset(j))
            .sum()
    }
}
