//! Draws a chart's shapes on a canvas. A shape that the browser refuses is left out.

use std::f64::consts::{FRAC_PI_2, TAU};

use sightline_charts::pen::{Align, FONT, Lettering, Pen, Stroke};
use sightline_charts::rect::Rect;
use wasm_bindgen::JsValue;
use web_sys::CanvasRenderingContext2d as Context2d;

use crate::model::{Point, Rgb};

pub struct CanvasPen<'a>(pub &'a Context2d);

impl CanvasPen<'_> {
    /// Strokes the path that `trace` makes.
    fn stroke(&self, stroke: Stroke, trace: impl FnOnce(&Context2d)) {
        let ctx = self.0;
        let set_dashes = |dashes: &[f64]| {
            if !stroke.dashes.is_empty() {
                _ = ctx.set_line_dash(&js_sys::Array::from_iter(
                    dashes.iter().copied().map(JsValue::from),
                ));
            }
        };
        set_dashes(stroke.dashes);
        ctx.set_stroke_style_str(&stroke.color.css());
        ctx.set_line_width(stroke.width);
        ctx.begin_path();
        trace(ctx);
        ctx.stroke();
        set_dashes(&[]);
    }
}

impl Pen for CanvasPen<'_> {
    fn fill(&mut self, rect: Rect, color: Rgb) {
        self.0.set_fill_style_str(&color.css());
        self.0
            .fill_rect(rect.left, rect.top, rect.width(), rect.height());
    }

    fn outline(&mut self, rect: Rect, stroke: Stroke) {
        self.stroke(stroke, |ctx| {
            ctx.rect(rect.left, rect.top, rect.width(), rect.height())
        });
    }

    fn line(&mut self, points: &[Point], stroke: Stroke) {
        self.0.set_line_join("round");
        self.stroke(stroke, |ctx| {
            points.iter().for_each(|&(x, y)| ctx.line_to(x, y))
        });
    }

    fn sector(&mut self, (x, y): Point, radius: f64, share: f64, color: Rgb) {
        self.0.set_fill_style_str(&color.css());
        self.0.begin_path();
        self.0.move_to(x, y);
        _ = self
            .0
            .arc(x, y, radius, -FRAC_PI_2, share * TAU - FRAC_PI_2);
        self.0.fill();
    }

    fn ring(&mut self, (x, y): Point, radius: f64, stroke: Stroke) {
        self.stroke(stroke, |ctx| _ = ctx.arc(x, y, radius, 0.0, TAU));
    }

    fn text(&mut self, text: &str, (x, y): Point, lettering: Lettering) {
        let ctx = self.0;
        ctx.save();
        _ = ctx.translate(x, y).and(ctx.rotate(lettering.radians));
        ctx.set_font(&format!("{} {}px {FONT}", lettering.weight, lettering.px));
        ctx.set_text_baseline("middle");
        ctx.set_text_align(match lettering.align {
            Align::Left => "left",
            Align::Centre => "center",
            Align::Right => "right",
        });
        if let Some(halo) = lettering.halo {
            ctx.set_line_join("round");
            ctx.set_line_width(3.0);
            ctx.set_stroke_style_str(&halo.css());
            _ = ctx.stroke_text(text, 0.0, 0.0);
        }
        ctx.set_fill_style_str(&lettering.color.css());
        _ = ctx.fill_text(text, 0.0, 0.0);
        ctx.restore();
    }

    fn clip(&mut self, rect: Rect) {
        self.0.save();
        self.0.begin_path();
        self.0
            .rect(rect.left, rect.top, rect.width(), rect.height());
        self.0.clip();
    }

    fn unclip(&mut self) {
        self.0.restore();
    }
}
