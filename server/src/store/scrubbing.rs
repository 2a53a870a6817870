//! Which of the folder's databases is the live one, and moving to a fresh one.
//!
//! sled never overwrites what was removed, so erased records leave the disk only when everything
//! else is copied to a new database and the old one is deleted.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Result, StoreError};

const CACHE_BYTES: u64 = 64 * 1024 * 1024;
/// Holds the live database's number, which is 0 while there is no such file.
const POINTER: &str = "DATABASE";
const PREFIX: &str = "db-";

pub struct Database {
    pub tree: sled::Db,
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
            Err(error) => return Err(StoreError::Files(error)),
        };
        let database = Self::numbered(folder, number)?;
        database.remove_others(folder).map_err(StoreError::Files)?;
        Ok(database)
    }

    fn numbered(folder: &Path, number: u64) -> Result<Self> {
        Ok(Self {
            tree: sled::Config::new()
                .path(path(folder, number))
                .cache_capacity(CACHE_BYTES)
                .open()?,
            number,
        })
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
        self.remove_others(folder).map_err(StoreError::Files)?;
        let fresh = Self::numbered(folder, self.number + 1)?;
        for entry in self.tree.iter() {
            let (key, value) = entry?;
            fresh.tree.insert(key, value)?;
        }
        fresh.tree.apply_batch(amendments)?;
        fresh.tree.flush()?;
        let point = || {
            let draft = folder.join(format!("{POINTER}.new"));
            let mut file = File::create(&draft)?;
            writeln!(file, "{}", fresh.number).and_then(|()| file.sync_all())?;
            fs::rename(draft, folder.join(POINTER))
        };
        point().map_err(StoreError::Files)?;
        *self = fresh;
        super::files::sync_folder(folder)
            .and_then(|()| self.remove_others(folder))
            .map_err(StoreError::Files)
    }
}
