//! Draws a scene on a canvas: grid, marks, bars or lines, and axes.

use std::f64::consts::{FRAC_PI_2, TAU};

use sightline_shared::view::ChartKind;
use wasm_bindgen::{Clamped, JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d as Context2d, HtmlCanvasElement, ImageData};

use super::axis::Scale;
use super::coloring::{Coloring, Theme};
use super::groups::Aggregated;
use super::marks::{self, DIMMED, Shading};
use super::raster::Raster;
use super::scene::{CHARACTER_PX, Rect, Scene, longest_label};
use crate::browser;
use crate::model::Rgb;
use crate::model::attention::SeenBy;
use crate::model::traces::TraceMode;

pub const FONT: &str = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";
/// Room for the largest mark that is centred within the frame.
const MARGIN_PX: f64 = 28.0;
const SLANT_RADIANS: f64 = -0.62;
const POINT_RADIUS_PX: f64 = 3.8;
const UNSEEN_TINT: f64 = 0.16;
const TEAMMATES_TINT: f64 = 0.55;

/// Sizes a canvas, and returns a context that measures in CSS pixels, with the pixel ratio.
pub fn prepare(
    canvas: &HtmlCanvasElement,
    (width, height): (f64, f64),
    background: impl Into<Option<Rgb>>,
) -> Result<(Context2d, f64), JsValue> {
    let ratio = browser::pixel_ratio();
    canvas.set_width((width * ratio).round() as u32);
    canvas.set_height((height * ratio).round() as u32);
    let ctx: Context2d = canvas
        .get_context("2d")?
        .ok_or("no 2D canvas")?
        .unchecked_into();
    ctx.scale(ratio, ratio)?;
    if let Some(background) = background.into() {
        ctx.set_fill_style_str(&background.css());
        ctx.fill_rect(0.0, 0.0, width, height);
    }
    Ok((ctx, ratio))
}

pub fn paint(canvas: &HtmlCanvasElement, scene: &Scene, shading: &Shading) -> Result<(), JsValue> {
    let (theme, frame) = (&shading.theme, &scene.frame);
    let (ctx, ratio) = prepare(canvas, scene.size, theme.surface)?;
    let device = |length: f64| (length * ratio) as usize;
    let mut raster = Raster::new(
        device(frame.width()).max(1),
        device(frame.height()).max(1),
        device(MARGIN_PX),
        theme.surface,
    );
    let (whole, thickness) = ((raster.width, raster.height), device(1.0));
    for (value, _) in scene
        .x_ticks
        .iter()
        .filter(|_| !scene.plot.x.is_banded() && scene.groups().is_empty())
    {
        raster.fill(
            (device(scene.x_scale.pixel(*value) - frame.left), 0),
            (thickness, whole.1),
            theme.grid,
        );
    }
    for (value, _) in scene.y_ticks.iter().filter(|_| !scene.plot.y.is_banded()) {
        raster.fill(
            (0, device(scene.y_scale.pixel(*value) - frame.top)),
            (whole.0, thickness),
            theme.grid,
        );
    }
    marks::stamp_all(scene, shading, &mut raster, ratio);
    let image =
        ImageData::new_with_u8_clamped_array(Clamped(raster.bytes()), raster.stride() as u32)?;
    let corner = |edge: f64| device(edge) as f64 - raster.margin as f64;
    ctx.put_image_data(&image, corner(frame.left), corner(frame.top))?;

    ctx.save();
    ctx.begin_path();
    ctx.rect(
        frame.left,
        0.0,
        frame.width(),
        frame.bottom + POINT_RADIUS_PX + 1.0,
    );
    ctx.clip();
    paint_groups(&ctx, scene, shading)?;
    ctx.restore();
    paint_axes(&ctx, scene, theme)
}

/// The shares of a group's rows that are seen or emphasised, and their total weight.
struct Shares {
    mine: f64,
    seen: f64,
    emphasised: f64,
    weight: f32,
}

fn shares(group: &Aggregated, shading: &Shading) -> Shares {
    let (mut counts, mut emphasised, mut weight) = ([0; 3], 0, 0.0);
    for &row in &group.rows {
        counts[shading.log.seen_by(row) as usize] += 1;
        emphasised += usize::from(shading.emphasis.is_none_or(|rows| rows.contains(row)));
        weight += shading.weights.by_row.get(row.index()).unwrap_or(&0.0);
    }
    let share = |count: usize| count as f64 / group.rows.len() as f64;
    let mine = share(counts[SeenBy::Me as usize]);
    Shares {
        mine,
        seen: mine + share(counts[SeenBy::Teammates as usize]),
        emphasised: share(emphasised),
        weight,
    }
}

fn paint_groups(ctx: &Context2d, scene: &Scene, shading: &Shading) -> Result<(), JsValue> {
    let (theme, plot, style) = (&shading.theme, &scene.plot, shading.style);
    let all: Vec<Shares> = scene
        .groups()
        .iter()
        .map(|group| shares(group, shading))
        .collect();
    let greatest = all.iter().map(|shares| shares.weight).fold(0.0, f32::max);
    let total = shading.weights.total;
    if plot.kind == ChartKind::Line {
        paint_lines(ctx, scene, theme);
    }
    for (at, (group, shares)) in scene.groups().iter().zip(all).enumerate() {
        let dwelt = shading
            .dwell
            .map(|dwell| (dwell.groups.get(at).copied().unwrap_or(0.0), dwell.blurs));
        if let Some((level, true)) = dwelt {
            ctx.set_filter(&format!("blur({:.1}px)", 5.0 * level));
        }
        let color = plot.coloring.color(group.shade, theme);
        let tint = |strength| theme.surface.towards(color, strength);
        let trace = style
            .level(shares.weight, greatest, total)
            .map(|level| style.color(level, theme.dark));
        // Each fill covers a share of the mark from its base, so the longest is drawn first.
        let (fills, outline) = match (style.shown, trace) {
            _ if let Some((level, blurs)) = dwelt => {
                let color = if blurs {
                    color
                } else {
                    marks::faded(color, level, theme)
                };
                (vec![(1.0, color)], color)
            }
            _ if shading.emphasis.is_some() => (
                vec![(1.0, tint(UNSEEN_TINT / 2.0)), (shares.emphasised, color)],
                tint(if shares.emphasised > 0.0 { 1.0 } else { DIMMED }),
            ),
            (TraceMode::Off, _) => (vec![(1.0, tint(0.85))], color),
            (TraceMode::Seen, _) => (
                vec![
                    (1.0, tint(UNSEEN_TINT)),
                    (shares.seen, tint(TEAMMATES_TINT)),
                    (shares.mine, color),
                ],
                color,
            ),
            (_, None) => (
                vec![(1.0, theme.surface)],
                if matches!(plot.coloring, Coloring::Plain) {
                    theme.muted
                } else {
                    color
                },
            ),
            (_, Some(trace)) => (
                vec![(1.0, trace)],
                if matches!(plot.coloring, Coloring::Plain) {
                    theme.muted
                } else {
                    color
                },
            ),
        };
        let rect = scene.rect_of(group);
        ctx.set_stroke_style_str(&outline.css());
        ctx.set_line_width(
            if style.shows_weights() && plot.coloring.column().is_some() {
                2.5
            } else {
                1.0
            },
        );
        if plot.kind == ChartKind::Line {
            paint_point(ctx, rect, &fills)?;
        } else {
            paint_bar(
                ctx,
                rect,
                &fills,
                matches!(plot.y.scale, Scale::Measure(None)),
            );
        }
    }
    Ok(())
}

/// Draws a bar. If its height counts rows, shares fill it from the bottom. Otherwise they fill it
/// from the left, so that they are not read as values.
fn paint_bar(ctx: &Context2d, rect: Rect, fills: &[(f64, Rgb)], height_counts_rows: bool) {
    let gap = if rect.width() > 6.0 { 1.0 } else { 0.0 };
    let (left, top) = (rect.left.round() + gap, rect.top.round());
    let width = (rect.right.round() - gap - left).max(1.0);
    let height = (rect.bottom.round() - top).max(1.0);
    for &(share, color) in fills.iter().filter(|(share, _)| *share > 0.0) {
        ctx.set_fill_style_str(&color.css());
        let (across, up) = if height_counts_rows {
            (width, (height * share).max(2.0).min(height))
        } else {
            ((width * share).max(2.0).min(width), height)
        };
        ctx.fill_rect(left, top + height - up, across, up);
    }
    ctx.stroke_rect(left + 0.5, top + 0.5, width - 1.0, height - 1.0);
}

fn paint_point(ctx: &Context2d, rect: Rect, fills: &[(f64, Rgb)]) -> Result<(), JsValue> {
    let (x, y) = rect.centre();
    for &(share, color) in fills {
        ctx.set_fill_style_str(&color.css());
        ctx.begin_path();
        ctx.move_to(x, y);
        ctx.arc(x, y, POINT_RADIUS_PX, -FRAC_PI_2, share * TAU - FRAC_PI_2)?;
        ctx.fill();
    }
    ctx.begin_path();
    ctx.arc(x, y, POINT_RADIUS_PX, 0.0, TAU)
        .map(|()| ctx.stroke())
}

fn paint_lines(ctx: &Context2d, scene: &Scene, theme: &Theme) {
    ctx.set_line_width(1.8);
    ctx.set_line_join("round");
    for shade in 0..=scene.plot.coloring.missing_shade() {
        ctx.set_stroke_style_str(&scene.plot.coloring.color(shade, theme).css());
        ctx.begin_path();
        for (x, y) in scene
            .groups()
            .iter()
            .filter(|group| group.shade == shade)
            .map(|group| scene.rect_of(group).centre())
        {
            ctx.line_to(x, y);
        }
        ctx.stroke();
    }
}

fn shortened(label: &str, most: usize) -> String {
    if label.chars().count() <= most {
        label.to_owned()
    } else {
        label.chars().take(most - 1).chain(['…']).collect()
    }
}

fn write_turned(
    ctx: &Context2d,
    text: &str,
    (x, y): (f64, f64),
    radians: f64,
) -> Result<(), JsValue> {
    ctx.save();
    let written = ctx
        .translate(x, y)
        .and(ctx.rotate(radians))
        .and(ctx.fill_text(text, 0.0, 0.0));
    ctx.restore();
    written
}

fn paint_axes(ctx: &Context2d, scene: &Scene, theme: &Theme) -> Result<(), JsValue> {
    let frame = &scene.frame;
    ctx.set_fill_style_str(&theme.surface.towards(theme.muted, 0.5).css());
    ctx.fill_rect(frame.left, frame.bottom.round(), frame.width(), 1.0);
    ctx.set_fill_style_str(&theme.muted.css());
    ctx.set_font(&format!("11px {FONT}"));
    ctx.set_text_baseline("middle");
    ctx.set_text_align("right");
    for (value, label) in &scene.y_ticks {
        ctx.fill_text(
            &shortened(label, longest_label(scene.is_compact)),
            frame.left - 7.0,
            scene.y_scale.pixel(*value),
        )?;
    }
    ctx.set_text_align(if scene.slanted { "right" } else { "center" });
    for (value, label) in &scene.x_ticks {
        let at = (scene.x_scale.pixel(*value), frame.bottom + 12.0);
        let slant = if scene.slanted { SLANT_RADIANS } else { 0.0 };
        write_turned(
            ctx,
            &shortened(label, longest_label(scene.is_compact)),
            at,
            slant,
        )?;
    }
    if scene.is_compact {
        return Ok(());
    }
    let fitting =
        |title: &str, length: f64| shortened(title, ((length / CHARACTER_PX) as usize).max(2));
    ctx.set_fill_style_str(&theme.ink.css());
    ctx.set_font(&format!("500 12px {FONT}"));
    ctx.set_text_align("center");
    let (x, y) = frame.centre();
    ctx.fill_text(
        &fitting(&scene.plot.x.title, frame.width()),
        x,
        scene.size.1 - 10.0,
    )?;
    write_turned(
        ctx,
        &fitting(&scene.plot.y.title, frame.height()),
        (13.0, y),
        -FRAC_PI_2,
    )
}
