//! The portable file itself: a gzipped tar. It is never unpacked to the disk.

use std::collections::HashMap;
use std::io::{self, Read};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::Deserialize;
use sightline_shared::protocol::Picture;
use sightline_shared::table::Table;

use super::{Manifest, Portable};

pub const FORMAT: u32 = 1;
pub const MAX_ARCHIVE_BYTES: usize = 512 << 20;
const MAX_UNPACKED_BYTES: u64 = 1024 << 20;
const MAX_ENTRIES: usize = 100;
const MANIFEST: &str = "sightline.json";
const TABLE: &str = "table";
const ORIGINAL: &str = "original";
const EVENTS: &str = "events.jsonl";

#[derive(Debug, thiserror::Error)]
pub enum BadArchive {
    #[error("this is not a workspace that Sightline exported")]
    Foreign,
    #[error("this workspace was exported by a newer release, in format {0}. Upgrade Sightline")]
    Newer(u32),
    #[error("the exported workspace unpacks to more than the limit of {} MB", MAX_UNPACKED_BYTES >> 20)]
    TooLarge,
    #[error("the exported workspace is damaged or cut short: {0}")]
    Damaged(String),
}

fn picture_name(picture: &Picture) -> String {
    format!("pictures/{}", picture.id)
}

fn damaged(cause: impl ToString) -> BadArchive {
    BadArchive::Damaged(cause.to_string())
}

/// The manifest comes first, and a tar entry opens with its name.
pub fn is_archive(bytes: &[u8]) -> bool {
    let mut name = [0; MANIFEST.len()];
    GzDecoder::new(bytes).read_exact(&mut name).is_ok() && name == MANIFEST.as_bytes()
}

impl Portable {
    pub fn write(&self) -> io::Result<Vec<u8>> {
        let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::fast()));
        let (manifest, table) = (
            serde_json::to_vec(&self.manifest)?,
            self.table.pack().map_err(io::Error::other)?,
        );
        let parts = [
            (MANIFEST, &manifest),
            (TABLE, &table),
            (ORIGINAL, &self.original),
            (EVENTS, &self.events),
        ]
        .map(|(name, bytes)| (name.to_owned(), bytes));
        for (name, bytes) in parts.into_iter().chain(
            self.manifest
                .pictures
                .iter()
                .map(picture_name)
                .zip(&self.pictures),
        ) {
            let mut header = tar::Header::new_ustar();
            header.set_size(bytes.len() as u64);
            header.set_mode(0o600);
            archive.append_data(&mut header, name, &bytes[..])?;
        }
        archive.into_inner()?.finish()
    }

    pub fn read(bytes: &[u8]) -> Result<Self, BadArchive> {
        if !is_archive(bytes) {
            return Err(BadArchive::Foreign);
        }
        let (mut archive, mut parts, mut room) = (
            tar::Archive::new(GzDecoder::new(bytes)),
            HashMap::new(),
            MAX_UNPACKED_BYTES,
        );
        for entry in archive
            .entries()
            .map_err(damaged)?
            .raw(true)
            .take(MAX_ENTRIES)
        {
            let mut entry = entry.map_err(damaged)?;
            room = room.checked_sub(entry.size()).ok_or(BadArchive::TooLarge)?;
            let mut part = Vec::new();
            entry.read_to_end(&mut part).map_err(damaged)?;
            parts.insert(entry.path_bytes().into_owned(), part);
        }
        // Only at its end does gzip compare its checksum.
        io::copy(&mut archive.into_inner().take(room), &mut io::sink()).map_err(damaged)?;
        let mut part = |name: &str| {
            parts
                .remove(name.as_bytes())
                .ok_or_else(|| damaged(format!("it has no {name}")))
        };

        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let manifest = part(MANIFEST)?;
        let Version { format } = serde_json::from_slice(&manifest).map_err(damaged)?;
        if format > FORMAT {
            return Err(BadArchive::Newer(format));
        }
        let mut manifest: Manifest = serde_json::from_slice(&manifest).map_err(damaged)?;
        let table = Table::unpack(&part(TABLE)?).map_err(damaged)?;
        manifest
            .settings
            .check(&table)
            .and(manifest.workspace.privacy.check(&table))
            .map_err(damaged)?;
        let dealt = manifest
            .queues
            .iter()
            .flat_map(|(member, queue)| queue.iter().map(move |row| (row, member)));
        for (row, member) in manifest
            .opinions
            .iter()
            .map(|(row, member, _)| (row, member))
            .chain(dealt)
        {
            table.check_row(*row).map_err(damaged)?;
            manifest.members.get(member).ok_or_else(|| {
                damaged("it has the work of someone who is not among its members")
            })?;
        }
        manifest
            .opinions
            .iter()
            .try_for_each(|(.., opinion)| opinion.check())
            .map_err(damaged)?;
        let summary = &mut manifest.workspace.summary;
        (summary.rows, summary.columns, summary.throwaway) =
            (table.rows(), table.columns().len(), false);
        let pictures = manifest
            .pictures
            .iter()
            .map(|picture| part(&picture_name(picture)))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            manifest,
            table,
            pictures,
            original: part(ORIGINAL)?,
            events: part(EVENTS)?,
        })
    }
}
