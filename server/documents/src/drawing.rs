//! Records the glyphs and pictures that a PDF page draws, and judges whether it is a scan.

use std::collections::{HashMap, HashSet};

use hayro::hayro_interpret::font::{self, GlyphRun, PositionedGlyph};
use hayro::hayro_interpret::hayro_cmap::{BfString, WritingMode};
use hayro::hayro_interpret::pattern::Pattern;
use hayro::hayro_interpret::{
    BlendMode, CacheKey, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, Paint, SoftMask, TransformExt, interpret_page,
};
use hayro::hayro_syntax::object::{self, Dict};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Point, Rect, Shape, Size, Vec2};

use crate::glyph::{Glyph, UNKNOWN, clean};

/// hayro scales every font to this many units to the em.
const EM: f64 = 1000.0;
/// Replacement text is believed only for a ligature or a syllable. For a longer passage it may say
/// something other than what is shown.
const MAX_REPLACED_GLYPHS: usize = 6;
/// A filled path with more segments than a rounded box may be a letter drawn as an outline.
const MIN_OUTLINE_SEGMENTS: usize = 12;
/// A page with fewer letters has next to no text.
const FEW_LETTERS: usize = 20;
/// This many glyphs in a row with no Unicode value could spell a name.
const UNREADABLE_RUN: usize = 5;
/// The share of a page that pictures cover is sampled on a grid with this many rows and columns.
const GRID: u32 = 40;

/// What a page draws, in points from the top left corner of the displayed page.
#[derive(Default)]
pub(crate) struct Drawing {
    /// The glyphs, in the order in which they are drawn.
    pub glyphs: Vec<Glyph>,
    /// The visible part of each raster image.
    pub pictures: Vec<Rect>,
    page: Rect,
    /// The bounds of all paths and images.
    ink: Option<Rect>,
    outline_segments: usize,
    invisible_glyphs: usize,
    has_text_in_pattern: bool,
    /// The bounds of each clip that is in force, innermost last.
    clips: Vec<Rect>,
    /// For each open marked-content section, its first glyph and its replacement text.
    sections: Vec<(usize, Option<String>)>,
    /// The ink of each glyph shape seen so far, in the glyph's own units.
    shapes: HashMap<u128, Option<Rect>>,
    /// Whether each tiling pattern seen so far holds a picture.
    patterns: HashMap<u128, bool>,
    soft_masks: HashSet<u128>,
}

impl Drawing {
    pub fn of<'a>(page: &Page<'a>, size: Size, cache: &InterpreterCache<'a>) -> Self {
        let mut drawing = Self::within(size.to_rect());
        let transform = page.initial_transform(true).to_kurbo();
        let settings = InterpreterSettings::default();
        let mut context = Context::new(transform, drawing.page, cache, page.xref(), settings);
        interpret_page(page, &mut context, &mut drawing);
        drawing
            .glyphs
            .retain(|glyph| glyph.bounds.is_finite() && glyph.bounds.overlaps(size.to_rect()));
        drawing
    }

    fn within(page: Rect) -> Self {
        Self {
            page,
            ..Self::default()
        }
    }

    fn unbounded() -> Self {
        Self::within(Rect::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX))
    }

    /// Whether the page may show words that are not among its glyphs.
    pub fn is_scanned(&self) -> bool {
        let letters: Vec<_> = self
            .glyphs
            .iter()
            .filter(|glyph| !glyph.is_space())
            .collect();
        let is_private = |c| ('\u{e000}'..='\u{f8ff}').contains(&c);
        let is_unknown = |glyph: &&Glyph| glyph.text == UNKNOWN;
        let unreadable = letters
            .iter()
            .filter(|glyph| is_unknown(glyph) || glyph.text.starts_with(is_private));
        let is_unreadable = unreadable.count() * 10 > letters.len()
            || letters
                .windows(UNREADABLE_RUN)
                .any(|run| run.iter().all(is_unknown));
        // A letter drawn as an outline has about twenty segments.
        let is_outlined = self.outline_segments > 20 * letters.len().max(FEW_LETTERS);
        let pictures = self.picture_share();
        let has_ink_only =
            letters.len() < FEW_LETTERS && (self.outline_segments > 0 || pictures > 0.05);
        let is_recognised = self.invisible_glyphs * 2 > letters.len() && self.ink.is_some();
        pictures > 0.5
            || is_unreadable
            || is_outlined
            || has_ink_only
            || is_recognised
            || self.has_text_in_pattern
    }

    /// Returns the share of the page that pictures cover.
    pub fn picture_share(&self) -> f64 {
        let share = |index: u32| (f64::from(index) + 0.5) / f64::from(GRID);
        let points = (0..GRID * GRID).map(|cell| {
            Point::new(
                share(cell % GRID) * self.page.x1,
                share(cell / GRID) * self.page.y1,
            )
        });
        let covered =
            points.filter(|&point| self.pictures.iter().any(|picture| picture.contains(point)));
        covered.count() as f64 / f64::from(GRID * GRID)
    }

    fn clipped(&self, bounds: Rect) -> Rect {
        bounds.intersect(*self.clips.last().unwrap_or(&self.page))
    }

    fn add_ink(&mut self, bounds: Rect, is_picture: bool) {
        self.ink = Some(self.ink.map_or(bounds, |ink| ink.union(bounds)));
        let visible = self.clipped(bounds);
        if is_picture && visible.area() > 0.0 {
            self.pictures.push(visible);
        }
    }

    /// Whether the paint is a pattern with a picture in it, as some programs draw photographs.
    fn paints_picture(&mut self, paint: &Paint) -> bool {
        let Paint::Pattern(pattern) = paint else {
            return false;
        };
        let Pattern::Tiling(tiling) = &**pattern else {
            return false;
        };
        *self.patterns.entry(paint.cache_key()).or_insert_with(|| {
            let mut tile = Self::unbounded();
            tiling.interpret(&mut tile, Affine::IDENTITY, false);
            self.has_text_in_pattern |= tile.has_text_in_pattern || !tile.glyphs.is_empty();
            !tile.pictures.is_empty()
        })
    }

    /// Text in a soft mask shows through it, as in a heading that is filled with a gradient.
    fn add_soft_mask(&mut self, mask: Option<&SoftMask>) {
        if let Some(mask) = mask.filter(|mask| self.soft_masks.insert(mask.cache_key())) {
            let mut inner = Self::within(self.page);
            mask.interpret(&mut inner);
            self.glyphs.append(&mut inner.glyphs);
        }
    }

    /// Returns the bounds of the glyph's ink and its advance, in the glyph's own units.
    fn measure<'a>(
        &mut self,
        glyph: &PositionedGlyph<'a>,
        paint: &Paint<'a>,
    ) -> (Option<Rect>, f64) {
        let (ink, advance) = match &**glyph {
            font::Glyph::Outline(glyph) => {
                let ink = self
                    .shapes
                    .entry(glyph.identifier().cache_key())
                    .or_insert_with(|| {
                        let outline = glyph.outline();
                        (!outline.is_empty()).then(|| outline.bounding_box())
                    });
                (*ink, glyph.advance_width())
            }
            font::Glyph::Type3(glyph) => {
                let ink = self.shapes.entry(glyph.cache_key()).or_insert_with(|| {
                    let mut shape = Self::unbounded();
                    glyph.interpret(&mut shape, Affine::IDENTITY, Affine::IDENTITY, paint);
                    let nested = shape.glyphs.iter().map(|glyph| glyph.bounds);
                    nested.chain(shape.ink).reduce(|all, next| all.union(next))
                });
                (*ink, glyph.advance_width())
            }
        };
        let advance = advance.map_or_else(|| ink.map_or(0.0, |ink| ink.x1), f64::from);
        (ink, advance.abs())
    }
}

impl<'a> Device<'a> for Drawing {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        self.add_soft_mask(props.soft_mask.as_ref());
        if matches!(mode, DrawMode::Invisible) {
            self.invisible_glyphs += run.glyphs().len();
        }
        let stroke = stroke_reach(mode, props.transform);
        let measures: Vec<_> = run
            .glyphs()
            .iter()
            .map(|glyph| self.measure(glyph, &props.paint))
            .collect();
        let em = em_of(run, &measures);
        for (glyph, (ink, advance)) in run.glyphs().iter().zip(measures) {
            let text = match glyph.as_unicode() {
                Some(BfString::Char(c)) => clean(c.encode_utf8(&mut [0; 4])),
                Some(BfString::String(text)) => clean(&text),
                None => UNKNOWN.into(),
            };
            let text = match (text.trim(), ink) {
                ("", Some(ink)) if ink.area() > 0.0 => UNKNOWN.into(),
                ("" | UNKNOWN, None) => " ".into(),
                _ => text,
            };
            let transform = props.transform * glyph.transform();
            let [a, b, c, d, ..] = transform.as_coeffs();
            let (origin, direction, advance) = match run.writing_mode() {
                WritingMode::Horizontal => (Point::ZERO, Vec2::new(a, b), advance),
                WritingMode::Vertical => (Point::new(0.17 * EM, 0.88 * EM), Vec2::new(-c, -d), EM),
            };
            let scale = direction.length();
            let size = em * transform.determinant().abs() / scale;
            let ink = ink.map(|ink| transform.transform_rect_bbox(ink).inflate(stroke, stroke));
            if size.is_finite() && (advance * scale).is_finite() {
                self.glyphs.push(Glyph::new(
                    text,
                    transform * origin,
                    direction,
                    advance * scale,
                    size,
                    ink,
                ));
            }
        }
    }

    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.add_soft_mask(props.soft_mask.as_ref());
        let segments = path.elements().len();
        if segments > MIN_OUTLINE_SEGMENTS && !matches!(mode, DrawMode::Stroke(_)) {
            self.outline_segments += segments;
        }
        let stroke = stroke_reach(mode, props.transform);
        let bounds = props.transform.transform_rect_bbox(path.control_box());
        let is_picture = self.paints_picture(&props.paint);
        self.add_ink(bounds.inflate(stroke, stroke), is_picture);
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let pixels = Size::new(image.width().into(), image.height().into());
        self.add_ink(props.transform.transform_rect_bbox(pixels.to_rect()), true);
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.clips.push(self.clipped(clip.path.control_box()));
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn push_transparency_group(&mut self, _: f32, mask: Option<SoftMask<'a>>, _: BlendMode) {
        self.add_soft_mask(mask.as_ref());
    }

    fn pop_transparency_group(&mut self) {}

    fn begin_marked_content(&mut self, _: &[u8], properties: Option<&Dict<'_>>) {
        let text =
            properties.and_then(|properties| properties.get::<object::String>(b"ActualText"));
        let text = text.map(|text| decode_text_string(text.as_bytes()));
        self.sections.push((self.glyphs.len(), text));
    }

    fn end_marked_content(&mut self) {
        let Some((first, Some(text))) = self.sections.pop() else {
            return;
        };
        let count = self.glyphs.len().saturating_sub(first);
        if text.trim().is_empty() || !(1..=MAX_REPLACED_GLYPHS).contains(&count) {
            return;
        }
        let whole = self.glyphs.drain(first..).reduce(|mut whole, glyph| {
            if glyph.width() > whole.width() {
                whole.baseline = glyph.baseline;
            }
            whole.start = whole.start.min(glyph.start);
            whole.end = whole.end.max(glyph.end);
            whole.bounds = whole.bounds.union(glyph.bounds);
            whole
        });
        self.glyphs.extend(whole.map(|whole| Glyph {
            text: clean(&text),
            ..whole
        }));
    }
}

/// Returns the font size in the glyphs' own units. A Type 3 font may draw its glyphs at any scale,
/// so where they are far from the declared size, it is estimated from them.
fn em_of(run: &GlyphRun, measures: &[(Option<Rect>, f64)]) -> f64 {
    let is_type3 = run
        .glyphs()
        .iter()
        .any(|glyph| matches!(**glyph, font::Glyph::Type3(_)));
    let extents = measures
        .iter()
        .map(|(ink, advance)| ink.map_or(0.0, |ink| ink.height()).max(*advance));
    let extent = extents.fold(0.0, f64::max);
    if is_type3 && extent > 0.0 && !(0.15..3.0).contains(&(extent / EM)) {
        1.4 * extent
    } else {
        EM
    }
}

/// Returns how far a stroke may reach beyond the outline that it follows.
fn stroke_reach(mode: &DrawMode, transform: Affine) -> f64 {
    match mode {
        DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) => {
            f64::from(stroke.line_width.abs()) * transform.spectral_norm()
        }
        DrawMode::Fill(_) | DrawMode::Invisible => 0.0,
    }
}

/// A PDF text string is UTF-16 or UTF-8 with a byte-order mark, or else close to Windows-1252.
fn decode_text_string(bytes: &[u8]) -> String {
    encoding_rs::WINDOWS_1252.decode(bytes).0.into_owned()
}
