//! The two places in which the table of rows appears, and where each keeps its order.

use leptos::prelude::*;
use sightline_charts::row_order::Sorting;
use sightline_shared::figures::{count, counted};
use sightline_shared::ids::WorkspaceId;
use sightline_shared::row_set::RowSet;
use sightline_shared::view::Chart;

use super::RowTable;
use crate::browser;
use crate::model::Shared;
use crate::state::{Attention, ViewStore, Workspace, use_store};

/// The table as a view of its own, in a chart's place.
#[component]
pub fn TablePanel(at: usize, children: Children) -> impl IntoView {
    let attention = use_store::<Attention>();
    let view_store = use_store::<ViewStore>();
    let rows = view_store.visible();
    let table = use_store::<Workspace>().table();
    let sorting = Memo::new(move |_| Sorting::of(table, &view_store.chart(at)));
    let name = move |sorting: Option<Sorting>| {
        sorting.map(|sorting| table.column(sorting.column).name.clone())
    };
    let on_sort = Callback::new(move |sorting: Option<Sorting>| {
        view_store.activate(at);
        view_store.change_active_chart(|chart| Chart {
            sorted_by: name(sorting),
            descending: sorting.is_some_and(|sorting| sorting.descending),
            ..chart
        });
    });
    Effect::new(move || view_store.save_sort(name(sorting.get())));
    on_cleanup(move || view_store.save_sort(None));
    let seen = move || attention.log().read().mine().overlap(&rows.read());
    view! {
        <header class="chart-head">
            <h2>{move || counted(rows.read().count(), "row")}</h2>
            <span class="caption">"You have seen " {move || count(seen())}</span>
            {children()}
        </header>
        <RowTable rows sorting on_sort in_details=false />
    }
}

/// The table of some rows below the charts. Its order is no part of the view.
#[component]
pub fn DetailsTable(#[prop(into)] rows: Signal<Shared<RowSet>>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let (table, id) = (workspace.table(), workspace.session().workspace.id);
    // It outlasts a visit to another screen and a reload, in this workspace alone.
    let stored = browser::tab_signal(
        "sightline.details-order",
        None::<(WorkspaceId, String, bool)>,
    );
    let sorting = Memo::new(move |_| {
        let (_, name, descending) = stored.get().filter(|stored| stored.0 == id)?;
        Some(Sorting {
            column: table.find(&name).ok()?,
            descending,
        })
    });
    let on_sort = Callback::new(move |sorting: Option<Sorting>| {
        stored.set(sorting.map(|of| (id, table.column(of.column).name.clone(), of.descending)));
    });
    view! { <RowTable rows sorting on_sort in_details=true /> }
}
