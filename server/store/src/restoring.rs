//! Brings one workspace back from a backup, into a data folder that is in use.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::{CWD, RenameFlags, renameat_with};
use sightline_shared::ids::WorkspaceId;
use tempfile::TempDir;

use crate::backup::{BadBackup, unpack};
use crate::disk::sync_folder;
use crate::error::{Error, Result};
use crate::log;
use crate::store::{Store, TEMPORARY, WORKSPACES};
use crate::workspace::LOG;

/// A workspace that has been taken out of a backup, and is not in the data folder yet.
pub struct Unpacked {
    id: WorkspaceId,
    folder: TempDir,
}

impl Unpacked {
    fn path(&self) -> PathBuf {
        self.folder
            .path()
            .join(WORKSPACES)
            .join(self.id.to_string())
    }
}

impl Store {
    /// Reads a whole backup, of any format, and keeps one of its workspaces. Nothing else changes.
    pub fn unpack_workspace(
        &self,
        backup: impl Read,
        id: WorkspaceId,
    ) -> Result<Unpacked, BadBackup> {
        let folder = tempfile::tempdir_in(self.folder.join(TEMPORARY)).map_err(Error::from)?;
        let own = Path::new(WORKSPACES).join(id.to_string());
        unpack(backup, folder.path(), |name| {
            !name.starts_with(WORKSPACES) || name.starts_with(&own)
        })?;
        let unpacked = Unpacked { id, folder };
        match File::open(unpacked.path().join(LOG)).map(log::is_sound) {
            Ok(true) => Ok(unpacked),
            Ok(false) => Err(BadBackup::Damaged(
                "that workspace was damaged when the backup was made. Try an earlier one"
                    .to_owned(),
            )),
            Err(_) => Err(BadBackup::Lacks(id)),
        }
    }

    /// Puts a workspace in place in one atomic step, once the last writer of any that it replaces has
    /// let go. It has no listing then, and `list` is called to make one before anybody else can open it.
    pub fn put_back(
        self: &Arc<Self>,
        unpacked: Unpacked,
        list: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let claim = self.claim(unpacked.id);
        let flags = if self.contains(unpacked.id) {
            RenameFlags::EXCHANGE
        } else {
            RenameFlags::empty()
        };
        self.catalog().set_listing(unpacked.id, None)?;
        let removing = self.removing();
        let moved = renameat_with(CWD, unpacked.path(), CWD, claim.path(), flags);
        drop(removing);
        let listed = if self.contains(unpacked.id) {
            list()
        } else {
            Ok(())
        };
        moved.map_err(std::io::Error::from)?;
        sync_folder(&self.folder.join(WORKSPACES))?;
        listed
    }
}
