//! Rebuilds a workspace from its log and its table.

use std::io::{self, Read, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use sightline_shared::settings::Settings;
use sightline_shared::table::Table;

use super::{Snapshot, Workspace};
use crate::error::{Error, Result, StorageError};
use crate::records::{Record, WorkspaceRecord, read_records};
use crate::storage::Source;

/// Packs a table and compresses it with gzip. It is stored, and sent to browsers, in this form.
pub fn compress_table(table: &Table) -> Result<Vec<u8>> {
    let mut compressed = GzEncoder::new(Vec::new(), Compression::fast());
    compressed.write_all(&table.pack().map_err(io::Error::other)?)?;
    Ok(compressed.finish()?)
}

pub fn read_table(source: &dyn Source, record: &WorkspaceRecord) -> Result<Table> {
    let (name, mut packed) = (record.table_file(), Vec::new());
    let damaged = |cause: &str| StorageError::damaged(format!("its table, {name}, {cause}"));
    GzDecoder::new(&source.file(&name)?[..])
        .read_to_end(&mut packed)
        .map_err(|_| damaged("is cut short or fails its checksum"))?;
    Ok(Table::unpack(&packed).map_err(|_| damaged("cannot be unpacked"))?)
}

impl Workspace {
    pub fn load(source: &dyn Source) -> Result<Self> {
        // The latest privacy and settings decide how every event is counted, so they are found first.
        let (mut record, mut settings, mut others) = (None, Settings::default(), Vec::new());
        for stored in read_records(source) {
            match stored? {
                Record::Workspace(latest) => record = Some(*latest),
                Record::Settings(latest) => settings = latest,
                other => others.push(other),
            }
        }
        let record = record.ok_or_else(|| StorageError::damaged("its log has no first record"))?;
        let table = Arc::new(read_table(source, &record)?);
        let damaged = |what| move |_: Error| StorageError::damaged(what);
        let mut workspace = Self::new(record, table, &settings)
            .map_err(damaged("its settings do not fit its table"))?;
        workspace
            .apply(others, None)
            .map_err(damaged("one of its notes or rounds cannot be read"))?;

        let blind = workspace.blind.as_ref().map(|blind| &*blind.table);
        let snapshot = Snapshot::of(source, &workspace.record, &workspace.full.table, blind)?;
        snapshot
            .replay(|author, event, reach| workspace.apply_event(author, event, reach, None))?;
        (workspace.trails, workspace.events_after_snapshot) =
            (snapshot.trails, snapshot.new_events);
        for (projection, dwellings) in workspace.projections_mut().zip(snapshot.dwellings) {
            projection.dwellings = dwellings;
        }
        Ok(workspace)
    }
}
