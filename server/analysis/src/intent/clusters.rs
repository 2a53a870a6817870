//! Clusters by k-means, Gaussian mixtures and DBSCAN, fitted on a sample and extended to every row.

use std::collections::HashSet;

use linfa::DatasetBase;
use linfa::traits::{Fit, Transformer};
use linfa_clustering::{Dbscan, KMeans, KMeansAlgorithm};
use linfa_nn::distance::L2Dist;
use ndarray::{ArrayView2, Axis};
use sightline_shared::pattern::{Algorithm, Side};
use sightline_shared::row_set::RowSet;

use super::candidate::{Candidate, prior};
use super::gaussians::Gaussians;
use super::neighbourhood::Neighbourhood;
use super::scores::normalised;
use super::space::{RESOLUTION, Space, quantile, seeded_rng, squared_distance};
use super::stage::Stage;
use super::sweep::Sweep;
use super::{outliers, trend};

const COUNTS: [u8; 6] = [2, 3, 4, 5, 6, 7];
/// DBSCAN's radii, in multiples of the radius at which half the rows are core points.
const RADII: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0];
/// Below this multiple, DBSCAN's noise is a cluster's ordinary fringe.
const MIN_NOISE_RADIUS: f64 = 2.0;
/// This many rows are enough to place seven centres well.
const CENTRE_SAMPLE_ROWS: usize = 600;
const K_MEANS_RUNS: usize = 5;
const ASSIGNED_AT_ONCE: usize = 4_096;
const MAX_CLUSTERS: usize = 12;
const MIN_CLUSTER_ROWS: usize = 3;
/// A cluster with more than this share of the rows is just the table without its outliers.
const MAX_CLUSTER_SHARE: f64 = 0.9;
/// The share of its prior that a cluster keeps if it does not stand out at all.
const SLICE_WEIGHT: f64 = 0.002;

/// Evidence for a mixture is divided by this, since real clusters are only roughly Gaussian.
const TEMPERING: f64 = 3.0;
/// The mixtures get this much of the clusters' prior again, by their evidence. Clusters that overlap
/// have no gap between them, so only that tells them from slices.
const SHARE_BY_EVIDENCE: f64 = 0.75;

/// For each point, its cluster, or `None` for noise.
pub struct Partition(Vec<Option<u16>>);

impl Partition {
    pub fn k_means(space: &Space, k: u8) -> Option<Self> {
        let model = KMeans::params_with_rng(k.into(), seeded_rng())
            .n_runs(K_MEANS_RUNS)
            .tolerance(RESOLUTION)
            .algorithm(KMeansAlgorithm::Hamerly)
            .fit(&DatasetBase::from(sample_for(space, k)?))
            .ok()?;
        let centres: Vec<Vec<f64>> = model.centroids().outer_iter().map(|c| c.to_vec()).collect();
        let centres = || centres.iter().map(Vec::as_slice);
        let assign = |point| closest(centres(), point).map(|at| at as u16);
        Some(Self(space.each_point().map(assign).collect()))
    }

    /// Fits a mixture of `k` Gaussians.
    pub fn gaussian_mixture(space: &Space, k: u8) -> Option<Self> {
        Some(Self::of_mixture(space, &mixture(space, k)?))
    }

    fn of_mixture(space: &Space, model: &Gaussians) -> Self {
        let chunks = space.points.axis_chunks_iter(Axis(0), ASSIGNED_AT_ONCE);
        let labels = chunks.flat_map(|chunk| model.assign(chunk));
        Self(labels.map(|label| Some(label as u16)).collect())
    }

    /// Runs DBSCAN on the sample. A row outside the sample joins its nearest sampled row, if that
    /// is within the radius.
    pub fn dbscan(
        space: &Space,
        around: &Neighbourhood,
        radius: f64,
        min_points: u16,
    ) -> Option<Self> {
        let labels = Dbscan::params_with(min_points.into(), L2Dist, Sweep)
            .tolerance(radius)
            .transform(&space.sample)
            .ok()?;
        let joined = around.nearest.iter().map(|nearest| {
            let label = labels[nearest.at].filter(|_| nearest.distance <= radius);
            label.map(|label| label as u16)
        });
        Some(Self(joined.collect()))
    }

    pub fn noise(&self, space: &Space, side: Side) -> RowSet {
        space.rows_where(&self.0, |label| label.is_none() == (side == Side::Outside))
    }

    /// Returns the cluster of the clustered row that is nearest to `anchor`, which is in data
    /// units.
    pub fn cluster_at(&self, space: &Space, anchor: &[f64]) -> Option<RowSet> {
        let clustered = || {
            space
                .each_point()
                .zip(&self.0)
                .filter(|(_, label)| label.is_some())
        };
        let at = closest(clustered().map(|(point, _)| point), &space.place(anchor))?;
        let (_, wanted) = clustered().nth(at)?;
        Some(space.rows_where(&self.0, |label| label == wanted))
    }

    /// Returns the largest clusters. They share `weight`, each scaled by how much it stands out, and
    /// `sure_weight` whether they stand out or not.
    fn candidates(
        &self,
        space: &Space,
        around: &Neighbourhood,
        (weight, sure_weight): (f64, f64),
        algorithm: impl Fn(Vec<f64>) -> Algorithm,
    ) -> Vec<Candidate> {
        let sampled: Vec<Option<u16>> = space.sampled.iter().map(|&at| self.0[at]).collect();
        let mut labels: Vec<u16> = sampled.iter().flatten().copied().collect();
        labels.sort_unstable();
        let mut clusters: Vec<&[u16]> = labels.chunk_by(|a, b| a == b).collect();
        let most = (MAX_CLUSTER_SHARE * sampled.len() as f64) as usize;
        clusters.retain(|members| (MIN_CLUSTER_ROWS..=most).contains(&members.len()));
        clusters.sort_by_key(|members| std::cmp::Reverse(members.len()));
        clusters.truncate(MAX_CLUSTERS);

        let candidate = |cluster: &&[u16]| {
            let label = Some(cluster[0]);
            let inside: Vec<bool> = sampled.iter().map(|&other| other == label).collect();
            let members = || {
                space
                    .each_sampled()
                    .zip(&inside)
                    .filter(|m| *m.1)
                    .map(|m| m.0)
            };
            let mean =
                |axis| members().map(|point| point[axis]).sum::<f64>() / cluster.len() as f64;
            let place: Vec<f64> = (0..space.dimensions()).map(mean).collect();
            // The mean of a ring is not in the ring, so the anchor is a member.
            let anchor = members().nth(closest(members(), &place)?)?;
            // One extreme value stretches an axis, so a cluster's place also goes by how many other rows it is beyond.
            let among_others = |(axis, &mean): (usize, &f64)| {
                let others = space.each_sampled().zip(&inside).filter(|of| !*of.1);
                let below = others.filter(|of| of.0[axis] < mean).count();
                mean.midpoint(below as f64 / (inside.len() - cluster.len()).max(1) as f64)
            };
            let place = place.iter().enumerate().map(among_others).collect();
            let share = 1.0 / clusters.len().max(2) as f64;
            // A mixture explains scattered outliers by one wide component, which nobody would call a cluster.
            let factors = space
                .sampled
                .iter()
                .zip(&inside)
                .filter(|of| *of.1)
                .map(|of| around.outlier_factor[*of.0]);
            let sure_weight = if quantile(factors, 0.5) < outliers::FACTORS[0] {
                sure_weight
            } else {
                0.0
            };
            let prior = share
                * (sure_weight + weight * around.prominence(&inside).powi(2).max(SLICE_WEIGHT));
            let rows = space.rows_where(&self.0, |&other| other == label);
            Some(Candidate {
                place,
                ..Candidate::new(algorithm(space.values(anchor)), rows, prior)
            })
        };
        clusters.iter().filter_map(candidate).collect()
    }
}

/// Returns the sample to fit `k` centres on, or `None` if it has fewer than `k` distinct points,
/// which would leave a centre undefined.
fn sample_for(space: &Space, k: u8) -> Option<ArrayView2<'_, f64>> {
    let bits = |point: &[f64]| {
        point
            .iter()
            .map(|share| share.to_bits())
            .collect::<Vec<_>>()
    };
    let mut distinct = HashSet::new();
    let mut points = space.each_sampled().take(CENTRE_SAMPLE_ROWS);
    let enough = points.any(|point| distinct.insert(bits(point)) && distinct.len() >= k.into());
    enough.then(|| space.smaller_sample(CENTRE_SAMPLE_ROWS))
}

fn mixture(space: &Space, k: u8) -> Option<Gaussians> {
    Gaussians::fit(sample_for(space, k)?, k.into())
}

/// Returns the chance that each mixture has the right number of clusters. What is left is the chance
/// that there are none: that the rows are one cloud, a trend, or an even spread.
fn chances(space: &Space, mixtures: &[(u8, Gaussians)]) -> Vec<f64> {
    let one_cloud = mixture(space, 1).map_or(0.0, |one| one.log_evidence);
    let trend = trend::log_evidence(space, space.sampled.len().min(CENTRE_SAMPLE_ROWS));
    let evidence = mixtures.iter().map(|(_, model)| model.log_evidence);
    normalised(
        evidence
            .chain([one_cloud.max(trend).max(0.0)])
            .map(|log| log / TEMPERING),
    )
}

fn closest<'a>(points: impl Iterator<Item = &'a [f64]>, to: &[f64]) -> Option<usize> {
    let distances = points.map(|point| squared_distance(point, to)).enumerate();
    distances
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(at, _)| at)
}

/// Runs `work` on a single thread. linfa would spread each tiny step over all cores, which costs
/// more than the step itself, and the other cores have members to serve.
pub fn on_one_core<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match rayon::ThreadPoolBuilder::new().num_threads(1).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}

/// Finds every cluster, and DBSCAN's noise as outliers. Returns `None` if cancelled.
pub fn find(space: &Space, around: &Neighbourhood, stage: Stage) -> Option<Vec<Candidate>> {
    let quarter = prior::CLUSTER / 4.0 / COUNTS.len() as f64;
    let steps = COUNTS.len() + RADII.len();
    let (mut found, mut mixtures) = (Vec::new(), Vec::new());
    for (step, k) in COUNTS.into_iter().enumerate() {
        stage.reach(step, steps)?;
        if let Some(partition) = Partition::k_means(space, k) {
            let algorithm = |anchor| Algorithm::KMeans { k, anchor };
            found.extend(partition.candidates(space, around, (quarter / 2.0, 0.0), algorithm));
        }
        mixtures.extend(mixture(space, k).map(|model| (k, model)));
    }
    for (&(k, ref model), chance) in mixtures.iter().zip(chances(space, &mixtures)) {
        let algorithm = |anchor| Algorithm::GaussianMixture { k, anchor };
        // Mixtures draw the best borders between clusters that touch, so they have the most weight.
        let weights = (2.0 * quarter, prior::CLUSTER * SHARE_BY_EVIDENCE * chance);
        found.extend(
            Partition::of_mixture(space, model).candidates(space, around, weights, algorithm),
        );
    }

    // A core point needs one in a hundred of the rows, so that chance clumps in a large sample do
    // not become clusters.
    let min_points = (space.sampled.len() / 100)
        .max(5)
        .min(space.sampled.len() / 3 + 1) as u16;
    let typical = around.typical_radius(min_points.into());
    let noise_radii = RADII
        .iter()
        .filter(|&&radius| radius >= MIN_NOISE_RADIUS)
        .count();
    for (step, multiple) in RADII.into_iter().enumerate() {
        stage.reach(COUNTS.len() + step, steps)?;
        let radius = (multiple * typical * 1e4).round() / 1e4;
        let Some(partition) = Partition::dbscan(space, around, radius, min_points) else {
            continue;
        };
        let algorithm = |anchor| Algorithm::Dbscan {
            radius,
            min_points,
            anchor,
        };
        found.extend(partition.candidates(space, around, (quarter, 0.0), algorithm));
        if multiple >= MIN_NOISE_RADIUS {
            found.extend(outliers::both_sides(space, noise_radii, |side| {
                (
                    Algorithm::DbscanNoise {
                        radius,
                        min_points,
                        side,
                    },
                    partition.noise(space, side),
                )
            }));
        }
    }
    Some(found)
}
