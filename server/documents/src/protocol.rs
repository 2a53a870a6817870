//! What a worker and its child process say to each other, in postcard.
//!
//! The worker writes one [`Request`] to the child's standard input and closes it. The child writes
//! [`GREETING`] and then one `Result<_, Error>`, whose value depends on the [`Task`].

use serde::{Deserialize, Serialize};

use crate::{Area, Masks};

/// The child writes this once its limits are set, before it looks at the file. A child that dies
/// without it has failed to start, and one that dies after it was brought down by the file.
pub(crate) const GREETING: &[u8] = b"sightline-documents 1\n";

#[derive(Serialize, Deserialize)]
pub(crate) struct Request<'a> {
    #[serde(with = "serde_bytes")]
    pub file: &'a [u8],
    pub task: Task,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Task {
    /// The answer is the document's `Contents`.
    Read,
    /// The answer is the bytes of an image.
    Render { page: usize, masks: Masks },
    /// The answer is a list of byte ranges of the document's text.
    Covered { boxes: Vec<(usize, Area)> },
}
