//! The whole data folder as one file, made while work goes on: a gzipped tar of the store's format,
//! its records, and its workspaces' files. sled's own export panics when the disk fails.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path};
use std::sync::atomic::Ordering;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::database::{Place, Successor, is_lasting};
use super::{FIRST_POSITION, Result, STEP, Store, StoreError, TABLES, files, json, split_number};

/// The first entry. It holds the number of the store's format.
const HEAD: &str = "sightline-backup";
/// Any number of entries, each a list of keys and values in postcard's encoding.
const RECORDS: &str = "records";
/// The last entry. A backup that was abandoned is still a well-formed tar, but lacks it.
const END: &str = "end";
const CHUNK_BYTES: usize = 4 << 20;
/// A chunk ends with the record that fills it, and the largest is a workspace's queues.
const MAX_CHUNK_BYTES: u64 = 1 << 30;

type Record = (Vec<u8>, Vec<u8>);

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
    #[error(transparent)]
    Store(#[from] StoreError),
}

fn damaged(cause: impl ToString) -> BadBackup {
    BadBackup::Damaged(cause.to_string())
}

struct Archive<W: Write>(tar::Builder<GzEncoder<W>>);

impl<W: Write> Archive<W> {
    fn add(&mut self, name: impl AsRef<Path>, size: u64, content: impl Read) -> io::Result<()> {
        let mut header = tar::Header::new_ustar();
        header.set_size(size);
        header.set_mode(0o600);
        self.0.append_data(&mut header, name, content)
    }

    fn add_records(&mut self, records: impl Iterator<Item = Result<Record>>) -> Result<()> {
        let (mut records, mut chunk, mut bytes) = (records.peekable(), Vec::new(), 0);
        while let Some(record) = records.next().transpose()? {
            bytes += record.0.len() + record.1.len();
            chunk.push(record);
            if bytes >= CHUNK_BYTES || records.peek().is_none() {
                let packed = postcard::to_stdvec(&chunk).map_err(io::Error::other)?;
                self.add(RECORDS, packed.len() as u64, &packed[..])?;
                (chunk, bytes) = (Vec::new(), 0);
            }
        }
        Ok(())
    }
}

fn owned((key, value): (sled::IVec, sled::IVec)) -> Record {
    (key.to_vec(), value.to_vec())
}

impl Store {
    /// Writers wait only while the small records are read. Steps and files are only ever added to,
    /// short of an erasure, so those of that moment can be copied at leisure.
    pub fn back_up(&self, out: impl Write) -> Result<()> {
        let (mut small, end, files, rewrites) = self.database.at_rest(|database| {
            let tree = &database.tree;
            let small = tree.range(..[STEP]).chain(tree.range([STEP + 1]..));
            Ok((
                small
                    .map(|entry| Ok(owned(entry?)))
                    .collect::<Result<Vec<_>>>()?,
                database.next_position(),
                self.files.lasting()?,
                self.rewrites.load(Ordering::SeqCst),
            ))
        })?;
        small.retain(|(key, _)| is_lasting(key) && *key != [FIRST_POSITION]);
        small.push((vec![FIRST_POSITION], json(&end)?));

        let mut archive = Archive(tar::Builder::new(GzEncoder::new(out, Compression::fast())));
        let format = format!("{}\n", sightline_migrations::FORMAT);
        archive.add(HEAD, format.len() as u64, format.as_bytes())?;
        archive.add_records(small.into_iter().map(Ok))?;
        let is_later = |(key, _): &Record| {
            key.get(9..)
                .and_then(|rest| split_number(rest).ok())
                .is_some_and(|(at, _)| at >= end)
        };
        archive.add_records(
            self.database
                .entries(vec![STEP], vec![STEP + 1])
                .map(|entry| entry.map(owned))
                .filter(|record| !record.as_ref().is_ok_and(is_later)),
        )?;
        for name in files {
            let name = Path::new(TABLES).join(name);
            let file = File::open(self.folder.join(&name)).map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => StoreError::Overtaken,
                _ => error.into(),
            })?;
            let size = file.metadata()?.len();
            archive.add(name, size, file.take(size))?;
        }
        if self.rewrites.load(Ordering::SeqCst) != rewrites {
            return Err(StoreError::Overtaken);
        }
        archive.add(END, 0, io::empty())?;
        Ok(archive.0.into_inner()?.finish()?.flush()?)
    }
}

/// Gives `take` every entry between the head and the end.
fn read(
    backup: impl Read,
    mut take: impl FnMut(&Path, &mut dyn Read) -> Result<(), BadBackup>,
) -> Result<(), BadBackup> {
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
    // Only at its end does gzip compare its checksum.
    io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(damaged)?;
    Ok(())
}

/// Whether a backup is whole.
pub fn verify(backup: impl Read) -> Result<(), BadBackup> {
    read(backup, |_, _| Ok(()))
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
    unpack(backup, folder).inspect_err(|_| {
        content().for_each(|entry| {
            _ = fs::remove_dir_all(entry.path()).or_else(|_| fs::remove_file(entry.path()))
        });
    })
}

/// Records mean the same in every format so far, so each gives a folder of the current one.
fn unpack(backup: impl Read, folder: &Path) -> Result<(), BadBackup> {
    let restoring = sightline_migrations::Restoring::begin(folder).map_err(StoreError::from)?;
    Successor::make(&Place::live(folder)?, 0, |database| {
        read(backup, |name, content| {
            if name == Path::new(RECORDS) {
                unpack_records(content, database)
            } else {
                unpack_file(content, folder, name)
            }
        })
    })?;
    Ok(restoring.finish().map_err(StoreError::from)?)
}

fn unpack_records(content: impl Read, database: &mut Successor) -> Result<(), BadBackup> {
    let mut packed = Vec::new();
    let mut content = content.take(MAX_CHUNK_BYTES);
    content.read_to_end(&mut packed).map_err(damaged)?;
    let records = postcard::from_bytes::<Vec<(&[u8], &[u8])>>(&packed).map_err(damaged)?;
    let records = records.into_iter().map(|(key, value)| (key, Some(value)));
    Ok(database.add(&Vec::from_iter(records))?)
}

fn unpack_file(content: impl Read, folder: &Path, name: &Path) -> Result<(), BadBackup> {
    let is_plain = name
        .components()
        .all(|part| matches!(part, Component::Normal(_)));
    if !is_plain || !name.starts_with(TABLES) || name.components().count() != 3 {
        return Err(damaged("it holds a file that no data folder has"));
    }
    files::write_durably(&folder.join(name), content).map_err(|error| match error.into() {
        StoreError::Files(cause) => damaged(cause),
        other => other.into(),
    })
}
