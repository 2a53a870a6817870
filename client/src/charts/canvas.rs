//! One chart on the page: its heading, legend, canvas and overlay.

use std::time::Duration;

use leptos::html;
use leptos::prelude::*;
use sightline_charts::scene::Mark;
use sightline_charts::sheet::Sheet;

use sightline_shared::ids::RowId;
use sightline_shared::protocol::Forecast;
use sightline_shared::row_set::RowSet;

use super::dwell::sensor::{self, DwellSensor};
use super::export::{Figure, save_image};
use super::gesture::{Gesture, Tool, Tools};
use super::legend::Legend;
use super::marks::Shading;
use super::numbers::NumbersButton;
use super::overlay::Overlay;
use super::paint;
use super::pointer::{Controls, ZOOM_STEP};
use super::props::{ChartEvent, ChartProps};
use super::{Plot, Scene, page_theme};
use crate::browser;
use crate::model::traces::TraceMode;
use crate::model::{Shared, Zoom};

use crate::widgets::{Glyph, IconButton, css_px};

/// Repainting for new traces is throttled to about this share of the time, however large the table.
const TRACE_SHARE_OF_TIME: f64 = 0.05;
/// Up to this many marks on one spot hardly move, so the caption says nothing of it.
const NOTED_TIES: u32 = 3;
const BESIDE_WIDTH_PX: f64 = 236.0;
const BESIDE_HEIGHT_PX: f64 = 180.0;
const KEYS: &str = "Arrow keys move between marks, Enter opens one, Space selects it, plus and minus zoom, and Shift with arrows pans.";

/// Draws any chart that lies on a flat canvas. `children` join the buttons in its heading.
#[component]
pub fn ChartPanel(
    props: ChartProps,
    tools: Tools,
    /// The rows that the member is likely to open next. They lie on top, and are easier to point at.
    likely: Memo<Vec<RowId>>,
    /// The forecast whose rows get rings, while the member is asking for it.
    outlook: Signal<Option<Forecast>>,
    /// The zoom that this chart last reported, if it was shown before.
    saved_zoom: Option<Zoom>,
    /// Whether the selection was made on this chart. If so, `beside_selection` floats next to it.
    has_selection: Signal<bool>,
    #[prop(into)] beside_selection: ViewFn,
    children: Children,
) -> impl IntoView {
    let ChartProps {
        table,
        chart,
        filters,
        visible,
        ..
    } = props;
    let (stage, canvas) = (NodeRef::<html::Div>::new(), NodeRef::<html::Canvas>::new());
    let size = browser::size_of(stage);

    let plot = Memo::new(move |_| {
        Plot::new(table, &chart.read(), &filters.read(), &visible.read()).map(Shared::new)
    });
    let domains = Memo::new(move |_| {
        plot.read()
            .as_ref()
            .map(|plot| (plot.x.domain, plot.y.domain))
    });
    // A saved zoom applies only if the axes are still those on which it was made.
    let saved_zoom = saved_zoom.filter(|saved| Some(saved.whole) == domains.get_untracked());
    let zoom = RwSignal::new(saved_zoom.map(|saved| saved.shown));
    Effect::new(move || {
        let now = domains.get().zip(zoom.get());
        props.emit(ChartEvent::Zoomed(
            now.map(|(whole, shown)| Zoom { whole, shown }),
        ));
    });
    Effect::watch(
        move || domains.get(),
        move |_, _, _| _ = zoom.try_maybe_update(|zoom| (zoom.take().is_some(), ())),
        false,
    );
    let scene = Memo::new(move |_| {
        plot.get()
            .filter(|_| size.get().0 > 0.0)
            .map(|plot| Shared::new(Scene::new(plot, size.get(), zoom.get())))
    });
    let controls = Controls {
        props,
        likely,
        tools,
        scene,
        projection: sensor::projection(props, scene),
        zoom,
        pointed: RwSignal::default(),
        gesture: RwSignal::default(),
        pointer: RwSignal::default(),
        fingers: StoredValue::default(),
    };
    Effect::watch(
        move || plot.track(),
        move |_, _, _| controls.point_at(None),
        false,
    );
    on_cleanup(move || props.emit(ChartEvent::PointedAt(None)));
    repaint_on_change(controls, canvas);

    let title = move || {
        plot.get()
            .map(|plot| plot.title.clone())
            .unwrap_or_default()
    };
    let caption = move || {
        let caption = |plot: Shared<Plot>| {
            plot.caption.clone()
                + if plot.ties.largest > NOTED_TIES {
                    " · equal values are spread out"
                } else {
                    ""
                }
        };
        plot.get().map(caption).unwrap_or_default()
    };
    let sheets = Callback::new(move |()| {
        plot.get_untracked()
            .map(|plot| Sheet::of_plot(table, &chart.read_untracked(), plot))
            .unwrap_or_default()
    });
    let save = move || {
        let Some((canvas, scene)) = canvas.get().zip(scene.get()) else {
            return;
        };
        let figure = Figure {
            title: &title(),
            caption: &caption(),
            size: scene.size,
            coloring: &scene.plot.coloring,
            plot: Some(&scene.plot),
        };
        save_image(props, &figure, |ctx, _| {
            ctx.draw_image_with_html_canvas_element_and_dw_and_dh(
                &canvas,
                0.0,
                0.0,
                scene.size.0,
                scene.size.1,
            )
        });
    };

    let corner = Memo::new(move |_| {
        let is_dragging = controls
            .gesture
            .read()
            .as_ref()
            .is_some_and(Gesture::is_drag);
        // Patterns complete a choice of single rows. A bar or a cell is complete already.
        let is_shown = has_selection.get() && !is_dragging && !chart.read().chart.aggregates();
        is_shown
            .then(|| beside(&*scene.get()?, &props.selected.read()))
            .flatten()
    });
    view! {
        <header class="chart-head">
            <h2 title=title>{title}</h2>
            <span class="caption" class:remarks=move || caption().contains('·')>
                {caption}
            </span>
            <Show when=move || zoom.read().is_some()>
                <IconButton glyph=Glyph::Fit label="Show everything" on_press=move || zoom.set(None) />
                <IconButton
                    glyph=Glyph::Minus
                    label="Zoom out"
                    on_press=move || controls.move_view(None, 1.0 / ZOOM_STEP, (0.0, 0.0))
                />
            </Show>
            <IconButton
                glyph=Glyph::Zoom
                label="Zoom in"
                on_press=move || controls.move_view(None, ZOOM_STEP, (0.0, 0.0))
            />
            <NumbersButton props title=Signal::derive(title) sheets />
            <IconButton glyph=Glyph::Download label="Save as an image" on_press=save />
            {children()}
        </header>
        <Legend
            props
            coloring=Signal::derive(move || plot.get().map(|plot| plot.coloring.clone()))
            plot=plot.into()
        />
        <div class="stage" node_ref=stage>
            <canvas
                node_ref=canvas
                tabindex="0"
                role="application"
                aria-label=move || format!("{}. {}. {KEYS}", title(), caption())
                class:panning=move || tools.tool.get() == Tool::Pan
                class:pointing=move || controls.pointed.read().is_some()
                on:pointerdown=move |event| controls.down(&event)
                on:pointermove=move |event| controls.moved(&event)
                on:pointerup=move |event| controls.up(&event)
                on:pointercancel=move |_| controls.cancel()
                on:pointerleave=move |_| controls.left()
                on:blur=move |_| _ = controls.pointed.try_get_untracked().map(|_| controls.point_at(None))
                on:wheel=move |event| controls.wheel(&event)
                on:keydown=move |event| controls.key(&event)
            ></canvas>
            <DwellSensor controls canvas />
            <Overlay controls outlook />
            <Show when=move || plot.read().as_ref().is_none_or(|plot| plot.rows.is_empty())>
                <p class="nothing">"No rows to show. Loosen a filter, or choose other attributes."</p>
            </Show>
            <Show when=move || corner.read().is_some()>
                <div
                    class="beside-selection"
                    style:width=css_px(BESIDE_WIDTH_PX)
                    style:left=move || css_px(corner.get().unwrap_or_default().0)
                    style:top=move || css_px(corner.get().unwrap_or_default().1)
                >
                    {beside_selection.run()}
                </div>
            </Show>
        </div>
    }
}

/// Places a box beside the selected marks, on the side with more space. Returns its upper left
/// corner.
fn beside(scene: &Scene, selected: &RowSet) -> Option<(f64, f64)> {
    const GAP_PX: f64 = 16.0;

    let dots = selected
        .iter()
        .filter(|_| !scene.dots.is_empty())
        .step_by(selected.count() / 2_000 + 1)
        .map(Mark::Row);
    let groups = scene
        .groups()
        .iter()
        .enumerate()
        .filter(|(_, group)| group.rows.iter().any(|&row| selected.contains(row)));
    let bounds = dots
        .chain(groups.map(|(at, _)| Mark::Group(at)))
        .filter_map(|mark| scene.bounds(mark));
    let around = bounds.reduce(|a, b| a.union(&b))?;
    let left = if scene.size.0 - around.right >= around.left {
        around.right + GAP_PX
    } else {
        around.left - GAP_PX - BESIDE_WIDTH_PX
    };
    Some((
        left.min(scene.size.0 - BESIDE_WIDTH_PX - 4.0).max(4.0),
        around
            .top
            .min(scene.layout.frame.bottom - BESIDE_HEIGHT_PX)
            .max(4.0),
    ))
}

/// Repaints the chart at once when the member changes something, and at a throttled rate as traces
/// arrive.
fn repaint_on_change(controls: Controls, canvas: NodeRef<html::Canvas>) {
    let Controls {
        props,
        scene,
        likely,
        ..
    } = controls;
    let traces_due = Trigger::new();
    let is_waiting = StoredValue::new(false);
    let cost_ms = StoredValue::new(0.0);
    let dwell = sensor::dwell_levels(controls);
    let watched = move || {
        likely.track();
        if props.traces.get().shown != TraceMode::Off {
            props.log.track();
        }
    };
    let on_traces = move |_: &(), _: Option<&()>, _: Option<()>| {
        if !std::mem::replace(&mut *is_waiting.write_value(), true) {
            let release = move || {
                if is_waiting.try_set_value(false).is_none() {
                    traces_due.notify();
                }
            };
            set_timeout(
                release,
                Duration::from_millis((cost_ms.get_value() / TRACE_SHARE_OF_TIME) as u64),
            );
        }
    };
    Effect::watch(watched, on_traces, false);

    Effect::new(move || {
        traces_due.track();
        let (Some(canvas), Some(scene)) = (canvas.get(), scene.get()) else {
            return;
        };
        let (emphasis, dwell) = (props.emphasis.get(), dwell.get());
        let started_ms = browser::now_ms();
        let log = props.log.read_untracked();
        let shading = Shading {
            theme: page_theme(props.dark.get()),
            style: props.traces.get(),
            log: &log,
            weights: &log.weights(props.traces_of.get()),
            emphasis: emphasis.as_deref(),
            likely: &likely.read_untracked(),
            dwell: dwell.as_deref(),
        };
        let painted = paint::paint(&canvas, &scene, &shading);
        cost_ms.set_value(browser::now_ms() - started_ms);
        if painted.is_err() {
            props.emit(ChartEvent::Failed("this browser could not draw the chart"));
        }
    });
}
