//! Which of the folder's databases is the live one, opening it again, and moving to a fresh one.
//!
//! sled never overwrites what was removed, so erased records leave the disk only when everything
//! else is copied to a new database and the old one is deleted. And once one write has failed it
//! refuses all others, until it is opened again.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Result, StoreError};

const CACHE_BYTES: u64 = 16 * 1024 * 1024;
/// Holds the live database's number, which is 0 while there is no such file.
const POINTER: &str = "DATABASE";
const PREFIX: &str = "db-";
/// sled's own threads let go of its file a moment after it is closed.
const REOPENING_PAUSES: [Duration; 3] = [
    Duration::from_millis(10),
    Duration::from_millis(100),
    Duration::from_millis(400),
];

pub struct Database {
    /// Absent while it cannot be opened again.
    tree: Option<sled::Db>,
    number: u64,
}

fn path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("{PREFIX}{number}"))
}

impl Database {
    /// Also clears away any other that a crash left behind.
    pub fn open(folder: &Path) -> Result<Self> {
        let number = match fs::read_to_string(folder.join(POINTER)) {
            Ok(text) => text
                .trim()
                .parse()
                .map_err(|_| StoreError::damaged(format!("{POINTER} holds no number")))?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => 0,
            Err(error) => return Err(error.into()),
        };
        let database = Self::numbered(folder, number)?;
        database.remove_others(folder)?;
        Ok(database)
    }

    fn numbered(folder: &Path, number: u64) -> Result<Self> {
        let tree = sled::Config::new()
            .path(path(folder, number))
            .cache_capacity(CACHE_BYTES)
            .open()?;
        Ok(Self {
            tree: Some(tree),
            number,
        })
    }

    pub fn tree(&self) -> Result<&sled::Db> {
        self.tree.as_ref().ok_or(StoreError::Closed)
    }

    pub fn reopen(&mut self, folder: &Path) -> Result<()> {
        self.tree = None;
        let mut outcome = Err(StoreError::Closed);
        for pause in REOPENING_PAUSES {
            std::thread::sleep(pause);
            outcome = Self::numbered(folder, self.number).map(|reopened| *self = reopened);
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    fn remove_others(&self, folder: &Path) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let is_database = entry
                .file_name()
                .to_str()
                .and_then(|name| name.strip_prefix(PREFIX))
                .is_some_and(|number| number.parse::<u64>().is_ok());
            if is_database && entry.path() != path(folder, self.number) {
                fs::remove_dir_all(entry.path())?;
            }
        }
        Ok(())
    }

    /// Becomes a copy of its live records, with `amendments`. A crash leaves the old or the new, whole.
    pub fn renew(&mut self, folder: &Path, amendments: sled::Batch) -> Result<()> {
        self.remove_others(folder)?;
        *self = self
            .copy(folder, amendments)
            .inspect_err(|_| _ = self.remove_others(folder))?;
        super::files::sync_folder(folder)?;
        Ok(self.remove_others(folder)?)
    }

    fn copy(&self, folder: &Path, amendments: sled::Batch) -> Result<Self> {
        let fresh = Self::numbered(folder, self.number + 1)?;
        let tree = fresh.tree()?;
        for entry in self.tree()?.iter() {
            let (key, value) = entry?;
            tree.insert(key, value)?;
        }
        tree.apply_batch(amendments)?;
        tree.flush()?;
        let draft = folder.join(format!("{POINTER}.new"));
        let mut file = File::create(&draft)?;
        writeln!(file, "{}", fresh.number).and_then(|()| file.sync_all())?;
        fs::rename(draft, folder.join(POINTER))?;
        Ok(fresh)
    }
}
