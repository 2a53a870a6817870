//! What the map shows, in words: its key, its findings, and a summary of the lassoed states.

use std::collections::{HashMap, HashSet};

use leptos::prelude::*;
use sightline_shared::figures::{self, count, counted};
use sightline_shared::ids::MemberId;
use sightline_shared::map::{Finding, FindingKind, Map, PointIndex};
use sightline_shared::predicate::Predicate;
use sightline_shared::provenance::State;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::ChartKind;

use super::drawing::ColorBy;
use super::{Atlas, panel};

use crate::charts::{Rgb, Theme};
use crate::room::{Place, Room, person_name, person_title, room};

const MOST_NAMED: usize = 3;
const MOST_MEMBER_KEYS: usize = 8;
/// The rows that many states share are worked out from no more than this many of them.
const SAMPLED_STATES: usize = 60;

fn named(room: &Room, members: &[MemberId]) -> String {
    if members.len() > MOST_NAMED {
        return counted(members.len(), "member");
    }
    let names = members.iter().enumerate().map(|(at, &id)| {
        if at == 0 {
            person_title(room, id)
        } else {
            person_name(room, id)
        }
    });
    figures::listed(&names.collect::<Vec<_>>(), "and")
}

fn told(room: &Room, finding: &Finding) -> (&'static str, String) {
    let (who, states) = (
        named(room, &finding.members),
        counted(finding.points.iter().collect::<HashSet<_>>().len(), "state"),
    );
    match finding.kind {
        FindingKind::Loop => (
            "Loop",
            format!("{who} went round through {states} and came back."),
        ),
        FindingKind::Toggling(times) => (
            "Toggling",
            format!("{who} switched between two states {times} times."),
        ),
        FindingKind::DeadEnd => ("Dead end", format!("{who} tried {states} and turned back.")),
        FindingKind::SharedPath => (
            "Shared path",
            format!("{who} went through the same {states}."),
        ),
        FindingKind::Convergence => (
            "Convergence",
            format!("{who} ended in much the same place."),
        ),
        FindingKind::Alike => ("Alike", format!("{who} explored alike.")),
    }
}

#[component]
pub fn Reading(atlas: Atlas) -> impl IntoView {
    let room = room();
    let map = panel::drawn(room, atlas, 0);
    let findings = Memo::new(move |_| {
        map.get()
            .map(|map| {
                map.findings
                    .iter()
                    .map(|finding| told(room, finding))
                    .collect::<Vec<_>>()
            })
            .unwrap_or_default()
    });
    let finding = move |(at, (kind, sentence)): (usize, (&'static str, String))| {
        let is_shown = move || atlas.finding.get() == Some(at);
        view! {
            <li>
                <button
                    aria-pressed=move || is_shown().to_string()
                    on:click=move |_| atlas.finding.set((!is_shown()).then_some(at))
                >
                    <strong>{kind}</strong>
                    <span>{sentence}</span>
                </button>
            </li>
        }
    };
    let key = move || {
        let keys = keys(
            room,
            &*map.get()?,
            atlas.color_by.get(),
            &Theme::of_page(room.dark.get()),
        );
        Some(
            keys.into_iter()
                .map(|(name, color)| {
                    view! {
                        <span class="key">
                            <span class="swatch" style:background=color.css()></span>
                            {name}
                        </span>
                    }
                })
                .collect_view(),
        )
    };
    view! {
        <div class="legend">
            <span class="key">
                <span class="end-key start"></span>
                "Start"
            </span>
            <span class="key">
                <span class="end-key"></span>
                "End"
            </span>
            {key}
            <span class="muted">
                "A dot is a state; a larger one was reached more often. Drag around some to sum them up."
            </span>
        </div>
        <section class="map-reading" aria-label="What the map shows">
            {move || match atlas.lassoed.get().zip(map.get()) {
                Some((points, map)) => summary(room, atlas, &map, &points).into_any(),
                None => {
                    view! {
                        <h2 class="section-title">"What the map shows"</h2>
                        <ul class="findings">
                            {move || findings.get().into_iter().enumerate().map(finding).collect_view()}
                        </ul>
                        <Show when=move || findings.read().is_empty()>
                            <p class="empty">
                                "Nothing stands out yet. Loops, dead ends, shared paths and members who explored alike appear here."
                            </p>
                        </Show>
                    }
                        .into_any()
                }
            }}
        </section>
    }
}

fn keys(room: &Room, map: &Map, color_by: ColorBy, theme: &Theme) -> Vec<(String, Rgb)> {
    let ends =
        |low: &str, high: String| vec![(low.to_owned(), theme.ramp(0.0)), (high, theme.ramp(1.0))];
    match color_by {
        ColorBy::Member => {
            let members = map
                .curves
                .iter()
                .enumerate()
                .filter(|_| map.curves.len() <= MOST_MEMBER_KEYS);
            let members =
                members.map(|(at, (member, _))| (person_title(room, *member), theme.category(at)));
            members
                .chain([("Several members".to_owned(), theme.muted)])
                .collect()
        }
        ColorBy::Time => ends("Early in a journey", "Late".to_owned()),
        ColorBy::Selected => ends("None selected", "Most".to_owned()),
        ColorBy::Filtered => vec![
            ("Not filtered".to_owned(), theme.category(0)),
            ("Filtered".to_owned(), theme.category(1)),
        ],
        ColorBy::Chart => {
            let graph = room.history.graph.read();
            let kind = |node| {
                graph
                    .node(node)
                    .and_then(|node| node.state.view.as_ref())
                    .map_or(ChartKind::Scatter, |view| view.first.chart)
            };
            let mut kinds: Vec<ChartKind> = map
                .points
                .iter()
                .map(|point| kind(point.node))
                .collect::<HashSet<_>>()
                .into_iter()
                .collect();
            kinds.sort_by_key(|&kind| kind as usize);
            kinds
                .into_iter()
                .map(|kind| (kind.name().to_owned(), theme.category(kind as usize)))
                .collect()
        }
    }
}

/// The few commonest, each with how often it occurs.
fn commonest(items: impl Iterator<Item = String>) -> String {
    let mut counts: HashMap<String, usize> = HashMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
    let named: Vec<String> = counts
        .iter()
        .take(MOST_NAMED)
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

fn summary(
    room: &'static Room,
    atlas: Atlas,
    map: &Map,
    points: &HashSet<PointIndex>,
) -> impl IntoView + use<> {
    let graph = room.history.graph.read_untracked();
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
            .map(|filter| filter.describe(room.table)),
    );
    let usual = usually_selected(room.table, &states);
    let (usual_rows, listing) = (usual.count(), Predicate::listing(&usual));
    let select = move |_| {
        room.select(listing.clone());
        room.go_to(Place::Explore);
    };
    view! {
        <header class="spread">
            <h2>
                {counted(points.len(), "state")} ", reached "
                {counted(inside().map(|point| point.visits as usize).sum(), "time")}
            </h2>
            <button class="link" on:click=move |_| atlas.lassoed.set(None)>
                "Clear"
            </button>
        </header>
        <dl class="lasso-summary">
            <dt>"Who"</dt>
            <dd>{named(room, &visitors)}</dd>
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
