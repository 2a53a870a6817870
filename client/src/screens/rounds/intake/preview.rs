//! Shows which row each file matched, and lets a facilitator correct that before anything is stored.

use std::collections::{BTreeSet, HashMap};

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::figures::{count, counted};
use sightline_shared::ids::RowId;
use sightline_shared::wording::capitalised;

use super::Batch;
use crate::state::{Workspace, use_store};
use crate::widgets::{Dialog, picker};

const PAGE_FILES: usize = 100;
const MOST_OFFERED_ROWS: usize = 5_000;

#[component]
pub fn Preview(batch: Batch) -> impl IntoView {
    let (workspace, shown) = (use_store::<Workspace>(), RwSignal::new(PAGE_FILES));
    let (table, noun) = (workspace.table(), workspace.noun());
    // Two rows can have one name, so each is offered with its number.
    let name = move |row: RowId| {
        Some(workspace.row_name(row))
            .filter(|name| name.starts_with(&capitalised(&noun.one)))
            .unwrap_or_else(|| format!("{} ({})", workspace.row_name(row), row.index() + 1))
    };
    let names = Vec::from_iter(
        (0..table.rows().min(MOST_OFFERED_ROWS))
            .map(RowId::at)
            .map(|row| (name(row), row)),
    );
    let options = names
        .iter()
        .map(|(name, _)| view! { <option value=name.clone()></option> })
        .collect_view();
    let rows = StoredValue::new(HashMap::<String, RowId>::from_iter(names));
    let column = Memo::new(move |_| batch.matches.read().column.clone());
    let columns = move || {
        table
            .columns()
            .iter()
            .filter(|of| !workspace.is_shortened(of))
            .map(|of| (Some(of.name.clone()), of.name.clone()))
            .collect()
    };
    // Files without a row come first. The order stays while rows are being filled in.
    let order = Memo::new(move |_| {
        let (column, matches) = (column.get(), batch.matches.read_untracked());
        let mut order = Vec::from_iter((0..matches.rows.len()).map(|at| (at, column.clone())));
        order.sort_by_key(|&(at, _)| matches.rows[at].is_some());
        order
    });
    let line = move |(at, _): (usize, _)| {
        let (path, row) = (
            batch
                .paths
                .read_untracked()
                .get(at)
                .cloned()
                .unwrap_or_default(),
            move || batch.matches.read().rows.get(at).copied().flatten(),
        );
        let choose = move |typed: String| {
            batch
                .matches
                .write()
                .rows
                .get_mut(at)
                .into_iter()
                .for_each(|row| *row = rows.read_value().get(&typed).copied())
        };
        view! {
            <tr class:unmatched=move || row().is_none()>
                <th scope="row">
                    <bdi>{path.clone()}</bdi>
                </th>
                <td>
                    <input
                        list="row-names"
                        aria-label=format!("The {} of {path}", noun.one)
                        placeholder="No match. Type a name to choose."
                        prop:value=untrack(row).map(name).unwrap_or_default()
                        on:input:target=move |event| choose(event.target().value())
                    />
                </td>
            </tr>
        }
    };
    let matched = Memo::new(move |_| batch.matches.read().rows.iter().flatten().count());
    let summary = move || {
        let (all, rows) = (
            batch.paths.read().len(),
            BTreeSet::from_iter(batch.matches.read().rows.iter().flatten().copied()).len(),
        );
        let rest = if matched.get() < all {
            " The others are left out unless you choose for them."
        } else {
            ""
        };
        format!(
            "{} of {} matched, to {} of {}.{rest}",
            count(matched.get()),
            counted(all, "file"),
            count(rows),
            noun.counted(table.rows())
        )
    };
    view! {
        <Dialog title="Check what matched" on_close=move || batch.cancel()>
            <label class="field">
                "Match file names to"
                {picker(
                    "Match file names to",
                    columns,
                    move || column.get(),
                    move |chosen| spawn_local(async move { _ = batch.match_by(chosen).await }),
                )}
            </label>
            <p role="status">{summary}</p>
            <div class="matches">
                <table class="plain">
                    <thead>
                        <tr>
                            <th>"File"</th>
                            <th>{capitalised(&noun.one)}</th>
                        </tr>
                    </thead>
                    <tbody>
                        <For
                            each=move || order.get().into_iter().take(shown.get())
                            key=Clone::clone
                            children=line
                        />
                    </tbody>
                </table>
                <button
                    class="link"
                    hidden=move || { order.read().len() <= shown.get() }
                    on:click=move |_| *shown.write() += 4 * PAGE_FILES
                >
                    "Show more"
                </button>
            </div>
            <datalist id="row-names">{options}</datalist>
            <footer>
                <button class="primary" disabled=move || matched.get() == 0 on:click=move |_| batch.add()>
                    "Add "
                    {move || counted(matched.get(), "document")}
                </button>
            </footer>
        </Dialog>
    }
}
