//! The whole data folder as one file, made while work goes on. It is a gzipped tar of the store's
//! format, the catalog's passes and sessions, the audit log, and each workspace as it stood at one moment.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path};
use std::sync::PoisonError;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use sightline_migrations::Restoring;
use sightline_shared::ids::WorkspaceId;

use crate::audit::AUDIT_FILES;
use crate::catalog::EXPORT_FILE;
use crate::disk::{self, DRAFT_ENDING};
use crate::error::{Error, Result};
use crate::log::{self, ReadAt};
use crate::store::{Store, WORKSPACES};
use crate::workspace::{DAMAGED_LOG, LOG, SNAPSHOT};

/// The first entry. It holds the number of the store's format.
const HEAD: &str = "sightline-backup";
/// The last entry. A backup that was abandoned is still a well-formed tar, but lacks it.
const END: &str = "end";
/// In formats 1 and 2, these entries hold the database, and this folder holds the workspaces' files.
const OLD_RECORDS: &str = "records";
const OLD_FILES: &str = "tables";
const MAX_OLD_RECORDS_BYTES: u64 = 1 << 30;

#[derive(Debug, thiserror::Error)]
pub enum BadBackup {
    #[error("this is not a backup that Sightline made")]
    Foreign,
    #[error("this backup is from a newer release, in store format {0}. Upgrade Sightline")]
    Newer(u32),
    #[error("the backup is damaged or cut short: {0}")]
    Damaged(String),
    #[error("the folder to restore into is not empty. Move it aside, or name another with --data")]
    Occupied,
    #[error("the backup has no workspace {0}")]
    Lacks(WorkspaceId),
    #[error(transparent)]
    Store(#[from] Error),
}

fn damaged(cause: impl ToString) -> BadBackup {
    BadBackup::Damaged(cause.to_string())
}

struct Archive<W: Write>(tar::Builder<GzEncoder<W>>);

impl<W: Write> Archive<W> {
    fn add(&mut self, name: &str, size: u64, content: impl Read) -> io::Result<()> {
        let mut header = tar::Header::new_ustar();
        header.set_size(size);
        header.set_mode(0o600);
        self.0.append_data(&mut header, name, content)
    }
}

/// A file as it stood when it was opened.
struct OpenFile {
    name: String,
    file: File,
    /// A log's header, which changes as the log grows. It is empty for other files.
    header: Vec<u8>,
    size: u64,
}

impl OpenFile {
    fn open(folder: &Path, name: String) -> io::Result<Self> {
        let file = File::open(folder.join(&name))?;
        let header = (name == LOG)
            .then(|| log::read_header(&file).ok())
            .flatten();
        let size = file.metadata()?.len();
        Ok(Self {
            name,
            file,
            header: header.map(Vec::from).unwrap_or_default(),
            size,
        })
    }

    /// A failed write is cut off the end of a log again, so the content is padded to its size.
    fn content(&self) -> impl Read {
        let rest = ReadAt(&self.file, self.header.len() as u64);
        self.header.chain(rest).chain(io::repeat(0)).take(self.size)
    }
}

impl Store {
    pub fn back_up(&self, out: impl Write) -> Result<()> {
        let mut archive = Archive(tar::Builder::new(GzEncoder::new(out, Compression::fast())));
        let format = format!("{}\n", sightline_migrations::FORMAT);
        archive.add(HEAD, format.len() as u64, format.as_bytes())?;
        let catalog = self.catalog().export()?;
        archive.add(EXPORT_FILE, catalog.len() as u64, &catalog[..])?;
        for (name, lines) in AUDIT_FILES.into_iter().zip(self.audit_log()?) {
            if !lines.is_empty() {
                archive.add(name, lines.len() as u64, &lines[..])?;
            }
        }
        for id in self.workspaces()? {
            for file in self.open_files(id)? {
                archive.add(
                    &format!("{WORKSPACES}/{id}/{}", file.name),
                    file.size,
                    file.content(),
                )?;
            }
        }
        archive.add(END, 0, io::empty())?;
        Ok(archive.0.into_inner()?.finish()?.flush()?)
    }

    /// Opens a workspace's log and then its files. A file is written before the log names it, and none
    /// is removed meanwhile, so they include every file that the log names.
    fn open_files(&self, id: WorkspaceId) -> io::Result<Vec<OpenFile>> {
        let _no_removals = self
            .removals
            .write()
            .unwrap_or_else(PoisonError::into_inner);
        let (folder, mut files) = (self.path_of(id), Vec::new());
        if !folder.exists() {
            return Ok(files);
        }
        if folder.join(LOG).exists() {
            files.push(OpenFile::open(&folder, LOG.to_owned())?);
        }
        for entry in fs::read_dir(&folder)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if !name.ends_with(DRAFT_ENDING) && ![LOG, SNAPSHOT, DAMAGED_LOG].contains(&&*name) {
                files.push(OpenFile::open(&folder, name)?);
            }
        }
        Ok(files)
    }
}

/// Gives `take` every entry between the head and the end, and returns the backup's store format.
fn read(
    backup: impl Read,
    mut take: impl FnMut(&Path, &mut dyn Read) -> Result<(), BadBackup>,
) -> Result<u32, BadBackup> {
    let mut archive = tar::Archive::new(GzDecoder::new(backup));
    let mut entries = archive.entries().map_err(damaged)?.raw(true);
    let head = entries
        .next()
        .and_then(Result::ok)
        .filter(|head| *head.path_bytes() == *HEAD.as_bytes());
    let format = head.and_then(|head| io::read_to_string(head.take(16)).ok()?.trim().parse().ok());
    let format = format
        .filter(|&format| format > 0)
        .ok_or(BadBackup::Foreign)?;
    if format > sightline_migrations::FORMAT {
        return Err(BadBackup::Newer(format));
    }
    loop {
        let mut entry = entries
            .next()
            .ok_or_else(|| damaged("it has no end"))?
            .map_err(damaged)?;
        let name = entry.path().map_err(damaged)?.into_owned();
        if name == Path::new(END) {
            break;
        }
        take(&name, &mut entry)?;
    }
    // gzip compares its checksum only at the end.
    io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(damaged)?;
    Ok(format)
}

/// Checks that a backup is whole, and returns the workspaces whose log or table is damaged in it.
pub fn verify(backup: impl Read) -> Result<BTreeSet<String>, BadBackup> {
    let (mut workspaces, mut damaged) = (BTreeMap::new(), BTreeSet::new());
    read(backup, |path, content| {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Ok(());
        };
        if !folder.starts_with(WORKSPACES) {
            return Ok(());
        }
        let folder = folder.display().to_string();
        let is_table = path.extension().is_some_and(|ending| ending == "gz");
        if is_table && io::copy(&mut GzDecoder::new(&mut *content), &mut io::sink()).is_err() {
            damaged.insert(folder.clone());
        }
        let has_sound_log: &mut bool = workspaces.entry(folder).or_default();
        *has_sound_log |= name == LOG && log::is_sound(content);
        Ok(())
    })?;
    damaged.extend(
        workspaces
            .into_iter()
            .filter_map(|(folder, is_sound)| (!is_sound).then_some(folder)),
    );
    Ok(damaged)
}

/// Makes a new or empty folder what the backup was made from. A failure leaves it empty.
pub fn restore(backup: impl Read, folder: &Path) -> Result<(), BadBackup> {
    let content = || {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| entry.file_name() != "lost+found")
    };
    if content().next().is_some() {
        return Err(BadBackup::Occupied);
    }
    unpack(backup, folder, |_| true).inspect_err(|_| {
        content().for_each(|entry| {
            _ = fs::remove_dir_all(entry.path()).or_else(|_| fs::remove_file(entry.path()))
        });
    })
}

pub(crate) fn unpack(
    backup: impl Read,
    folder: &Path,
    is_wanted: impl Fn(&Path) -> bool,
) -> Result<(), BadBackup> {
    let mut restoring = Restoring::begin(folder).map_err(Error::from)?;
    let format = read(backup, |name, content| {
        if !is_wanted(name) {
            return Ok(());
        }
        if name != Path::new(OLD_RECORDS) {
            return unpack_file(content, folder, name);
        }
        let mut records = Vec::new();
        content
            .take(MAX_OLD_RECORDS_BYTES)
            .read_to_end(&mut records)
            .map_err(damaged)?;
        restoring.add_old_records(&records).map_err(write_failure)
    })?;
    Ok(restoring.finish(format).map_err(Error::from)?)
}

fn unpack_file(content: impl Read, folder: &Path, name: &Path) -> Result<(), BadBackup> {
    let is_plain = name
        .components()
        .all(|part| matches!(part, Component::Normal(_)));
    let is_in_workspace = name.components().count() == 3
        && [WORKSPACES, OLD_FILES]
            .iter()
            .any(|top| name.starts_with(top));
    if !(is_plain && is_in_workspace
        || AUDIT_FILES
            .iter()
            .chain([&EXPORT_FILE])
            .any(|known| name == Path::new(known)))
    {
        return Err(damaged("it holds a file that no data folder has"));
    }
    let path = folder.join(name);
    let write = || {
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        disk::write_durably(&path, content)?;
        path.ancestors()
            .skip(2)
            .take_while(|above| *above != folder && above.starts_with(folder))
            .try_for_each(disk::sync_folder)
    };
    write().map_err(write_failure)
}

/// Copying an entry can fail on either side. Only a full disk is surely not the backup's fault.
fn write_failure(error: io::Error) -> BadBackup {
    match error.into() {
        Error::Io(cause) => damaged(cause),
        other => other.into(),
    }
}
