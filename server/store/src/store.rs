//! Opens the data folder, and hands out its workspaces' folders to one writer at a time.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, PoisonError, RwLock, RwLockReadGuard};

use sightline_shared::ids::WorkspaceId;

use crate::catalog::Catalog;
use crate::disk::{Space, sync_folder, unless_missing};
use crate::error::{Error, Result};

pub(crate) const WORKSPACES: &str = "workspaces";
/// Holds uploads, and workspaces that are being made or deleted. It is emptied at each start.
pub(crate) const TEMPORARY: &str = "sightline-tmp";

pub struct Store {
    pub(crate) folder: PathBuf,
    pub(crate) space: Space,
    catalog: Catalog,
    /// The workspaces that have a writer.
    claimed: Mutex<BTreeSet<WorkspaceId>>,
    released: Condvar,
    /// Whatever removes a file holds this for reading. A backup holds it for writing while it opens
    /// one workspace's files.
    pub(crate) removals: RwLock<()>,
    pub(crate) audit_log: Mutex<()>,
    _lock: File,
}

impl Store {
    /// Opens a data folder, after making it or upgrading it if need be.
    pub fn open(folder: &Path) -> Result<Arc<Self>> {
        sightline_migrations::prepare(folder)?;
        let lock = File::create(folder.join("LOCK"))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::Locked(folder.to_owned()),
            TryLockError::Error(cause) => Error::Io(cause),
        })?;
        sightline_migrations::upgrade(folder)?;
        unless_missing(fs::remove_dir_all(folder.join(TEMPORARY)))?;
        let space = Space(folder.to_owned());
        space.make_room();
        for name in [WORKSPACES, TEMPORARY] {
            fs::create_dir_all(folder.join(name))?;
        }
        sync_folder(folder)?;
        let store = Self {
            folder: folder.to_owned(),
            catalog: Catalog::open(&space)?,
            space,
            claimed: Mutex::default(),
            released: Condvar::new(),
            removals: RwLock::default(),
            audit_log: Mutex::default(),
            _lock: lock,
        };
        for id in store.catalog.workspaces() {
            if !store.contains(id) {
                store.unlist(id);
            }
        }
        store.space.restore_ballast();
        Ok(store.into())
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    pub fn free_bytes(&self) -> Result<u64> {
        Ok(self.space.free_bytes()?)
    }

    pub(crate) fn path_of(&self, id: WorkspaceId) -> PathBuf {
        self.folder.join(WORKSPACES).join(id.to_string())
    }

    pub fn contains(&self, id: WorkspaceId) -> bool {
        self.path_of(id).is_dir()
    }

    /// Returns the size of a workspace's files, or 0 if it has gone.
    pub fn bytes_of(&self, id: WorkspaceId) -> u64 {
        let files = fs::read_dir(self.path_of(id))
            .into_iter()
            .flatten()
            .flatten();
        files
            .filter_map(|file| file.metadata().ok())
            .map(|file| file.len())
            .sum()
    }

    /// Lists every workspace that has a folder.
    pub fn workspaces(&self) -> Result<BTreeSet<WorkspaceId>> {
        let mut ids = BTreeSet::new();
        for entry in fs::read_dir(self.folder.join(WORKSPACES))? {
            let name = entry?.file_name();
            ids.extend(
                name.to_str()
                    .and_then(|name| name.parse::<WorkspaceId>().ok()),
            );
        }
        Ok(ids)
    }

    /// Deletes a workspace without reading any of it, once its last writer has let go of it.
    pub fn delete_workspace(self: &Arc<Self>, id: WorkspaceId) -> Result<()> {
        self.claim_existing(id)?.delete()
    }

    /// Makes a file that has no name, and so is gone once it is closed.
    pub fn temporary_file(&self) -> Result<TemporaryFile> {
        let file = tempfile::tempfile_in(self.folder.join(TEMPORARY))?;
        Ok(TemporaryFile {
            file,
            space: self.space.clone(),
        })
    }

    pub(crate) fn claim(self: &Arc<Self>, id: WorkspaceId) -> Claim {
        let claimed = self.claimed.lock().unwrap_or_else(PoisonError::into_inner);
        drop(
            self.released
                .wait_while(claimed, |claimed| !claimed.insert(id)),
        );
        Claim {
            store: self.clone(),
            id,
        }
    }

    pub(crate) fn claim_existing(self: &Arc<Self>, id: WorkspaceId) -> Result<Claim> {
        Some(self.claim(id))
            .filter(|_| self.contains(id))
            .ok_or(Error::NotFound)
    }

    pub(crate) fn removing(&self) -> RwLockReadGuard<'_, ()> {
        self.removals.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// A listing without a folder grants nothing, so a failure is only logged.
    fn unlist(&self, workspace: WorkspaceId) {
        let removed = self.catalog.set_listing(workspace, None);
        if let Err(error) = removed.and_then(|()| self.catalog.compact()) {
            tracing::error!(%workspace, %error, "a deleted workspace is still in the catalog");
        }
    }
}

/// The sole right to write to one workspace.
pub(crate) struct Claim {
    pub store: Arc<Store>,
    pub id: WorkspaceId,
}

impl Claim {
    pub fn path(&self) -> PathBuf {
        self.store.path_of(self.id)
    }

    pub fn temporary_path(&self) -> PathBuf {
        self.store.folder.join(TEMPORARY).join(self.id.to_string())
    }

    /// Moves the workspace to the temporary folder in one atomic step, and removes it from there.
    pub fn delete(&self) -> Result<()> {
        self.store.space.make_room();
        unless_missing(fs::remove_dir_all(self.temporary_path()))?;
        let removing = self.store.removing();
        fs::rename(self.path(), self.temporary_path())?;
        drop(removing);
        let synced = sync_folder(&self.store.folder.join(WORKSPACES));
        self.discard();
        self.store.space.restore_ballast();
        Ok(synced?)
    }

    /// Removes what the temporary folder and the catalog have of the workspace.
    pub fn discard(&self) {
        if let Err(error) = fs::remove_dir_all(self.temporary_path()) {
            tracing::error!(workspace = %self.id, %error, "its files stay until the next start");
        }
        self.store.unlist(self.id);
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.store
            .claimed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .remove(&self.id);
        self.store.released.notify_all();
    }
}

/// Holds a request's body on the disk instead of in memory.
pub struct TemporaryFile {
    file: File,
    space: Space,
}

impl TemporaryFile {
    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.space.check(bytes.len() as u64)?;
        Ok(self.file.write_all(bytes)?)
    }

    /// Returns the file, ready to be read from its start.
    pub fn finish(mut self) -> Result<File> {
        self.file.rewind()?;
        Ok(self.file)
    }
}
