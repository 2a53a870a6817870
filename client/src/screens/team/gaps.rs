//! The subgroups of rows that the whole team has passed over.

use leptos::prelude::*;
use sightline_shared::awareness::BlindSpot;
use sightline_shared::figures::{count, counted};
use sightline_shared::view::merged;

use super::team_memo;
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
