//! What can go wrong with the data folder. These are logged, so none quotes what is stored.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use sightline_shared::ids::WorkspaceId;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    Format(#[from] sightline_migrations::Error),
    #[error("another Sightline is using {}. Stop it, or choose another folder with --data", .0.display())]
    Locked(PathBuf),
    #[error(
        "the server's disk is full, so nothing new can be saved until its administrator makes room"
    )]
    Full,
    #[error(
        "the store could not be opened again after a failed write. Check that its disk has room"
    )]
    Closed,
    #[error("the data folder failed: {0}")]
    Files(io::Error),
    #[error("a stored record is damaged: {0}")]
    Damaged(String),
    #[error(
        "workspace {0} cannot be opened, because a stored record is damaged: {1}. Its administrator can restore it from a backup"
    )]
    DamagedWorkspace(WorkspaceId, String),
    #[error("the database's file is damaged, and could not be rebuilt")]
    Corrupt,
    #[error(
        "the database is damaged, and its journal cannot be read beyond byte {0}. Restore a backup"
    )]
    Beyond(u64),
    #[error("something was deleted or erased while the backup was being made. Make it again")]
    Overtaken,
}

impl From<io::Error> for StoreError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                Self::Full
            }
            _ => Self::Files(error),
        }
    }
}

/// A part of sled's files is missing, or the disk cannot read it.
fn is_damage(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::NotFound | ErrorKind::UnexpectedEof | ErrorKind::InvalidData
    ) || error.raw_os_error() == Some(rustix::io::Errno::IO.raw_os_error())
}

impl From<sled::Error> for StoreError {
    fn from(error: sled::Error) -> Self {
        match error {
            sled::Error::Io(cause) if !is_damage(&cause) => cause.into(),
            _ => Self::Corrupt,
        }
    }
}

impl StoreError {
    pub fn damaged(what: impl Into<String>) -> Self {
        Self::Damaged(what.into())
    }

    /// Names the workspace that a damaged record belongs to.
    pub fn of(self, workspace: WorkspaceId) -> Self {
        match self {
            Self::Damaged(what) => Self::DamagedWorkspace(workspace, what),
            other => other,
        }
    }
}
