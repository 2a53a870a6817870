//! The catalog's sled database, which is read whole when it is opened and only written after that.
//!
//! sled takes damage in its file for a write that a crash cut short, and goes on without it. So the
//! database holds a count of its writes and a checksum of its records, and a plain file repeats the count.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::disk::{sync_folder, unless_missing};
use crate::error::{Error, Result};

const FOLDER: &str = "catalog";
const WRITE_COUNT_FILE: &str = "WRITES";
const SEAL_KEY: &[u8] = b"n";
const CACHE_BYTES: u64 = 4 << 20;

pub type Records = BTreeMap<Vec<u8>, Vec<u8>>;

/// A key with its new value, or with `None` if it is removed.
pub type Change = (Vec<u8>, Option<Vec<u8>>);

/// How many writes there have been, and the checksums of all records combined by exclusive or.
type Seal = (u64, u32);

fn checksum(key: &[u8], value: Option<impl AsRef<[u8]>>) -> u32 {
    value.map_or(0, |value| crc32fast::hash(&[key, value.as_ref()].concat()))
}

impl From<sled::Error> for Error {
    fn from(error: sled::Error) -> Self {
        match error {
            sled::Error::Io(cause) => cause.into(),
            other => Self::Io(io::Error::other(other)),
        }
    }
}

pub struct Database {
    tree: sled::Db,
    folder: PathBuf,
    seal: Seal,
}

pub enum Opened {
    Sound(Database, Records),
    /// These records could be read, but some may be missing or out of date.
    Damaged(Records),
}

impl Database {
    fn open_tree(data: &Path) -> sled::Result<Self> {
        let folder = data.join(FOLDER);
        let config = sled::Config::new()
            .path(&folder)
            .cache_capacity(CACHE_BYTES);
        let tree = config.flush_every_ms(None).open()?;
        Ok(Self {
            tree,
            folder,
            seal: Seal::default(),
        })
    }

    pub fn open(data: &Path) -> Result<Opened> {
        let read = || {
            let database = Self::open_tree(data)?;
            let records = database
                .tree
                .iter()
                .map(|record| record.map(|(key, value)| (key.to_vec(), value.to_vec())));
            sled::Result::Ok((records.collect::<sled::Result<Records>>()?, database))
        };
        // sled panics on most damage in its file.
        let (mut records, mut database) = match std::panic::catch_unwind(read) {
            Ok(Ok(opened)) => opened,
            Ok(Err(sled::Error::Io(cause))) if !is_damage(&cause) => return Err(cause.into()),
            _ => return Ok(Opened::Damaged(Records::new())),
        };
        let seal = records
            .remove(SEAL_KEY)
            .and_then(|seal| serde_json::from_slice(&seal).ok());
        database.seal = seal.unwrap_or_default();
        let counted =
            fs::read_to_string(database.folder.join(WRITE_COUNT_FILE)).unwrap_or_default();
        let combined = records
            .iter()
            .fold(0, |all, (key, value)| all ^ checksum(key, Some(value)));
        Ok(
            match database.seal.0 >= counted.parse().unwrap_or(0) && database.seal.1 == combined {
                true => Opened::Sound(database, records),
                false => Opened::Damaged(records),
            },
        )
    }

    /// Replaces the database with one that has these records. A crash can leave it empty.
    pub fn create(data: &Path, records: Records) -> Result<Self> {
        unless_missing(fs::remove_dir_all(data.join(FOLDER)))?;
        let mut database = Self::open_tree(data)?;
        database.write(&Vec::from_iter(
            records.into_iter().map(|(key, value)| (key, Some(value))),
        ))?;
        File::open(database.folder.join("conf"))?.sync_all()?;
        [&database.folder, data]
            .into_iter()
            .try_for_each(sync_folder)?;
        Ok(database)
    }

    /// Makes the changes durably, all or none. After a failure, the database must be created again.
    pub fn write(&mut self, changes: &[Change]) -> Result<()> {
        let mut batch = sled::Batch::default();
        for (key, value) in changes {
            self.seal.1 ^= checksum(key, self.tree.get(key)?) ^ checksum(key, value.as_ref());
            match value {
                Some(value) => batch.insert(&key[..], &value[..]),
                None => batch.remove(&key[..]),
            }
        }
        self.seal.0 += 1;
        batch.insert(
            SEAL_KEY,
            serde_json::to_vec(&self.seal).map_err(io::Error::from)?,
        );
        self.tree.apply_batch(batch)?;
        self.tree.flush()?;
        // On Linux, sled's flush neither waits for the disk's own cache nor records the file's length.
        File::open(self.folder.join("db"))?.sync_data()?;
        _ = fs::write(self.folder.join(WRITE_COUNT_FILE), self.seal.0.to_string());
        Ok(())
    }
}

/// Whether a part of sled's files is missing, or the disk cannot read it.
fn is_damage(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidData, NotFound, UnexpectedEof};
    matches!(error.kind(), NotFound | UnexpectedEof | InvalidData)
        || error.raw_os_error() == Some(rustix::io::Errno::IO.raw_os_error())
}
