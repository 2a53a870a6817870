//! The map, as its callers see it.

mod distances;
mod findings;
mod generated;
mod growing;
mod layouts;
mod limits;
mod patterns;

use std::sync::Arc;

use sightline_shared::ids::{MemberId, NodeId, RowId};
use sightline_shared::map::{Layout, Map, MapSpec, Weights};
use sightline_shared::predicate::Predicate;
use sightline_shared::table::Table;
use sightline_shared::view::{Filter, View};
use sightline_trajectory::{Journeys, Progress, State, draw};

const SIMILARITY_LAYOUTS: [Layout; 3] = [Layout::Tsne, Layout::Umap, Layout::Mds];
const NO_WEIGHTS: Weights = Weights {
    chart: 0,
    attributes: 0,
    filtered: 0,
    filters: 0,
    selection: 0,
    selected: 0,
};

/// What someone has on screen.
type Screen = (Option<View>, Predicate);

fn viewing(view: View) -> Screen {
    (Some(view), Predicate::default())
}

fn filtering(filters: impl Into<Vec<Filter>>) -> Screen {
    viewing(View {
        filters: filters.into(),
        ..generated::scatter("A", "B")
    })
}

fn selecting(rows: &[u32]) -> Screen {
    (
        None,
        Predicate::Rows(rows.iter().copied().map(RowId).collect()),
    )
}

/// Builds journeys in which each member goes through some screens, making a new node for each.
fn acting(members: impl IntoIterator<Item = Vec<Screen>>) -> Journeys {
    let (mut states, mut paths) = (Vec::new(), Vec::new());
    for (member, screens) in members.into_iter().enumerate() {
        let first = states.len();
        for (view, selection) in screens {
            states.push(State {
                node: NodeId(states.len() as u64),
                view: view.map(Arc::new),
                selection: Arc::new(selection),
            });
        }
        paths.push((MemberId(member as u64), (first..states.len()).collect()));
    }
    Journeys { states, paths }
}

fn weighted(table: &Table, journeys: &Journeys, layout: Layout, weights: Weights) -> Map {
    let spec = MapSpec { layout, weights };
    draw(table, journeys, &spec, None, &Progress::default()).unwrap()
}

fn drawn(table: &Table, journeys: &Journeys, layout: Layout) -> Map {
    weighted(table, journeys, layout, Weights::default())
}

fn redrawn(table: &Table, journeys: &Journeys, layout: Layout, previous: &Map) -> Map {
    let spec = MapSpec {
        layout,
        weights: Weights::default(),
    };
    draw(table, journeys, &spec, Some(previous), &Progress::default()).unwrap()
}

#[track_caller]
fn assert_on_the_map(map: &Map) {
    for point in &map.points {
        assert!(
            [point.x, point.y].iter().all(|at| (0.0..=1.0).contains(at)),
            "{point:?}"
        );
    }
}
