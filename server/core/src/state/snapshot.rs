//! A summary of a workspace's steps, with which it opens quickly however long its log is.
//!
//! Most of the time that a replay takes goes into decoding steps, evaluating brushes and spreading
//! attention over grids. A snapshot holds the results of those, up to a position in the log. It is
//! only a cache: if it is missing, damaged or out of date, the work is done again from the steps.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use sightline_analysis::dwell::Dwellings;
use sightline_shared::crdt::{Step, TrailReplica};
use sightline_shared::event::{Action, Event, Touch};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::table::Table;

use super::events::Trails;
use super::projection::{Reach, is_shown_blind};
use crate::error::{Result, StorageError};
use crate::records::{WorkspaceRecord, read_steps};
use crate::storage::Source;

/// Raise this when a snapshot's encoding changes, or the way in which anything in it is computed.
const VERSION: u32 = 3;
/// A snapshot is made again once this many events have come after it.
pub const MOST_EVENTS_AFTER_SNAPSHOT: usize = 20_000;

#[derive(Default, Serialize, Deserialize)]
pub struct Snapshot {
    /// All that the snapshot depends on, apart from the steps.
    key: String,
    /// The position in the log of the first entry that it does not cover.
    end: u64,
    pub(super) trails: Trails,
    /// The attention maps of the full projection and of the blind one.
    pub(super) dwellings: [Dwellings; 2],
    /// Every event but the dwells, as one encoded [`Line`] after another.
    #[serde(with = "serde_bytes")]
    lines: Vec<u8>,
    /// How many of its events the stored snapshot lacks.
    #[serde(skip)]
    pub(super) new_events: usize,
}

#[derive(Serialize, Deserialize)]
struct Line<'a> {
    /// A [`MemberId`] would be written as text, which is slower.
    #[serde(with = "postcard::fixint::le")]
    author: u64,
    reach: Reach,
    #[serde(borrow)]
    event: ShortEvent<'a>,
}

#[derive(Serialize, Deserialize)]
enum ShortEvent<'a> {
    /// A click or a long hover. Nothing that is computed tells the two apart.
    Look(RowId),
    Json(#[serde(borrow)] Cow<'a, str>),
}

fn key(record: &WorkspaceRecord) -> String {
    let (edition, hidden) = (record.summary.edition, &record.privacy.hidden);
    // Sets that were once hidden matter only while they cover what is hidden now.
    let covering = record.once_hidden.iter();
    let covering =
        covering.filter(|&then| !hidden.is_empty() && then != hidden && then.is_superset(hidden));
    let (release, covering) = (env!("CARGO_PKG_VERSION"), Vec::from_iter(covering));
    format!(
        "{release} {VERSION} {edition} {} {} {} {hidden:?} {covering:?}",
        record.columns.revision, record.erasures, record.mask_revision
    )
}

fn unreadable<E>(_: E) -> StorageError {
    StorageError::damaged("its snapshot cannot be read. Delete the file named snapshot")
}

impl Snapshot {
    /// Returns a snapshot of the whole log. It starts from the stored one, if that can be used.
    pub fn of(
        source: &dyn Source,
        record: &WorkspaceRecord,
        full: &Table,
        blind: Option<&Table>,
    ) -> Result<Self> {
        let key = key(record);
        let stored = source.snapshot().and_then(|bytes| Self::decode(&bytes));
        let stored = stored.filter(|stored| stored.key == key && stored.end <= source.end());
        let mut snapshot = stored.unwrap_or_default();
        for stored in read_steps(source, snapshot.end) {
            snapshot.add(stored?.1, record, full, blind)?;
        }
        (snapshot.key, snapshot.end) = (key, source.end());
        Ok(snapshot)
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let (content, checksum) = bytes.split_last_chunk()?;
        let is_whole = crc32fast::hash(content) == u32::from_be_bytes(*checksum);
        is_whole.then(|| postcard::from_bytes(content).ok())?
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        let mut bytes = postcard::to_stdvec(self).map_err(unreadable)?;
        bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
        Ok(bytes)
    }

    fn add(
        &mut self,
        step: Step,
        record: &WorkspaceRecord,
        full: &Table,
        blind: Option<&Table>,
    ) -> Result<()> {
        let author = step.author;
        for event in self.trails.receive(step, TrailReplica::at_rest) {
            self.new_events += 1;
            let blind = blind.filter(|blind| is_shown_blind(record, &event, blind));
            let short = match (&event.action, event.action.touch()) {
                (Action::Dwell(dwell), _) => {
                    let tables = [full].into_iter().chain(blind);
                    for (table, dwellings) in tables.zip(&mut self.dwellings) {
                        dwellings.record(table, author, dwell, None);
                    }
                    continue;
                }
                (_, Some(Touch::Look(row))) => ShortEvent::Look(row),
                _ => ShortEvent::Json(serde_json::to_string(&event).map_err(unreadable)?.into()),
            };
            let line = Line {
                author: author.0,
                reach: Reach::of(&event, full, blind),
                event: short,
            };
            postcard::to_io(&line, &mut self.lines).map_err(unreadable)?;
        }
        Ok(())
    }

    /// Gives `each` every event but the dwells, in order.
    pub(super) fn replay(&self, mut each: impl FnMut(MemberId, Event, Reach)) -> Result<()> {
        let mut lines = &self.lines[..];
        while !lines.is_empty() {
            let line: Line;
            (line, lines) = postcard::take_from_bytes(lines).map_err(unreadable)?;
            let event = match line.event {
                ShortEvent::Look(row) => Event::new(0, Action::Click { row }),
                ShortEvent::Json(json) => serde_json::from_str(&json).map_err(unreadable)?,
            };
            each(MemberId(line.author), event, line.reach);
        }
        Ok(())
    }
}
