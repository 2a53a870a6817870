//! Why a document or an archive could not be read.

use serde::{Deserialize, Serialize};

use crate::archive::MAX_ENTRIES;
use crate::{MAX_DOCUMENT_BYTES, MAX_PAGES, MAX_TEXT_BYTES};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
pub enum Error {
    #[error("the file is not a PDF, PNG or JPEG; convert it to one of those and upload it again")]
    UnknownFormat,
    #[error(
        "the file looks like a Word or other office document, not a PDF, PNG or JPEG; save it as a PDF and upload that"
    )]
    OfficeFormat,
    #[error("the file is damaged or incomplete; export it again and upload the new copy")]
    Damaged,
    #[error("the file is encrypted with a password; upload a copy that has no password")]
    Encrypted,
    #[error("the file is larger than {} MB; compress it or split it", MAX_DOCUMENT_BYTES >> 20)]
    TooManyBytes,
    #[error("the document has {0} pages, and at most {MAX_PAGES} are allowed; split it")]
    TooManyPages(usize),
    #[error("the document has more than {} MB of text; split it", MAX_TEXT_BYTES >> 20)]
    TooMuchText,
    #[error("the file took too long to read; print it to a new PDF and upload that")]
    TooSlow,
    #[error(
        "the file needs too much memory to read; save it at a lower resolution and upload that"
    )]
    TooMuchMemory,
    #[error("the document has no such page; reload it to see which pages it has")]
    NoSuchPage,
    #[error("the archive is damaged or is not a zip file; make it again and upload the new copy")]
    DamagedArchive,
    #[error("the archive has more than {MAX_ENTRIES} entries; split it into smaller archives")]
    TooManyEntries,
    #[error(
        "the archive uses a compression method other than Deflate; make it again with the standard zip settings"
    )]
    UnknownCompression,
    #[error(
        "the process that reads documents could not be started ({0}); ask whoever runs this server to check it"
    )]
    NotStarted(String),
}

impl Error {
    /// Whether the file was refused for its size: its bytes, pages, text or entries.
    pub fn is_too_large(&self) -> bool {
        matches!(
            self,
            Self::TooManyBytes | Self::TooManyPages(_) | Self::TooMuchText | Self::TooManyEntries
        )
    }

    /// Whether the fault is the server's, and not the file's.
    pub fn is_internal(&self) -> bool {
        matches!(self, Self::NotStarted(_))
    }
}
