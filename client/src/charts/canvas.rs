//! One chart on the page: its heading, legend, canvas and overlay.

use std::time::Duration;

use leptos::html;
use leptos::prelude::*;

use super::attending::{self, Attending};
use super::coloring::Theme;
use super::export::{Figure, save_image};
use super::gesture::{Tool, Tools};
use super::legend::{self, Legend};
use super::marks::Shading;
use super::overlay::Overlay;
use super::paint;
use super::plot::Plot;
use super::pointer::{Controls, ZOOM_STEP};
use super::scene::{Mark, Rect, Scene};
use super::traces::Shown;
use crate::browser;
use crate::room::{Room, Shared, room};
use crate::widgets::{Glyph, IconButton, css_px};

/// Teammates' traces may take no more than about this share of the time, however large the table.
const TRACE_SHARE_OF_TIME: f64 = 0.05;
const BESIDE_WIDTH_PX: f64 = 236.0;
const BESIDE_HEIGHT_PX: f64 = 180.0;
const KEYS: &str = "Arrow keys move between marks, Enter opens one, Space selects it, plus and minus zoom, and Shift with arrows pans.";

/// `beside_selection` floats next to the selected marks. `children` join the heading's buttons.
#[component]
pub fn ChartPanel(
    at: usize,
    tools: Tools,
    #[prop(into)] beside_selection: ViewFn,
    children: Children,
) -> impl IntoView {
    let room = room();
    let exploring = &room.exploring;
    let (stage, canvas) = (NodeRef::<html::Div>::new(), NodeRef::<html::Canvas>::new());
    let size = browser::size_of(stage);
    let chart = Memo::new(move |_| exploring.chart(at));
    let plot = Memo::new(move |_| {
        Plot::new(
            room.table,
            &chart.read(),
            &exploring.filters.read(),
            &exploring.visible.read(),
        )
        .map(Shared::new)
    });
    let domains = Memo::new(move |_| {
        plot.read()
            .as_ref()
            .map(|plot| (plot.x.domain, plot.y.domain))
    });
    // A zoom belongs to the axes on which it was made.
    let kept = exploring
        .zooms
        .write_value()
        .remove(&at)
        .filter(|(whole, _)| Some(*whole) == domains.get_untracked());
    let zoom = RwSignal::new(kept.map(|(_, zoom)| zoom));
    Effect::new(move || {
        let mut zooms = exploring.zooms.write_value();
        _ = if let Some(now) = domains.get().zip(zoom.get()) {
            zooms.insert(at, now)
        } else {
            zooms.remove(&at)
        };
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
        room,
        at,
        tools,
        scene,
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
    on_cleanup(move || room.point_at(None, false));
    keep_painted(room, at, canvas, scene);

    let title = move || chart.read().title();
    let caption = move || {
        plot.read()
            .as_ref()
            .map(|plot| plot.caption.clone())
            .unwrap_or_default()
    };
    let save = move || {
        let Some((canvas, scene)) = canvas.get().zip(scene.get()) else {
            return;
        };
        let figure = Figure {
            title: &title(),
            caption: &caption(),
            size: scene.size,
            coloring: &scene.plot.coloring,
            sizing: legend::size_key(&scene.plot),
        };
        save_image(room, &figure, |pen, _| {
            pen.draw_image_with_html_canvas_element_and_dw_and_dh(
                &canvas,
                0.0,
                0.0,
                scene.size.0,
                scene.size.1,
            )
        });
    };
    let brush = Signal::derive(move || match tools.tool.get() {
        Tool::Paint(radius) => controls.pointer.get().map(|point| (point, radius)),
        _ => None,
    });
    let corner = Memo::new(move |_| {
        let is_in_hand = exploring.selected_on.get() == at
            && controls
                .gesture
                .read()
                .as_ref()
                .is_none_or(|gesture| !gesture.is_drag());
        is_in_hand.then(|| beside(&*scene.get()?, room)).flatten()
    });
    view! {
        <header class="chart-head">
            <h2>{title}</h2>
            <span class="caption">{caption}</span>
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
            <IconButton glyph=Glyph::Download label="Save as an image" on_press=save />
            {children()}
        </header>
        <Legend
            at
            coloring=Signal::derive(move || plot.get().map(|plot| plot.coloring.clone()))
            sizing=Signal::derive(move || legend::size_key(&*plot.get()?))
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
            <Attending controls canvas />
            <Overlay scene pointed=controls.pointed gesture=controls.gesture brush />
            <Show when=move || plot.read().as_ref().is_none_or(|plot| plot.shown == 0)>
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

/// The upper left corner for something that floats beside the selection, on the side with more room.
fn beside(scene: &Scene, room: &Room) -> Option<(f64, f64)> {
    const GAP_PX: f64 = 16.0;
    let selected = room.exploring.selected.get();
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
    let around = bounds.reduce(|a, b| {
        Rect::between(
            (a.left.min(b.left), a.top.min(b.top)),
            (a.right.max(b.right), a.bottom.max(b.bottom)),
        )
    })?;
    let left = if scene.size.0 - around.right >= around.left {
        around.right + GAP_PX
    } else {
        around.left - GAP_PX - BESIDE_WIDTH_PX
    };
    Some((
        left.min(scene.size.0 - BESIDE_WIDTH_PX - 4.0).max(4.0),
        around
            .top
            .min(scene.frame.bottom - BESIDE_HEIGHT_PX)
            .max(4.0),
    ))
}

/// Paints at once when the member changes something, and at a measured pace as traces arrive.
fn keep_painted(
    room: &'static Room,
    at: usize,
    canvas: NodeRef<html::Canvas>,
    scene: Memo<Option<Shared<Scene>>>,
) {
    let (traces_due, is_waiting, cost_ms) = (
        Trigger::new(),
        StoredValue::new(false),
        StoredValue::new(0.0),
    );
    let likely = Memo::new(move |_| room.news.forecast.read().likely.clone());
    let (study, viewpoint) = (
        attending::study(room, at, scene),
        Memo::new(move |_| room.viewpoint()),
    );
    let watched = move || {
        likely.track();
        if room.traces.get().shown != Shown::Off {
            room.attention.track();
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
        let (style, theme) = (room.traces.get(), Theme::of_page(room.dark.get()));
        let (emphasis, study) = (room.exploring.emphasis(), study.get());
        let started_ms = browser::now_ms();
        let painted = room
            .attention
            .weighed(style.whose(viewpoint.get()), |ledger| {
                paint::paint(
                    &canvas,
                    &scene,
                    &Shading {
                        theme,
                        style,
                        ledger,
                        emphasis: emphasis.as_deref(),
                        likely: &likely.read_untracked(),
                        study: study.as_deref(),
                    },
                )
            });
        cost_ms.set_value(browser::now_ms() - started_ms);
        if painted.is_err() {
            room.tell("this browser could not draw the chart");
        }
    });
}
