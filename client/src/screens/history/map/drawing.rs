//! Draws states as dots and journeys as curves, after Walchshofer et al., "Provectories".

use std::collections::{BTreeSet, HashSet};
use std::f64::consts::TAU;

use sightline_shared::ids::MemberId;
use sightline_shared::map::{Map, MapPoint, PointIndex};
use sightline_shared::provenance::Provenance;
use sightline_shared::table::extent;
use wasm_bindgen::JsValue;
use web_sys::CanvasRenderingContext2d as Context2d;

use crate::charts::Theme;
use crate::model::{Point, Rgb};

const MARGIN_PX: f64 = 26.0;
/// How far a step bows from the straight line, so that there and back do not lie on each other.
const BOW: f64 = 0.12;
const SHORTEST_ARROWED_PX: f64 = 34.0;

#[derive(Clone, Copy, PartialEq)]
pub enum ColorBy {
    Member,
    Time,
    Selected,
    Chart,
    Filtered,
}

impl ColorBy {
    pub const ALL: [(ColorBy, &str); 5] = [
        (ColorBy::Member, "Member"),
        (ColorBy::Time, "Time"),
        (ColorBy::Selected, "Rows selected"),
        (ColorBy::Chart, "Kind of chart"),
        (ColorBy::Filtered, "Filtered or not"),
    ];
}

/// Where the map's unit square lies on the canvas.
#[derive(Clone, Copy, PartialEq)]
pub struct Camera {
    origin: Point,
    scale: f64,
}

impl Camera {
    pub fn fitting(map: &Map, shown: &HashSet<PointIndex>, (width, height): Point) -> Self {
        let span = |of: fn(&MapPoint) -> f32| {
            extent(
                shown
                    .iter()
                    .filter_map(|&at| map.points.get(at as usize))
                    .map(|point| of(point).into()),
            )
            .unwrap_or((0.0, 1.0))
        };
        let (x, y) = (span(|point| point.x), span(|point| point.y));
        let scale = ((width - 2.0 * MARGIN_PX) / (x.1 - x.0).max(0.2))
            .min((height - 2.0 * MARGIN_PX) / (y.1 - y.0).max(0.2))
            .max(1.0);
        Self {
            origin: (
                (width - scale * (x.0 + x.1)) / 2.0,
                (height - scale * (y.0 + y.1)) / 2.0,
            ),
            scale,
        }
    }

    pub fn magnified(self, about: Point, by: f64) -> Self {
        Self {
            origin: (
                about.0 + (self.origin.0 - about.0) * by,
                about.1 + (self.origin.1 - about.1) * by,
            ),
            scale: self.scale * by,
        }
    }

    pub fn scale(self) -> f64 {
        self.scale
    }

    pub fn place(self, map: &Map, at: PointIndex) -> Point {
        map.points
            .get(at as usize)
            .map_or((-100.0, -100.0), |point| {
                (
                    self.origin.0 + self.scale * f64::from(point.x),
                    self.origin.1 + self.scale * f64::from(point.y),
                )
            })
    }
}

pub struct Painter<'a> {
    pub map: &'a Map,
    pub graph: &'a Provenance,
    pub camera: Camera,
    pub theme: Theme,
    pub color_by: ColorBy,
    /// For each of the map's curves, whether it passes the filters.
    pub shown: &'a [bool],
    /// The states, and the members if any are named, that stand out while the rest fade.
    pub emphasis: Option<(&'a HashSet<PointIndex>, &'a [MemberId])>,
}

/// Returns a state's radius. Its area grows with how often the state was reached.
pub fn radius(map: &Map, at: PointIndex) -> f64 {
    let usual = (40.0 / (map.points.len() as f64).sqrt()).clamp(1.4, 4.5);
    (usual * f64::from(map.points.get(at as usize).map_or(1, |point| point.visits)).sqrt())
        .min(usual + 13.0)
}

impl Painter<'_> {
    /// Returns a state's own colour, or `None` if colour shows members or time, which depend on the
    /// visit.
    fn own_color(&self, at: usize, most_selected: u32) -> Option<Rgb> {
        let point = &self.map.points[at];
        let view = || {
            self.graph
                .node(point.node)
                .and_then(|node| node.state.view.as_deref())
        };
        match self.color_by {
            ColorBy::Member | ColorBy::Time => None,
            ColorBy::Selected => Some(
                self.theme
                    .ramp(f64::from(point.selected) / f64::from(most_selected.max(1))),
            ),
            ColorBy::Chart => Some(
                self.theme
                    .category(view().map_or(0, |view| view.first.chart as usize)),
            ),
            ColorBy::Filtered => Some(self.theme.category(usize::from(
                view().is_some_and(|view| !view.filters.is_empty()),
            ))),
        }
    }

    fn step_color(&self, curve: usize, step: usize, steps: usize) -> Rgb {
        match self.color_by {
            ColorBy::Member => self.theme.category(curve),
            ColorBy::Time => self.theme.ramp(step as f64 / (steps.max(2) - 1) as f64),
            _ => self.theme.muted,
        }
    }

    pub fn draw(&self, ctx: &Context2d) -> Result<(), JsValue> {
        let (map, theme) = (self.map, &self.theme);
        let curves = || {
            map.curves
                .iter()
                .enumerate()
                .filter(|(at, _)| self.shown.get(*at) == Some(&true))
        };
        let steps: usize = curves().map(|(_, (_, curve))| curve.len()).sum();
        let opacity = (9.0 / (steps as f64).sqrt()).clamp(0.12, 0.7);
        let stands_out =
            |at: &PointIndex| self.emphasis.is_none_or(|(points, _)| points.contains(at));
        // Each state's colour from its first visitor, and whether anyone else came too.
        let mut reached: Vec<Option<(Rgb, usize, bool)>> = vec![None; map.points.len()];
        for (curve_at, (member, curve)) in curves() {
            let is_meant = self
                .emphasis
                .is_none_or(|(_, members)| members.is_empty() || members.contains(member));
            for (step, &to) in curve.iter().enumerate() {
                let color = self.step_color(curve_at, step, curve.len());
                if let Some(state) = reached.get_mut(to as usize) {
                    let (_, first, is_shared) = state.get_or_insert((color, curve_at, false));
                    *is_shared |= *first != curve_at;
                }
                if let Some(from) = step
                    .checked_sub(1)
                    .map(|before| curve[before])
                    .filter(|&from| from != to)
                {
                    let is_lit = is_meant && stands_out(&from) && stands_out(&to);
                    ctx.set_global_alpha(if !is_lit {
                        0.06
                    } else if self.emphasis.is_some() {
                        opacity.max(0.6)
                    } else {
                        opacity
                    });
                    draw_step(
                        ctx,
                        self.camera.place(map, from),
                        self.camera.place(map, to),
                        color,
                    );
                }
            }
        }

        let most_selected = map
            .points
            .iter()
            .map(|point| point.selected)
            .max()
            .unwrap_or(0);
        ctx.set_stroke_style_str(&theme.surface.css());
        ctx.set_line_width(0.8);
        for (at, (color, _, is_shared)) in (0..)
            .zip(reached)
            .filter_map(|(at, state)| Some((at, state?)))
        {
            let color = if is_shared && self.color_by == ColorBy::Member {
                theme.muted
            } else {
                color
            };
            let (x, y) = self.camera.place(map, at);
            ctx.set_global_alpha(if stands_out(&at) { 0.88 } else { 0.14 });
            ctx.set_fill_style_str(
                &self
                    .own_color(at as usize, most_selected)
                    .unwrap_or(color)
                    .css(),
            );
            ctx.begin_path();
            ctx.arc(x, y, radius(map, at), 0.0, TAU)?;
            ctx.fill();
            ctx.stroke();
        }

        // A ring marks where a journey starts, and a square where it ends. They get fainter when
        // there are many.
        let [starts, ends] = [<[PointIndex]>::first, <[PointIndex]>::last].map(|end| {
            curves()
                .filter_map(|(_, (_, curve))| end(curve).copied())
                .collect::<BTreeSet<_>>()
        });
        let strength = (2.4 / (ends.len() as f64).sqrt()).clamp(0.22, 0.75);
        ctx.set_stroke_style_str(&theme.ink.css());
        ctx.set_line_width(0.7 + 0.8 * strength);
        for (&at, is_start) in starts
            .iter()
            .map(|at| (at, true))
            .chain(ends.iter().map(|at| (at, false)))
        {
            let (x, y) = self.camera.place(map, at);
            let reach = radius(map, at) + 1.0 + 2.5 * strength;
            ctx.set_global_alpha(if stands_out(&at) { strength } else { 0.06 });
            ctx.begin_path();
            if is_start {
                ctx.arc(x, y, reach, 0.0, TAU)?
            } else {
                ctx.rect(x - reach, y - reach, 2.0 * reach, 2.0 * reach)
            }
            ctx.stroke();
        }
        Ok(())
    }
}

fn draw_step(ctx: &Context2d, from: Point, to: Point, color: Rgb) {
    const BARB_PX: f64 = 4.5;
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let beside_middle = |bow: f64| (from.0 + dx / 2.0 - dy * bow, from.1 + dy / 2.0 + dx * bow);
    let (control, (x, y), length) = (beside_middle(BOW), beside_middle(BOW / 2.0), dx.hypot(dy));
    ctx.set_stroke_style_str(&color.css());
    ctx.set_line_width(1.4);
    ctx.begin_path();
    ctx.move_to(from.0, from.1);
    ctx.quadratic_curve_to(control.0, control.1, to.0, to.1);
    if length > SHORTEST_ARROWED_PX {
        let (ahead_x, ahead_y) = (dx / length * BARB_PX, dy / length * BARB_PX);
        ctx.move_to(x - ahead_x - 0.7 * ahead_y, y - ahead_y + 0.7 * ahead_x);
        ctx.line_to(x, y);
        ctx.line_to(x - ahead_x + 0.7 * ahead_y, y - ahead_y - 0.7 * ahead_x);
    }
    ctx.stroke();
}
