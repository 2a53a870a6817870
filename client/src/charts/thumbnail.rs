//! A small, static picture of the first chart of a recorded state.

use std::collections::BTreeSet;

use leptos::html;
use leptos::prelude::*;
use sightline_shared::provenance::State;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::{self, ChartKind, View};

use super::coloring::Theme;
use super::marks::Shading;
use super::paint;
use super::plot::Plot;
use super::scene::Scene;
use crate::browser;
use crate::model::attention::{AttentionLog, Weights};
use crate::model::traces::{TraceMode, TraceStyle};
use crate::model::{Shared, chart_rules};

#[component]
pub fn Thumbnail(
    table: &'static Table,
    /// The columns to avoid if the state has no chart of its own.
    hidden: &'static BTreeSet<String>,
    dark: Signal<bool>,
    state: State,
    /// If given, these rows' marks are filled and the rest are hollow.
    #[prop(optional)]
    seen: Option<Memo<RowSet>>,
) -> impl IntoView {
    let View { first, filters, .. } =
        chart_rules::drawable(table, hidden, state.view.as_deref().cloned());
    let chart = if first.chart == ChartKind::Scatter3d {
        chart_rules::as_kind(table, hidden, first, ChartKind::Scatter)
    } else {
        first
    };
    let plot = Shared::new(Plot::new(
        table,
        &chart,
        &filters,
        &view::passing(&filters).rows(table).ok()?,
    )?);
    let selected = state
        .selection
        .rows(table)
        .ok()
        .filter(|rows| !rows.is_empty());
    let canvas = NodeRef::<html::Canvas>::new();
    let size = browser::size_of(canvas);
    Effect::new(move || {
        let Some(canvas) = canvas.get().filter(|_| size.get().0 > 0.0) else {
            return;
        };
        let shown = if seen.is_some() {
            TraceMode::Seen
        } else {
            TraceMode::Off
        };
        let seen = seen.map_or_else(|| RowSet::none(table.rows()), |seen| seen.get());
        let shading = Shading {
            theme: Theme::of_page(dark.get()),
            style: TraceStyle {
                shown,
                ..TraceStyle::default()
            },
            log: &AttentionLog::seen_by_others(table, seen),
            weights: &Weights::default(),
            emphasis: selected.as_ref(),
            likely: &[],
            dwell: None,
        };
        _ = paint::paint(
            &canvas,
            &Scene::new(plot.clone(), size.get(), None),
            &shading,
        );
    });
    Some(view! { <canvas class="thumbnail" node_ref=canvas aria-hidden="true"></canvas> })
}
