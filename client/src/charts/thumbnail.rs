//! A small, static picture of the first chart of a recorded state.

use std::collections::BTreeSet;

use leptos::html;
use leptos::prelude::*;
use sightline_charts::keys::{Key, color_keys};
use sightline_shared::figures::counted;
use sightline_shared::provenance::State;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::{self, ChartKind, View};

use super::marks::Shading;
use super::{Plot, Scene, page_theme, paint};
use crate::browser;
use crate::model::attention::{AttentionLog, Weights};
use crate::model::traces::{TraceMode, TraceStyle};
use crate::model::{Shared, chart_rules};
use crate::widgets::{Glyph, Icon};

/// What a thumbnail's marks show besides the selection.
#[derive(Clone, Default)]
pub enum Highlight {
    #[default]
    Nothing,
    /// These rows' marks are filled, and the rest are hollow.
    Seen(Memo<RowSet>),
    /// Each row's mark is as strong as its count.
    Counts(Vec<f32>),
}

#[component]
pub fn Thumbnail(
    table: &'static Table,
    /// The columns to avoid if the state has no chart of its own.
    hidden: &'static BTreeSet<String>,
    dark: Signal<bool>,
    state: State,
    #[prop(optional)] highlight: Highlight,
    #[prop(optional)] has_legend: bool,
) -> impl IntoView {
    let View { first, filters, .. } =
        chart_rules::drawable(table, hidden, state.view.as_deref().cloned());
    let chart = if first.chart == ChartKind::Scatter3d {
        chart_rules::as_kind(table, hidden, first, ChartKind::Scatter)
    } else {
        first
    };
    let visible = view::passing(&filters)
        .rows(table)
        .unwrap_or_else(|_| RowSet::none(table.rows()));
    let Some(plot) = Plot::new(table, &chart, &filters, &visible).map(Shared::new) else {
        let words = format!(
            "{} · {}",
            chart.chart.name(),
            counted(visible.count(), "row")
        );
        return view! {
            <span class="thumbnail stand-in">
                <Icon glyph=Glyph::Numbers />
                {words}
            </span>
        }
        .into_any();
    };
    let selected = state
        .selection
        .rows(table)
        .ok()
        .filter(|rows| !rows.is_empty());
    let coloring = plot.coloring.clone();
    let legend = move || {
        let key = |Key { label, color, rows }| {
            view! {
                <span class="key" class:step=rows.is_none()>
                    <span class="swatch" style:background=color.css()></span>
                    {label}
                </span>
            }
        };
        let title = coloring.title().filter(|_| has_legend)?.to_owned();
        let keys = color_keys(&coloring, &page_theme(dark.get()))
            .into_iter()
            .map(key)
            .collect_view();
        Some(view! {
            <span class="legend">
                <span class="legend-title">{title}</span>
                {keys}
            </span>
        })
    };
    let canvas = NodeRef::<html::Canvas>::new();
    let size = browser::size_of(canvas);
    Effect::new(move || {
        let Some(canvas) = canvas.get().filter(|_| size.get().0 > 0.0) else {
            return;
        };
        let (mut seen, mut weights) = (RowSet::none(table.rows()), Weights::default());
        let shown = match &highlight {
            Highlight::Nothing => TraceMode::Off,
            Highlight::Seen(rows) => {
                seen = rows.get();
                TraceMode::Seen
            }
            Highlight::Counts(counts) => {
                (weights.greatest, weights.total) = (
                    counts.iter().copied().fold(0.0, f32::max),
                    counts.iter().sum(),
                );
                weights.by_row.clone_from(counts);
                TraceMode::Team
            }
        };
        let shading = Shading {
            theme: page_theme(dark.get()),
            style: TraceStyle {
                shown,
                ..TraceStyle::default()
            },
            log: &AttentionLog::seen_by_others(table, seen),
            weights: &weights,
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
    view! {
        {legend}
        <canvas class="thumbnail" node_ref=canvas aria-hidden="true"></canvas>
    }
    .into_any()
}
