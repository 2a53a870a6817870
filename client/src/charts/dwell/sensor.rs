//! Connects a 2D chart to the attention maps: it reports what is under the pointer, and works out
//! how long each mark has been dwelt on.

use std::time::Duration;

use leptos::html;
use leptos::prelude::*;
use sightline_shared::dwell::{MAX_BRUSH_CORNERS, SIDE, Surface};

use super::layer::Layer;
use super::projection::Projection;
use crate::browser::Timer;

use crate::charts::axis::PixelScale;
use crate::charts::gesture::{Gesture, Tool};
use crate::charts::pointer::Controls;
use crate::charts::props::ChartProps;
use crate::charts::scene::Scene;
use crate::model::dwell::{self, DwellLevels};
use crate::model::probe::{CIRCLE_PX, MARKS_PER_SAMPLE, Probe, Sample};
use crate::model::{Point, Shared};

/// Teammates see a brush for this long after it is let go.
const BRUSH_LINGERS: Duration = Duration::from_secs(3);

fn projection(scene: &Scene, surface: &Surface) -> Projection {
    // The y axis of a bar chart depends on the filters, so heights are stored as shares of the
    // frame.
    let y_scale = if matches!(surface, Surface::Along(..)) {
        PixelScale {
            data: (0.0, 1.0),
            ..scene.y_scale
        }
    } else {
        scene.y_scale
    };
    Projection {
        size: scene.size,
        frame: scene.frame,
        x_scale: scene.x_scale,
        y_scale,
    }
}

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

fn sense(scene: &Scene, surface: Surface, point: Point, brush: &[Point]) -> Option<Sample> {
    let projection = projection(scene, &surface);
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
    Some(Sample {
        marks,
        brush: brush
            .iter()
            .map(|&corner| projection.value(corner))
            .collect(),
        ..projection.sense(surface, point)?
    })
}

/// Returns each mark's level, while a display that fades or blurs marks is up. A bar takes the
/// highest level among the cells that it covers.
pub fn dwell_levels(
    props: ChartProps,
    scene: Memo<Option<Shared<Scene>>>,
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
            let extent = surface.extent(props.table).ok()?;
            let projection = projection(&scene, &surface);
            let middle = |cell: u32| {
                projection.pixel(extent.value((
                    (cell as usize % SIDE) as f64 + 0.5,
                    (cell as usize / SIDE) as f64 + 0.5,
                )))
            };
            let cells: Vec<(Point, f64)> = dwell::levels(spots)
                .map(|(cell, level)| (middle(cell), level))
                .collect();
            let rects = scene
                .groups()
                .iter()
                .map(|group| scene.rect_of(group).grown(6.0));
            dwell.groups = rects
                .map(|rect| {
                    cells
                        .iter()
                        .filter(|(point, _)| rect.contains(*point))
                        .fold(0.0, |most, (_, level)| level.max(most))
                })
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
                sense(&*scene.get()?, surface.get()?, point, &brush.read_value())
            });
            props.dwell.add_probe.run(Probe {
                element: canvas.into(),
                sense,
                uses_centre: false.into(),
            });
        }
    });
    let beneath =
        move |ctx: &web_sys::CanvasRenderingContext2d, Projection { size, .. }| match canvas
            .get_untracked()
        {
            Some(canvas) => ctx.draw_image_with_html_canvas_element_and_dw_and_dh(
                &canvas, 0.0, 0.0, size.0, size.1,
            ),
            None => Ok(()),
        };
    view! {
        <Layer
            props
            surface
            projection=Memo::new(move |_| Some(projection(&*scene.get()?, &surface.get()?)))
            has_marks=true
            beneath
        />
    }
}
