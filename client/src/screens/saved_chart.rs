//! The chart that goes with an answer, a finding or a reply.

use std::sync::Arc;

use leptos::prelude::*;
use sightline_charts::row_order::{self, Sorting};
use sightline_shared::claim::SavedView;
use sightline_shared::figures::{self, counted};
use sightline_shared::provenance::State;
use sightline_shared::view::{ChartKind, View};

use crate::charts::{Highlight, Thumbnail};
use crate::state::{Appearance, SavedViews, Workspace, use_store};

const LISTED_ROWS: usize = 6;

/// Draws the first of a view's charts, or the picture that it shows.
pub fn first_chart(saved: SavedView, highlight: Highlight, has_legend: bool) -> AnyView {
    let (workspace, dark) = (use_store::<Workspace>(), use_store::<Appearance>().dark());
    if let Some(id) = saved
        .view
        .first
        .picture
        .filter(|_| saved.view.first.chart == ChartKind::Picture)
    {
        return view! { <img class="thumbnail" alt="" src=workspace.href(&format!("pictures/{id}")) /> }.into_any();
    }
    let (table, hidden) = (workspace.table(), workspace.hidden_columns());
    let state = State {
        view: Some(Arc::new(saved.view)),
        selection: Arc::new(saved.rows),
        selected: 0,
    };
    view! { <Thumbnail table hidden dark state highlight has_legend /> }.into_any()
}

/// Lists the beginning of a table of rows, each with the value by which it is sorted.
fn first_rows(saved: &SavedView) -> AnyView {
    let workspace = use_store::<Workspace>();
    let (table, chart) = (workspace.table(), &saved.view.first);
    let (rows, sorting) = (saved.subject(table), Sorting::of(table, chart));
    let line = |row| {
        let value = sorting.and_then(|sorting| table.column(sorting.column).cell(row));
        view! {
            <span class="name">{untrack(|| workspace.row_name(row))}</span>
            <span class="figure">{value}</span>
        }
    };
    let lines = row_order::first_rows(table, chart, &rows, LISTED_ROWS)
        .into_iter()
        .map(line);
    let more = rows
        .count()
        .checked_sub(LISTED_ROWS)
        .filter(|&more| more > 0);
    view! {
        <span class="first-rows">
            {lines.collect_view()}
            {more
                .map(|more| {
                    view! { <span class="muted">{format!("and {} more", figures::count(more))}</span> }
                })}
        </span>
    }
    .into_any()
}

#[component]
pub fn SavedChart(
    saved: SavedView,
    #[prop(optional)] highlight: Highlight,
    /// Whether to draw every chart of the view, and not only its first.
    #[prop(optional)]
    whole: bool,
) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let selected = saved.rows.rows(table).map_or(0, |rows| rows.count());
    let selected = (selected > 0).then(|| format!(" · {} selected", counted(selected, "row")));
    let filters = saved.view.describe_filters(table).filter(|_| whole);
    let filters = filters.map(|filters| format!(": {filters}"));
    let caption =
        saved.view.describe(table) + &filters.unwrap_or_default() + &selected.unwrap_or_default();
    let charts = saved
        .view
        .charts()
        .take(if whole { usize::MAX } else { 1 })
        .map(|chart| {
            let view = View {
                first: chart.clone(),
                beside: Vec::new(),
                ..saved.view.clone()
            };
            let alone = SavedView {
                view,
                ..saved.clone()
            };
            match chart.chart {
                ChartKind::Table => first_rows(&alone),
                _ => first_chart(alone, highlight.clone(), true),
            }
        });
    view! { <span class="saved-chart">{charts.collect_view()} <span class="fine">{caption}</span></span> }
}

/// A saved chart that opens in Explore.
pub fn chart_button(saved: SavedView) -> AnyView {
    let (saved_views, SavedView { view, rows, .. }) = (use_store::<SavedViews>(), saved.clone());
    view! {
        <button
            class="chart-button"
            title="Open this chart"
            on:click=move |_| _ = saved_views.show(view.clone(), rows.clone())
        >
            <SavedChart saved />
        </button>
    }
    .into_any()
}
