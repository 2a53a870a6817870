//! What the whole team has passed over: subgroups of rows, and attributes never charted.

use leptos::prelude::*;
use sightline_shared::awareness::BlindSpot;
use sightline_shared::figures::{count, counted};
use sightline_shared::ids::ColumnId;
use sightline_shared::view::merged;

use super::team_memo;
use crate::model::chart_rules;
use crate::state::{SelectionStore, SettingsStore, ViewStore, Workspace, use_store};

#[component]
pub fn BlindSpots() -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let settings = use_store::<SettingsStore>();
    let view_store = use_store::<ViewStore>();
    let selection = use_store::<SelectionStore>();
    let spots = team_memo(|picture| picture.blind_spots.clone());
    let has_read_all =
        team_memo(|picture| picture.read_by_one + picture.read_by_several == picture.pool_rows);
    let none = move || {
        if has_read_all.get() {
            "None: the team has read every row."
        } else {
            "None so far. They show once the team has read enough to tell."
        }
    };
    let item = move |label: String| {
        let key = label.clone();
        let spot = Memo::new(move |_| spots.read().iter().find(|spot| spot.label == key).cloned());
        let figures = move |BlindSpot {
                                rows,
                                seen,
                                expected,
                                ..
                            }| {
            format!(
                "{} of {} seen; at the team's pace it would be {expected:.0}",
                count(seen as usize),
                counted(rows as usize, "row")
            )
        };
        let open = move |_| {
            let pool = settings.team().pool.clone();
            selection.clear();
            spot.get().into_iter().for_each(|spot| {
                view_store.explore(|view| {
                    view.filters = merged([spot.filters, pool.clone()].concat(), table)
                })
            });
        };
        view! {
            <li>
                <button on:click=open>
                    <strong>{label}</strong>
                    <span class="muted">{move || spot.get().map(figures)}</span>
                    <span class="link">"Open"</span>
                </button>
            </li>
        }
    };
    view! {
        <section class="card">
            <h2>"Blind spots"</h2>
            <p class="muted">"Groups of rows that the team has read far less than the rest."</p>
            <ul class="blind-spots">
                <For
                    each=move || spots.get().into_iter().map(|spot| spot.label)
                    key=String::clone
                    children=item
                />
            </ul>
            <Show when=move || spots.read().is_empty()>
                <p class="empty">{none}</p>
            </Show>
        </section>
    }
}

#[component]
pub fn Uncharted() -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let view_store = use_store::<ViewStore>();
    const MAX_SHOWN: usize = 16;
    let singles = team_memo(|picture| picture.uncharted.clone());
    let pairs = team_memo(|picture| picture.uncharted_pairs.clone());
    let pair_count = team_memo(|picture| picture.uncharted_pair_count as usize);
    let chip = move |x: ColumnId, y: Option<ColumnId>| {
        let (x, y) = (table.column(x), y.map(|y| table.column(y)));
        view! {
            <button
                class="chip"
                on:click=move |_| view_store.explore(|view| view.first = chart_rules::chart_of(table, x, y))
            >
                {x.name.as_str()}
                {y.map(|y| format!(" × {}", y.name))}
            </button>
        }
    };
    let rest = |all: usize, shown: usize| {
        all.checked_sub(shown.min(MAX_SHOWN))
            .map(|rest| match (all, rest) {
                (0, _) => {
                    Some(view! { <span class="muted">{"All have been charted.".to_owned()}</span> })
                }
                (_, 0) => None,
                _ => {
                    Some(view! { <span class="muted">{format!("and {} more", count(rest))}</span> })
                }
            })
    };
    view! {
        <section class="card">
            <h2>"Not yet charted"</h2>
            <p class="muted">"Nobody has looked at these. Click one to chart it."</p>
            <h3>"Attributes"</h3>
            <p class="chips">
                {move || singles.get().into_iter().take(MAX_SHOWN).map(|id| chip(id, None)).collect_view()}
                {move || rest(singles.read().len(), singles.read().len())}
            </p>
            <h3>"Pairs"</h3>
            <p class="chips">
                {move || {
                    pairs.get().into_iter().take(MAX_SHOWN).map(|(x, y)| chip(x, Some(y))).collect_view()
                }} {move || rest(pair_count.get(), pairs.read().len())}
            </p>
        </section>
    }
}
