//! The 3D scatterplot. Only marks that are really visible can be pointed at or gain attention.

mod cloud;
mod cube;
mod orbit;
mod renderer;

use leptos::html;
use leptos::prelude::*;
use sightline_charts::sheet::Sheet;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use web_sys::{KeyboardEvent, PointerEvent, WheelEvent};

use super::export::{Figure, save_image};
use super::fingers::Fingers;
use super::legend::Legend;
use super::numbers::NumbersButton;
use super::pointer::wheel_zoom;
use super::props::{ChartEvent, ChartProps};
use crate::browser;
use crate::charts::page_theme;
use crate::model::probe::{CIRCLE_PX, MARKS_PER_SAMPLE, Probe, Sample};
use crate::model::{Point, Shared, Subject};
use crate::widgets::{Glyph, IconButton, segmented};
use cloud::PointCloud;
use cube::Cube;
use orbit::Orbit;
use renderer::Renderer;

const POINTING_REACH_PX: f64 = 6.0;
const KEY_TURN_PX: f64 = 20.0;
const SLACK_PX: f64 = 4.0;

#[component]
pub fn Scatter3dPanel(props: ChartProps, children: Children) -> impl IntoView {
    let ChartProps {
        table,
        chart,
        filters,
        visible,
        ..
    } = props;
    let point_at =
        move |row: Option<RowId>| props.emit(ChartEvent::PointedAt(row.map(Subject::Row)));
    let (stage, canvas) = (NodeRef::<html::Div>::new(), NodeRef::<html::Canvas>::new());
    let size = browser::size_of(stage);
    let orbit = RwSignal::new(Orbit::default());
    let uses_centre = RwSignal::new(false);

    let cloud = Memo::new(move |_| {
        PointCloud::new(table, &chart.read(), &filters.read(), &visible.read()).map(Shared::new)
    });
    let renderer = StoredValue::new_local(None::<Renderer>);
    let is_unsupported = RwSignal::new(false);
    let [restored, made, loaded, colored] = [(); 4].map(|()| Trigger::new());
    let with_renderer =
        move |work: &dyn Fn(&mut Renderer)| renderer.write_value().iter_mut().for_each(work);
    let visible_near = move |point: Point, reach: f64| -> Vec<RowId> {
        let marks = renderer
            .write_value()
            .as_mut()
            .map(|renderer| renderer.pick(point, reach))
            .unwrap_or_default();
        cloud.with_untracked(|cloud| {
            marks
                .into_iter()
                .filter_map(|mark| cloud.as_ref()?.rows.get(mark).copied())
                .take(MARKS_PER_SAMPLE)
                .collect()
        })
    };

    Effect::new(move || {
        // A context that comes back after a loss has none of its programs or buffers.
        restored.track();
        let Some(canvas) = canvas.get() else { return };
        renderer.set_value(Renderer::new(&canvas));
        is_unsupported.set(renderer.read_value().is_none());
        made.notify();
        let sense = Box::new(move |point| {
            Some(Sample {
                surface: None,
                at: point,
                radius: [CIRCLE_PX; 2],
                marks: visible_near(point, CIRCLE_PX),
                brush: Vec::new(),
            })
        });
        props.dwell.add_probe.run(Probe {
            element: canvas.into(),
            sense,
            uses_centre: uses_centre.into(),
        });
    });
    Effect::new(move || {
        made.track();
        cloud
            .get()
            .iter()
            .for_each(|cloud| with_renderer(&|renderer| renderer.load(&cloud.positions)));
        loaded.notify();
    });
    Effect::new(move || {
        loaded.track();
        let colors = cloud
            .get_untracked()
            .map(|cloud| cloud.colors(props))
            .unwrap_or_default();
        with_renderer(&|renderer| renderer.color(&colors));
        colored.notify();
    });
    Effect::new(move || {
        colored.track();
        let (orbit, size, theme) = (orbit.get(), size.get(), page_theme(props.dark.get()));
        with_renderer(&|renderer| renderer.draw(orbit, size, theme));
    });

    // During a drag, this holds its last position and the distance that it has covered.
    let drag = StoredValue::new(None::<(Point, f64)>);
    let fingers = StoredValue::new(Fingers::default());
    let on_down = move |event: PointerEvent| {
        browser::capture_pointer(&event);
        let is_pinch = fingers.write_value().press(&event);
        drag.set_value((!is_pinch).then(|| (browser::position(&event).0, 0.0)));
    };
    let on_move = move |event: PointerEvent| {
        let (point, _) = browser::position(&event);
        if let Some(pinch) = fingers.write_value().moved(event.pointer_id(), point) {
            return orbit.write().zoom_by(pinch.magnify);
        }
        let Some((last, travelled)) = drag.get_value() else {
            return point_at(visible_near(point, POINTING_REACH_PX).first().copied());
        };
        let step = (point.0 - last.0, point.1 - last.1);
        drag.set_value(Some((point, travelled + step.0.hypot(step.1))));
        orbit.update(|orbit| orbit.turn(step));
        point_at(None);
    };
    let on_up = move |event: PointerEvent| {
        fingers.write_value().lift(&event);
        let is_click = drag
            .write_value()
            .take()
            .is_some_and(|(_, travelled)| travelled < SLACK_PX);
        match visible_near(browser::position(&event).0, POINTING_REACH_PX)
            .first()
            .filter(|_| is_click)
        {
            Some(&row) if event.shift_key() => props.emit(ChartEvent::Toggled(row)),
            Some(&row) => props.emit(ChartEvent::Opened(row)),
            None => {}
        }
    };
    let on_key = move |event: KeyboardEvent| {
        match event.key().as_str() {
            "ArrowLeft" => orbit.write().turn((-KEY_TURN_PX, 0.0)),
            "ArrowRight" => orbit.write().turn((KEY_TURN_PX, 0.0)),
            "ArrowUp" => orbit.write().turn((0.0, -KEY_TURN_PX)),
            "ArrowDown" => orbit.write().turn((0.0, KEY_TURN_PX)),
            "+" | "=" => orbit.write().zoom_by(1.2),
            "-" => orbit.write().zoom_by(1.0 / 1.2),
            "0" => orbit.set(Orbit::FRONT),
            _ => return,
        }
        event.prevent_default();
    };
    let on_wheel = move |event: WheelEvent| {
        event.prevent_default();
        orbit.write().zoom_by(wheel_zoom(&event));
    };
    on_cleanup(move || point_at(None));
    let title = move || chart.read().title();
    let sheets = Callback::new(move |()| {
        let rows = cloud
            .get_untracked()
            .map(|cloud| RowSet::of(table.rows(), cloud.rows.iter().copied()));
        Vec::from_iter(rows.map(|rows| Sheet::of_rows(table, &chart.read_untracked(), &rows)))
    });
    let save = move || {
        let Some((canvas, cloud)) = canvas.get().zip(cloud.get()) else {
            return;
        };
        let (orbit, size) = (orbit.get(), size.get());
        let figure = Figure {
            title: &title(),
            caption: &cloud.caption,
            size,
            coloring: &cloud.coloring,
            plot: None,
        };
        save_image(props, &figure, |ctx, theme| {
            Cube::new(&cloud.axes, orbit, size).paint(ctx, theme)?;
            // WebGL keeps its picture only until the browser has shown it.
            with_renderer(&|renderer| renderer.draw(orbit, size, *theme));
            ctx.draw_image_with_html_canvas_element_and_dw_and_dh(&canvas, 0.0, 0.0, size.0, size.1)
        });
    };
    view! {
        <header class="chart-head">
            <h2>{title}</h2>
            <span class="caption">{move || cloud.get().map(|cloud| cloud.caption.clone())}</span>
            <span title="Where attention is measured">
                {segmented(
                    "Where attention is measured",
                    &[(false, "Pointer"), (true, "Centre")],
                    move || uses_centre.get(),
                    move |centre| uses_centre.set(centre),
                )}
            </span>
            <IconButton
                glyph=Glyph::Fit
                label="Look from the front"
                on_press=move || orbit.set(Orbit::FRONT)
            />
            <NumbersButton props title=Signal::derive(title) sheets />
            <Show when=move || !is_unsupported.get()>
                <IconButton glyph=Glyph::Download label="Save as an image" on_press=save />
            </Show>
            {children()}
        </header>
        <Legend
            props
            coloring=Signal::derive(move || cloud.get().map(|cloud| cloud.coloring.clone()))
            plot=Signal::stored(None)
        />
        <div class="stage space" node_ref=stage>
            <svg class="overlay" aria-hidden="true">
                {move || {
                    cloud
                        .get()
                        .filter(|_| !is_unsupported.get())
                        .map(|cloud| Cube::new(&cloud.axes, orbit.get(), size.get()).svg())
                }}
            </svg>
            <canvas
                node_ref=canvas
                tabindex="0"
                role="application"
                aria-label=move || {
                    format!("A 3D scatterplot of {}. Arrow keys turn it, and plus and minus zoom.", title())
                }
                on:pointerdown=on_down
                on:pointermove=on_move
                on:pointerup=on_up
                on:pointercancel=move |event| {
                    fingers.write_value().lift(&event);
                    drag.set_value(None);
                }
                on:webglcontextlost=|event: web_sys::Event| event.prevent_default()
                on:webglcontextrestored=move |_: web_sys::Event| restored.notify()
                on:pointerleave=move |_| point_at(None)
                on:wheel=on_wheel
                on:keydown=on_key
            ></canvas>
            <svg class="overlay" aria-hidden="true">
                {move || {
                    uses_centre
                        .get()
                        .then(|| view! { <circle class="heading" cx="50%" cy="50%" r=CIRCLE_PX /> })
                }}
                {move || {
                    let (x, y) = orbit
                        .get()
                        .project(cloud.get()?.position(props.highlighted.get()?)?, size.get());
                    Some(view! { <circle class="pointed" cx=x cy=y r="10" /> })
                }}
            </svg>
            <Show when=move || is_unsupported.get()>
                <p class="nothing">
                    "This browser has no WebGL, so it cannot draw in 3D. Choose Scatter to see two of these attributes."
                </p>
            </Show>
        </div>
    }
}
