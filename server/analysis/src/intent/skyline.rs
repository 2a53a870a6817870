//! The rows that no other row beats on every column, after Börzsönyi et al., "The Skyline
//! Operator". Two columns have four skylines; more have the all-low and the all-high.

use sightline_shared::pattern::Direction::{High, Low};
use sightline_shared::pattern::{Algorithm, Direction};
use sightline_shared::row_set::RowSet;

use super::candidate::{Candidate, prior};
use super::progress::Stage;
use super::space::Space;

/// The skyline alone, and with the rows just behind it, which people often take as well.
pub const LAYER_WEIGHTS: [f64; 2] = [0.8, 0.2];
/// Beyond two columns each row is compared with the skyline so far, so its size bounds the work.
const MAX_COMPARED: usize = 2_000;

pub fn find(space: &Space, stage: Stage) -> Option<Vec<Candidate>> {
    let corners = match space.dimensions() {
        _ if !space.varies_on_every_axis() => Vec::new(),
        1 => Vec::new(),
        2 => vec![
            vec![High, High],
            vec![Low, Low],
            vec![Low, High],
            vec![High, Low],
        ],
        more => vec![vec![High; more], vec![Low; more]],
    };
    let mut found = Vec::new();
    for (step, best) in corners.iter().enumerate() {
        stage.reach(step, corners.len())?;
        for ((count, rows), weight) in (1..).zip(layers(space, best)).zip(LAYER_WEIGHTS) {
            let algorithm = Algorithm::Skyline {
                best: best.clone(),
                layers: count,
            };
            found.push(Candidate::new(
                algorithm,
                rows,
                prior::SKYLINE * weight / corners.len() as f64,
            ));
        }
    }
    Some(found)
}

/// The first layer, then the first two together. Empty where they are too large to compute.
pub fn layers(space: &Space, best: &[Direction]) -> Vec<RowSet> {
    let signs: Vec<f64> = best
        .iter()
        .map(|&end| if end == Low { 1.0 } else { -1.0 })
        .collect();
    let costs = |at: usize| {
        space
            .point(at)
            .iter()
            .zip(&signs)
            .map(|(share, sign)| share * sign)
    };
    let beats = |a: usize, b: usize| {
        costs(a).zip(costs(b)).all(|(a, b)| a <= b) && space.point(a) != space.point(b)
    };
    // Either order puts a row after all that beat it. In a plane, the first lets a layer's newest
    // row speak for all of it; the second brings the rows that beat most to the front.
    let is_plane = best.len() <= 2;
    let key = |at| {
        if is_plane {
            costs(at).next().unwrap_or(0.0)
        } else {
            costs(at).sum()
        }
    };
    let mut order: Vec<(f64, usize)> = (0..space.rows.len()).map(|at| (key(at), at)).collect();
    order.sort_unstable_by(|a, b| {
        let by_costs = || {
            costs(a.1)
                .partial_cmp(costs(b.1))
                .expect("points are finite")
        };
        a.0.partial_cmp(&b.0)
            .expect("points are finite")
            .then_with(by_costs)
    });

    let mut fronts = vec![Vec::new(); LAYER_WEIGHTS.len()];
    let mut depth = vec![usize::MAX; order.len()];
    for (_, at) in order {
        let admits = |front: &Vec<usize>| {
            let rivals = if is_plane {
                &front[front.len().saturating_sub(1)..]
            } else {
                front
            };
            !rivals.iter().any(|&rival| beats(rival, at))
        };
        let Some(layer) = fronts.iter().position(admits) else {
            continue;
        };
        depth[at] = layer;
        fronts[layer].push(at);
        if !is_plane && fronts[layer].len() > MAX_COMPARED {
            fronts.truncate(layer);
        }
    }
    (0..fronts.len())
        .map(|layer| space.rows_where(&depth, |&depth| depth <= layer))
        .collect()
}
