//! What lies over a chart or a picture: the attention display, and teammates' pointers and brushes.

use leptos::html;
use leptos::prelude::*;
use sightline_shared::dwell::{Pointer, Surface};
use sightline_shared::ids::MemberId;
use wasm_bindgen::JsValue;
use web_sys::CanvasRenderingContext2d as Pen;

use super::capture::{CIRCLE_PX, Sensed};
use super::displays::{self, Drawing};
use crate::charts::{self, Point, Rect, Ruler, Theme};
use crate::room::{person_name, room};
use crate::widgets::{css_px, svg_points};

/// How a surface's units lie on this member's screen.
#[derive(Clone, Copy, PartialEq)]
pub struct Projection {
    pub size: Point,
    pub frame: Rect,
    pub across: Ruler,
    pub upwards: Ruler,
}

impl Projection {
    pub fn pixel(&self, (x, y): Point) -> Point {
        (self.across.pixel(x), self.upwards.pixel(y))
    }

    pub fn value(&self, (x, y): Point) -> Point {
        (self.across.value(x), self.upwards.value(y))
    }

    /// The circle around a point of the frame, without marks or a brush.
    pub fn sense(&self, surface: Surface, point: Point) -> Option<Sensed> {
        let (at, edge) = (
            self.value(point),
            self.value((point.0 + CIRCLE_PX, point.1 + CIRCLE_PX)),
        );
        let radius = [(edge.0 - at.0).abs(), (edge.1 - at.1).abs()];
        let is_sound = self.frame.contains(point) && radius.iter().all(|radius| radius.is_normal());
        is_sound.then(|| Sensed {
            surface: Some(surface),
            at,
            radius,
            marks: Vec::new(),
            brush: Vec::new(),
        })
    }
}

/// `beneath` paints what the layer lies on, for the minimap. Where the surface `has_marks`, they
/// take the displays that are meant for marks.
#[component]
pub fn Layer(
    surface: Memo<Option<Surface>>,
    projection: Memo<Option<Projection>>,
    has_marks: bool,
    beneath: impl Fn(&Pen, Projection) -> Result<(), JsValue> + 'static,
) -> impl IntoView {
    let room = room();
    let dwelling = &room.dwelling;
    let canvas = NodeRef::<html::Canvas>::new();
    let extent = Memo::new(move |_| surface.get()?.extent(room.table).ok());
    let showing = Memo::new(move |_| {
        dwelling
            .showing()
            .filter(|(display, _)| !(has_marks && display.is_on_marks()))
    });
    Effect::new(move || {
        let (Some(canvas), Some((display, maps)), Some(projection), Some(extent)) =
            (canvas.get(), showing.get(), projection.get(), extent.get())
        else {
            return;
        };
        let Ok((pen, _)) = charts::prepare(&canvas, projection.size, None) else {
            return;
        };
        let spots = maps
            .grids
            .iter()
            .find(|(of, _)| Some(of) == surface.read().as_ref())
            .map_or(&[][..], |(_, spots)| spots);
        let inverted = dwelling.is_inverted();
        let drawing = Drawing {
            pen: &pen,
            theme: Theme::of_page(room.dark.get()),
            projection,
            extent,
            field: displays::field(spots, inverted),
            inverted,
        };
        _ = drawing.draw(display, &|pen| beneath(pen, projection));
    });

    let here = Memo::new(move |_| {
        let pointers = dwelling.pointers.get().into_iter();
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
            let (projection, at) = (
                projection.get()?,
                here.read().iter().find(|(of, _)| *of == member)?.1.at,
            );
            Some(projection.pixel(at)).filter(|&point| projection.frame.contains(point))
        });
        let translate = move || {
            place
                .get()
                .map(|(x, y)| format!("{} {}", css_px(x), css_px(y)))
                .unwrap_or_default()
        };
        view! {
            <span class="live-pointer" hidden=move || place.read().is_none() style:translate=translate>
                <span>{move || person_name(room, member)}</span>
            </span>
        }
    };
    let brushes = move || {
        let (projection, here) = (projection.get()?, here.get());
        let outline = |pointer: &Pointer| {
            view! {
                <polygon
                    class="live-brush"
                    points=svg_points(pointer.brush.iter().map(|&corner| projection.pixel(corner)))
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
