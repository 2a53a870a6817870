//! What the lassoed states of the map have in common.

use std::collections::{HashMap, HashSet};

use leptos::prelude::*;
use sightline_shared::figures::{count, counted};
use sightline_shared::ids::MemberId;
use sightline_shared::map::{Map, PointIndex};
use sightline_shared::predicate::Predicate;
use sightline_shared::provenance::State;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

use super::MapState;
use super::findings::{MAX_NAMED, named};
use crate::state::{History, Navigation, People, Screen, SelectionStore, Workspace, use_store};

/// The rows that many states share are worked out from no more than this many of them.
const SAMPLED_STATES: usize = 60;

/// Lists the few most common items, each with its count.
fn commonest(items: impl Iterator<Item = String>) -> String {
    let mut counts: HashMap<String, usize> = HashMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
    let named: Vec<String> = counts
        .iter()
        .take(MAX_NAMED)
        .map(|(item, times)| format!("{item} ({})", count(*times)))
        .collect();
    if named.is_empty() {
        "None".to_owned()
    } else {
        named.join(", ")
    }
}

/// The rows that at least half of the states have selected.
fn usually_selected(table: &Table, states: &[&State]) -> RowSet {
    let sampled: Vec<_> = states
        .iter()
        .step_by(states.len().div_ceil(SAMPLED_STATES).max(1))
        .collect();
    let mut votes = vec![0; table.rows()];
    for rows in sampled
        .iter()
        .filter_map(|state| state.selection.rows(table).ok())
    {
        rows.iter().for_each(|row| votes[row.index()] += 1);
    }
    RowSet::matching(&votes, |&votes: &usize| {
        votes > 0 && 2 * votes >= sampled.len()
    })
}

pub fn summary(maps: MapState, map: &Map, points: &HashSet<PointIndex>) -> impl IntoView + use<> {
    let table = use_store::<Workspace>().table();
    let navigation = use_store::<Navigation>();
    let people = use_store::<People>();
    let history = use_store::<History>();
    let selection = use_store::<SelectionStore>();
    let graph = untrack(|| history.graph());
    let inside = || {
        (0..)
            .zip(&map.points)
            .filter(|(at, _)| points.contains(at))
            .map(|(_, point)| point)
    };
    let states: Vec<&State> = inside()
        .filter_map(|point| graph.node(point.node))
        .map(|node| &node.state)
        .collect();
    let visitors: Vec<MemberId> = map
        .curves
        .iter()
        .filter(|(_, curve)| curve.iter().any(|at| points.contains(at)))
        .map(|(member, _)| *member)
        .collect();
    let views = || states.iter().filter_map(|state| state.view.as_deref());
    let charts = commonest(
        views()
            .flat_map(|view| view.charts())
            .map(|chart| chart.title()),
    );
    let filters = commonest(
        views()
            .flat_map(|view| &view.filters)
            .map(|filter| filter.describe(table)),
    );
    let usual = usually_selected(table, &states);
    let (usual_rows, listing) = (usual.count(), Predicate::listing(&usual));
    let select = move |_| {
        selection.select(listing.clone());
        navigation.go_to(Screen::Explore);
    };
    view! {
        <header class="spread">
            <h2>
                {counted(points.len(), "state")} ", reached "
                {counted(inside().map(|point| point.visits as usize).sum(), "time")}
            </h2>
            <button class="link" on:click=move |_| maps.lassoed.set(None)>
                "Clear"
            </button>
        </header>
        <dl class="lasso-summary">
            <dt>"Who"</dt>
            <dd>{named(people, &visitors, MAX_NAMED)}</dd>
            <dt>"Charts"</dt>
            <dd>{charts}</dd>
            <dt>"Filters"</dt>
            <dd>{filters}</dd>
            <dt>"Selection"</dt>
            <dd>
                {counted(usual_rows, "row")} " in at least half of these states. "
                {(usual_rows > 0)
                    .then(|| {
                        view! {
                            <button class="link" on:click=select>
                                "Select them"
                            </button>
                        }
                    })}
            </dd>
        </dl>
    }
}
