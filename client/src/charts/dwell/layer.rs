//! What lies over a chart or a picture: the attention display, and teammates' pointers and brushes.

use leptos::html;
use leptos::prelude::*;
use sightline_shared::dwell::{Pointer, Surface};
use sightline_shared::ids::MemberId;
use wasm_bindgen::JsValue;
use web_sys::CanvasRenderingContext2d as Context2d;

use super::displays::{self, Drawing};
use super::projection::Projection;
use crate::charts::page_theme;
use crate::charts::paint;
use crate::charts::props::ChartProps;
use crate::model::Shared;
use crate::widgets::{css_px, svg_points};

/// `beneath` paints the chart under this layer, for the minimap. If the chart `has_marks`, it draws
/// the displays that fade or blur marks itself, and this layer leaves them out.
#[component]
pub fn Layer(
    props: ChartProps,
    surface: Memo<Option<Surface>>,
    projection: Memo<Option<Shared<Projection>>>,
    has_marks: bool,
    beneath: impl Fn(&Context2d, &Projection) -> Result<(), JsValue> + 'static,
) -> impl IntoView {
    let dwell = props.dwell;
    let canvas = NodeRef::<html::Canvas>::new();

    let showing = Memo::new(move |_| {
        dwell
            .shown
            .get()
            .filter(|(display, _)| !(has_marks && display.is_on_marks()))
    });
    Effect::new(move || {
        let (Some(canvas), Some((display, maps)), Some(projection)) =
            (canvas.get(), showing.get(), projection.get())
        else {
            return;
        };
        let Ok((ctx, _)) = paint::prepare(&canvas, projection.size, None) else {
            return;
        };
        let spots = maps
            .grids
            .iter()
            .find(|(of, _)| Some(of) == surface.read().as_ref())
            .map_or(&[][..], |(_, spots)| spots);
        let inverted = dwell.is_inverted.get();
        let (field, theme) = (
            displays::field(spots, inverted),
            page_theme(props.dark.get()),
        );
        for (pane, frame) in projection.frames().enumerate() {
            let drawing = Drawing {
                ctx: &ctx,
                theme,
                frame,
                field: projection.resampled(pane, &field),
                inverted,
            };
            ctx.save();
            _ = drawing.draw(display, &|ctx| beneath(ctx, &projection));
            ctx.restore();
        }
    });

    let here = Memo::new(move |_| {
        let pointers = dwell.pointers.get().into_iter();
        pointers
            .filter(|(_, pointer)| Some(&pointer.surface) == surface.read().as_ref())
            .collect::<Vec<(MemberId, Pointer)>>()
    });
    let members = move || {
        here.read()
            .iter()
            .map(|(member, _)| *member)
            .collect::<std::collections::BTreeSet<_>>()
    };
    let pointer = move |member: MemberId| {
        let place = Memo::new(move |_| {
            let projection = projection.get()?;
            let at = here.read().iter().find(|(of, _)| *of == member)?.1.at;
            projection
                .pixel(at)
                .filter(|(point, frame)| frame.contains(*point))
                .map(|(point, _)| point)
        });
        let translate = move || {
            place
                .get()
                .map(|(x, y)| format!("{} {}", css_px(x), css_px(y)))
                .unwrap_or_default()
        };
        view! {
            <span class="live-pointer" hidden=move || place.read().is_none() style:translate=translate>
                <span>{move || dwell.name_of.run(member)}</span>
            </span>
        }
    };
    let brushes = move || {
        let (projection, here) = (projection.get()?, here.get());
        let outline = |pointer: &Pointer| {
            view! {
                <polygon
                    class="live-brush"
                    points=svg_points(
                        pointer.brush.iter().filter_map(|&corner| Some(projection.pixel(corner)?.0)),
                    )
                />
            }
        };
        Some(
            here.iter()
                .filter(|(_, pointer)| !pointer.brush.is_empty())
                .map(|(_, pointer)| outline(pointer))
                .collect_view(),
        )
    };
    view! {
        <canvas
            class="overlay attention"
            node_ref=canvas
            hidden=move || showing.read().is_none()
            aria-hidden="true"
        ></canvas>
        <svg class="overlay" aria-hidden="true">
            {brushes}
        </svg>
        <div class="overlay" aria-hidden="true">
            <For each=members key=|member| *member children=pointer />
        </div>
    }
}
