//! A sum of many Gaussian bumps on the unit square. Binning them on a grid and blurring it costs
//! particles plus marks, where summing them at each mark would cost particles times marks.

use ndarray::Array2;

/// The grid's nodes along each axis. They are about a fifth of a bump's width apart, which keeps
/// the error near one per cent.
const NODES: usize = 48;

pub struct DensityGrid(Array2<f32>);

impl DensityGrid {
    /// Each bump is as high as its weight, with standard deviation `width`.
    pub fn new(bumps: impl Iterator<Item = ([f32; 2], f32)>, width: f32) -> Self {
        let mut grid = Array2::zeros((NODES, NODES));
        for (place, weight) in bumps {
            for (node, share) in corners(place) {
                grid[node] += weight * share;
            }
        }
        let bump: Vec<f32> = (0..NODES)
            .map(|steps| bell((steps as f32 / (NODES - 1) as f32).powi(2), width))
            .collect();
        let blur = Array2::from_shape_fn((NODES, NODES), |(a, b)| bump[a.abs_diff(b)]);
        Self(blur.dot(&grid).dot(&blur))
    }

    pub fn at(&self, place: [f32; 2]) -> f32 {
        corners(place)
            .into_iter()
            .map(|(node, share)| self.0[node] * share)
            .sum()
    }
}

/// A bump's height at a squared distance from its middle. The far tail is cut off at a level that
/// keeps products of such heights clear of the slow subnormal floats.
pub fn bell(squared_distance: f32, width: f32) -> f32 {
    const MIN_EXPONENT: f32 = -25.0;
    (-squared_distance / (2.0 * width * width))
        .max(MIN_EXPONENT)
        .exp()
}

/// The four nodes around a place, and their bilinear shares.
fn corners(place: [f32; 2]) -> [((usize, usize), f32); 4] {
    let [(x, right), (y, up)] = place.map(|share| {
        let scaled = share * (NODES - 1) as f32;
        let node = (scaled as usize).min(NODES - 2);
        (node, scaled - node as f32)
    });
    [
        ((x, y), (1.0 - right) * (1.0 - up)),
        ((x + 1, y), right * (1.0 - up)),
        ((x, y + 1), (1.0 - right) * up),
        ((x + 1, y + 1), right * up),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grid_agrees_with_summing_every_bump() {
        let bumps = [([0.31, 0.52], 2.0), ([0.4, 0.45], 1.0), ([1.0, 0.0], 0.5)];
        let density = DensityGrid::new(bumps.into_iter(), 0.1);
        for [x, y] in [[0.3, 0.5], [0.45, 0.4], [0.2, 0.61], [0.95, 0.02]] {
            let height = |([a, b], weight): ([f32; 2], f32)| {
                weight * (-((x - a).powi(2) + (y - b).powi(2)) / 0.02).exp()
            };
            let exact: f32 = bumps.map(height).iter().sum();
            assert!(
                (density.at([x, y]) / exact - 1.0).abs() < 0.03,
                "at {x}, {y}"
            );
        }
    }
}
