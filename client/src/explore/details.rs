//! Below the charts: one row's card, or the rows behind a bar or a selection.

use leptos::prelude::*;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::RowId;

use super::notes::save_selection;
use super::rows::RowTable;
use crate::review::{Cells, Stars};
use crate::room::{Combine, Shared, Subject, person_name, room};
use crate::widgets::picker;

#[component]
pub fn Details() -> impl IntoView {
    let room = room();
    let shown = Memo::new(move |_| {
        room.looking
            .glimpsed
            .get()
            .map(Subject::Row)
            .or_else(|| room.looking.subject.get())
    });
    let row = Memo::new(move |_| {
        if let Some(Subject::Row(row)) = shown.get() {
            Some(row)
        } else {
            None
        }
    });
    // The table stays in the page under a passing card, so that it keeps its order and its place.
    let listed = Memo::new(move |_| {
        room.looking
            .subject
            .get()
            .filter(|subject| !matches!(subject, Subject::Row(_)))
    });
    let list = move || {
        listed.get().map(|subject| match subject {
            Subject::Group(group) => {
                let rows = Shared::new(group.rows.rows(room.table).unwrap_or_default());
                view! {
                    <header>
                        <h2>{group.label.clone()}</h2>
                        <span class="caption">{counted(rows.count(), "row")}</span>
                        <SelectionButton />
                    </header>
                    <RowTable rows=Signal::stored(rows) in_details=true />
                }
                .into_any()
            }
            _ => view! { <Selected /> }.into_any(),
        })
    };
    view! {
        <div class="details-list" inert=move || row.get().is_some()>
            {list}
        </div>
        <Show when=move || row.get().is_some()>
            <Card row=Signal::derive(move || row.get().unwrap_or(RowId(0))) />
        </Show>
        <Show when=move || shown.read().is_none()>
            <p class="empty">
                "Point at a mark to read its row; a short pause counts as seeing it. Drag across marks to select them, and Sightline will offer to complete the pattern."
            </p>
            <SelectionButton />
        </Show>
    }
}

#[component]
fn Selected() -> impl IntoView {
    let room = room();
    let (selected, save) = (room.exploring.selected, save_selection());
    let filtered_out = move || {
        let shown = room.exploring.selected_and_visible.get();
        let hidden = selected.read().count().saturating_sub(shown);
        (hidden > 0).then(|| format!("{} hidden by your filters", figures::count(hidden)))
    };
    let combine = move || {
        picker(
            "Combine the charts' selections",
            || {
                vec![
                    (Combine::Union, "in any chart".to_owned()),
                    (Combine::Intersection, "in every chart".to_owned()),
                ]
            },
            move || room.exploring.selection.read().combine,
            move |combine| room.change_selection(|selection| selection.combine = combine),
        )
    };
    view! {
        <header>
            <h2>{move || counted(selected.read().count(), "row")} " selected"</h2>
            <Show when=move || !room.exploring.view.read().beside.is_empty()>{combine()}</Show>
            <span class="caption">{filtered_out}</span>
            <button class="link" hidden=move || !room.may_contribute() on:click=move |_| save()>
                "Save as an insight"
            </button>
            <button class="link" on:click=move |_| room.let_go()>
                "Clear"
            </button>
        </header>
        <RowTable rows=selected in_details=true />
    }
}

#[component]
fn SelectionButton() -> impl IntoView {
    let room = room();
    let count = Memo::new(move |_| room.exploring.selected.read().count());
    view! {
        <Show when=move || { count.get() > 0 }>
            <button class="link" on:click=move |_| room.looking.subject.set(Some(Subject::Selection))>
                "Show the "
                {move || figures::count(count.get())}
                " selected"
            </button>
        </Show>
    }
}

#[component]
fn Card(row: Signal<RowId>) -> impl IntoView {
    const MOST_NAMED: usize = 4;
    let room = room();
    let readers = move || {
        let readers = room.attention.with(|ledger| ledger.readers(row.get()));
        let mut names: Vec<String> = readers
            .iter()
            .take(MOST_NAMED)
            .map(|&id| person_name(room, id))
            .collect();
        names.extend(
            (readers.len() > MOST_NAMED).then(|| counted(readers.len() - MOST_NAMED, "other")),
        );
        if names.is_empty() {
            "Not seen before".to_owned()
        } else {
            format!("Seen by {}", figures::listed(&names, "and"))
        }
    };
    let is_selected = move || room.exploring.selected.read().contains(row.get());
    view! {
        <div class="row-card">
            <header>
                <h2>{move || room.row_name(row.get())}</h2>
                <span class="caption">{readers}</span>
                <SelectionButton />
                <Stars row />
                <button class="link" on:click=move |_| room.review_row(row.get())>
                    "Review"
                </button>
                <button class="link" on:click=move |_| room.toggle_selected(row.get())>
                    {move || if is_selected() { "Deselect" } else { "Select" }}
                </button>
            </header>
            <Cells row />
        </div>
    }
}
