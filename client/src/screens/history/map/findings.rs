//! What the map shows, in words: its key and its findings.

use std::collections::HashSet;

use leptos::prelude::*;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::MemberId;
use sightline_shared::map::{Finding, FindingKind, Map};
use sightline_shared::view::ChartKind;

use super::drawing::ColorBy;
use super::lasso::summary;
use super::{MapState, panel};
use crate::charts::Theme;
use crate::model::Rgb;
use crate::state::{Appearance, History, People, use_store};

pub const MAX_NAMED: usize = 3;
const MAX_MEMBER_KEYS: usize = 8;

/// Names up to `most` members, and counts the rest.
pub fn named(people: &People, members: &[MemberId], most: usize) -> String {
    let names = members.iter().take(most).enumerate().map(|(at, &id)| {
        if at == 0 {
            people.title(id)
        } else {
            people.name(id)
        }
    });
    let rest = (members.len() > most).then(|| counted(members.len() - most, "other"));
    figures::listed(&Vec::from_iter(names.chain(rest)), "and")
}

/// A finding that is being shown names all its members.
fn describe(people: &People, finding: &Finding, is_shown: bool) -> (&'static str, String) {
    let who = named(
        people,
        &finding.members,
        if is_shown { usize::MAX } else { MAX_NAMED },
    );
    let states = counted(finding.points.iter().collect::<HashSet<_>>().len(), "state");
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
pub fn Findings(maps: MapState) -> impl IntoView {
    let appearance = use_store::<Appearance>();
    let people = use_store::<People>();
    let map = panel::finished_map(maps, 0);
    let findings = Memo::new(move |_| {
        map.get()
            .map(|map| {
                map.findings
                    .iter()
                    .enumerate()
                    .map(|(at, finding)| describe(people, finding, maps.finding.get() == Some(at)))
                    .collect::<Vec<_>>()
            })
            .unwrap_or_default()
    });
    let finding = move |(at, (kind, sentence)): (usize, (&'static str, String))| {
        let is_shown = move || maps.finding.get() == Some(at);
        view! {
            <li>
                <button
                    aria-pressed=move || is_shown().to_string()
                    on:click=move |_| maps.finding.set((!is_shown()).then_some(at))
                >
                    <strong>{kind}</strong>
                    <span>{sentence}</span>
                </button>
            </li>
        }
    };
    let key = move || {
        let keys = keys(
            &*map.get()?,
            maps.color_by.get(),
            &crate::charts::page_theme(appearance.dark().get()),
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
            {move || match maps.lassoed.get().zip(map.get()) {
                Some((points, map)) => summary(maps, &map, &points).into_any(),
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

fn keys(map: &Map, color_by: ColorBy, theme: &Theme) -> Vec<(String, Rgb)> {
    let people = use_store::<People>();
    let history = use_store::<History>();
    let ends =
        |low: &str, high: String| vec![(low.to_owned(), theme.ramp(0.0)), (high, theme.ramp(1.0))];
    match color_by {
        ColorBy::Member => {
            let members = map
                .curves
                .iter()
                .enumerate()
                .filter(|_| map.curves.len() <= MAX_MEMBER_KEYS);
            let members =
                members.map(|(at, (member, _))| (people.title(*member), theme.category(at)));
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
            let graph = history.graph();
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
