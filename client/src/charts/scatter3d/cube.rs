//! The cube around a 3D scatterplot: its twelve edges, and each axis's title and ticks along its
//! lowest or leftmost edge.

use leptos::prelude::*;
use sightline_charts::coloring::Theme;
use sightline_charts::pen::FONT;
use wasm_bindgen::JsValue;
use web_sys::CanvasRenderingContext2d as Context2d;

use super::cloud::in_cube;
use super::orbit::Orbit;
use crate::charts::Axis;
use crate::model::Point;

pub struct Cube {
    edges: Vec<(Point, Point)>,
    /// The labels: whether each is an axis title, its position and its text.
    labels: Vec<(bool, Point, String)>,
}

impl Cube {
    pub fn new(axes: &[Axis; 3], orbit: Orbit, size: Point) -> Self {
        let (mut edges, mut labels) = (Vec::new(), Vec::new());
        for (along, axis) in axes.iter().enumerate() {
            let place = |(a, b): Point, at: f64, outwards: f64| {
                let mut position = [0.0; 3];
                (
                    position[along],
                    position[(along + 1) % 3],
                    position[(along + 2) % 3],
                ) = (at, a * outwards, b * outwards);
                orbit.project(position, size)
            };
            let corners = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];
            edges.extend(corners.map(|corner| (place(corner, -1.0, 1.0), place(corner, 1.0, 1.0))));
            let prominence = |corner: &Point| {
                if along == 1 {
                    -place(*corner, 0.0, 1.0).0
                } else {
                    place(*corner, 0.0, 1.0).1
                }
            };
            let corner = corners
                .into_iter()
                .max_by(|a, b| prominence(a).total_cmp(&prominence(b)))
                .unwrap_or_default();
            let (from, to) = (place(corner, -1.0, 1.0), place(corner, 1.0, 1.0));
            let room_for = ((from.0 - to.0).hypot(from.1 - to.1) / 48.0) as usize;
            if room_for >= 2 {
                labels.extend(axis.ticks(axis.domain, room_for).into_iter().map(
                    |(value, label)| (false, place(corner, in_cube(axis, value), 1.09), label),
                ));
                labels.push((
                    true,
                    place(corner, 0.0, if along == 1 { 1.5 } else { 1.26 }),
                    axis.title.clone(),
                ));
            }
        }
        Self { edges, labels }
    }

    pub fn svg(self) -> impl IntoView {
        let edge =
            |(from, to): (Point, Point)| view! { <line x1=from.0 y1=from.1 x2=to.0 y2=to.1 /> };
        let label_view = |(is_title, (x, y), label): (bool, Point, String)| {
            view! {
                <text class:title=is_title x=x y=y>
                    {label}
                </text>
            }
        };
        (
            self.edges.into_iter().map(edge).collect_view(),
            self.labels.into_iter().map(label_view).collect_view(),
        )
    }

    pub fn paint(&self, ctx: &Context2d, theme: &Theme) -> Result<(), JsValue> {
        ctx.begin_path();
        for (from, to) in &self.edges {
            ctx.move_to(from.0, from.1);
            ctx.line_to(to.0, to.1);
        }
        ctx.set_stroke_style_str(&theme.surface.towards(theme.muted, 0.4).css());
        ctx.stroke();
        ctx.set_text_align("center");
        self.labels
            .iter()
            .try_for_each(|(is_title, (x, y), label)| {
                let (font, color) = if *is_title {
                    ("500 12px", theme.ink)
                } else {
                    ("11px", theme.muted)
                };
                ctx.set_font(&format!("{font} {FONT}"));
                ctx.set_fill_style_str(&color.css());
                ctx.fill_text(label, *x, *y)
            })
    }
}
