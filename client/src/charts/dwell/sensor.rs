//! Connects a 2D chart to the attention maps: it reports what is under the pointer, and works out
//! how long each mark has been dwelt on.

use std::time::Duration;

use leptos::html;
use leptos::prelude::*;
use sightline_charts::groups::Aggregated;
use sightline_shared::dwell::{MAX_BRUSH_CORNERS, SIDE};

use super::displays;
use super::layer::Layer;
use super::projection::Projection;
use crate::browser::Timer;
use crate::charts::Scene;

use crate::charts::gesture::{Gesture, Tool};
use crate::charts::pointer::Controls;
use crate::charts::props::ChartProps;
use crate::model::dwell::{self, DwellLevels};
use crate::model::probe::{CIRCLE_PX, MARKS_PER_SAMPLE, Probe, Sample};
use crate::model::{Point, Shared};

/// Teammates see a brush for this long after it is let go.
const BRUSH_LINGERS: Duration = Duration::from_secs(3);

fn outline(gesture: &Gesture) -> Vec<Point> {
    let rect = gesture.rect();
    match gesture.tool {
        _ if !gesture.is_drag() => Vec::new(),
        Tool::Pan => Vec::new(),
        Tool::Rectangle => vec![
            (rect.left, rect.top),
            (rect.right, rect.top),
            (rect.right, rect.bottom),
            (rect.left, rect.bottom),
        ],
        Tool::Lasso | Tool::Paint(_) => gesture
            .path
            .iter()
            .copied()
            .step_by(gesture.path.len().div_ceil(MAX_BRUSH_CORNERS))
            .collect(),
    }
}

fn sense(scene: &Scene, sample: Sample, point: Point) -> Sample {
    // Widening the search only as far as needed keeps it short where marks crowd.
    let mut near = Vec::new();
    for reach in [CIRCLE_PX / 8.0, CIRCLE_PX / 3.0, CIRCLE_PX] {
        if near.len() < MARKS_PER_SAMPLE {
            near = scene
                .dots_around(point, reach)
                .filter(|(_, distance)| *distance <= reach)
                .collect();
        }
    }
    if near.len() > MARKS_PER_SAMPLE {
        near.select_nth_unstable_by(MARKS_PER_SAMPLE, |a, b| a.1.total_cmp(&b.1));
    }
    let marks = near
        .iter()
        .take(MARKS_PER_SAMPLE)
        .map(|(dot, _)| dot.row)
        .collect();
    Sample { marks, ..sample }
}

/// Returns the mapping of a chart's surface to its pixels. It is worked out only when it is needed.
pub fn projection(
    props: ChartProps,
    scene: Memo<Option<Shared<Scene>>>,
) -> Memo<Option<Shared<Projection>>> {
    Memo::new(move |_| {
        let extent = dwell::surface_of(&props.chart.read())?
            .extent(props.table)
            .ok()?;
        Some(Shared::new(Projection::of_scene(&*scene.get()?, extent)))
    })
}

/// Returns each mark's level, while a display that fades or blurs marks is up. A bar takes the
/// highest level among the cells that it covers.
pub fn dwell_levels(
    Controls {
        props,
        scene,
        projection,
        ..
    }: Controls,
) -> Memo<Option<Shared<DwellLevels>>> {
    Memo::new(move |_| {
        let (display, maps) = props
            .dwell
            .shown
            .get()
            .filter(|(display, _)| display.is_on_marks())?;
        let (scene, surface) = (scene.get()?, dwell::surface_of(&props.chart.read())?);
        let mut dwell = DwellLevels::of(&maps, display);
        if let Some((_, spots)) = maps
            .grids
            .iter()
            .find(|(of, _)| *of == surface && !scene.groups().is_empty())
        {
            let (projection, field) = (projection.get()?, displays::field(spots, false));
            let fields = Vec::from_iter(
                projection
                    .frames()
                    .enumerate()
                    .map(|(pane, frame)| (frame, projection.resampled(pane, &field))),
            );
            let level = |group: &Aggregated| {
                let (rect, (frame, field)) =
                    (scene.rect_of(group).grown(6.0), fields.get(group.key.pane)?);
                let cell = |offset: f64, length: f64| {
                    ((offset / length * SIDE as f64) as usize).min(SIDE - 1)
                };
                let columns = cell(rect.left - frame.left, frame.width())
                    ..=cell(rect.right - frame.left, frame.width());
                let rows = cell(rect.top - frame.top, frame.height())
                    ..=cell(rect.bottom - frame.top, frame.height());
                rows.flat_map(|row| &field[row * SIDE..][columns.clone()])
                    .copied()
                    .reduce(f64::max)
            };
            dwell.groups = scene
                .groups()
                .iter()
                .map(|group| level(group).unwrap_or(0.0))
                .collect();
        }
        Some(Shared::new(dwell))
    })
}

#[component]
pub fn DwellSensor(controls: Controls, canvas: NodeRef<html::Canvas>) -> impl IntoView {
    let Controls {
        props,
        scene,
        projection,
        gesture,
        ..
    } = controls;
    let surface = Memo::new(move |_| dwell::surface_of(&props.chart.read()));
    let brush = StoredValue::new(Vec::new());
    let lingering = Timer::default();
    Effect::new(move || match &*gesture.read() {
        Some(gesture) => {
            lingering.cancel();
            brush.try_set_value(outline(gesture));
        }
        None => lingering.set(BRUSH_LINGERS, move || _ = brush.try_set_value(Vec::new())),
    });
    Effect::new(move || {
        if let Some(canvas) = canvas.get() {
            let sense = Box::new(move |point| {
                let sample = projection
                    .get()?
                    .sense(surface.get()?, point, &brush.read_value())?;
                Some(sense(&*scene.get()?, sample, point))
            });
            props.dwell.add_probe.run(Probe {
                element: canvas.into(),
                sense,
                uses_centre: false.into(),
            });
        }
    });
    let beneath = move |ctx: &web_sys::CanvasRenderingContext2d,
                        Projection { size, .. }: &Projection| match canvas
        .get_untracked()
    {
        Some(canvas) => {
            ctx.draw_image_with_html_canvas_element_and_dw_and_dh(&canvas, 0.0, 0.0, size.0, size.1)
        }
        None => Ok(()),
    };
    view! { <Layer props surface projection has_marks=true beneath /> }
}
