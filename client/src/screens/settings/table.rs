//! The table, and replacing it with a corrected or longer one.

use std::collections::BTreeSet;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Differences, Replacing};
use sightline_shared::figures::{count, counted, listed};
use sightline_shared::reading::ReadOptions;
use sightline_shared::table::{Column, Table};
use web_sys::File;

use crate::browser::{address, api};
use crate::screens::upload::{Draft, PendingUpload, PreviewScreen};
use crate::state::{Requests, Workspace, use_store};
use crate::widgets::{Dialog, FileButton, check, picker};

#[component]
pub fn About(newer: RwSignal<Option<PendingUpload>>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let (session, summary) = (workspace.session(), &workspace.session().workspace);
    let send = move |file: File| {
        requests.spawn(async move {
            PendingUpload::send(workspace.route("uploads"), file.name(), &file, drop)
                .await
                .map(|upload| _ = newer.try_set(Some(upload)))
        })
    };
    view! {
        <section class="card">
            <h2>"The table"</h2>
            <p class="muted">
                {summary.filename.as_str()} " · " {counted(summary.rows, "row")} ", "
                {counted(summary.columns, "column")}
                {summary.simulated.then_some(" · simulated, and describing nobody")}
                {summary.throwaway.then_some(" · deleted when the server stops")}
            </p>
            <ul class="reading-notes">
                {session.notes.iter().map(|note| view! { <li>{note.as_str()}</li> }).collect_view()}
            </ul>
            {workspace
                .is_facilitator()
                .then(|| {
                    view! {
                        <p class="actions">
                            <a class="button" href=workspace.href("original") download>
                                "Download the original"
                            </a>
                            <FileButton label="Replace with a newer table" accept="" on_file=send />
                        </p>
                    }
                })}
        </section>
    }
}

#[component]
pub fn Replacement(upload: PendingUpload, #[prop(into)] on_cancel: Callback<()>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let table = workspace.table();
    let id = upload.id;
    let draft = Draft::default();
    let differences = RwSignal::new(None::<Differences>);
    // The choices about columns carry over, and those about the old file do not.
    draft.options.set(ReadOptions {
        sheet: None,
        header_row: None,
        encoding: None,
        separator: None,
        ..workspace.session().options.clone()
    });
    let label = table.label_column().map(|label| table.column(label));
    let first_key = table.best_key();
    let hide = RwSignal::new(BTreeSet::<String>::new());
    let key = RwSignal::new(first_key.name.clone());
    let members_use_numbers =
        label.is_none_or(|label| workspace.hidden_columns().contains(&label.name));
    let send = move |confirm: bool| {
        let request = Replacing {
            upload: id,
            options: draft.options.get(),
            key: key.get(),
            hide: hide.get().into_iter().filter(|_| confirm).collect(),
            confirm,
        };
        differences.set(None);
        draft.busy.set(true);
        spawn_local(async move {
            match api::put(&workspace.route("table"), &request).await {
                Ok(_) if confirm => return address::reload(),
                Ok(found) => _ = (differences.try_set(Some(found)), draft.error.try_set(None)),
                Err(failure) => _ = draft.error.try_set(Some(failure.message)),
            }
            draft.busy.try_set(false);
        });
    };
    let keys = move || {
        table
            .columns()
            .iter()
            .filter(|column| column.name == first_key.name || may_be_key(table, column))
            .map(|column| (column.name.clone(), column.name.clone()))
            .collect()
    };
    let field = move || {
        view! {
            <label class="field">
                "Match rows by" {picker("Match rows by", keys, move || key.get(), move |name| key.set(name))}
            </label>
        }
    };
    let hiding = move |name: String| {
        let (label, name) = (
            format!("Hide the new column {name} from members"),
            StoredValue::new(name),
        );
        let set = move |is_on| {
            hide.update(|hide| {
                _ = if is_on {
                    hide.insert(name.get_value())
                } else {
                    hide.remove(&*name.read_value())
                }
            })
        };
        check(
            label,
            move || hide.read().contains(&*name.read_value()),
            set,
        )
    };
    let preview = move |found: Differences| {
        hide.update_untracked(|hide| hide.retain(|name| found.added_columns.contains(name)));
        view! {
            <Dialog title="What will change" on_close=move || differences.set(None)>
                <ul class="reading-notes">
                    {describe(&found).into_iter().map(|line| view! { <li>{line}</li> }).collect_view()}
                </ul>
                {cautions(&found, members_use_numbers)
                    .map(|line| view! { <p class="caution">{line}</p> })
                    .collect_view()}
                {found.added_columns.iter().cloned().map(hiding).collect_view()}
                <p class="muted">
                    "Attention, reviews, documents and notes stay with their rows. The old table leaves the disk, earlier exports can no longer be merged, and this cannot be undone."
                </p>
                <footer>
                    <button on:click=move |_| differences.set(None)>"Back"</button>
                    <button class="danger" on:click=move |_| send(true)>
                        "Replace the table"
                    </button>
                </footer>
            </Dialog>
        }
    };
    view! {
        <PreviewScreen upload draft action="See what changes" field on_submit=move || send(false) on_cancel>
            {move || differences.get().map(preview)}
        </PreviewScreen>
    }
}

/// Guesses whether a column could identify rows. The server checks that its values are really
/// unique.
fn may_be_key(table: &Table, column: &Column) -> bool {
    column
        .categories()
        .is_none_or(|categories| categories.labels.len() >= table.rows())
        && column.choices().is_none()
}

fn rows((rows, keys): &(usize, Vec<String>), verb: &str) -> Option<String> {
    let more = if *rows > keys.len() {
        format!(" and {} more", count(rows - keys.len()))
    } else {
        String::new()
    };
    (*rows > 0).then(|| {
        format!(
            "{} {verb}: {}{more}",
            counted(*rows, "row"),
            keys.join(", ")
        )
    })
}

fn cautions(
    differences: &Differences,
    members_use_numbers: bool,
) -> impl Iterator<Item = String> + use<> {
    let lines = [
        differences.removed_shortlisted.as_ref().and_then(|listed| rows(listed, "will leave the shortlist")),
        (members_use_numbers && differences.moved > 0).then(|| {
            "Members know rows by their numbers, and those will change. To keep them, leave the rows in their old order and add new ones at the end.".to_owned()
        }),
        (!differences.removed_columns.is_empty()).then(|| {
            "A removed column takes its filters and targets with it, and patterns that rest on it cannot be applied again. If it was only renamed, give it its old name in the file.".to_owned()
        }),
    ];
    lines
        .into_iter()
        .flatten()
        .chain(differences.lost_formulas.clone())
}

fn describe(differences: &Differences) -> Vec<String> {
    let columns = |names: &[String], verb: &str| {
        (!names.is_empty()).then(|| {
            format!(
                "{} {verb}: {}",
                counted(names.len(), "column"),
                listed(names, "and")
            )
        })
    };
    let lines = [
        Some(format!(
            "{} unchanged",
            counted(differences.unchanged, "row")
        )),
        (differences.moved > 0).then(|| {
            format!(
                "Among those kept, {} will be at another place in the table",
                counted(differences.moved, "row")
            )
        }),
        rows(&differences.changed, "changed"),
        rows(&differences.added, "added"),
        rows(&differences.removed, "removed"),
        (differences.lost_opinions > 0).then(|| {
            format!(
                "{} of removed rows will be lost",
                counted(differences.lost_opinions, "review")
            )
        }),
        differences
            .lost_documents
            .map(|lost| format!("{} of removed rows will be lost", counted(lost, "document"))),
        columns(&differences.added_columns, "added"),
        columns(&differences.removed_columns, "removed"),
        columns(&differences.changed_columns, "read as another kind"),
    ];
    lines.into_iter().flatten().collect()
}
