//! The list of what this member has still to read, and of what they have finished.

use leptos::prelude::*;
use sightline_shared::figures::{count, number};
use sightline_shared::form::rounded;
use sightline_shared::ids::RowId;

use super::search::Search;
use crate::screens::application::Tab;
use crate::state::{Reading, Reviews, Workspace, use_store};
use crate::widgets::css_share;

const PAGE_ROWS: usize = 100;

#[component]
pub fn Queue(open: Callback<(RowId, Tab)>) -> impl IntoView {
    let (workspace, reviews, reading) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Reading>(),
    );
    let rows = |is_done: bool| {
        Memo::new(move |_| {
            Vec::from_iter(
                reading
                    .order()
                    .read()
                    .iter()
                    .copied()
                    .filter(|&row| reviews.is_finished(row) == is_done),
            )
        })
    };
    let (left, done, conflicts) = (
        rows(false),
        rows(true),
        Memo::new(move |_| reviews.conflicts()),
    );
    let progress = Memo::new(move |_| (done.read().len(), reading.order().read().len()));
    let is_searching = RwSignal::new(false);
    let is_assigned = Memo::new(move |_| !reviews.summary().queue.is_empty());
    view! {
        <aside class="queue" aria-label="Your reading">
            <header>
                <h2>
                    <bdi>{move || reviews.round().name.clone()}</bdi>
                </h2>
                <p class="fine" role="status" hidden=move || !reviews.has_summary()>
                    {move || format!("{} of {} done", count(progress.get().0), count(progress.get().1))}
                    {move || reviews.round().due_day().map(|day| format!(" · due {day}"))}
                </p>
                <div class="meter" aria-hidden="true">
                    <span
                        class="strong"
                        style:width=move || css_share(progress.get().0 as f64 / progress.get().1 as f64)
                    ></span>
                </div>
                <p class="fine" hidden=move || is_assigned.get() || !reviews.has_summary()>
                    "None is assigned to you, so these are all the "
                    {workspace.noun().many.as_str()}
                    " in this round."
                </p>
            </header>
            <div class="scroll">
                <Search open is_searching />
                <Show when=move || reviews.has_summary() && !is_searching.get()>
                    <Group title="To read" rows=left open />
                    <Group title="Done" rows=done open />
                    <Group title="Conflicts of interest" rows=conflicts open />
                </Show>
            </div>
        </aside>
    }
}

#[component]
fn Group(
    title: &'static str,
    rows: Memo<Vec<RowId>>,
    open: Callback<(RowId, Tab)>,
) -> impl IntoView {
    let (workspace, reviews, reading) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Reading>(),
    );
    let shown = RwSignal::new(PAGE_ROWS);
    let line = move |row: RowId| {
        let state = Memo::new(move |_| {
            let own = Some(reviews.own(row))
                .filter(|own| !own.0.is_empty() && reviews.conflict(row).is_none())?;
            let total = reviews
                .form()
                .total(&own)
                .filter(|_| reviews.is_finished(row));
            Some(total.map_or("begun".to_owned(), |total| number(rounded(total, 1))))
        });
        view! {
            <li>
                <button
                    aria-current=move || (reading.open_row() == Some(row)).then_some("true")
                    on:click=move |_| open.run((row, Tab::First))
                >
                    <bdi class="name">{workspace.row_name(row)}</bdi>
                    <span class="figure muted">{state}</span>
                </button>
            </li>
        }
    };
    view! {
        <section hidden=move || rows.read().is_empty()>
            <h3 class="section-title">{title} " · " {move || count(rows.read().len())}</h3>
            <ul>
                <For
                    each=move || Vec::from_iter(rows.read().iter().copied().take(shown.get()))
                    key=|row| *row
                    children=line
                />
            </ul>
            <button
                class="link"
                hidden=move || { rows.read().len() <= shown.get() }
                on:click=move |_| *shown.write() += PAGE_ROWS
            >
                "Show more"
            </button>
        </section>
    }
}
