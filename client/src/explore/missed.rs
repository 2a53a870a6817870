//! "Show what I missed": unseen rows that would even out attention. It offers; it never acts.

use leptos::prelude::*;
use sightline_shared::awareness::Missed;
use sightline_shared::figures;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::ToServer;
use sightline_shared::view::Filter;

use crate::room::{Subject, room};
use crate::sync::Status;
use crate::widgets::empty;

const FILTER_LABEL: &str = "Overlooked rows";
const ALL_EVEN: &str = "Nothing to even out. Once attention is uneven, the unseen rows that would help are offered here.";

/// Asks once, when it is shown, so that the list holds still while it is being read.
#[component]
pub fn MissedRows(for_team: bool, column: Option<ColumnId>) -> impl IntoView {
    let room = room();
    let missed = room.news.missed;
    // A newcomer has no gaps yet, but the team may have.
    let for_team = for_team || room.news.own.read_untracked().interactions == 0;
    let ask = move || {
        missed.set(None);
        room.link.send(ToServer::AskMissed { for_team, column });
    };
    // Offline, the question waits for the connection.
    Effect::new(move |asked: Option<bool>| {
        let is_online = room.link.status.get() == Status::Online;
        if is_online && asked != Some(true) {
            ask();
        }
        is_online || asked == Some(true)
    });
    let is_ours =
        |filter: &Filter| matches!(filter, Filter::Rows { label, .. } if label == FILTER_LABEL);
    let is_filtered = move || room.exploring.filters.read().iter().any(is_ours);
    let toggle = move |rows: Vec<RowId>| {
        let wanted = !is_filtered();
        room.change_view(|view| {
            view.filters.retain(|filter| !is_ours(filter));
            view.filters.extend(wanted.then(|| Filter::Rows {
                label: FILTER_LABEL.to_owned(),
                rows,
            }));
        });
    };
    let offer = move |Missed { rows, columns, .. }| {
        let names: Vec<&str> = columns
            .iter()
            .map(|&id| room.table.column(id).name.as_str())
            .collect();
        let unseen_by = if for_team {
            "nobody has seen"
        } else {
            "you have not seen"
        };
        let purpose = (!names.is_empty()).then(|| {
            let names = figures::listed(&names, "and");
            format!(", from the groups of {names} that have had least attention")
        });
        let offered = rows.clone();
        let on_toggle = move |_| toggle(offered.clone());
        view! {
            <p class="muted">"Rows " {unseen_by} {purpose} "."</p>
            <RowList rows columns />
            <p class="actions">
                <button on:click=on_toggle>
                    {move || if is_filtered() { "Show all rows again" } else { "Show only these" }}
                </button>
                <button class="quiet" on:click=move |_| ask()>
                    "Suggest others"
                </button>
            </p>
        }
    };
    move || match missed.get() {
        None => empty("Asking the server…"),
        Some(missed) if missed.rows.is_empty() => empty(ALL_EVEN),
        Some(missed) => offer(missed).into_any(),
    }
}

/// Rows to open one by one, each with its values in `columns` and whether it has been seen.
#[component]
pub fn RowList(rows: Vec<RowId>, #[prop(optional)] columns: Vec<ColumnId>) -> impl IntoView {
    let room = room();
    let columns = Vec::from_iter(columns.iter().take(2).map(|&id| room.table.column(id)));
    let names = Vec::from_iter(columns.iter().map(|column| column.name.as_str())).join(" · ");
    let item = |&row: &RowId| {
        let cells = columns.iter().map(|column| column.cell(row));
        let values = Vec::from_iter(cells.map(|cell| cell.unwrap_or_else(|| "–".to_owned())));
        let is_seen = move || room.attention.with(|ledger| ledger.mine.contains(row));
        view! {
            <li>
                <button
                    on:pointerenter=move |_| room.looking.pointed.set(Some(row))
                    on:pointerleave=move |_| room.looking.pointed.set(None)
                    on:click=move |_| room.open_row(row, false)
                    aria-current=move || {
                        (room.looking.subject.get() == Some(Subject::Row(row))).then_some("true")
                    }
                >
                    <span class="seen" class:me=is_seen></span>
                    <span class="name">{room.table.row_name(row)}</span>
                    <span class="muted">{values.join(" · ")}</span>
                </button>
            </li>
        }
    };
    let items = rows.iter().map(item).collect_view();
    let all = Predicate::Rows(rows);
    on_cleanup(move || room.preview(None));
    view! {
        {(!names.is_empty()).then(|| view! { <p class="row-list-head">{names}</p> })}
        <ul
            class="row-list"
            on:pointerenter=move |_| room.preview(Some(&all))
            on:pointerleave=move |_| room.preview(None)
        >
            {items}
        </ul>
    }
}
