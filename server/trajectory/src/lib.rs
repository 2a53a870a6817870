//! The map of how everyone explored, after Walchshofer et al., "Provectories: Embedding-based
//! Analysis of Interaction Provenance Data". Nothing here does I/O. `docs/map.md` is the manual.

mod findings;
mod layout;
mod model;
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

use model::MapModel;
pub use sightline_shared::progress::Progress;

/// The most distinct states on a map. Beyond it, each curve keeps only its most recent part.
pub const MAX_STATES: usize = 20_000;
const SEED: u64 = 1;

/// What a member had on screen. A view or selection that several states share by `Arc` is measured
/// only once.
#[derive(Clone)]
pub struct State {
    pub node: NodeId,
    pub view: Option<Arc<View>>,
    pub selection: Arc<Predicate>,
}

pub struct Journeys {
    /// All states. One that is on no path is not drawn.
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
    let mut model = MapModel::new(table, journeys, spec.weights, MAX_STATES, progress)?;
    let positions = layout::place(&model, spec.layout, previous, progress)?;
    for (point, position) in model.points.iter_mut().zip(positions) {
        (point.x, point.y) = (position.x, position.y);
    }
    let findings = findings::find(&model, journeys, progress)?;
    Some(Map {
        points: model.points,
        curves: model.curves,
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
    let model = MapModel::new(table, journeys, weights, MAX_STATES, &Progress::default());
    let space = model.expect("nobody else can cancel it").space;
    move |a, b| space.distance(a, b)
}

fn seeded_rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(SEED)
}
