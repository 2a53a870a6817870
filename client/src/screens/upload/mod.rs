//! Uploading a table and previewing how it is read, for a new workspace or to replace a table.

mod choices;
mod columns;
mod drop_zone;
mod preview;

pub use drop_zone::{DropZone, PendingUpload};
pub use preview::{Draft, PreviewScreen};
