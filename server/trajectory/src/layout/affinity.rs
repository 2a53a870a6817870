//! Turns distances to neighbours into the symmetric weights by which t-SNE and UMAP attract.

use super::metric::Neighbour;
use crate::Progress;

/// The perplexity, and the number of neighbours for UMAP, that Walchshofer et al. use.
const NEIGHBOURHOOD: f32 = 50.0;
const MIN_NEIGHBOURHOOD: f32 = 2.5;
const POINTS_PER_NEIGHBOUR: f32 = 5.0;
const BISECTIONS: usize = 14;
/// Weights fall no lower than e to the minus this, since arithmetic near underflow is slow.
const MAX_DECAY: f32 = 30.0;
/// The range of decay rates that is searched, as natural logarithms. A rate is relative to the
/// neighbourhood's width.
const LOG_RATES: (f32, f32) = (-5.0, 12.0);

/// For each point, the points that it is linked to and how strongly.
pub type Links = Vec<Vec<(u32, f32)>>;

/// How many points count as near. A small map takes fewer, or every point would neighbour all.
pub fn neighbourhood(points: usize) -> f32 {
    (points as f32 / POINTS_PER_NEIGHBOUR).clamp(MIN_NEIGHBOURHOOD, NEIGHBOURHOOD)
}

/// Returns weights that decay exponentially from 1 at the nearest neighbour. The rate is found by
/// bisection, so that `breadth` of the weights equals `target`. `breadth` must fall as the rate
/// grows.
pub fn decaying(distances: &[f32], target: f32, breadth: impl Fn(&[f32]) -> f32) -> Vec<f32> {
    let nearest = distances[0];
    let width = (distances[distances.len() - 1] - nearest).max(f32::MIN_POSITIVE);
    let mut weights = vec![0.0; distances.len()];
    let (mut low, mut high) = LOG_RATES;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        let rate = middle.exp();
        for (weight, distance) in weights.iter_mut().zip(distances) {
            *weight = (-((distance - nearest) / width * rate).min(MAX_DECAY)).exp();
        }
        if breadth(&weights) > target {
            low = middle;
        } else {
            high = middle;
        }
    }
    weights
}

/// Weighs each point's neighbours, and unites the two directions of every link.
pub fn link(
    neighbours: &[Vec<Neighbour>],
    weigh: impl Fn(Vec<f32>) -> Vec<f32>,
    unite: impl Fn(f32, f32) -> f32,
    progress: &Progress,
) -> Option<Links> {
    /// Weaker links are dropped, since they only cost time.
    const MIN_WEIGHT: f32 = 1e-4;
    let mut links: Links = vec![Vec::new(); neighbours.len()];
    for (point, near) in neighbours.iter().enumerate() {
        progress.go_on()?;
        let weights = weigh(near.iter().map(|other| other.distance).collect());
        for (other, weight) in near.iter().zip(weights).filter(|pair| pair.1 > MIN_WEIGHT) {
            links[point].push((other.point, weight));
            links[other.point as usize].push((point as u32, weight));
        }
    }
    for list in &mut links {
        progress.go_on()?;
        list.sort_by_key(|link| link.0);
        let pairs = list.chunk_by(|a, b| a.0 == b.0);
        let united = pairs.map(|both| {
            let back = both.get(1).map_or(0.0, |link| link.1);
            (both[0].0, unite(both[0].1, back))
        });
        *list = united.collect();
    }
    Some(links)
}
