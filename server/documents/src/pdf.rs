//! Reads and renders PDF files.

use std::ops::Range;

use hayro::hayro_interpret::{InterpreterCache, InterpreterSettings};
use hayro::hayro_syntax::page::Page as PdfPage;
use hayro::hayro_syntax::{LoadPdfError, Pdf};
use hayro::kurbo::{Affine, Size};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::{PixmapSettings, RenderCache, RenderSettings};
use image::RgbImage;
use memchr::memmem;

use crate::drawing::Drawing;
use crate::text::PageText;
use crate::{Area, Contents, Error, MAX_PAGES, MAX_TEXT_BYTES, Masks, Page, canvas};

/// Hinting and smoothing can put ink this far outside a glyph's outline.
const MARGIN_PIXELS: f64 = 1.5;
/// A page is sent as a JPEG once visible pictures cover this share of it.
const JPEG_PICTURE_SHARE: f64 = 0.15;

pub(crate) fn read(file: &[u8]) -> Result<Contents, Error> {
    let pdf = open(file)?;
    let cache = InterpreterCache::new();
    let mut contents = Contents::default();
    for page in pdf.pages().iter() {
        let drawing = Drawing::of(page, size(page)?, &cache);
        if !contents.pages.is_empty() {
            contents.text.push('\u{c}');
        }
        let (width, height) = page.render_dimensions();
        contents.pages.push(Page {
            width,
            height,
            is_scanned: drawing.is_scanned(),
        });
        contents.text.push_str(&PageText::new(drawing.glyphs).text);
        if contents.text.len() > MAX_TEXT_BYTES {
            return Err(Error::TooMuchText);
        }
    }
    Ok(contents)
}

pub(crate) fn covered(file: &[u8], boxes: &[(usize, Area)]) -> Result<Vec<Range<usize>>, Error> {
    let pdf = open(file)?;
    let cache = InterpreterCache::new();
    let mut ranges = Vec::new();
    let mut offset = 0;
    for (index, page) in pdf.pages().iter().enumerate() {
        if boxes.iter().all(|&(page, _)| page < index) {
            break;
        }
        let size = size(page)?;
        let text = PageText::new(Drawing::of(page, size, &cache).glyphs);
        let here = boxes.iter().filter(|&&(page, _)| page == index);
        let here: Vec<_> = here
            .filter_map(|(_, area)| canvas::place(area, size))
            .collect();
        ranges.extend(
            text.under(&here)
                .iter()
                .map(|range| range.start + offset..range.end + offset),
        );
        offset += text.text.len() + 1;
    }
    Ok(ranges)
}

pub(crate) fn render(file: &[u8], index: usize, masks: &Masks) -> Result<Vec<u8>, Error> {
    let pdf = open(file)?;
    let page = pdf.pages().get(index).ok_or(Error::NoSuchPage)?;
    let size = size(page)?;
    let drawing = Drawing::of(page, size, &InterpreterCache::new());
    let hides_pictures = masks.photographs && !drawing.is_scanned();
    let is_photographic = !hides_pictures && drawing.picture_share() > JPEG_PICTURE_SHARE;
    let mut hidden = if hides_pictures {
        drawing.pictures
    } else {
        Vec::new()
    };
    if let Some(masker) = &masks.masker {
        let text = PageText::new(drawing.glyphs);
        hidden.extend(
            masker
                .spans(&text.text)
                .iter()
                .flat_map(|span| text.bounds(span)),
        );
    }

    let (width, height) = canvas::pixels(size);
    // hayro rounds the size down, so a little is added to land on the intended pixel.
    let scale = |pixels: u32, points: f64| (f64::from(pixels) + 0.01) / points;
    let (x_scale, y_scale) = (scale(width, size.width), scale(height, size.height));
    let mut image = rasterize(page, x_scale as f32, y_scale as f32)?;
    for rectangle in hidden {
        let pixels = Affine::scale_non_uniform(x_scale, y_scale).transform_rect_bbox(rectangle);
        canvas::cover(&mut image, pixels.inflate(MARGIN_PIXELS, MARGIN_PIXELS));
    }
    canvas::cover_areas(&mut image, &masks.boxes);
    if is_photographic {
        canvas::jpeg(&image)
    } else {
        canvas::png(&image)
    }
}

fn open(file: &[u8]) -> Result<Pdf, Error> {
    // hayro would show what is left of a file that was cut short, and nobody would miss the rest.
    if memmem::rfind(file, b"%%EOF") <= memmem::rfind(file, b"endobj") {
        return Err(Error::Damaged);
    }
    let pdf = Pdf::new(file.to_vec()).map_err(|error| match error {
        LoadPdfError::Decryption(_) => Error::Encrypted,
        LoadPdfError::Invalid => Error::Damaged,
    })?;
    match pdf.pages().len() {
        0 => Err(Error::Damaged),
        1..=MAX_PAGES => Ok(pdf),
        count => Err(Error::TooManyPages(count)),
    }
}

/// Returns the size of the page as it is displayed, after cropping and rotation.
fn size(page: &PdfPage) -> Result<Size, Error> {
    let (width, height) = page.render_dimensions();
    let size = Size::new(width.into(), height.into());
    (size.is_finite() && size.min_side() > 0.0)
        .then_some(size)
        .ok_or(Error::Damaged)
}

fn rasterize<'a>(page: &'a PdfPage<'a>, x_scale: f32, y_scale: f32) -> Result<RgbImage, Error> {
    let pixmap = hayro::render(
        page,
        &RenderCache::new(),
        &InterpreterSettings::default(),
        &RenderSettings::default(),
        &PixmapSettings {
            x_scale,
            y_scale,
            bg_color: WHITE,
        },
    );
    let mut image = RgbImage::new(pixmap.width().into(), pixmap.height().into());
    for (to, from) in image.pixels_mut().zip(pixmap.data()) {
        to.0 = [from.r, from.g, from.b];
    }
    if image.is_empty() {
        Err(Error::Damaged)
    } else {
        Ok(image)
    }
}
