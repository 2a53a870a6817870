//! Reads and renders PNG and JPEG files, each as one scanned page with no text.

use std::io::Cursor;

use hayro::kurbo::Size;
use image::imageops::{self, FilterType};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, Rgb, RgbImage};

use crate::{Contents, Error, MAX_MEMORY_BYTES, Masks, Page, canvas};

/// Turning and converting the pixels takes up to two more copies of them.
const MAX_DECODED_BYTES: u64 = MAX_MEMORY_BYTES / 4;

pub(crate) fn read(file: &[u8]) -> Result<Contents, Error> {
    let image = decode(file)?;
    let page = Page {
        width: image.width() as f32,
        height: image.height() as f32,
        is_scanned: true,
    };
    Ok(Contents {
        pages: vec![page],
        text: String::new(),
    })
}

pub(crate) fn render(file: &[u8], page: usize, masks: &Masks) -> Result<Vec<u8>, Error> {
    if page > 0 {
        return Err(Error::NoSuchPage);
    }
    let image = on_white(decode(file)?);
    let (width, height) = canvas::pixels(Size::new(image.width().into(), image.height().into()));
    // Averaging blocks of pixels is much quicker, and looks as good once the blocks are large.
    let mut image = if image.width() >= 2 * width {
        imageops::thumbnail(&image, width, height)
    } else {
        imageops::resize(&image, width, height, FilterType::Triangle)
    };
    canvas::cover_areas(&mut image, &masks.boxes);
    canvas::jpeg(&image)
}

/// Decodes the file, and turns it the way that its EXIF data asks.
fn decode(file: &[u8]) -> Result<DynamicImage, Error> {
    let explain = |error| match error {
        ImageError::Limits(_) => Error::TooMuchMemory,
        _ => Error::Damaged,
    };
    let reader = ImageReader::new(Cursor::new(file)).with_guessed_format();
    let mut decoder = reader
        .map_err(|_| Error::Damaged)?
        .into_decoder()
        .map_err(explain)?;
    if decoder.total_bytes() > MAX_DECODED_BYTES {
        return Err(Error::TooMuchMemory);
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut image = DynamicImage::from_decoder(decoder).map_err(explain)?;
    image.apply_orientation(orientation);
    Ok(image)
}

fn on_white(image: DynamicImage) -> RgbImage {
    if !image.color().has_alpha() {
        return image.into_rgb8();
    }
    let image = image.into_rgba8();
    RgbImage::from_fn(image.width(), image.height(), |x, y| {
        let [red, green, blue, alpha] = image.get_pixel(x, y).0.map(u32::from);
        Rgb([red, green, blue].map(|value| (255 - (255 - value) * alpha / 255) as u8))
    })
}
