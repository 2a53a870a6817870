//! Review: what remains to be read, one application at full height, and the form beside it.

mod form;
mod item;
mod keys;
mod queue;
mod search;

use leptos::prelude::*;
use sightline_shared::ids::RowId;

use crate::browser;
use crate::screens::application::{self, ApplicationTabs, PreviewSwitch, Tab};
use crate::state::{Hover, Reading, Reviews, Workspace, time_reading, use_store};
use crate::widgets::{Glyph, IconButton, segmented};

/// How many of the coming applications are fetched ahead, so that they open at once, and offline too.
const FETCHED_AHEAD: usize = 3;

/// What a narrow screen shows. A wide one shows all three.
#[derive(Clone, Copy, PartialEq)]
enum Pane {
    List,
    Application,
    Form,
}

#[component]
pub fn ReviewScreen() -> impl IntoView {
    let (reviews, reading) = (use_store::<Reviews>(), use_store::<Reading>());
    let (pane, tab) = (
        RwSignal::new(Pane::Application),
        RwSignal::new(Tab::from(reading.take_first_place())),
    );
    Effect::new(move || {
        if reviews.has_summary() && reading.open_row().is_none() {
            let first = reading
                .upcoming(1)
                .pop()
                .or_else(|| reading.order().read().first().copied());
            first.into_iter().for_each(|row| reading.open(row));
        }
    });
    let ahead = Memo::new(move |_| reading.upcoming(FETCHED_AHEAD));
    Effect::new(move || ahead.get().into_iter().for_each(application::prefetch));
    let open = Callback::new(move |(row, first): (RowId, Tab)| {
        tab.set(first);
        pane.set(Pane::Application);
        if reading.open_row() == Some(row) {
            browser::focus(".application-panel");
        }
        reading.open(row);
    });
    let name = move || match pane.get() {
        Pane::List => "list",
        Pane::Application => "application",
        Pane::Form => "form",
    };
    let waiting = move || {
        let why = if reviews.has_summary() {
            "There is nothing for you to read."
        } else {
            "Your reading appears once the page has reached the server."
        };
        reading.open_row().is_none().then(|| {
            view! {
                <section class="application">
                    <p class="essay empty">{why}</p>
                </section>
            }
        })
    };
    view! {
        <main class="desk review" data-pane=name>
            <queue::Queue open />
            {waiting}
            <For each=move || reading.open_row() key=|row| *row let:row>
                <Open row tab open pane />
            </For>
            <div class="pane-switch">
                {segmented(
                    "Show",
                    &[(Pane::List, "List"), (Pane::Application, "Read"), (Pane::Form, "Score")],
                    move || pane.get(),
                    move |chosen| pane.set(chosen),
                )}
            </div>
        </main>
    }
}

#[component]
fn Open(
    row: RowId,
    tab: RwSignal<Tab>,
    open: Callback<(RowId, Tab)>,
    pane: RwSignal<Pane>,
) -> impl IntoView {
    let (workspace, reading, hover) = (
        use_store::<Workspace>(),
        use_store::<Reading>(),
        use_store::<Hover>(),
    );
    // However a row comes to be open, from its own address too, it counts as a look.
    Effect::new(move || {
        untrack(|| hover.open_row(row, true));
        reading.show_in_address(row);
        browser::focus(".application-panel");
    });
    time_reading(row, application::in_sight, move || {
        (tab.track(), pane.track()).0
    });
    let step = move |steps| {
        reading
            .neighbour(steps)
            .into_iter()
            .for_each(|row| open.run((row, Tab::First)))
    };
    let one = &workspace.noun().one;
    view! {
        <section class="application">
            <header>
                <button
                    class="quiet list-switch"
                    on:click=move |_| {
                        pane.update(|pane| {
                            *pane = if *pane == Pane::List { Pane::Application } else { Pane::List };
                        })
                    }
                >
                    "List"
                </button>
                <h2>
                    <bdi>{move || application::title(row)}</bdi>
                </h2>
                <PreviewSwitch />
                <IconButton glyph=Glyph::Back label=format!("The previous {one}") on_press=move || step(-1) />
                <IconButton glyph=Glyph::Next label=format!("The following {one}") on_press=move || step(1) />
            </header>
            <ApplicationTabs row tab />
        </section>
        <form::ReviewForm row open />
    }
}
