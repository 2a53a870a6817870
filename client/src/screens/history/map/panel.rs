//! One layout of the map. Pointing previews a state, a click opens it, and a lasso selects several.

use std::collections::HashSet;

use leptos::html;
use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::map::{BLANK, Map, PointIndex};
use sightline_shared::predicate::Polygon;
use sightline_shared::protocol::MapNews;
use web_sys::{PointerEvent, WheelEvent};

use super::MapState;
use super::controls::LayoutChoice;
use super::drawing::{self, Camera, Painter};
use super::landmarks::Landmarks;
use crate::browser;
use crate::charts;
use crate::model::{Point, Shared};
use crate::screens::history::step::StatePreview;
use crate::state::{Analysis, Appearance, History, Subscriptions, Undo, use_store};
use crate::sync::{Connection, Status};
use crate::widgets::{Glyph, IconButton, css_px, empty, progress, svg_points};

const TOO_SHORT: &str = "No journey is this long yet. Change a chart or select some rows.";
const REACH_PX: f64 = 8.0;
const CARD_PX: Point = (270.0, 230.0);

/// Returns the map of the panel at a position, once the server has finished laying it out.
pub fn finished_map(maps: MapState, at: usize) -> Memo<Option<Shared<Map>>> {
    let analysis = use_store::<Analysis>();
    Memo::new(move |_| match analysis.map(maps.spec(at)?)? {
        MapNews::Drawn(map) => Some(Shared::from(map)),
        _ => None,
    })
}

#[component]
pub fn Panel(maps: MapState, at: usize) -> impl IntoView {
    let connection = use_store::<Connection>();
    let appearance = use_store::<Appearance>();
    let subscriptions = use_store::<Subscriptions>();
    let analysis = use_store::<Analysis>();
    let history = use_store::<History>();
    let undo = use_store::<Undo>();
    let (stage, canvas) = (NodeRef::<html::Div>::new(), NodeRef::<html::Canvas>::new());
    let (size, map) = (browser::size_of(stage), finished_map(maps, at));
    let spec = Memo::new(move |_| maps.spec(at));
    let cancelled = RwSignal::new(None);
    Effect::new(move || {
        let wanted = spec.get().filter(|_| cancelled.get() != spec.get());
        subscriptions.change(|watch| watch.maps[at] = wanted);
    });
    on_cleanup(move || subscriptions.change(|watch| watch.maps[at] = None));

    let zoomed = RwSignal::new(None::<Camera>);
    Effect::watch(
        move || (spec.get(), size.get()),
        move |_, _, _| zoomed.set(None),
        false,
    );
    let shown = Memo::new(move |_| {
        map.get()
            .map(|map| {
                map.curves
                    .iter()
                    .map(|(member, curve)| maps.shows(*member, curve.len()))
                    .collect::<Vec<_>>()
            })
            .unwrap_or_default()
    });
    let visible = Memo::new(move |_| {
        let (map, shown) = (map.get().unwrap_or_default(), shown.get());
        Shared::new(
            map.curves
                .iter()
                .zip(shown)
                .filter(|(_, shown)| *shown)
                .flat_map(|((_, curve), _)| curve.iter().copied())
                .collect::<HashSet<_>>(),
        )
    });
    let fitting = Memo::new(move |_| {
        map.get()
            .map(|map| Camera::fitting(&map, &visible.read(), size.get()))
    });
    let camera = Memo::new(move |_| zoomed.get().or(fitting.get()));
    Effect::new(move || {
        let (Some(canvas), theme) = (
            canvas.get(),
            crate::charts::page_theme(appearance.dark().get()),
        ) else {
            return;
        };
        let ctx = charts::prepare(&canvas, size.get(), theme.surface);
        let (Ok((ctx, _)), Some(map), Some(camera)) = (ctx, map.get(), camera.get()) else {
            return;
        };
        let finding = maps.finding.get().and_then(|at| map.findings.get(at));
        let points = finding
            .map(|finding| Shared::new(finding.points.iter().copied().collect()))
            .or(maps.lassoed.get());
        let emphasis = points
            .as_deref()
            .map(|points| (points, finding.map_or(&[][..], |finding| &finding.members)));
        _ = Painter {
            map: &map,
            graph: &untrack(|| history.graph()),
            camera,
            theme,
            color_by: maps.color_by.get(),
            shown: &shown.read(),
            emphasis,
        }
        .draw(&ctx);
    });

    let (lasso, is_under_pointer) = (RwSignal::new(Vec::<Point>::new()), RwSignal::new(false));
    let hit = move |(x, y): Point| -> Option<PointIndex> {
        let (map, camera) = (map.get()?, camera.get()?);
        let distance = |at: PointIndex| {
            let place = camera.place(&map, at);
            (place.0 - x).hypot(place.1 - y)
        };
        let near = visible
            .get()
            .iter()
            .map(|&at| (at, distance(at)))
            .filter(|&(at, distance)| distance <= REACH_PX + drawing::radius(&map, at))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        near.map(|(at, _)| at)
    };
    let on_move = move |event: PointerEvent| {
        let (point, _) = browser::position(&event);
        is_under_pointer.set(true);
        let pointed = if lasso.read().is_empty() {
            hit(point)
        } else {
            None
        };
        if maps.pointed.get() != pointed {
            maps.pointed.set(pointed);
        }
        lasso.maybe_update(|lasso| {
            !lasso.is_empty() && {
                lasso.push(point);
                true
            }
        });
    };
    let on_up = move |event: PointerEvent| {
        let path = std::mem::take(&mut *lasso.write());
        let (point, _) = browser::position(&event);
        let (Some(map), Some(camera), false) = (map.get(), camera.get(), path.is_empty()) else {
            return;
        };
        let polygon = Polygon::new(&path);
        let inside: HashSet<_> = visible
            .get()
            .iter()
            .copied()
            .filter(|&at| polygon.contains(camera.place(&map, at)))
            .collect();
        let is_click = path
            .iter()
            .all(|(x, y)| (x - point.0).hypot(y - point.1) < REACH_PX / 2.0);
        maps.finding.set(None);
        match hit(point)
            .filter(|_| is_click)
            .and_then(|at| map.points.get(at as usize))
        {
            Some(state) => undo.open_node(state.node),
            None => maps
                .lassoed
                .set((!inside.is_empty()).then(|| Shared::new(inside))),
        }
    };
    let on_wheel = move |event: WheelEvent| {
        event.prevent_default();
        let closer = camera.get().map(|camera| {
            camera.magnified(browser::position(&event).0, charts::wheel_zoom(&event))
        });
        zoomed.set(
            closer
                .zip(fitting.get())
                .filter(|(closer, whole)| closer.scale() > whole.scale())
                .map(|(closer, _)| closer),
        );
    };
    let pointed = Memo::new(move |_| {
        let (map, at) = (map.get()?, maps.pointed.get()?);
        let point = map.points.get(at as usize)?;
        Some((
            camera.get()?.place(&map, at),
            drawing::radius(&map, at),
            point.node,
            point.visits,
        ))
    });
    let card = move || {
        let ((x, y), _, id, visits) = pointed.get().filter(|_| is_under_pointer.get())?;
        let (width, height) = size.get();
        let left = if x > width / 2.0 {
            x - CARD_PX.0 - 20.0
        } else {
            x + 20.0
        };
        Some(view! {
            <div
                class="state-card"
                style:width=css_px(CARD_PX.0)
                style:left=css_px(left.max(0.0))
                style:top=css_px((y - 60.0).min(height - CARD_PX.1).max(0.0))
            >
                <StatePreview id />
                <p class="fine">
                    {if id == BLANK { "Before anything was selected. " } else { "Click to open it. " }}
                    "Reached " {counted(visits as usize, "time")} "."
                </p>
            </div>
        })
    };
    let waiting = move || match spec.get().and_then(|spec| analysis.map(spec)) {
        Some(MapNews::Drawn(_)) => visible.read().is_empty().then(|| empty(TOO_SHORT)),
        _ if connection.status() != Status::Online => {
            Some(empty("The map is drawn once you are back online."))
        }
        _ if cancelled.get() == spec.get() => Some(
            view! { <button on:click=move |_| cancelled.set(None)>"Draw the map"</button> }
                .into_any(),
        ),
        Some(MapNews::Drawing { percent }) => Some(progress("Laying out the map…", percent)),
        _ => Some(progress("Laying out the map…", 0)),
    };
    let is_drawing = Memo::new(move |_| map.read().is_none() && cancelled.get() != spec.get());
    view! {
        <div class="chart">
            <LayoutChoice maps at>
                <span class="caption">
                    {move || map.read().as_ref().map(|_| counted(visible.read().len(), "state"))}
                </span>
                <Show when=move || zoomed.read().is_some()>
                    <IconButton glyph=Glyph::Fit label="Show everything" on_press=move || zoomed.set(None) />
                </Show>
            </LayoutChoice>
            <div class="stage" node_ref=stage>
                <canvas
                    node_ref=canvas
                    role="img"
                    aria-label="A map of the states that members went through. What it shows is listed below."
                    class:pointing=move || pointed.read().is_some()
                    on:pointerdown=move |event| {
                        browser::capture_pointer(&event);
                        lasso.set(vec![browser::position(&event).0]);
                    }
                    on:pointermove=on_move
                    on:pointerup=on_up
                    on:pointerleave=move |_| {
                        _ = (is_under_pointer.try_set(false), maps.pointed.try_set(None));
                    }
                    on:wheel=on_wheel
                ></canvas>
                <svg class="overlay" aria-hidden="true">
                    <polygon class="drag" points=move || svg_points(lasso.get()) />
                    {move || {
                        pointed
                            .get()
                            .map(|((x, y), radius, ..)| {
                                view! { <circle class="pointed" cx=x cy=y r=radius + 5.0 /> }
                            })
                    }}
                </svg>
                <Show when=move || maps.has_landmarks.get()>
                    <Landmarks map camera visible size />
                </Show>
                {card}
                <div class="map-waiting">
                    {waiting} <Show when=move || is_drawing.get()>
                        <button on:click=move |_| cancelled.set(spec.get())>"Cancel"</button>
                    </Show>
                </div>
            </div>
        </div>
    }
}
