//! Has documents read and drawn by a child process, which is this same program under limits.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use sightline_core::commands::AddDocument;
use sightline_documents::{Area, Error, Page, Worker};
use sightline_shared::application::{MaskBox, PageInfo};
use sightline_shared::ids::RowId;
use sightline_shared::table::Table;

/// The hidden command that runs the child.
pub const COMMAND: &str = "document-worker";

pub static WORKER: LazyLock<Worker> = LazyLock::new(|| {
    // This name still leads to the running program after an upgrade has replaced its file.
    let running = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    Worker::new(
        running
            .or_else(|| std::env::current_exe().ok())
            .unwrap_or_default(),
        &[COMMAND],
    )
});

pub fn area(
    &MaskBox {
        x,
        y,
        width,
        height,
        ..
    }: &MaskBox,
) -> Area {
    Area {
        x,
        y,
        width,
        height,
    }
}

/// Reads a file for a row of a table, and returns the command that stores it. This waits for the child.
pub fn read(row: (Arc<Table>, RowId), name: String, bytes: Vec<u8>) -> Result<AddDocument, Error> {
    let contents = WORKER.read(&bytes)?;
    let pages = contents.pages.iter().map(
        |&Page {
             width,
             height,
             is_scanned,
         }| PageInfo {
            width,
            height,
            is_scanned,
        },
    );
    Ok(AddDocument::new(
        row,
        name,
        bytes,
        pages.collect(),
        contents.text,
    ))
}

#[cfg(test)]
mod tests {
    use sightline_documents::{MAX_DOCUMENT_BYTES, MAX_PAGES};
    use sightline_shared::application::{DOCUMENT_LIMITS, MAX_ARCHIVE_BYTES};

    #[test]
    fn the_page_states_the_limits_that_are_enforced() {
        let stated = format!(
            "{} MB and {MAX_PAGES} pages each, or a zip of up to {} GB",
            MAX_DOCUMENT_BYTES >> 20,
            MAX_ARCHIVE_BYTES >> 30
        );
        assert_eq!(
            sightline_shared::application::MAX_DOCUMENT_BYTES,
            MAX_DOCUMENT_BYTES
        );
        assert!(DOCUMENT_LIMITS.ends_with(&stated), "{stated}");
    }
}
