//! The pixels of one page: their size, the masks painted on them, and their encoding.

use hayro::kurbo::{Rect, Size};
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder, Rgb, RgbImage};

use crate::{Area, Error};

const WIDTH_PIXELS: f64 = 1400.0;
/// A very tall page is made narrower to keep within this height.
const MAX_HEIGHT_PIXELS: f64 = 5600.0;
const MASK_COLOUR: Rgb<u8> = Rgb([64, 64, 64]);
const JPEG_QUALITY: u8 = 85;

/// Returns the width and height in pixels at which a page of this size is rendered.
pub(crate) fn pixels(page: Size) -> (u32, u32) {
    let scale = (WIDTH_PIXELS / page.width).min(MAX_HEIGHT_PIXELS / page.height);
    let size = (page * scale).round();
    ((size.width as u32).max(1), (size.height as u32).max(1))
}

/// Returns the area in the units of a page of this size, or `None` if it is not a number.
pub(crate) fn place(area: &Area, page: Size) -> Option<Rect> {
    let origin = (
        f64::from(area.x) * page.width,
        f64::from(area.y) * page.height,
    );
    let size = (
        f64::from(area.width) * page.width,
        f64::from(area.height) * page.height,
    );
    let is_number = [origin.0, origin.1, size.0, size.1]
        .iter()
        .all(|value| value.is_finite());
    is_number.then(|| Rect::from_origin_size(origin, size))
}

/// Paints over the areas.
pub(crate) fn cover_areas(image: &mut RgbImage, areas: &[Area]) {
    let size = Size::new(image.width().into(), image.height().into());
    for rectangle in areas.iter().filter_map(|area| place(area, size)) {
        cover(image, rectangle);
    }
}

/// Paints over every pixel that the rectangle touches.
pub(crate) fn cover(image: &mut RgbImage, pixels: Rect) {
    let pixels = pixels.expand();
    for y in pixels.y0 as u32..(pixels.y1 as u32).min(image.height()) {
        for x in pixels.x0 as u32..(pixels.x1 as u32).min(image.width()) {
            image.put_pixel(x, y, MASK_COLOUR);
        }
    }
}

/// Encodes a page of text and line art.
pub(crate) fn png(image: &RgbImage) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let encoder =
        PngEncoder::new_with_quality(&mut bytes, CompressionType::Level(2), FilterType::Up);
    let (width, height) = image.dimensions();
    let written = if image.pixels().all(|&Rgb([r, g, b])| r == g && g == b) {
        let grey: Vec<u8> = image.pixels().map(|pixel| pixel[0]).collect();
        encoder.write_image(&grey, width, height, ExtendedColorType::L8)
    } else {
        encoder.write_image(image, width, height, ExtendedColorType::Rgb8)
    };
    written.map(|()| bytes).map_err(|_| Error::Damaged)
}

/// Encodes a scan or a photograph, which would be several times larger as a PNG.
pub(crate) fn jpeg(image: &RgbImage) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let written = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY).encode_image(image);
    written.map(|()| bytes).map_err(|_| Error::Damaged)
}
