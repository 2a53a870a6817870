//! What charts are drawn with. Positions and lengths are in CSS pixels.

use crate::rect::Rect;
use crate::{Point, Rgb};

pub const FONT: &str = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";

#[derive(Clone, Copy)]
pub struct Stroke<'a> {
    pub color: Rgb,
    pub width: f64,
    /// The lengths of a dash and of a gap, or none for a solid line.
    pub dashes: &'a [f64],
}

impl Stroke<'_> {
    pub fn solid(color: Rgb, width: f64) -> Self {
        Self {
            color,
            width,
            dashes: &[],
        }
    }
}

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy)]
pub struct Lettering {
    pub color: Rgb,
    pub px: f64,
    pub weight: u16,
    pub align: Align,
    /// How far the text is turned clockwise about its anchor.
    pub radians: f64,
    /// The colour of an outline that keeps the text legible over marks.
    pub halo: Option<Rgb>,
}

impl Lettering {
    pub fn new(color: Rgb, px: f64, weight: u16, align: Align) -> Self {
        Self {
            color,
            px,
            weight,
            align,
            radians: 0.0,
            halo: None,
        }
    }
}

pub trait Pen {
    fn fill(&mut self, rect: Rect, color: Rgb);
    fn outline(&mut self, rect: Rect, stroke: Stroke);
    fn line(&mut self, points: &[Point], stroke: Stroke);
    /// Fills a share of a disc, clockwise from its top.
    fn sector(&mut self, centre: Point, radius: f64, share: f64, color: Rgb);
    fn ring(&mut self, centre: Point, radius: f64, stroke: Stroke);
    /// Writes one line of text, whose middle is level with the anchor.
    fn text(&mut self, text: &str, anchor: Point, lettering: Lettering);
    /// Confines what follows to a rectangle, until [`Self::unclip`].
    fn clip(&mut self, rect: Rect);
    fn unclip(&mut self);
}
