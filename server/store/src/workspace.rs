//! One workspace's folder: its log, the files that the log names, and a snapshot.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sightline_shared::ids::WorkspaceId;

use crate::catalog::Listing;
use crate::disk::{self, draft_of, sync_folder, unless_missing};
use crate::error::{Error, Result};
use crate::log::{Log, LogView};
use crate::store::{Claim, Store};

pub(crate) const LOG: &str = "log";
pub(crate) const SNAPSHOT: &str = "snapshot";
/// A repair keeps the old log under this name, until the next rewrite.
pub(crate) const DAMAGED_LOG: &str = "log.damaged";
/// The free space is checked after each flush, and again whenever this much has been appended.
const CHECKED_BYTES: u64 = 1 << 20;

impl Store {
    /// Opens a workspace for reading, whether or not it has a writer.
    pub fn view(&self, id: WorkspaceId) -> Result<WorkspaceView> {
        let view = WorkspaceView::open(self.path_of(id));
        view.map_err(|error| {
            if self.contains(id) {
                error
            } else {
                Error::NotFound
            }
        })
    }

    /// Begins a workspace. It exists only once [`WorkspaceFolder::finish_rewrite`] has succeeded.
    pub fn create_workspace(self: &Arc<Self>, id: WorkspaceId) -> Result<WorkspaceFolder> {
        let claim = (!self.contains(id)).then(|| self.claim(id));
        WorkspaceFolder::create(claim.filter(|_| !self.contains(id)).ok_or(Error::Exists)?)
    }

    /// Opens a workspace for writing, once its last writer has let go of it.
    pub fn open_workspace(self: &Arc<Self>, id: WorkspaceId) -> Result<WorkspaceFolder> {
        WorkspaceFolder::open(self.claim_existing(id)?)
    }

    /// Opens a workspace so that its log can be rewritten, however damaged that is.
    pub fn open_for_repair(self: &Arc<Self>, id: WorkspaceId) -> Result<WorkspaceFolder> {
        WorkspaceFolder::open_damaged(self.claim_existing(id)?)
    }
}

/// A workspace's log up to a fixed position, and its files. Any thread can read it.
pub struct WorkspaceView {
    folder: PathBuf,
    log: Option<LogView>,
}

impl WorkspaceView {
    fn open(folder: PathBuf) -> Result<Self> {
        let log = Some(LogView::open(&folder.join(LOG))?);
        Ok(Self { folder, log })
    }

    /// Reads the entries from a position on, which is 0 or the end of an earlier view of the same log.
    pub fn entries(&self, from: u64) -> impl Iterator<Item = Result<Vec<u8>>> + '_ {
        self.log.iter().flat_map(move |log| log.entries(from))
    }

    pub fn end(&self) -> u64 {
        self.log.as_ref().map_or(0, LogView::end)
    }

    pub fn file(&self, name: &str) -> Result<Vec<u8>> {
        fs::read(self.folder.join(name)).map_err(|cause| Error::unreadable(name, cause))
    }

    pub fn snapshot(&self) -> Option<Vec<u8>> {
        self.file(SNAPSHOT).ok()
    }
}

enum Current {
    /// The workspace is new, or was deleted.
    None,
    Sound(Log),
    /// The log is open only to be repaired.
    Damaged(LogView),
}

/// The only handle that can write to a workspace's folder.
pub struct WorkspaceFolder {
    claim: Claim,
    /// A new workspace is in the temporary folder until its first log is finished.
    path: PathBuf,
    current: Current,
    /// The log that is being written to replace the current one.
    draft: Option<Log>,
    is_erasing: bool,
    /// Whether the catalog's file may still hold the tokens of someone who was erased.
    has_erased: bool,
    /// How much more may be appended before the free space is checked again.
    allowed_bytes: u64,
}

impl WorkspaceFolder {
    fn new(claim: Claim, path: PathBuf, current: Current) -> Self {
        Self {
            claim,
            path,
            current,
            draft: None,
            is_erasing: false,
            has_erased: false,
            allowed_bytes: 0,
        }
    }

    fn create(claim: Claim) -> Result<Self> {
        let path = claim.temporary_path();
        claim.store.space.check(0)?;
        unless_missing(fs::remove_dir_all(&path))?;
        fs::create_dir(&path)?;
        Ok(Self::new(claim, path, Current::None))
    }

    fn open(claim: Claim) -> Result<Self> {
        let path = claim.path();
        let log = Log::open(&path.join(LOG))?;
        Ok(Self::new(claim, path, Current::Sound(log)))
    }

    fn open_damaged(claim: Claim) -> Result<Self> {
        let path = claim.path();
        let log = LogView::open(&path.join(LOG))?;
        Ok(Self::new(claim, path, Current::Damaged(log)))
    }

    fn log(&mut self) -> Result<&mut Log> {
        match (&mut self.draft, &mut self.current) {
            (Some(log), _) | (None, Current::Sound(log)) => Ok(log),
            _ => Err(Error::NotFound),
        }
    }

    fn check_space(&self, bytes: u64) -> Result<()> {
        match self.is_erasing {
            true => Ok(()),
            false => self.claim.store.space.check(bytes),
        }
    }

    /// Adds an entry to the log, whole or not at all. It is durable only after [`Self::flush`].
    pub fn append(&mut self, entry: &[u8]) -> Result<()> {
        let bytes = entry.len() as u64;
        if bytes > self.allowed_bytes {
            self.check_space(bytes)?;
            self.allowed_bytes = bytes.max(CHECKED_BYTES);
        }
        self.allowed_bytes -= bytes;
        Ok(self.log()?.append(entry)?)
    }

    /// Makes every entry durable. After a failure, the entries since the last flush are gone.
    pub fn flush(&mut self) -> Result<()> {
        self.allowed_bytes = 0;
        Ok(self.log()?.flush()?)
    }

    /// Returns the log as far as it has been flushed.
    pub fn view(&self) -> WorkspaceView {
        let log = match (&self.draft, &self.current) {
            (Some(log), _) | (None, Current::Sound(log)) => Some(log.view()),
            (None, Current::Damaged(view)) => Some(view.clone()),
            (None, Current::None) => None,
        };
        WorkspaceView {
            folder: self.path.clone(),
            log,
        }
    }

    pub fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.check_space(bytes.len() as u64)?;
        Ok(disk::write_durably(&self.path.join(name), bytes)?)
    }

    /// Removes every file that has none of these names, apart from the log and the snapshot.
    pub fn retain_files(&mut self, names: &[String]) -> Result<()> {
        let names = names
            .iter()
            .map(String::as_str)
            .chain([LOG, SNAPSHOT, DAMAGED_LOG]);
        let kept: HashSet<&OsStr> = names.map(OsStr::new).collect();
        for entry in fs::read_dir(&self.path)? {
            let entry = entry?;
            if !kept.contains(&*entry.file_name()) {
                let _removing = self.claim.store.removing();
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }

    /// Replaces the snapshot. It has its own checksum and can be made again, so it is not flushed.
    pub fn write_snapshot(&mut self, bytes: &[u8]) -> Result<()> {
        self.check_space(bytes.len() as u64)?;
        let path = self.path.join(SNAPSHOT);
        let draft = draft_of(&path);
        let written = fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, path));
        Ok(written.inspect_err(|_| _ = fs::remove_file(&draft))?)
    }

    pub fn write_listing(&mut self, listing: &Listing) -> Result<()> {
        let catalog = self.claim.store.catalog();
        catalog.set_listing(self.claim.id, Some(listing))?;
        if std::mem::take(&mut self.has_erased) {
            catalog.forget_ended_tokens(self.claim.id)?;
            catalog.compact()?;
        }
        Ok(())
    }

    fn draft_path(&self) -> PathBuf {
        draft_of(&self.path.join(LOG))
    }

    /// Begins an empty log, to which `append`, `flush` and `view` then apply. An erasure may use the
    /// room that the disk otherwise keeps in reserve.
    pub fn begin_rewrite(&mut self, is_erasure: bool) -> Result<()> {
        (self.is_erasing, self.allowed_bytes) = (is_erasure, 0);
        self.check_space(0)?;
        self.claim.store.space.make_room();
        // It can hold what the new log leaves out, and would not match that log.
        unless_missing(fs::remove_file(self.path.join(SNAPSHOT)))?;
        sync_folder(&self.path)?;
        self.draft = Some(Log::create(&self.draft_path())?);
        Ok(())
    }

    /// Puts the new log in place of the old one, in one atomic step.
    pub fn finish_rewrite(&mut self) -> Result<()> {
        self.flush()?;
        let (log, home) = (self.path.join(LOG), self.claim.path());
        let copy = self.path.join(DAMAGED_LOG);
        unless_missing(fs::remove_file(&copy))?;
        if matches!(self.current, Current::Damaged(_)) {
            fs::hard_link(&log, &copy).or_else(|_| fs::copy(&log, &copy).map(drop))?;
        }
        fs::rename(self.draft_path(), log)?;
        self.current = self.draft.take().map_or(Current::None, Current::Sound);
        self.has_erased |= std::mem::take(&mut self.is_erasing);
        sync_folder(&self.path)?;
        if self.path != home {
            fs::rename(&self.path, &home)?;
            self.path = home;
            sync_folder(self.path.parent().unwrap_or(Path::new(".")))?;
        }
        self.claim.store.space.restore_ballast();
        Ok(())
    }

    /// Discards the new log, and goes back to the old one.
    pub fn abandon_rewrite(&mut self) {
        (self.draft, self.is_erasing) = (None, false);
        _ = fs::remove_file(self.draft_path());
    }

    /// Removes the whole workspace.
    pub fn delete(&mut self) -> Result<()> {
        self.claim.delete()?;
        // The disk has the log's room back only once the file is closed.
        self.current = Current::None;
        Ok(())
    }
}

impl Drop for WorkspaceFolder {
    fn drop(&mut self) {
        let is_unfinished = self.path != self.claim.path();
        if is_unfinished {
            self.claim.discard();
        }
    }
}
