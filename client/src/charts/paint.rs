//! Draws a scene on a canvas: its grid, then its marks and guides, then its axes.

use std::f64::consts::FRAC_PI_2;

use sightline_shared::view::ChartKind;
use wasm_bindgen::{Clamped, JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d as Context2d, HtmlCanvasElement, ImageData};

use super::coloring::Theme;
use super::layout::{CHARACTER_PX, shortened};
use super::marks::{self, Shading};
use super::raster::Raster;
use super::scene::Scene;
use super::{annotations, group_marks};
use crate::browser;
use crate::model::Rgb;

pub const FONT: &str = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";
/// Room for the largest mark that is centred within the frame.
const MARGIN_PX: f64 = 28.0;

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
    let (theme, plot, layout, frame) = (
        &shading.theme,
        &scene.plot,
        &scene.layout,
        &scene.layout.frame,
    );
    let (ctx, ratio) = prepare(canvas, scene.size, theme.surface)?;
    let device = |length: f64| (length * ratio) as usize;
    let mut raster = Raster::new(
        device(frame.width()).max(1),
        device(frame.height()).max(1),
        device(MARGIN_PX),
        theme.surface,
    );
    let mut rule = |(x, y): (f64, f64), (width, height): (f64, f64)| {
        raster.fill(
            (device(x - frame.left), device(y - frame.top)),
            (device(width), device(height)),
            theme.grid,
        )
    };
    for pane in &layout.panes {
        let has_columns =
            !plot.x.is_banded() && (!plot.kind.aggregates() || plot.options.horizontal);
        for (value, _) in layout.x_labels.ticks.iter().filter(|_| has_columns) {
            rule(
                (pane.x_scale.pixel(*value), pane.frame.top),
                (1.0, pane.frame.height()),
            );
        }
        // Stacks of dots stand on the floor of their band.
        let floors = (1..plot.y.domain.1 as usize)
            .map(|band| band as f64)
            .take_while(|_| plot.kind == ChartKind::Dots);
        let levels = layout
            .y_labels
            .ticks
            .iter()
            .map(|tick| tick.0)
            .filter(|_| !plot.y.is_banded());
        for value in levels.chain(floors) {
            rule(
                (pane.frame.left, pane.y_scale.pixel(value)),
                (pane.frame.width(), 1.0),
            );
        }
    }
    marks::stamp_all(scene, shading, &mut raster, ratio);
    let image =
        ImageData::new_with_u8_clamped_array(Clamped(raster.bytes()), raster.stride() as u32)?;
    let corner = |edge: f64| device(edge) as f64 - raster.margin as f64;
    ctx.put_image_data(&image, corner(frame.left), corner(frame.top))?;

    let mut rest = scene.groups();
    let levels = group_marks::Levels::of(scene, shading);
    for (at, pane) in layout.panes.iter().enumerate() {
        let first = scene.groups().len() - rest.len();
        rest = &rest[rest.partition_point(|group| group.key.pane <= at)..];
        let room = pane.frame.grown(group_marks::POINT_RADIUS_PX + 1.0);
        ctx.save();
        ctx.begin_path();
        ctx.rect(pane.frame.left, room.top, pane.frame.width(), room.height());
        ctx.clip();
        group_marks::paint(
            &ctx,
            scene,
            shading,
            &levels,
            first..scene.groups().len() - rest.len(),
        )?;
        annotations::paint_guides(&ctx, scene, theme, at)?;
        ctx.restore();
    }
    if plot.options.labels {
        annotations::paint_values(&ctx, scene, theme)?;
    }
    paint_axes(&ctx, scene, theme)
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
    let (layout, frame) = (&scene.layout, &scene.layout.frame);
    let fitting =
        |title: &str, length: f64| shortened(title, ((length / CHARACTER_PX) as usize).max(2));
    let style = |color: Rgb, font: &str, align: &str| {
        ctx.set_fill_style_str(&color.css());
        ctx.set_font(&format!("{font}px {FONT}"));
        ctx.set_text_align(align);
    };
    ctx.set_text_baseline("middle");
    for (at, pane) in layout.panes.iter().enumerate() {
        ctx.set_fill_style_str(&theme.surface.towards(theme.muted, 0.5).css());
        ctx.fill_rect(
            pane.frame.left,
            pane.frame.bottom.round(),
            pane.frame.width(),
            1.0,
        );
        if let Some(panes) = scene
            .plot
            .grouping
            .pane
            .as_ref()
            .filter(|panes| !layout.is_compact && at < panes.count())
        {
            style(theme.ink, "600 12", "left");
            ctx.fill_text(
                &fitting(&panes.label(at), pane.frame.width() / 1.1),
                pane.frame.left,
                pane.frame.top - 10.0,
            )?;
        }
        // The panes share their axes, so only those at the left and at the bottom have labels.
        style(theme.muted, &layout.y_labels.font_px.to_string(), "right");
        for (value, label) in layout
            .y_labels
            .ticks
            .iter()
            .filter(|_| at % layout.columns == 0)
        {
            ctx.fill_text(label, pane.frame.left - 7.0, pane.y_scale.pixel(*value))?;
        }
        let (labels, is_turned) = (&layout.x_labels, layout.x_labels.radians > 0.0);
        style(
            theme.muted,
            &labels.font_px.to_string(),
            if is_turned { "right" } else { "center" },
        );
        for (value, label) in labels
            .ticks
            .iter()
            .filter(|_| at + layout.columns >= layout.panes.len())
        {
            let (x, half) = (
                pane.x_scale.pixel(*value),
                label.chars().count() as f64 * CHARACTER_PX / 2.0,
            );
            // A label at a pane's very edge would run into that of the next pane.
            let is_clear = layout.columns == 1
                || is_turned
                || (x - half > pane.frame.left - 7.0 && x + half < pane.frame.right + 7.0);
            if is_clear {
                let x = if is_turned {
                    x
                } else {
                    x.min(scene.size.0 - half)
                };
                write_turned(
                    ctx,
                    label,
                    (x, pane.frame.bottom + if is_turned { 8.0 } else { 12.0 }),
                    -labels.radians,
                )?;
            }
        }
    }
    if layout.is_compact {
        return Ok(());
    }
    style(theme.ink, "500 12", "center");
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
