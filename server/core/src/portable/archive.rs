//! Reads a portable file, which is a gzipped tar. It is untrusted, and is never unpacked to the disk.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use flate2::read::GzDecoder;
use serde::Deserialize;
use sightline_ingest::LoggedEvent;
use sightline_shared::application::MAX_DOCUMENTS;
use sightline_shared::columns::MAX_CALCULATED_COLUMNS;
use sightline_shared::event::tidy_name;
use sightline_shared::ids::{RoundId, WorkspaceId};
use sightline_shared::kind::Purpose;
use sightline_shared::protocol::Picture;
use sightline_shared::review::PartKey;
use sightline_shared::round::{Assignment, MAX_RULES};
use sightline_shared::settings;
use sightline_shared::table::Table;
use sightline_shared::view::MAX_CHARTS;

use super::{Manifest, Portable};
use crate::error::{BadArchive, Error, Result, check_limit};
use crate::pictures;
use crate::records::CommitteeRecord;
use crate::state::Committee;

pub(super) const FORMAT: u32 = 2;
/// The limit on everything but the events and the documents, which is held in memory.
pub(super) const MAX_UNPACKED_BYTES: u64 = 2048 << 20;
pub(super) const MANIFEST: &str = "sightline.json";
pub(super) const TABLE: &str = "table";
pub(super) const ORIGINAL: &str = "original";
pub(super) const EVENTS: &str = "events.jsonl";
/// The folder of the documents' files, which have the names that they have in a workspace.
pub(super) const DOCUMENTS: &str = "documents/";
/// The end of the year 9999.
const LATEST_MS: i64 = 253_402_300_800_000;
const MAX_ENTRIES: usize = 100 + 2 * MAX_DOCUMENTS;
/// This is well above what a server accepts for a document.
const MAX_DOCUMENT_FILE_BYTES: u64 = 64 << 20;
/// Events are parsed this much at a time, and no line may be longer than this.
const BATCH_BYTES: u64 = 4 << 20;

pub(super) fn picture_name(picture: &Picture) -> String {
    format!("pictures/{}", picture.id)
}

fn damaged(cause: impl ToString) -> Error {
    BadArchive::Damaged(cause.to_string()).into()
}

/// Whether a file begins as a portable one does: the manifest comes first, and a tar entry opens
/// with its name.
pub fn is_archive(start: &[u8]) -> bool {
    let mut name = [0; MANIFEST.len()];
    GzDecoder::new(start).read_exact(&mut name).is_ok() && name == MANIFEST.as_bytes()
}

/// Returns the file's entries by name. The events and the documents are checked against gzip's checksum, but left empty.
fn unpack(file: impl Read) -> Result<HashMap<Vec<u8>, Vec<u8>>> {
    let (mut archive, mut parts) = (tar::Archive::new(GzDecoder::new(file)), HashMap::new());
    let mut room = MAX_UNPACKED_BYTES;
    let mut entries = archive.entries().map_err(damaged)?.raw(true).peekable();
    match entries.peek() {
        Some(Ok(first)) if *first.path_bytes() == *MANIFEST.as_bytes() => {}
        _ => return Err(BadArchive::Foreign.into()),
    }
    for entry in entries.take(MAX_ENTRIES) {
        let (mut entry, mut part) = (entry.map_err(damaged)?, Vec::new());
        if *entry.path_bytes() != *EVENTS.as_bytes()
            && !entry.path_bytes().starts_with(DOCUMENTS.as_bytes())
        {
            let left = room.checked_sub(entry.size());
            room = left.ok_or(BadArchive::TooLarge(MAX_UNPACKED_BYTES >> 20))?;
            entry.read_to_end(&mut part).map_err(damaged)?;
        }
        parts.insert(entry.path_bytes().into_owned(), part);
    }
    // Only at its end does gzip compare its checksum.
    io::copy(&mut archive.into_inner().take(room), &mut io::sink()).map_err(damaged)?;
    Ok(parts)
}

impl Portable {
    pub fn read(file: impl Read) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let mut parts = unpack(file)?;
        let mut part = |name: &str| {
            let part = parts.remove(name.as_bytes());
            part.ok_or_else(|| damaged(format!("it has no {name}")))
        };
        let manifest = part(MANIFEST)?;
        let Version { format } = serde_json::from_slice(&manifest).map_err(damaged)?;
        if format > FORMAT {
            return Err(BadArchive::Newer(format).into());
        }
        let mut manifest: Manifest = serde_json::from_slice(&manifest).map_err(damaged)?;
        let table = Table::unpack(&part(TABLE)?).map_err(damaged)?;
        manifest.check(&table).map_err(damaged)?;
        let mut pictures = Vec::new();
        for picture in &mut manifest.pictures {
            let bytes = part(&picture_name(picture))?;
            *picture = pictures::describe(picture.id, &picture.name, &bytes)?;
            pictures.push(bytes);
        }
        for document in manifest.documents() {
            part(&format!("{DOCUMENTS}{}", document.file()))?;
            part(&format!("{DOCUMENTS}{}", document.text_file()))?;
        }
        part(EVENTS)?;
        Ok(Self {
            manifest,
            table: Arc::new(table),
            pictures,
            original: part(ORIGINAL)?,
        })
    }
}

impl Manifest {
    /// Checks the manifest against its table, and corrects what can be derived from the table.
    fn check(&mut self, table: &Table) -> Result<()> {
        self.settings.check(table)?;
        self.workspace.privacy.check(table)?;
        let calculated = Vec::from_iter(self.workspace.columns.calculated_names());
        check_limit(
            calculated.len(),
            MAX_CALCULATED_COLUMNS,
            "calculated columns",
        )?;
        let uploaded = table
            .columns()
            .iter()
            .take_while(|of| !of.is_calculated())
            .count();
        let rest = table.columns()[uploaded..].iter();
        if !rest
            .map(|of| of.is_calculated().then_some(&of.name))
            .eq(calculated.into_iter().map(Some))
        {
            return Err(Error::Invalid(
                "its formulas are not those of its table".to_owned(),
            ));
        }
        let summary = &mut self.workspace.summary;
        summary.name = tidy_name(&summary.name).map_err(Error::Invalid)?;
        (summary.rows, summary.columns) = (table.rows(), uploaded);
        summary.throwaway = false;
        if self.is_blank {
            summary.id = WorkspaceId(rand::random());
        }
        for member in self.members.values_mut() {
            member.record.name = tidy_name(&member.record.name).map_err(Error::Invalid)?;
            settings::check_targets(&member.record.preferences.targets, table)?;
        }
        self.workspace.purpose.iter().try_for_each(Purpose::check)?;
        self.reviews.extend(
            self.opinions
                .drain(..)
                .map(|(row, member, part)| (PartKey::first(row), member, part)),
        );
        if !self.queues.is_empty() {
            let assignment = Assignment {
                queues: std::mem::take(&mut self.queues),
                ..Assignment::default()
            };
            self.committee
                .push(CommitteeRecord::Assignment(RoundId::FIRST, assignment));
        }
        self.check_lesson(table)?;
        self.check_committee(table)
    }

    fn check_lesson(&mut self, table: &Table) -> Result<()> {
        self.lesson.withheld = 0;
        self.lesson.check(table)?;
        let is_member = |id| self.members.contains_key(&id);
        let are_dated = self.posts.is_sorted_by(|a, b| a.at < b.at)
            && self
                .posts
                .iter()
                .all(|post| (1..LATEST_MS).contains(&post.at));
        if !are_dated || !self.drafts.iter().all(|draft| is_member(draft.1)) {
            return Err(Error::Invalid(
                "it has posts out of order, or the draft of someone who is not among its members"
                    .to_owned(),
            ));
        }
        let saved = self
            .posts
            .iter()
            .filter_map(|post| post.content.claim()?.saved.as_ref());
        // A view is fitted to the table wherever it is drawn, since blind work can name a masked category.
        for saved in saved {
            saved.rows.check(table)?;
            check_limit(saved.view.charts().count(), MAX_CHARTS, "charts in a view")?;
        }
        Ok(())
    }

    fn check_committee(&mut self, table: &Table) -> Result<()> {
        let (mut committee, mut reviewed) = (Committee::default(), HashSet::new());
        let (is_sound, members) = (Cell::new(true), &self.members);
        let is_row = |row| is_sound.set(is_sound.get() && table.check_row(row).is_ok());
        let is_member = |member| is_sound.set(is_sound.get() && members.contains_key(&member));
        for record in &self.committee {
            record.clone().with_rows(|row| (is_row(row), Some(row)).1);
            record
                .clone()
                .with_members(|member| (is_member(member), true).1);
            match record {
                CommitteeRecord::Round(_, round) => round.check()?,
                CommitteeRecord::Pool(_, rows) => is_sound.set(is_sound.get() && rows.is_sorted()),
                CommitteeRecord::Change(change) => _ = committee.round(Some(change.round))?,
                CommitteeRecord::Document(document) => {
                    document.masks.check(document.pages.len())?
                }
                CommitteeRecord::Conflicts(declared) => check_limit(
                    declared.rules.len(),
                    MAX_RULES,
                    "rules for conflicts of interest",
                )?,
                _ => {}
            }
            committee.apply(record.clone(), table)?;
        }
        for (key, member, part) in &self.reviews {
            part.check()?;
            committee.round(Some(key.round))?;
            is_row(key.row);
            is_member(*member);
            if !reviewed.insert((key, member)) {
                return Err(Error::Invalid("it has the same review twice".to_owned()));
            }
        }
        self.workspace
            .mask_words
            .by_row
            .keys()
            .for_each(|&row| is_row(row));
        if !is_sound.get() {
            return Err(Error::Invalid("it has work on a row that is not in its table, or of someone who is not among its members".to_owned()));
        }
        self.committee = committee.to_records().collect();
        Ok(())
    }
}

/// Gives `take` the name and the content of each document's file, one at a time.
pub(crate) fn read_documents(
    file: impl Read,
    mut take: impl FnMut(&str, &[u8]) -> Result<()>,
) -> Result<()> {
    let mut archive = tar::Archive::new(GzDecoder::new(file));
    for entry in archive
        .entries()
        .map_err(damaged)?
        .raw(true)
        .take(MAX_ENTRIES)
    {
        let (mut entry, mut bytes) = (entry.map_err(damaged)?, Vec::new());
        if let Some(name) = String::from_utf8_lossy(&entry.path_bytes())
            .strip_prefix(DOCUMENTS)
            .map(str::to_owned)
        {
            if entry.size() > MAX_DOCUMENT_FILE_BYTES {
                return Err(damaged(
                    "one of its documents is larger than any that Sightline accepts",
                ));
            }
            entry.read_to_end(&mut bytes).map_err(damaged)?;
            take(&name, &bytes)?;
        }
    }
    Ok(())
}

/// Gives `take` the file's events, which are read and checked against the table a batch at a time.
pub(crate) fn read_events<T>(
    file: impl Read,
    table: &Table,
    take: impl FnOnce(&mut dyn Iterator<Item = Result<LoggedEvent>>) -> Result<T>,
) -> Result<T> {
    let mut archive = tar::Archive::new(GzDecoder::new(file));
    let mut entries = archive
        .entries()
        .map_err(damaged)?
        .raw(true)
        .map_while(Result::ok);
    let entry = entries.find(|entry| *entry.path_bytes() == *EVENTS.as_bytes());
    let mut lines = BufReader::new(entry.ok_or_else(|| damaged("it has no events"))?);
    let mut lines_before = 0;
    let mut next_batch = || {
        let mut batch = Vec::new();
        let mut read = || {
            lines.by_ref().take(BATCH_BYTES).read_to_end(&mut batch)?;
            lines
                .by_ref()
                .take(BATCH_BYTES)
                .read_until(b'\n', &mut batch)
        };
        read().map_err(damaged)?;
        if batch.is_empty() {
            return Ok(None);
        }
        let events = sightline_ingest::read_events(&batch, table).map_err(|error| {
            Error::Invalid(match lines_before {
                0 => format!("its events are damaged: {error}"),
                _ => {
                    format!("its events are damaged: after the first {lines_before} lines, {error}")
                }
            })
        })?;
        lines_before += batch.iter().filter(|&&byte| byte == b'\n').count();
        Ok(Some(events))
    };
    let batches = std::iter::from_fn(|| next_batch().transpose());
    take(&mut batches.flat_map(|batch| match batch {
        Ok(events) => events.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    }))
}
