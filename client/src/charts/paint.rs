//! Draws a scene on a canvas: its grid, then its marks and guides, then its axes.

use leptos::prelude::{document, window};
use sightline_charts::frame;
use wasm_bindgen::{Clamped, JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d as Context2d, HtmlCanvasElement, ImageData};

use super::marks::{self, Shading};
use super::pen::CanvasPen;
use super::raster::Raster;
use super::{Scene, Theme, group_marks};
use crate::browser;
use crate::model::Rgb;

/// Room for the largest mark that is centred within the frame.
const MARGIN_PX: f64 = 28.0;

/// Reads the style sheet's current colours, which differ between light and dark mode.
pub fn page_theme(dark: bool) -> Theme {
    let style = document()
        .document_element()
        .and_then(|root| window().get_computed_style(&root).ok()?);
    let color = |name: &str| {
        let value = style
            .as_ref()
            .and_then(|style| style.get_property_value(name).ok())
            .unwrap_or_default();
        u32::from_str_radix(value.trim().trim_start_matches('#'), 16)
            .map_or(Theme::PAPER.muted, Rgb::of_number)
    };
    Theme {
        surface: color("--surface"),
        ink: color("--ink"),
        muted: color("--muted"),
        grid: color("--grid"),
        accent: color("--accent"),
        dark,
    }
}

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
    let (theme, frame) = (&shading.theme, &scene.layout.frame);
    let (ctx, ratio) = prepare(canvas, scene.size, theme.surface)?;
    let device = |length: f64| (length * ratio) as usize;
    let mut raster = Raster::new(
        device(frame.width()).max(1),
        device(frame.height()).max(1),
        device(MARGIN_PX),
        theme.surface,
    );
    for line in frame::grid_lines(scene) {
        let corner = (device(line.left - frame.left), device(line.top - frame.top));
        raster.fill(
            corner,
            (device(line.width().round()), device(line.height().round())),
            theme.grid,
        );
    }
    marks::stamp_all(scene, shading, &mut raster, ratio);
    let image =
        ImageData::new_with_u8_clamped_array(Clamped(raster.bytes()), raster.stride() as u32)?;
    let corner = |edge: f64| device(edge) as f64 - raster.margin as f64;
    ctx.put_image_data(&image, corner(frame.left), corner(frame.top))?;

    group_marks::paint(&ctx, scene, shading);
    frame::paint_axes(&mut CanvasPen(&ctx), scene, theme);
    Ok(())
}
