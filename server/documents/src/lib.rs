//! Reads and renders applicants' files, with masks burnt into the pixels.
//!
//! The files are untrusted, so a [`Worker`] hands each request to a new child process, which calls
//! [`serve`] and works under limits of time and memory. There, `drawing` records what a PDF page
//! draws, `lines` and `text` turn its glyphs into text that remembers where each character is, and
//! `canvas` paints over what is masked.

pub mod archive;
mod canvas;
mod child;
mod drawing;
mod error;
mod glyph;
mod lines;
mod pdf;
mod picture;
mod protocol;
mod simulated;
mod text;
mod worker;

use serde::{Deserialize, Serialize};
use sightline_masking::Masker;

pub use child::serve;
pub use error::Error;
pub use simulated::simulated_pdf;
pub use worker::Worker;

/// The size of the largest file that is read.
pub const MAX_DOCUMENT_BYTES: usize = 25 << 20;
/// The most pages that a document may have.
pub const MAX_PAGES: usize = 200;
/// The most text that a document may hold.
pub const MAX_TEXT_BYTES: usize = 2 << 20;
/// How long a child process may take over one request.
pub const MAX_SECONDS: u64 = 30;
/// How much memory a child process may map, beyond what it had when it started.
pub const MAX_MEMORY_BYTES: u64 = 1 << 30;

const PDF: &str = "application/pdf";

/// A rectangle in shares of the displayed page, measured from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Area {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

/// A page as it is displayed. Its size is in points for a PDF, and in pixels for an image file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Page {
    pub width: f32,
    pub height: f32,
    /// Whether the page may show words that are not in its text, and so cannot be masked.
    pub is_scanned: bool,
}

/// What a document holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Contents {
    pub pages: Vec<Page>,
    /// The pages' texts in reading order, joined by form feeds. There are no other form feeds.
    pub text: String,
}

/// What to paint over on one page.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Masks {
    pub masker: Option<Masker>,
    pub boxes: Vec<Area>,
    /// Whether to cover every raster image, unless the page is scanned.
    pub photographs: bool,
}

/// Tells a PDF, PNG or JPEG file by its first bytes, and returns its media type.
pub fn media_type(bytes: &[u8]) -> Option<&'static str> {
    let unmarked = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    if unmarked.trim_ascii_start().starts_with(b"%PDF-") {
        Some(PDF)
    } else if bytes.starts_with(b"\x89PNG\r\n\x1a\n") {
        Some("image/png")
    } else if bytes.starts_with(b"\xff\xd8\xff") {
        Some("image/jpeg")
    } else {
        None
    }
}
