//! A glyph, with its text and its place on the displayed page.

use hayro::kurbo::{Affine, Point, Rect, Vec2};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Stands for a glyph that has no Unicode value.
pub(crate) const UNKNOWN: &str = "\u{fffd}";

// A mask has the same height whatever its letters, so that their shapes do not show.
const ASCENT_EMS: f64 = 0.92;
const DESCENT_EMS: f64 = 0.26;
const OVERHANG_EMS: f64 = 0.05;

/// All lengths are in points. `start`, `end`, `middle` and `baseline` are measured with the page
/// turned so that the glyph is upright, and so compare only between glyphs of the same angle.
#[derive(Clone, Debug)]
pub(crate) struct Glyph {
    pub text: String,
    /// The direction of writing, in whole degrees clockwise.
    pub angle: i32,
    pub start: f64,
    pub end: f64,
    /// The middle of the ink, which for an accent lies outside its advance.
    pub middle: f64,
    pub baseline: f64,
    /// The font size.
    pub size: f64,
    /// What a mask must cover on the page: the glyph's cell, and all of its ink.
    pub bounds: Rect,
}

impl Glyph {
    /// `origin`, `direction` and `ink` are in the coordinates of the displayed page.
    pub fn new(
        text: String,
        origin: Point,
        direction: Vec2,
        advance: f64,
        size: f64,
        ink: Option<Rect>,
    ) -> Self {
        let angle = (direction.atan2().to_degrees().round() as i32).rem_euclid(360);
        let turn = match angle {
            0 => Affine::IDENTITY,
            _ => Affine::rotate(f64::from(angle).to_radians()),
        };
        let Point {
            x: start,
            y: baseline,
        } = turn.inverse() * origin;
        let end = start + advance;
        let cell = Rect::new(
            start,
            baseline - ASCENT_EMS * size,
            end,
            baseline + DESCENT_EMS * size,
        );
        let cell = turn.transform_rect_bbox(cell.inflate(OVERHANG_EMS * size, 0.0));
        let middle = (turn.inverse() * ink.unwrap_or(cell).center()).x;
        let bounds = ink.map_or(cell, |ink| ink.union(cell));
        Self {
            text,
            angle,
            start,
            end,
            middle,
            baseline,
            size,
            bounds,
        }
    }

    pub fn width(&self) -> f64 {
        self.end - self.start
    }

    pub fn is_space(&self) -> bool {
        self.text == " "
    }

    /// Whether the two glyphs stand on one line, allowing for raised and lowered letters.
    pub fn is_level_with(&self, other: &Self) -> bool {
        let (small, large) = (self.size.min(other.size), self.size.max(other.size));
        let tolerance = (0.5 * large).min(0.8 * small);
        self.angle == other.angle && (self.baseline - other.baseline).abs() <= tolerance
    }

    /// Whether this is the other glyph printed again, to look bold or to cast a shadow.
    pub fn repeats(&self, other: &Self) -> bool {
        let tolerance = (0.5 * self.width()).clamp(0.0, (0.15 * self.size).max(0.0));
        (self.start - other.start).abs() <= tolerance && self.text == other.text
    }

    /// Returns the combining form of an accent. TeX draws "é" as an "e" and a separate "´".
    pub fn as_accent(&self) -> Option<char> {
        let mut characters = self.text.chars();
        let c = characters.next().filter(|_| characters.next().is_none())?;
        match c {
            '`' => Some('\u{300}'),
            'ˆ' => Some('\u{302}'),
            'ˇ' => Some('\u{30c}'),
            '´' | '¨' | '¯' | '¸' | '˘'..='˝' => c.nfkd().last(),
            _ => (!c.is_ascii() && is_combining_mark(c)).then_some(c),
        }
    }
}

/// Spells out ligatures and Arabic presentation forms, and removes control characters.
pub(crate) fn clean(text: &str) -> String {
    let mut cleaned = String::new();
    for c in text.chars() {
        match c {
            _ if c.is_whitespace() => cleaned.push(' '),
            _ if c.is_control() => cleaned.push_str(UNKNOWN),
            // Word writes its bullet with a private character of the Symbol font.
            '\u{f0b7}' => cleaned.push('•'),
            '\u{2f00}'..='\u{2fdf}' | '\u{fb00}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}' => {
                cleaned.extend(c.nfkc().skip_while(|&c| c == ' '));
            }
            _ => cleaned.push(c),
        }
    }
    cleaned
}
