//! A state's first chart, small and still.

use leptos::html;
use leptos::prelude::*;
use sightline_shared::provenance::State;
use sightline_shared::view::{self, ChartKind, View};

use super::coloring::Theme;
use super::marks::Shading;
use super::plot::Plot;
use super::scene::Scene;
use super::traces::{Shown, TraceStyle};
use super::{paint, rules};
use crate::browser;
use crate::room::{Shared, room};

#[component]
pub fn Thumbnail(state: State) -> impl IntoView {
    let room = room();
    let table = room.table;
    let View { first, filters, .. } = rules::drawable(table, state.view.as_deref().cloned());
    let chart = if first.chart == ChartKind::Scatter3d {
        rules::as_kind(table, first, ChartKind::Scatter)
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
        let (theme, style) = (
            Theme::of_page(room.dark.get()),
            TraceStyle {
                shown: Shown::Off,
                ..TraceStyle::default()
            },
        );
        let scene = Scene::new(plot.clone(), size.get(), None);
        _ = room.attention.weighed(None, |ledger| {
            paint::paint(
                &canvas,
                &scene,
                &Shading {
                    theme,
                    style,
                    ledger,
                    emphasis: selected.as_ref(),
                    likely: &[],
                    study: None,
                },
            )
        });
    });
    Some(view! { <canvas class="thumbnail" node_ref=canvas aria-hidden="true"></canvas> })
}
