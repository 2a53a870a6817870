//! What can go wrong with the data folder. These errors are logged, so none quotes what is stored.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Format(#[from] sightline_migrations::Error),
    #[error("another Sightline is using {}. Stop it, or choose another folder with --data", .0.display())]
    Locked(PathBuf),
    #[error("the disk of the data folder is full")]
    Full,
    #[error("there is no such workspace")]
    NotFound,
    #[error("that workspace exists already")]
    Exists,
    #[error("{0}")]
    Damaged(String),
    #[error("the data folder failed: {0}")]
    Io(io::Error),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                Self::Full
            }
            _ => Self::Io(error),
        }
    }
}

impl Error {
    /// A stored file that cannot be read counts as damaged, whatever the reason.
    pub(crate) fn unreadable(name: &str, cause: io::Error) -> Self {
        Self::Damaged(format!("its file {name} cannot be read: {cause}"))
    }
}
