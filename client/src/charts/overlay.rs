//! What moves over a chart without redrawing it: the pointed mark, a drag, and the outlook's rings.

use leptos::prelude::*;
use sightline_shared::ids::RowId;

use super::Point;
use super::gesture::{Gesture, Tool};
use super::scene::{Mark, Rect, Scene};
use crate::room::{Shared, room};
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
pub fn Overlay(
    scene: Memo<Option<Shared<Scene>>>,
    /// The mark that the pointer or the arrow keys are on, on this chart.
    pointed: RwSignal<Option<Mark>>,
    gesture: RwSignal<Option<Gesture>>,
    /// Where a paint brush would dab, and its radius.
    brush: Signal<Option<(Point, u8)>>,
) -> impl IntoView {
    let room = room();
    let marked = move || {
        ring(
            "pointed",
            &*scene.get()?,
            pointed
                .get()
                .or(room.looking.pointed.get().map(Mark::Row))?,
        )
    };
    let outlook = move || {
        let scene = scene.get().filter(|_| room.watch.read().outlook)?;
        let rings = |class, rows: &[RowId]| {
            rows.iter()
                .map(|&row| ring(class, &scene, Mark::Row(row)))
                .collect_view()
        };
        Some(room.news.forecast.with(|forecast| {
            (
                rings("heading", &forecast.heading),
                rings("unreached", &forecast.unreached),
            )
        }))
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
            Mark::Row(row) => (room.table.row_name(row), None),
            Mark::Group(at) => scene
                .groups()
                .get(at)
                .map(|group| (group.group.label.clone(), Some(group.figure.clone())))?,
        };
        let bounds = scene.bounds(mark)?;
        let (x, y) = scene.frame.nearest((bounds.centre().0, bounds.top));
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
            {move || brush.get().map(|((x, y), radius)| view! { <circle class="drag" cx=x cy=y r=radius /> })}
        </svg>
        <div role="status">{tooltip}</div>
    }
}
