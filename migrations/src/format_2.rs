//! Reads the records of a format 2 folder, which holds them twice: in a sled tree and in a journal.

use std::path::{Path, PathBuf};
use std::{fs, io, panic};

use crate::if_missing;
use crate::journal::Journal;

const CACHE_BYTES: u64 = 16 << 20;
/// The key of how much of the journal the tree has been given.
const WRITTEN_TO: &str = "e";
/// The number of the error with which a disk reports that it cannot read a block.
const EIO: i32 = 5;

/// Returns the paths of the live tree and of its journal.
pub fn paths(folder: &Path) -> io::Result<(PathBuf, PathBuf)> {
    let number = fs::read_to_string(folder.join("DATABASE")).or_else(if_missing("0".to_owned()))?;
    let number: u64 = number
        .trim()
        .parse()
        .map_err(|_| io::Error::other("DATABASE holds no number"))?;
    Ok((
        folder.join(format!("db-{number}")),
        folder.join(format!("journal-{number}")),
    ))
}

/// Opens a tree and reads all of it. Returns `None` if it is missing or damaged.
pub fn open_tree(path: &Path) -> io::Result<Option<sled::Db>> {
    use io::ErrorKind::{InvalidData, NotFound, UnexpectedEof};
    if !path.exists() {
        return Ok(None);
    }
    let open = || {
        let tree = sled::Config::new()
            .path(path)
            .cache_capacity(CACHE_BYTES)
            .open()?;
        tree.checksum().map(|_| tree)
    };
    let is_damage = |error: &io::Error| {
        matches!(error.kind(), NotFound | UnexpectedEof | InvalidData)
            || error.raw_os_error() == Some(EIO)
    };
    // sled panics on most damage in its file.
    match panic::catch_unwind(open) {
        Ok(Ok(tree)) => Ok(Some(tree)),
        Ok(Err(sled::Error::Io(error))) if !is_damage(&error) => Err(error),
        _ => Ok(None),
    }
}

/// The better of the two copies: the journal if it is whole, and otherwise the tree and then the part
/// of the journal that the tree lacks.
pub struct Records {
    tree: Option<sled::Db>,
    journal: Journal,
    journal_from: u64,
}

impl Records {
    pub fn open(folder: &Path) -> io::Result<Self> {
        let (tree, journal) = paths(folder)?;
        let (tree, journal) = (open_tree(&tree)?, Journal::open(&journal)?);
        let written_to = tree
            .as_ref()
            .map(|tree| tree.get(WRITTEN_TO))
            .transpose()?
            .flatten();
        let written_to = written_to
            .and_then(|number| serde_json::from_slice(&number).ok())
            .unwrap_or(0);
        let survey = journal.read(0, |_| Ok(())).ok();
        let is_empty = survey.as_ref().is_none_or(|survey| survey.end == 0);
        let is_whole = survey.is_some_and(|survey| {
            survey.lost_values == 0 && !survey.is_broken && survey.end >= written_to
        });
        match tree {
            None if is_empty => Err(io::Error::other(
                "its database is damaged, and it has no journal. Restore a backup",
            )),
            Some(_) if is_empty || !is_whole => Ok(Self {
                tree,
                journal,
                journal_from: written_to,
            }),
            _ => Ok(Self {
                tree: None,
                journal,
                journal_from: 0,
            }),
        }
    }

    /// Gives `take` each key with its value, or with `None` where it is removed. A later value replaces
    /// an earlier one, and an empty value was lost to damage.
    pub fn read(
        &self,
        mut take: impl FnMut(&[u8], Option<&[u8]>) -> io::Result<()>,
    ) -> io::Result<()> {
        for record in self.tree.iter().flat_map(|tree| tree.iter()) {
            let (key, value) = record?;
            take(&key, Some(&value))?;
        }
        let outcome = self.journal.read(self.journal_from, |batch| {
            batch.iter().try_for_each(|&(key, value)| take(key, value))
        })?;
        if outcome.is_broken {
            let end = outcome.end;
            return Err(io::Error::other(format!(
                "its database is damaged, and its journal cannot be read beyond byte {end}. Restore a backup"
            )));
        }
        Ok(())
    }
}
