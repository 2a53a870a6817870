//! Pictures that a facilitator adds, such as a map, for a class's attention to show on.

use imagesize::ImageType;
use sightline_shared::event::tidy_name;
use sightline_shared::ids::PictureId;
use sightline_shared::protocol::Picture;

use crate::error::{Error, Result};

pub const MAX_PICTURE_BYTES: usize = 10 << 20;
pub const MAX_PICTURES: usize = 20;
/// A small file can declare a picture that would stall every member's browser.
const MAX_PIXELS: usize = 50_000_000;

/// Returns the media type of a PNG or JPEG. Only these two are served, since neither can carry a script.
pub fn media_type(bytes: &[u8]) -> Option<&'static str> {
    match imagesize::image_type(bytes).ok()? {
        ImageType::Png => Some("image/png"),
        ImageType::Jpeg => Some("image/jpeg"),
        _ => None,
    }
}

/// Checks an uploaded picture and its name.
pub fn describe(id: PictureId, name: &str, bytes: &[u8]) -> Result<Picture> {
    let size = media_type(bytes).and_then(|_| imagesize::blob_size(bytes).ok());
    let size =
        size.ok_or_else(|| Error::Invalid("the picture is not a PNG or JPEG file".to_owned()))?;
    if bytes.len() > MAX_PICTURE_BYTES
        || !(1..=MAX_PIXELS).contains(&size.width.saturating_mul(size.height))
    {
        return Err(Error::Invalid(format!(
            "a picture has at most {} MB and {} megapixels",
            MAX_PICTURE_BYTES >> 20,
            MAX_PIXELS / 1_000_000
        )));
    }
    Ok(Picture {
        id,
        name: tidy_name(name).map_err(Error::Invalid)?,
    })
}
