//! The numbered formats of a data folder, and the steps from each to the next.
//!
//! The number stands in a plain file beside the database, because merely opening sled writes to
//! it: a folder from a newer release must be refused before that. `README.md` describes each format.

mod format_2;
mod journal;
mod to_folders;
mod to_journal;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use journal::Journal;

/// The step at position n turns format n + 1 into format n + 2, and must be safe to repeat.
const UPGRADES: &[fn(&Path) -> io::Result<()>] = &[to_journal::upgrade, to_folders::upgrade];
/// The format that this release reads and writes.
pub const FORMAT: u32 = UPGRADES.len() as u32 + 1;
const MARKER: &str = "FORMAT";
const MARKER_PREFIX: &str = "sightline ";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "{} holds store format {found}, from a newer release; this one reads up to format {FORMAT}. \
         Nothing was changed. Upgrade Sightline, or choose another folder",
        .folder.display()
    )]
    Newer { folder: PathBuf, found: u32 },
    #[error("{} does not name a store format. Nothing was changed. Restore it from a backup", .0.display())]
    Unmarked(PathBuf),
    #[error("cannot use the data folder {}: {cause}", .folder.display())]
    Io { folder: PathBuf, cause: io::Error },
}

/// The format of `folder`, which becomes a new data folder if it is none. A newer one is refused.
pub fn prepare(folder: &Path) -> Result<u32, Error> {
    let failed = failure_in(folder);
    let marker = folder.join(MARKER);
    let found = match fs::read(&marker) {
        Ok(bytes) => parse(&bytes).ok_or(Error::Unmarked(marker))?,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let marked = to_folders::require_free_names(folder)
                .and_then(|()| create_private(folder))
                .and_then(|()| mark(folder, FORMAT));
            return marked.map(|()| FORMAT).map_err(failed);
        }
        Err(error) => return Err(failed(error)),
    };
    if found > FORMAT {
        return Err(Error::Newer {
            folder: folder.to_owned(),
            found,
        });
    }
    Ok(found)
}

/// Brings `folder` to the current format. No server may be using it.
pub fn upgrade(folder: &Path) -> Result<(), Error> {
    let found = prepare(folder)?;
    for (step, reached) in UPGRADES[found as usize - 1..].iter().zip(found + 1..) {
        step(folder)
            .and_then(|()| mark(folder, reached))
            .map_err(failure_in(folder))?;
    }
    to_folders::remove_old_files(folder).map_err(failure_in(folder))
}

/// A folder that is being filled from a backup. It opens only once that is finished.
pub struct Restoring<'a> {
    folder: &'a Path,
    /// Takes the records of a backup of format 1 or 2, which mean the same in both.
    journal: Option<Journal>,
}

impl<'a> Restoring<'a> {
    pub fn begin(folder: &'a Path) -> Result<Self, Error> {
        let marked =
            create_private(folder).and_then(|()| fs::write(folder.join(MARKER), "restoring\n"));
        marked.map_err(failure_in(folder))?;
        Ok(Self {
            folder,
            journal: None,
        })
    }

    /// Adds one `records` entry of a backup of format 1 or 2.
    pub fn add_old_records(&mut self, entry: &[u8]) -> io::Result<()> {
        let records =
            postcard::from_bytes::<Vec<(&[u8], &[u8])>>(entry).map_err(io::Error::other)?;
        let journal = self
            .journal
            .take()
            .map_or_else(|| Journal::open(&self.folder.join("journal-0")), Ok)?;
        let journal = self.journal.insert(journal);
        journal.append(&Vec::from_iter(
            records.into_iter().map(|(key, value)| (key, Some(value))),
        ))?;
        journal.sync()
    }

    /// Brings what was restored from a backup of this format to the current one.
    pub fn finish(self, format: u32) -> Result<(), Error> {
        mark(self.folder, format.max(2)).map_err(failure_in(self.folder))?;
        upgrade(self.folder)
    }
}

fn failure_in(folder: &Path) -> impl Fn(io::Error) -> Error + Copy {
    move |cause| Error::Io {
        folder: folder.to_owned(),
        cause,
    }
}

fn parse(marker: &[u8]) -> Option<u32> {
    let number = str::from_utf8(marker)
        .ok()?
        .trim()
        .strip_prefix(MARKER_PREFIX)?;
    number.parse().ok().filter(|&format| format > 0)
}

/// The tables are often about real people, so other accounts on the machine get no access.
fn create_private(folder: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

fn mark(folder: &Path, format: u32) -> io::Result<()> {
    let draft = folder.join(format!("{MARKER}.new"));
    let mut file = File::create(&draft)?;
    writeln!(file, "{MARKER_PREFIX}{format}")?;
    file.sync_all()?;
    sync(folder)?;
    fs::rename(draft, folder.join(MARKER))?;
    sync(folder)
}

fn sync(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// Returns a handler that turns the error of a missing file into a value.
fn if_missing<T>(instead: T) -> impl FnOnce(io::Error) -> io::Result<T> {
    move |error| match error.kind() {
        io::ErrorKind::NotFound => Ok(instead),
        _ => Err(error),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_folder_is_marked_and_opens_again() {
        let parent = tempfile::tempdir().unwrap();
        let folder = parent.path().join("a/b");
        prepare(&folder).unwrap();
        assert_eq!(parse(&fs::read(folder.join(MARKER)).unwrap()), Some(FORMAT));
        prepare(&folder).unwrap();
    }

    #[test]
    fn a_newer_or_unreadable_format_is_refused_untouched() {
        for (marker, complaint) in [
            ("sightline 999\n", "format 999"),
            ("sightline 0", "does not name"),
            ("?", "does not name"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join(MARKER), marker).unwrap();
            assert!(
                prepare(folder.path())
                    .unwrap_err()
                    .to_string()
                    .contains(complaint)
            );
            assert_eq!(
                fs::read_to_string(folder.path().join(MARKER)).unwrap(),
                marker
            );
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        }
    }
}
