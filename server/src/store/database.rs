//! One numbered pair of a sled database and its journal: writing to both, and copying them to the next pair.
//!
//! Neither overwrites what was removed, so erased records leave the disk only when everything else
//! is copied to a new pair and the old one is deleted.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::backlog::{Backlog, OwnedRecord, borrowed};
use super::journal::{Journal, Record};
use super::{CHECKED_TO, FIRST_POSITION, Result, StoreError, WRITTEN_TO, json, parse};

const CACHE_BYTES: u64 = 16 * 1024 * 1024;
/// Records are copied in batches of about this size.
const COPIED_AT_ONCE_BYTES: usize = 64 << 10;
/// Holds the live pair's number, which is 0 while there is no such file.
const POINTER: &str = "DATABASE";
const TREE_PREFIX: &str = "db-";
const JOURNAL_PREFIX: &str = "journal-";

/// Where a pair is.
#[derive(Clone, PartialEq)]
pub struct Place {
    folder: PathBuf,
    number: u64,
}

impl Place {
    pub fn live(folder: &Path) -> Result<Self> {
        let number = match fs::read_to_string(folder.join(POINTER)) {
            Ok(text) => text
                .trim()
                .parse()
                .map_err(|_| StoreError::damaged(format!("{POINTER} holds no number")))?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => 0,
            Err(error) => return Err(error.into()),
        };
        let folder = folder.to_owned();
        Ok(Self { folder, number })
    }

    pub fn tree(&self) -> PathBuf {
        self.folder.join(format!("{TREE_PREFIX}{}", self.number))
    }

    pub fn journal(&self) -> PathBuf {
        self.folder.join(format!("{JOURNAL_PREFIX}{}", self.number))
    }

    /// sled panics on most damage in its file.
    pub fn open_tree(&self) -> Result<sled::Db> {
        let path = self.tree();
        let open = || {
            sled::Config::new()
                .path(path)
                .cache_capacity(CACHE_BYTES)
                .open()
        };
        Ok(std::panic::catch_unwind(open).map_err(|_| StoreError::Corrupt)??)
    }

    /// Clears away every other pair.
    pub fn remove_others(&self) -> io::Result<()> {
        for entry in fs::read_dir(&self.folder)? {
            let path = entry?.path();
            let is_other = |prefix| {
                let number = path.file_name()?.to_str()?.strip_prefix(prefix)?;
                Some(number.parse::<u64>().ok()? != self.number)
            };
            if is_other(TREE_PREFIX) == Some(true) {
                fs::remove_dir_all(&path)?;
            } else if is_other(JOURNAL_PREFIX) == Some(true) {
                fs::remove_file(&path)?;
            }
        }
        Ok(())
    }

    fn make_live(&self) -> io::Result<()> {
        let draft = self.folder.join(format!("{POINTER}.new"));
        let mut file = File::create(&draft)?;
        writeln!(file, "{}", self.number).and_then(|()| file.sync_all())?;
        super::files::sync_folder(&self.folder)?;
        fs::rename(draft, self.folder.join(POINTER))
    }
}

/// Records that are written together, or not at all.
pub struct Batch {
    first_position: u64,
    records: Vec<OwnedRecord>,
}

impl Batch {
    /// For the next record. Positions only ever rise, from pair to pair too, so they order the logs.
    pub fn position(&self) -> u64 {
        self.first_position + self.records.len() as u64
    }

    pub fn insert(&mut self, key: impl Into<Vec<u8>>, value: impl Into<Vec<u8>>) {
        self.records.push((key.into(), Some(value.into())));
    }

    pub fn remove(&mut self, key: impl Into<Vec<u8>>) {
        self.records.push((key.into(), None));
    }
}

pub struct Database {
    pub place: Place,
    /// It has the latest steps only after [`Self::settle`].
    pub tree: sled::Db,
    /// Held from the start of a batch until the tree or the backlog has it.
    journal: Mutex<Journal>,
    backlog: Backlog,
    /// What is added to an offset in the journal to make a position.
    first_position: u64,
}

impl Database {
    /// The tree must hold all that the journal does.
    pub fn new(place: Place, tree: sled::Db, journal: Journal) -> Result<Self> {
        Ok(Self {
            first_position: number(&tree, FIRST_POSITION)?,
            journal: Mutex::new(journal),
            backlog: Backlog::default(),
            place,
            tree,
        })
    }

    fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How many positions it has given out.
    pub fn issued(&self) -> u64 {
        self.journal().end()
    }

    pub fn next_position(&self) -> u64 {
        self.first_position + self.issued()
    }

    fn next_batch(&self, journal: &Journal) -> Batch {
        Batch {
            first_position: self.first_position + journal.end(),
            records: Vec::new(),
        }
    }

    /// Returns once the journal has the batch on disk. sled flushes in its own time.
    pub fn write(&self, fill: impl FnOnce(&sled::Db, &mut Batch) -> Result<()>) -> Result<()> {
        // Most of it is done while the journal is still free for others.
        self.settle()?;
        let mut journal = self.journal();
        self.settle()?;
        let (start, mut batch) = (journal.end(), self.next_batch(&journal));
        fill(&self.tree, &mut batch)?;
        let records = borrowed(&batch.records);
        let mut write = || {
            journal.append(&records).and_then(|()| journal.sync())?;
            apply(&self.tree, &records, journal.end()).map_err(closing)
        };
        write().inspect_err(|_| journal.cut(start))
    }

    /// As [`Self::write`], for new steps alone, which sled is given later.
    pub fn append(&self, fill: impl FnOnce(&mut Batch)) -> Result<()> {
        if self.backlog.is_full() {
            self.settle()?;
        }
        let mut journal = self.journal();
        let (start, mut batch) = (journal.end(), self.next_batch(&journal));
        fill(&mut batch);
        let written = journal
            .append(&borrowed(&batch.records))
            .and_then(|()| journal.sync());
        written.inspect_err(|_| journal.cut(start))?;
        self.backlog.add(batch.records, journal.end());
        Ok(())
    }

    /// Gives the tree every step that has been appended.
    pub fn settle(&self) -> Result<()> {
        self.backlog
            .settle(|records, end| apply_loosely(&self.tree, records, end).map_err(closing))
    }
}

/// After a failed write, sled refuses all others until it is opened again.
fn closing(error: StoreError) -> StoreError {
    match error {
        StoreError::Corrupt => error,
        _ => StoreError::Closed,
    }
}

/// One of the records that hold a number, or 0.
pub fn number(tree: &sled::Db, key: u8) -> Result<u64> {
    tree.get([key])?.map_or(Ok(0), |value| parse(&value))
}

/// `end` is where the journal has got to with these records.
pub fn apply(tree: &sled::Db, records: &[Record], end: u64) -> Result<()> {
    let mut batch = sled::Batch::default();
    for &(key, value) in records {
        match value {
            Some(value) => batch.insert(key, value),
            None => batch.remove(key),
        }
    }
    batch.insert(&[WRITTEN_TO], json(&end)?);
    Ok(tree.apply_batch(batch)?)
}

/// Where part of them would do no harm, this spares sled a write of its own.
fn apply_loosely(tree: &sled::Db, records: &[Record], end: u64) -> Result<()> {
    for &(key, value) in records
        .iter()
        .chain([&(&[WRITTEN_TO][..], Some(&json(&end)?[..]))])
    {
        match value {
            Some(value) => tree.insert(key, value)?,
            None => tree.remove(key)?,
        };
    }
    Ok(())
}

/// Whether it is a record of the store's, and not a tree's note about its own journal.
pub fn is_lasting(key: &[u8]) -> bool {
    key != [WRITTEN_TO] && key != [CHECKED_TO]
}

/// The pair that is being filled to follow the live one. A crash leaves the old or the new, whole.
pub struct Successor {
    tree: sled::Db,
    journal: Journal,
}

impl Successor {
    /// `issued` is how many positions the pair at `old` has given out.
    pub fn make<E: From<StoreError>>(
        old: &Place,
        issued: u64,
        fill: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<Database, E> {
        let place = Place {
            number: old.number + 1,
            ..old.clone()
        };
        let made = Self::begin(old, &place)
            .map_err(E::from)
            .and_then(|mut successor| {
                fill(&mut successor)?;
                Ok(successor.finish(place, issued)?)
            });
        let database = made.inspect_err(|_| _ = old.remove_others())?;
        // It is the live one now, whatever else fails.
        let tidying = super::files::sync_folder(&old.folder);
        if let Err(error) = tidying.and_then(|()| database.place.remove_others()) {
            tracing::error!(%error, "the old database could not be removed");
        }
        Ok(database)
    }

    fn begin(old: &Place, place: &Place) -> Result<Self> {
        old.remove_others()?;
        Ok(Self {
            tree: place.open_tree()?,
            journal: Journal::open(&place.journal())?,
        })
    }

    pub fn add(&mut self, records: &[Record]) -> Result<()> {
        self.journal.append(records)?;
        apply_loosely(&self.tree, records, self.journal.end())
    }

    pub fn copy(&mut self, tree: &sled::Db) -> Result<()> {
        let (mut entries, mut chunk, mut bytes) = (tree.iter().peekable(), Vec::new(), 0);
        while let Some((key, value)) = entries.next().transpose()? {
            bytes += key.len() + value.len();
            chunk.extend(is_lasting(&key).then_some((key, value)));
            if bytes >= COPIED_AT_ONCE_BYTES || entries.peek().is_none() {
                let records = chunk
                    .iter()
                    .map(|(key, value)| (&key[..], Some(&value[..])));
                self.add(&Vec::from_iter(records))?;
                (chunk, bytes) = (Vec::new(), 0);
            }
        }
        Ok(())
    }

    fn finish(mut self, place: Place, issued: u64) -> Result<Database> {
        let first_position = json(&(number(&self.tree, FIRST_POSITION)? + issued))?;
        self.add(&[(&[FIRST_POSITION], Some(&first_position))])?;
        self.journal.sync()?;
        self.tree.flush()?;
        let database = Database::new(place, self.tree, self.journal)?;
        database.place.make_live()?;
        Ok(database)
    }
}
