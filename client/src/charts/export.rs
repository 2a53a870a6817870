//! A chart as a PNG file that stands by itself, with its title, caption and legend.

use std::f64::consts::TAU;

use leptos::prelude::document;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::HtmlCanvasElement;

use super::coloring::{Rgb, Theme};
use super::legend;
use super::paint::{self, FONT};
use super::scene::{CHARACTER_PX, Scene};
use crate::browser;

const MARGIN_PX: f64 = 16.0;
const HEAD_PX: f64 = 58.0;
const LINE_PX: f64 = 20.0;

/// Some words of the legend, after a dot of some colour and radius.
type Entry = (String, Option<(Rgb, f64)>);

fn entries(scene: &Scene, theme: &Theme) -> Vec<Entry> {
    let coloring = &scene.plot.coloring;
    let mut entries: Vec<Entry> = coloring
        .column()
        .map(|column| (format!("{}:", column.name), None))
        .into_iter()
        .collect();
    entries.extend(
        legend::color_keys(coloring, theme)
            .into_iter()
            .map(|key| (key.label, Some((key.color, 5.0)))),
    );
    if let Some((name, least, most)) = legend::size_key(&scene.plot) {
        entries.extend([
            (format!("{name}:"), None),
            (least, Some((theme.muted, 2.5))),
            (most, Some((theme.muted, 7.0))),
        ]);
    }
    entries
}

pub fn save(
    chart: &HtmlCanvasElement,
    scene: &Scene,
    theme: &Theme,
    title: &str,
    caption: &str,
) -> Result<(), JsValue> {
    let (width, height) = scene.size;
    let (mut x, mut y) = (MARGIN_PX, HEAD_PX + height + LINE_PX / 2.0);
    let mut placed = Vec::new();
    for entry in entries(scene, theme) {
        let length = (entry.0.chars().count() + 1) as f64 * CHARACTER_PX * 1.1
            + entry.1.map_or(0.0, |_| 20.0);
        if x + length > width && x > MARGIN_PX {
            (x, y) = (MARGIN_PX, y + LINE_PX);
        }
        placed.push((entry, x, y));
        x += length;
    }

    let canvas: HtmlCanvasElement = document().create_element("canvas")?.unchecked_into();
    let (pen, _) = paint::prepare(&canvas, (width, y + MARGIN_PX), theme.surface)?;
    pen.draw_image_with_html_canvas_element_and_dw_and_dh(chart, 0.0, HEAD_PX, width, height)?;
    pen.set_text_baseline("middle");
    let write = |text: &str, font: &str, color: Rgb, x: f64, y: f64| {
        pen.set_font(&format!("{font} {FONT}"));
        pen.set_fill_style_str(&color.css());
        pen.fill_text_with_max_width(text, x, y, width - x - MARGIN_PX / 2.0)
    };
    write(title, "600 15px", theme.ink, MARGIN_PX, 22.0)?;
    write(caption, "12px", theme.muted, MARGIN_PX, 42.0)?;
    for ((words, dot), x, y) in placed {
        if let Some((color, radius)) = dot {
            pen.set_fill_style_str(&color.css());
            pen.begin_path();
            pen.arc(x + 7.0, y, radius, 0.0, TAU)?;
            pen.fill();
        }
        write(&words, "12px", theme.ink, x + dot.map_or(0.0, |_| 18.0), y)?;
    }
    browser::save_as(&format!("{title}.png"), &canvas.to_data_url()?);
    Ok(())
}
