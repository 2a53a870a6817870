//! Charts that are worth a look, the patterns behind a selection, and rows that were overlooked.

mod charts;
mod scores;

use leptos::prelude::*;
use sightline_shared::figures::{count, counted};
use sightline_shared::pattern::Suggestion;
use sightline_shared::protocol::Intent;

use super::findings::save_selection;
use super::missed::MissedRows;
use super::outlook::Outlook;
use crate::browser::api::capitalised;
use crate::model::Shared;
use crate::state::{Analysis, History, LessonStore, Permissions, SelectionStore, use_store};
use crate::sync::{Connection, Status};
use crate::widgets::{Dialog, Glyph, IconButton, empty, progress};

fn best(intent: &Intent) -> &[Suggestion] {
    match intent {
        Intent::Ranked { best, .. } => best,
        _ => &[],
    }
}

/// Says what accepting a suggestion would do, such as `Adds 12 rows, drops 1`.
fn effect(suggestion: &Suggestion) -> String {
    match (
        suggestion.not_selected as usize,
        suggestion.not_predicted as usize,
    ) {
        (0, 0) => "Exactly your selection".to_owned(),
        (added, 0) => format!("Adds {}", counted(added, "row")),
        (0, dropped) => format!("Drops {}", counted(dropped, "row")),
        (added, dropped) => format!("Adds {}, drops {}", counted(added, "row"), count(dropped)),
    }
}

/// The best completions, or why there are none.
#[component]
fn Offers(
    /// Only these are listed, if they are given.
    #[prop(optional)]
    only: Option<Memo<Vec<Suggestion>>>,
) -> impl IntoView {
    let connection = use_store::<Connection>();
    let permissions = use_store::<Permissions>();
    let analysis = use_store::<Analysis>();
    let history = use_store::<History>();
    let selection = use_store::<SelectionStore>();
    let offer = move |suggestion: Suggestion| {
        let label = capitalised(&suggestion.label);
        let effect = effect(&suggestion);
        let method = suggestion.definition.method();
        let suggestion = Shared::new(suggestion);
        let (hovered, focused) = (suggestion.clone(), suggestion.clone());
        view! {
            <li>
                <button
                    title=method
                    // An offer that merely appears under the pointer must not hide the selection just made.
                    on:pointermove=move |_| {
                        if !selection.is_previewing() {
                            selection.preview(Some(&hovered.rows));
                        }
                    }
                    on:focus=move |_| selection.preview(Some(&focused.rows))
                    on:pointerleave=move |_| selection.preview(None)
                    on:blur=move |_| selection.preview(None)
                    on:click=move |_| selection.accept((*suggestion).clone())
                >
                    <strong>{label}</strong>
                    <span>{effect}</span>
                </button>
            </li>
        }
    };
    let shown = Memo::new(move |_| match &*analysis.intent() {
        Intent::Ranked { best, .. } => Intent::Ranked {
            best: only.map_or_else(|| best.clone(), |only| only.get()),
            details: Vec::new(),
        },
        other => other.clone(),
    });
    on_cleanup(move || selection.preview(None));
    move || match shown.get() {
        _ if connection.status() != Status::Online => {
            empty("Patterns are found once you are back online.")
        }
        _ if !permissions.is_recording() => {
            empty("Patterns are found only for selections that are recorded.")
        }
        _ if history.is_replaying() => {
            empty("Continue from here to see the patterns behind this selection.")
        }
        _ if selection.visible_count() == 0 => empty("Your filters hide every selected row."),
        Intent::NoSelection => empty("Looking for patterns…"),
        Intent::Searching { percent } => progress("Looking for patterns…", percent),
        Intent::Ranked { best, .. } if best.is_empty() => empty("No pattern fits this selection."),
        Intent::Ranked { best, .. } => {
            view! { <ol class="offers">{best.into_iter().map(offer).collect_view()}</ol> }
                .into_any()
        }
    }
}

/// Shows suggestions beside the selection, until the member accepts one or dismisses them.
#[component]
pub fn Completions() -> impl IntoView {
    let permissions = use_store::<Permissions>();
    let analysis = use_store::<Analysis>();
    let history = use_store::<History>();
    let selection = use_store::<SelectionStore>();
    let lesson = use_store::<LessonStore>();
    let offered = Memo::new(move |_| {
        let intent = analysis.intent();
        // If the likeliest pattern is all selected, the member has finished, and the others would only be in the way.
        let adds = |completion: &&Suggestion| completion.not_selected > 0;
        let is_open = best(&intent)
            .first()
            .filter(adds)
            .is_some_and(|first| !selection.is_dismissed(first));
        Vec::from_iter(
            best(&intent)
                .iter()
                .filter(adds)
                .filter(|completion| is_open && !selection.is_dismissed(completion))
                .cloned(),
        )
    });
    let is_wanted = move || {
        (!offered.read().is_empty() || matches!(*analysis.intent(), Intent::Searching { .. }))
            && lesson.aids().completions
            && selection.accepted().is_none()
            && selection.visible_count() > 0
            && permissions.is_recording()
            && !history.is_replaying()
    };
    view! {
        <Show when=is_wanted>
            <div class="completions">
                <header hidden=move || offered.read().is_empty()>
                    <h3>"Did you mean…"</h3>
                    <IconButton
                        glyph=Glyph::Close
                        label="Dismiss"
                        on_press=move || selection.dismiss(&offered.get())
                    />
                </header>
                <Offers only=offered />
            </div>
        </Show>
    }
}

#[component]
pub fn SuggestionsPanel() -> impl IntoView {
    let selection = use_store::<SelectionStore>();
    let (comparing, shows_outlook, save) =
        (RwSignal::new(false), RwSignal::new(false), save_selection());
    let lesson = use_store::<LessonStore>();
    let has_selection = Memo::new(move |_| !selection.rows().read().is_empty());
    let no_selection =
        || empty("Select a few marks, and the patterns that could explain them appear here.");
    view! {
        <Show when=move || lesson.aids().charts && !has_selection.get()>
            <charts::WorthALook />
        </Show>
        <section class="block" hidden=move || !lesson.aids().completions>
            <h2 class="section-title">"Your selection"</h2>
            <Show when=move || has_selection.get() fallback=no_selection>
                <Offers />
                <p class="actions">
                    <button on:click=move |_| save()>"Save as a finding"</button>
                    <button class="quiet" on:click=move |_| comparing.set(true)>
                        "Compare patterns"
                    </button>
                </p>
            </Show>
        </section>
        <Show when=move || lesson.aids().charts && has_selection.get()>
            <charts::WorthALook />
        </Show>
        <section class="block" hidden=move || !lesson.aids().balance>
            <h2 class="section-title">"Overlooked"</h2>
            <MissedRows for_team=false column=None />
        </section>
        <section class="block" hidden=move || !lesson.aids().completions>
            <h2 class="section-title">"Looking ahead"</h2>
            <label class="check">
                <input type="checkbox" bind:checked=shows_outlook />
                "Show where I am heading, and what nobody will reach"
            </label>
            <Show when=move || shows_outlook.get()>
                <Outlook />
            </Show>
        </section>
        <Show when=move || comparing.get()>
            <Dialog title="Patterns behind your selection" docked=true on_close=move || comparing.set(false)>
                <scores::ScoreTable on_accept=move || comparing.set(false) />
            </Dialog>
        </Show>
    }
}
