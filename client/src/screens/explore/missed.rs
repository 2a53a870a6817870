//! "Show what I missed": lists unseen rows that would even out attention. It changes nothing by
//! itself.

use leptos::prelude::*;
use sightline_shared::awareness::Missed;
use sightline_shared::figures;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::predicate::Predicate;

use sightline_shared::view::Filter;

use crate::model::Subject;
use crate::state::{Analysis, Attention, Hover, SelectionStore, ViewStore, Workspace, use_store};
use crate::sync::{Connection, Status};
use crate::widgets::empty;

const FILTER_LABEL: &str = "Overlooked rows";
const ALL_EVEN: &str = "Nothing to even out. Once attention is uneven, the unseen rows that would help are offered here.";

/// Requests the rows once when it appears, so that the list does not change while it is being read.
#[component]
pub fn MissedRows(for_team: bool, column: Option<ColumnId>) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let connection = use_store::<Connection>();
    let analysis = use_store::<Analysis>();
    let view_store = use_store::<ViewStore>();

    // A newcomer has no gaps yet, but the team may have.
    let for_team = for_team || untrack(|| analysis.balance(false).interactions) == 0;
    let offered = RwSignal::new(Vec::new());
    let ask = move || analysis.ask_missed(for_team, column, offered.get_untracked());
    // Offline, the request waits for the connection.
    Effect::new(move |asked: Option<bool>| {
        let is_online = connection.status() == Status::Online;
        if is_online && asked != Some(true) {
            ask();
        }
        is_online || asked == Some(true)
    });
    let is_ours =
        |filter: &Filter| matches!(filter, Filter::Rows { label, .. } if label == FILTER_LABEL);
    let is_filtered = move || view_store.filters().read().iter().any(is_ours);
    // The member's own filters may be the very reason that they missed these rows, so they are set aside.
    let set_aside = StoredValue::new(Vec::new());
    let show_only = move |rows: Vec<RowId>| {
        let is_first = !untrack(is_filtered);
        view_store.change(|view| {
            let before = std::mem::replace(
                &mut view.filters,
                vec![Filter::Rows {
                    label: FILTER_LABEL.to_owned(),
                    rows,
                }],
            );
            if is_first {
                set_aside.set_value(before);
            }
        });
    };
    let toggle = move |rows| match is_filtered() {
        true => view_store.change(|view| view.filters = set_aside.get_value()),
        false => show_only(rows),
    };
    let follow = move |missed: &Option<Missed>, _: Option<&Option<Missed>>, _: Option<()>| {
        if let Some(missed) = missed
            .as_ref()
            .filter(|missed| !missed.rows.is_empty() && untrack(is_filtered))
        {
            show_only(missed.rows.clone());
        }
    };
    Effect::watch(move || analysis.missed(), follow, false);
    let offer = move |Missed { rows, columns, .. }| {
        let names: Vec<&str> = columns
            .iter()
            .map(|&id| table.column(id).name.as_str())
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
        let listed = StoredValue::new(rows.clone());
        let on_toggle = move |_| toggle(listed.get_value());
        let ask_for_others = move |_| {
            offered.write().extend(listed.get_value());
            ask();
        };
        let toggle_label = move || match is_filtered() {
            false => "Show only these",
            true if set_aside.read_value().is_empty() => "Show all rows again",
            true => "Back to my filters",
        };
        view! {
            <p class="muted">"Rows " {unseen_by} {purpose} "."</p>
            <RowList rows columns />
            <p class="actions">
                <button on:click=on_toggle>{toggle_label}</button>
                <button class="quiet" on:click=ask_for_others>
                    "Suggest others"
                </button>
            </p>
        }
    };
    move || match analysis.missed() {
        None => empty("Asking the server…"),
        Some(missed) if missed.rows.is_empty() && offered.read().is_empty() => empty(ALL_EVEN),
        Some(missed) if missed.rows.is_empty() => {
            let start_again = move |_| {
                offered.write().clear();
                ask();
            };
            view! {
                <p class="empty">
                    "No other unseen rows would help. " <button class="link" on:click=start_again>
                        "Start again"
                    </button>
                </p>
            }
            .into_any()
        }
        Some(missed) => offer(missed).into_any(),
    }
}

/// Rows to open one by one, each with its values in `columns` and whether it has been seen.
#[component]
pub fn RowList(rows: Vec<RowId>, #[prop(optional)] columns: Vec<ColumnId>) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let attention = use_store::<Attention>();
    let hover = use_store::<Hover>();
    let selection = use_store::<SelectionStore>();
    let columns = Vec::from_iter(columns.iter().take(2).map(|&id| table.column(id)));
    let names = Vec::from_iter(columns.iter().map(|column| column.name.as_str())).join(" · ");
    let item = |&row: &RowId| {
        let cells = columns.iter().map(|column| column.cell(row));
        let values = Vec::from_iter(cells.map(|cell| cell.unwrap_or_else(|| "–".to_owned())));
        let is_seen = move || attention.log().read().mine().contains(row);
        view! {
            <li>
                <button
                    on:pointerenter=move |_| hover.highlight(Some(row))
                    on:pointerleave=move |_| hover.highlight(None)
                    on:click=move |_| hover.open_row(row, false)
                    aria-current=move || { (hover.details() == Some(Subject::Row(row))).then_some("true") }
                >
                    <span class="seen" class:me=is_seen></span>
                    <span class="name">{table.row_name(row)}</span>
                    <span class="muted">{values.join(" · ")}</span>
                </button>
            </li>
        }
    };
    let items = rows.iter().map(item).collect_view();
    let all = Predicate::Rows(rows);
    on_cleanup(move || selection.preview(None));
    view! {
        {(!names.is_empty()).then(|| view! { <p class="row-list-head">{names}</p> })}
        <ul
            class="row-list"
            on:pointerenter=move |_| selection.preview(Some(&all))
            on:pointerleave=move |_| selection.preview(None)
        >
            {items}
        </ul>
    }
}
