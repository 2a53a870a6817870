//! A state's first chart, small and still.

use leptos::html;
use leptos::prelude::*;
use sightline_shared::provenance::State;
use sightline_shared::row_set::RowSet;
use sightline_shared::view::{self, ChartKind, View};

use super::coloring::Theme;
use super::marks::Shading;
use super::plot::Plot;
use super::scene::Scene;
use super::traces::{Shown, TraceStyle};
use super::{paint, rules};
use crate::browser;
use crate::room::{Ledger, Shared, room};

/// With `seen`, those rows are filled and the rest hollow.
#[component]
pub fn Thumbnail(state: State, #[prop(optional)] seen: Option<Memo<RowSet>>) -> impl IntoView {
    let room = room();
    let (table, hidden) = (room.table, &room.session.privacy.hidden);
    let View { first, filters, .. } =
        rules::drawable(table, hidden, state.view.as_deref().cloned());
    let chart = if first.chart == ChartKind::Scatter3d {
        rules::as_kind(table, hidden, first, ChartKind::Scatter)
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
            Shown::Seen
        } else {
            Shown::Off
        };
        let seen = seen.map_or_else(|| RowSet::none(table.rows()), |seen| seen.get());
        let shading = Shading {
            theme: Theme::of_page(room.dark.get()),
            style: TraceStyle {
                shown,
                ..TraceStyle::default()
            },
            ledger: &Ledger::of_seen(table, room.me, seen),
            emphasis: selected.as_ref(),
            likely: &[],
            study: None,
        };
        _ = paint::paint(
            &canvas,
            &Scene::new(plot.clone(), size.get(), None),
            &shading,
        );
    });
    Some(view! { <canvas class="thumbnail" node_ref=canvas aria-hidden="true"></canvas> })
}
