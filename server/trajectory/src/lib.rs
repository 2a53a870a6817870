//! The map of how everyone explored, after Walchshofer et al., "Provectories: Embedding-based
//! Analysis of Interaction Provenance Data". Nothing here does I/O. `docs/map.md` is the manual.

mod atlas;
mod findings;
mod layout;
mod phase;
mod vector;

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::map::{Map, MapSpec, Weights};
use sightline_shared::predicate::Predicate;
use sightline_shared::table::Table;
use sightline_shared::view::View;

use atlas::Atlas;
pub use sightline_shared::progress::Progress;

/// The most distinct states on a map. Beyond it, each curve keeps only its most recent part.
pub const MAX_STATES: usize = 20_000;
const SEED: u64 = 1;

/// What a member had on screen. States that share an `Arc` share the work of measuring it.
#[derive(Clone)]
pub struct State {
    pub node: NodeId,
    pub view: Option<Arc<View>>,
    pub selection: Arc<Predicate>,
}

pub struct Journeys {
    /// A state that is on no path is not drawn.
    pub states: Vec<State>,
    /// Positions in `states`, in the order visited, undo and redo included.
    pub paths: Vec<(MemberId, Vec<usize>)>,
}

/// Draws the map, or returns `None` once cancelled. The same arguments give the same map.
///
/// `previous` is the last map of the same `spec`. Its points stay nearly where they were.
pub fn draw(
    table: &Table,
    journeys: &Journeys,
    spec: &MapSpec,
    previous: Option<&Map>,
    progress: &Progress,
) -> Option<Map> {
    let mut atlas = Atlas::new(table, journeys, spec.weights, MAX_STATES, progress)?;
    let spots = layout::place(&atlas, spec.layout, previous, progress)?;
    for (point, spot) in atlas.points.iter_mut().zip(spots) {
        (point.x, point.y) = (spot.x, spot.y);
    }
    let findings = findings::find(&atlas, journeys, progress)?;
    Some(Map {
        points: atlas.points,
        curves: atlas.curves,
        findings,
    })
}

/// The distance, from 0 to 1, between any two points of the map that these arguments give, by their
/// positions in `Map::points`. It is what the similarity layouts try to keep.
pub fn distances(
    table: &Table,
    journeys: &Journeys,
    weights: Weights,
) -> impl Fn(usize, usize) -> f32 + use<> {
    let atlas = Atlas::new(table, journeys, weights, MAX_STATES, &Progress::default());
    let space = atlas.expect("nobody else can cancel it").space;
    move |a, b| space.distance(a, b)
}

fn seeded() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(SEED)
}
