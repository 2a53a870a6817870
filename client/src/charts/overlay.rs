//! What moves over a chart without repainting it: the tooltip, a drag, and rings around marks.

use leptos::prelude::*;
use sightline_charts::rect::Rect;
use sightline_charts::scene::Mark;
use sightline_shared::ids::RowId;
use sightline_shared::protocol::Forecast;

use super::Scene;
use super::gesture::Tool;
use super::pointer::Controls;

use crate::widgets::{css_px, svg_points};

fn outline(class: &'static str, rect: Rect, rounding: f64) -> impl IntoView {
    view! { <rect class=class x=rect.left y=rect.top width=rect.width() height=rect.height() rx=rounding /> }
}

fn ring(class: &'static str, scene: &Scene, mark: Mark) -> Option<impl IntoView + use<>> {
    let bounds = scene.bounds(mark)?;
    let is_bar = matches!(mark, Mark::Group(_)) && bounds.width() > 0.0;
    let rect = bounds.grown(if is_bar {
        0.0
    } else if bounds.width() == 0.0 {
        8.0
    } else {
        4.0
    });
    Some(outline(
        class,
        rect,
        if is_bar { 1.0 } else { rect.width() / 2.0 },
    ))
}

#[component]
pub fn Overlay(controls: Controls, outlook: Signal<Option<Forecast>>) -> impl IntoView {
    let Controls {
        props,
        scene,
        pointed,
        gesture,
        ..
    } = controls;
    let marked = move || {
        let mark = pointed.get().or(props.highlighted.get().map(Mark::Row))?;
        ring("pointed", &*scene.get()?, mark)
    };
    let outlook = move || {
        let (scene, forecast) = (scene.get()?, outlook.get()?);
        let rings = |class, rows: &[RowId]| {
            rows.iter()
                .map(|&row| ring(class, &scene, Mark::Row(row)))
                .collect_view()
        };
        Some((
            rings("heading", &forecast.heading),
            rings("unreached", &forecast.unreached),
        ))
    };
    let brush = move || {
        let Tool::Paint(radius) = controls.tools.tool.get() else {
            return None;
        };
        let (x, y) = controls.pointer.get()?;
        Some(view! { <circle class="drag" cx=x cy=y r=radius /> })
    };
    let drag = move || {
        let gesture = gesture.get()?;
        let points = svg_points(gesture.path.iter().copied().chain([gesture.end()]));
        Some(match gesture.tool {
            Tool::Rectangle if gesture.is_drag() => outline("drag", gesture.rect(), 2.0).into_any(),
            Tool::Lasso => view! { <polygon class="drag" points=points /> }.into_any(),
            Tool::Paint(radius) => {
                view! { <polyline class="stroke" points=points stroke-width=2 * radius /> }
                    .into_any()
            }
            _ => return None,
        })
    };
    let tooltip = move || {
        let (scene, mark) = (scene.get()?, pointed.get()?);
        let (title, detail) = match mark {
            Mark::Row(row) => (props.table.row_name(row), None),
            Mark::Group(at) => scene.groups().get(at).map(|group| {
                (
                    scene.plot.grouping.label(group.key),
                    Some(scene.plot.figure(group)),
                )
            })?,
        };
        let bounds = scene.bounds(mark)?;
        let (x, y) = scene.layout.frame.nearest((bounds.centre().0, bounds.top));
        let is_high = y < 64.0;
        Some(view! {
            <div
                class="tooltip"
                class:below=is_high
                style:left=css_px(x)
                style:top=css_px(y)
                style=("--anchor", format!("{:.0}%", -100.0 * x / scene.size.0))
            >
                <strong>{title}</strong>
                {detail}
            </div>
        })
    };
    view! {
        <svg class="overlay" aria-hidden="true">
            {outlook}
            {marked}
            {drag}
            {brush}
        </svg>
        <div role="status">{tooltip}</div>
    }
}
