//! Each row's surroundings among the sampled rows: how crowded they are, and the local outlier
//! factor of Breunig et al., "LOF: Identifying Density-Based Local Outliers".

use kdtree::KdTree;

use super::space::{RESOLUTION, Space, quantile, squared_distance};
use super::stage::Stage;

/// The usual number of neighbours for the local outlier factor.
const NEIGHBOURS: usize = 20;
/// This many nearest neighbours count as touching a point, when finding a cluster's border.
const TOUCHING: usize = 8;
/// This quantile stands for the highest density, because one chance clump could set the maximum.
const HIGH_QUANTILE: f64 = 0.9;
const ROWS_BETWEEN_REPORTS: usize = 4_096;

#[derive(Clone, Copy)]
pub struct Neighbour {
    /// A position in the sample.
    pub at: usize,
    pub distance: f64,
}

pub struct Neighbourhood {
    /// For each sampled point, the others nearest to it, nearest first.
    lists: Vec<Vec<Neighbour>>,
    /// For each sampled point, the inverse of its mean reachability distance.
    density: Vec<f64>,
    /// For every point, the nearest sampled point, which may be the point itself.
    pub nearest: Vec<Neighbour>,
    /// The local outlier factor of every point.
    pub outlier_factor: Vec<f64>,
}

/// Returns how many neighbours to use. A small table gets fewer, since twenty would span every
/// cluster.
pub fn usual_neighbours(space: &Space) -> usize {
    NEIGHBOURS.min(space.sampled.len() / 3)
}

impl Neighbourhood {
    /// Finds every point's neighbours. Returns `None` if cancelled.
    pub fn new(space: &Space, neighbours: usize, stage: Stage) -> Option<Self> {
        let neighbours = neighbours.clamp(1, space.sampled.len() - 1);
        let mut tree = KdTree::new(space.dimensions());
        for (at, point) in space.each_sampled().enumerate() {
            tree.add(point, at).expect("points are finite");
        }
        let around = |point: &[f64], count| -> Vec<Neighbour> {
            let found = tree
                .nearest(point, count, &squared_distance)
                .expect("points are finite");
            found
                .into_iter()
                .map(|(squared, &at)| Neighbour {
                    at,
                    distance: squared.sqrt(),
                })
                .collect()
        };
        let others = |(at, point)| {
            let mut list = around(point, neighbours + 1);
            list.retain(|neighbour| neighbour.at != at);
            list.truncate(neighbours);
            list
        };
        let lists: Vec<_> = space.each_sampled().enumerate().map(others).collect();
        let reach: Vec<f64> = lists
            .iter()
            .map(|list| list[neighbours - 1].distance)
            .collect();
        let density_of = |list: &[Neighbour]| {
            let total: f64 = list.iter().map(|n| n.distance.max(reach[n.at])).sum();
            1.0 / (total / neighbours as f64).max(RESOLUTION)
        };
        let density: Vec<f64> = lists.iter().map(|list| density_of(list)).collect();
        let factor_of = |list: &[Neighbour]| {
            list.iter().map(|n| density[n.at]).sum::<f64>() / neighbours as f64 / density_of(list)
        };

        let mut in_sample = vec![None; space.rows.len()];
        for (at, &position) in space.sampled.iter().enumerate() {
            in_sample[position] = Some(at);
        }
        let (mut nearest, mut outlier_factor) = (Vec::new(), Vec::new());
        for (position, point) in space.each_point().enumerate() {
            if position % ROWS_BETWEEN_REPORTS == 0 {
                stage.reach(position, space.rows.len())?;
            }
            if let Some(at) = in_sample[position] {
                nearest.push(Neighbour { at, distance: 0.0 });
                outlier_factor.push(factor_of(&lists[at]));
            } else {
                let list = around(point, neighbours);
                nearest.push(list[0]);
                outlier_factor.push(factor_of(&list));
            }
        }
        Some(Self {
            lists,
            density,
            nearest,
            outlier_factor,
        })
    }

    /// The median radius that holds this many points, the middle one included.
    pub fn typical_radius(&self, points: usize) -> f64 {
        let radius = |list: &Vec<Neighbour>| list[(points - 2).min(list.len() - 1)].distance;
        quantile(self.lists.iter().map(radius), 0.5).max(RESOLUTION)
    }

    /// How far the density falls from a group's peak to the densest part of its border: 1 for an
    /// isolated group, and 0 for a slice of something larger. `inside` has an entry for each
    /// sampled point.
    pub fn prominence(&self, inside: &[bool]) -> f64 {
        let members = self
            .density
            .iter()
            .zip(inside)
            .filter(|(_, inside)| **inside);
        let peak = quantile(members.map(|(&density, _)| density), HIGH_QUANTILE);
        let crossings = self.lists.iter().enumerate().flat_map(|(at, list)| {
            let across = list
                .iter()
                .take(TOUCHING)
                .filter(move |n| inside[n.at] != inside[at]);
            across.map(move |n| self.density[at].min(self.density[n.at]))
        });
        let border = quantile(crossings, HIGH_QUANTILE);
        // These densities are inverse lengths. They are squared because the eye compares marks per
        // unit of area.
        if peak > border {
            1.0 - (border / peak).powi(2)
        } else {
            0.0
        }
    }
}
