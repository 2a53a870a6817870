//! A chart as a PNG file that stands by itself, with its title, caption and legend.

use std::f64::consts::TAU;

use leptos::prelude::*;
use sightline_charts::coloring::Theme;
use sightline_charts::keys;
use sightline_charts::layout::CHARACTER_PX;
use sightline_charts::pen::FONT;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d as Context2d, HtmlCanvasElement};

use super::paint;
use super::props::{ChartEvent, ChartProps};
use super::{Coloring, Plot, page_theme};
use crate::browser;
use crate::model::{Point, Rgb};

const MARGIN_PX: f64 = 16.0;
const HEAD_PX: f64 = 58.0;
const LINE_PX: f64 = 20.0;

/// A label of the legend, with the colour and radius of the dot before it, if any.
type Entry = (String, Option<(Rgb, f64)>);

/// The title, caption and legend that surround a chart in its image.
pub struct Figure<'a> {
    pub title: &'a str,
    pub caption: &'a str,
    pub size: Point,
    pub coloring: &'a Coloring,
    /// The plot, if it is a flat one, which may have sizes and fitted lines.
    pub plot: Option<&'a Plot>,
}

/// Downloads the image. `draw` must draw the chart itself at the context's origin.
pub fn save_image(
    props: ChartProps,
    figure: &Figure,
    draw: impl FnOnce(&Context2d, &Theme) -> Result<(), JsValue>,
) {
    let workspace = props.workspace;
    let simulated = if workspace.simulated {
        " · simulated data"
    } else {
        ""
    };
    let filters = props.filters.get_untracked();
    let kept = filters
        .iter()
        .filter(|filter| !filter.is_open(props.table))
        .map(|filter| format!(" · {}", filter.describe(props.table)));
    let caption = format!(
        "{} · {}{}{simulated}",
        workspace.name,
        figure.caption,
        String::from_iter(kept)
    );
    match image(figure, &caption, &page_theme(props.dark.get()), draw) {
        Ok(url) => browser::save_as(&format!("{}.png", figure.title), &url),
        Err(_) => props.emit(ChartEvent::Failed("this browser could not make the image")),
    }
}

fn entries(Figure { coloring, plot, .. }: &Figure, theme: &Theme) -> Vec<Entry> {
    let mut entries: Vec<Entry> = coloring
        .title()
        .map(|title| (format!("{title}:"), None))
        .into_iter()
        .collect();
    entries.extend(
        keys::color_keys(coloring, theme)
            .into_iter()
            .map(|key| (key.label, Some((key.color, 5.0)))),
    );
    if let Some((name, least, most)) = plot.and_then(keys::size_key) {
        entries.extend([
            (format!("{name}:"), None),
            (least, Some((theme.muted, 2.5))),
            (most, Some((theme.muted, 7.0))),
        ]);
    }
    let fits = plot.iter().flat_map(|plot| keys::fit_keys(plot, theme));
    entries.extend(fits.map(|key| (key.label, Some((key.color, 3.0)))));
    entries
}

/// Renders the image, and returns it as a data URL.
fn image(
    figure: &Figure,
    caption: &str,
    theme: &Theme,
    draw: impl FnOnce(&Context2d, &Theme) -> Result<(), JsValue>,
) -> Result<String, JsValue> {
    let (width, height) = figure.size;
    let (mut x, mut y) = (MARGIN_PX, HEAD_PX + height + LINE_PX / 2.0);
    let mut placed = Vec::new();
    for entry in entries(figure, theme) {
        let length = (entry.0.chars().count() + 1) as f64 * CHARACTER_PX * 1.1
            + entry.1.map_or(0.0, |_| 20.0);
        if x + length > width && x > MARGIN_PX {
            (x, y) = (MARGIN_PX, y + LINE_PX);
        }
        placed.push((entry, x, y));
        x += length;
    }

    let canvas: HtmlCanvasElement = document().create_element("canvas")?.unchecked_into();
    let (ctx, _) = paint::prepare(&canvas, (width, y + MARGIN_PX), theme.surface)?;
    ctx.set_text_baseline("middle");
    ctx.save();
    ctx.translate(0.0, HEAD_PX)?;
    ctx.begin_path();
    ctx.rect(0.0, 0.0, width, height);
    ctx.clip();
    draw(&ctx, theme)?;
    ctx.restore();
    let write = |text: &str, font: &str, color: Rgb, x: f64, y: f64| {
        ctx.set_font(&format!("{font} {FONT}"));
        ctx.set_fill_style_str(&color.css());
        ctx.fill_text_with_max_width(text, x, y, width - x - MARGIN_PX / 2.0)
    };
    write(figure.title, "600 15px", theme.ink, MARGIN_PX, 22.0)?;
    write(caption, "12px", theme.muted, MARGIN_PX, 42.0)?;
    for ((words, dot), x, y) in placed {
        if let Some((color, radius)) = dot {
            ctx.set_fill_style_str(&color.css());
            ctx.begin_path();
            ctx.arc(x + 7.0, y, radius, 0.0, TAU)?;
            ctx.fill();
        }
        write(&words, "12px", theme.ink, x + dot.map_or(0.0, |_| 18.0), y)?;
    }
    canvas.to_data_url()
}
