//! Below the charts: one row's card, or the rows behind a bar or a selection.

use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::event::LOOK_MS;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::RowId;
use sightline_shared::kind::WorkspaceKind;

use super::comparison::Comparison;
use super::findings::save_selection;
use super::rows::DetailsTable;
use crate::browser::Timer;
use crate::model::{Combine, Shared, Subject};
use crate::screens::application::Facts;
use crate::state::{
    Applications, Attention, Hover, LessonStore, People, Permissions, Reading, SelectionStore,
    ViewStore, Workspace, use_store,
};
use crate::widgets::picker;

#[component]
pub fn Details() -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let (hover, lesson) = (use_store::<Hover>(), use_store::<LessonStore>());
    let shown = Memo::new(move |_| {
        hover
            .previewed()
            .map(Subject::Row)
            .or_else(|| hover.details())
    });
    let row = Memo::new(move |_| {
        if let Some(Subject::Row(row)) = shown.get() {
            Some(row)
        } else {
            None
        }
    });
    // The table stays mounted under a row's card, so that it keeps its sorting and scroll position.
    let listed = Memo::new(move |_| {
        hover
            .details()
            .filter(|subject| !matches!(subject, Subject::Row(_)))
    });
    let list = move || {
        listed.get().map(|subject| match subject {
            Subject::Group(group) => {
                let rows = Shared::new(group.rows.rows(table).unwrap_or_default());
                view! {
                    <header>
                        <h2>{group.label.clone()}</h2>
                        <span class="caption">{counted(rows.count(), "row")}</span>
                        <SelectionButton />
                    </header>
                    <DetailsTable rows=Signal::stored(rows) />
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
                {move || match lesson.aids().completions {
                    true => {
                        "Point at a mark to read its row; a short pause counts as seeing it. Drag across marks to select them, and Sightline will offer to complete the pattern."
                    }
                    false => "Point at a mark, or tap it, to read its row. Drag across marks to select them.",
                }}
            </p>
            <SelectionButton />
        </Show>
    }
}

#[component]
fn Selected() -> impl IntoView {
    let (permissions, lesson) = (use_store::<Permissions>(), use_store::<LessonStore>());
    let view_store = use_store::<ViewStore>();
    let selection = use_store::<SelectionStore>();
    let (selected, save) = (selection.rows(), save_selection());
    let filtered_out = move || selection.filtered_out();
    let combine = move || {
        picker(
            "Combine the charts' selections",
            || {
                vec![
                    (Combine::Union, "in any chart".to_owned()),
                    (Combine::Intersection, "in every chart".to_owned()),
                ]
            },
            move || selection.combine(),
            move |combine| selection.set_combine(combine),
        )
    };
    view! {
        <header>
            <h2>{move || counted(selected.read().count(), "row")} " selected"</h2>
            <Show when=move || !view_store.current().beside.is_empty()>{combine()}</Show>
            <span class="caption">{filtered_out}</span>
            <button
                class="link"
                hidden=move || {
                    !permissions.may_contribute() || (lesson.is_student() && lesson.has_questions())
                }
                on:click=move |_| save()
            >
                "Save as a finding"
            </button>
            <button class="link" on:click=move |_| selection.clear()>
                "Clear"
            </button>
        </header>
        <div class="selected-rows">
            <Comparison />
            <DetailsTable rows=selected />
        </div>
    }
}

#[component]
fn SelectionButton() -> impl IntoView {
    let hover = use_store::<Hover>();
    let selection = use_store::<SelectionStore>();
    let count = Memo::new(move |_| selection.rows().read().count());
    view! {
        <Show when=move || { count.get() > 0 }>
            <button class="link" on:click=move |_| hover.show_details(Some(Subject::Selection))>
                "Show the "
                {move || figures::count(count.get())}
                " selected"
            </button>
        </Show>
    }
}

#[component]
fn Card(row: Signal<RowId>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let people = use_store::<People>();
    let attention = use_store::<Attention>();
    let selection = use_store::<SelectionStore>();
    let (reading, applications, pause) = (
        use_store::<Reading>(),
        use_store::<Applications>(),
        Timer::default(),
    );
    // The pointer passes over many rows, and only one on which it rests is fetched in full.
    let rested = RwSignal::new(None);
    Effect::new(move || {
        let row = row.get();
        pause.set(Duration::from_millis(LOOK_MS as u64), move || {
            _ = rested.try_set(Some(row))
        });
    });
    let is_incomplete =
        move || !workspace.session().shortened.is_empty() || applications.is_previewing();
    Effect::new(move || {
        if let Some(row) = rested.get().filter(|_| is_incomplete()) {
            applications.fetch(row);
        }
    });
    let lesson = use_store::<LessonStore>();
    const MAX_NAMED: usize = 4;
    let readers = move || {
        let readers = attention.log().read().readers(row.get());
        let mut names: Vec<String> = readers
            .iter()
            .take(MAX_NAMED)
            .map(|&id| people.name(id))
            .collect();
        names.extend(
            (readers.len() > MAX_NAMED).then(|| counted(readers.len() - MAX_NAMED, "other")),
        );
        if names.is_empty() {
            "Not seen before".to_owned()
        } else {
            format!("Seen by {}", figures::listed(&names, "and"))
        }
    };
    let is_selected = move || selection.rows().read().contains(row.get());
    view! {
        <div class="row-card">
            <header>
                <h2>{move || workspace.row_name(row.get())}</h2>
                <span class="caption">{move || lesson.aids().traces.then(readers)}</span>
                <SelectionButton />
                <button
                    class="link"
                    hidden=workspace.kind() != WorkspaceKind::Committee
                    on:click=move |_| reading.open(row.get())
                >
                    "Review"
                </button>
                <button class="link" on:click=move |_| selection.toggle(row.get())>
                    {move || if is_selected() { "Deselect" } else { "Select" }}
                </button>
            </header>
            <div class="scroll" tabindex="0">
                {move || view! { <Facts row=row.get() /> }}
            </div>
        </div>
    }
}
