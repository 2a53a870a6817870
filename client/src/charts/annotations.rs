//! Draws what is written on a chart: its guides with their figures, and its marks' values.

use sightline_shared::view::ChartKind;
use wasm_bindgen::JsValue;
use web_sys::CanvasRenderingContext2d as Context2d;

use super::coloring::{Coloring, Theme};
use super::guides::{Guide, Statistic};
use super::layout::CHARACTER_PX;
use super::paint::FONT;
use super::rect::Rect;
use super::scene::Scene;
use crate::model::{Point, Rgb};

const LINE_PX: f64 = 13.0;

/// Writes labels, and leaves out any that would cover an earlier one.
struct Writer<'a> {
    ctx: &'a Context2d,
    taken: Vec<Rect>,
}

impl<'a> Writer<'a> {
    fn new(ctx: &'a Context2d) -> Self {
        ctx.set_font(&format!("500 11px {FONT}"));
        ctx.set_text_baseline("middle");
        ctx.set_text_align("center");
        ctx.set_line_join("round");
        Self {
            ctx,
            taken: Vec::new(),
        }
    }

    /// Writes a text about the first of some middles that is free and lies within `room`.
    fn write(
        &mut self,
        text: &str,
        middles: &[Point],
        room: Rect,
        (ink, halo): (Rgb, Option<Rgb>),
    ) -> Result<(), JsValue> {
        let half = (width(text) / 2.0, LINE_PX / 2.0 - 1.0);
        let mut places = middles
            .iter()
            .map(|&(x, y)| Rect::between((x - half.0, y - half.1), (x + half.0, y + half.1)));
        let fits = |place: &Rect| {
            place.union(&room) == room
                && !self.taken.iter().any(|taken| {
                    taken.meets(&Rect {
                        left: place.left - 4.0,
                        right: place.right + 4.0,
                        ..*place
                    })
                })
        };
        let Some(place) = places.find(fits) else {
            return Ok(());
        };
        self.taken.push(place);
        let (x, y) = place.centre();
        if let Some(halo) = halo {
            self.ctx.set_line_width(3.0);
            self.ctx.set_stroke_style_str(&halo.css());
            self.ctx.stroke_text(text, x, y)?;
        }
        self.ctx.set_fill_style_str(&ink.css());
        self.ctx.fill_text(text, x, y)
    }
}

fn width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER_PX
}

pub fn guide_color(guide: &Guide, coloring: &Coloring, theme: &Theme) -> Rgb {
    guide
        .shade
        .map_or(theme.ink, |shade| coloring.color(shade, theme))
}

/// Draws one pane's guides. A mean or a median has its figure beside it, and a fit has its own in the legend.
pub fn paint_guides(
    ctx: &Context2d,
    scene: &Scene,
    theme: &Theme,
    at: usize,
) -> Result<(), JsValue> {
    let pane = &scene.layout.panes[at];
    let guides = || {
        scene
            .plot
            .guides
            .iter()
            .filter(|guide| guide.pane == at)
            .map(|guide| (guide, guide.ends.map(|end| pane.pixel(end))))
    };
    for (guide, [from, to]) in guides() {
        let dashes: &[f64] = match guide.statistic {
            Statistic::Mean(_) => &[5.0, 3.0],
            Statistic::Fit { .. } if guide.shade.is_none() && scene.plot.options.fit_by_color => {
                &[7.0, 4.0]
            }
            _ => &[],
        };
        let width = if matches!(guide.statistic, Statistic::Fit { .. }) {
            2.0
        } else {
            1.4
        };
        for (color, width, dashes) in [
            (theme.surface, width + 2.0, &[][..]),
            (
                guide_color(guide, &scene.plot.coloring, theme),
                width,
                dashes,
            ),
        ] {
            ctx.set_line_dash(&js_sys::Array::from_iter(
                dashes.iter().map(|&length| JsValue::from(length)),
            ))?;
            ctx.set_stroke_style_str(&color.css());
            ctx.set_line_width(width);
            ctx.begin_path();
            ctx.move_to(from.0, from.1);
            ctx.line_to(to.0, to.1);
            ctx.stroke();
        }
    }
    ctx.set_line_dash(&js_sys::Array::new())?;
    let mut writer = Writer::new(ctx);
    for (guide, [from, to]) in
        guides().filter(|(guide, _)| !matches!(guide.statistic, Statistic::Fit { .. }))
    {
        let (line, half) = (
            Rect::between(pane.frame.nearest(from), pane.frame.nearest(to)),
            width(&guide.figure) / 2.0 + 4.0,
        );
        let middles = if from.0 == to.0 {
            [(half, 0.6), (-half, 0.6), (half, 1.6), (-half, 1.6)]
                .map(|(aside, lines)| (from.0 + aside, line.top + lines * LINE_PX))
        } else {
            let (right, left) = (
                (line.right - half).max(line.centre().0),
                (line.left + half).min(line.centre().0),
            );
            [(right, -0.65), (right, 0.7), (left, -0.65), (left, 0.7)]
                .map(|(x, lines)| (x, from.1 + lines * LINE_PX))
        };
        writer.write(
            &guide.figure,
            &middles,
            pane.frame.grown(3.0),
            (theme.ink, Some(theme.surface)),
        )?;
    }
    Ok(())
}

/// Writes each group's value at its mark, as far as there is room.
pub fn paint_values(ctx: &Context2d, scene: &Scene, theme: &Theme) -> Result<(), JsValue> {
    /// A chart of more marks than this has room for none of their values.
    const MAX_LABELLED: usize = 600;
    let (plot, mut writer) = (&scene.plot, Writer::new(ctx));
    let marks = Vec::from_iter(scene.visible_groups());
    let is_stacked = plot.kind != ChartKind::Line
        && plot.measure.is_some_and(|measure| measure.is_additive())
        && plot.grouping.is_divided_by_color()
        && !plot.options.log_y;
    for &(at, rect) in marks.iter().filter(|_| marks.len() <= MAX_LABELLED) {
        let (group, whole) = (&plot.groups[at], Rect::between((0.0, 0.0), scene.size));
        let (text, (x, y), haloed) = (
            plot.show(group.value),
            rect.centre(),
            (theme.ink, Some(theme.surface)),
        );
        let (is_negative, beside) = (group.value < 0.0, width(&text) / 2.0 + 4.0);
        match plot.kind {
            ChartKind::HeatMap => {
                let Rgb([red, green, blue]) = plot.coloring.color(group.shade, theme);
                let is_light =
                    0.3 * f64::from(red) + 0.59 * f64::from(green) + 0.11 * f64::from(blue) > 135.0;
                writer.write(
                    &text,
                    &[(x, y)],
                    rect,
                    (Rgb([if is_light { 0x18 } else { 0xff }; 3]), None),
                )
            }
            ChartKind::Box => {
                let median = scene.layout.panes[group.key.pane]
                    .x_scale
                    .pixel(plot.x.position(group.value));
                writer.write(&text, &[(median + beside, y)], whole, haloed)
            }
            ChartKind::Line => {
                writer.write(&text, &[(x, y - LINE_PX), (x, y + LINE_PX)], whole, haloed)
            }
            _ if is_stacked => writer.write(&text, &[(x, y)], rect.grown(1.0), haloed),
            _ if plot.options.horizontal => writer.write(
                &text,
                &[(
                    if is_negative {
                        rect.left - beside
                    } else {
                        rect.right + beside
                    },
                    y,
                )],
                whole,
                haloed,
            ),
            _ => writer.write(
                &text,
                &[(
                    x,
                    if is_negative {
                        rect.bottom + 9.0
                    } else {
                        rect.top - 8.0
                    },
                )],
                whole,
                haloed,
            ),
        }?;
    }
    Ok(())
}
