//! A workspace's log, boiled down so that it opens quickly however long it is.
//!
//! Decoding steps, evaluating brushes and spreading attention over grids are most of a replay. A
//! digest has done those, up to a position in the log. It is only a cache: without one, or with one
//! that was made under other terms, the work is done again from the steps.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use sightline_analysis::dwell::Dwellings;
use sightline_shared::crdt::{Step, TrailReplica};
use sightline_shared::event::{Action, Event, Touch};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::table::Table;

use super::chronicle::{self, Trails};
use super::state::{Reach, reaches_the_blind};
use crate::store::{Store, StoreError, WorkspaceRecord};

/// Raise it when a digest's encoding changes, or the way in which anything in it is worked out.
const METHOD: u32 = 1;
/// A digest is made anew once this many events have come after it.
pub const MOST_UNDIGESTED_EVENTS: usize = 20_000;

#[derive(Default, Serialize, Deserialize)]
pub struct Digest {
    /// The position in the log from which steps are not in it.
    end: u64,
    pub trails: Trails,
    /// For the full side and the blind one.
    pub dwellings: [Dwellings; 2],
    /// Every other event, as one encoded [`Line`] after another.
    #[serde(with = "serde_bytes")]
    lines: Vec<u8>,
    /// How many of its events the stored digest lacks.
    #[serde(skip)]
    pub unsaved: usize,
}

#[derive(Serialize, Deserialize)]
struct Line<'a> {
    author: MemberId,
    reach: Reach,
    #[serde(borrow)]
    event: Gist<'a>,
}

#[derive(Serialize, Deserialize)]
enum Gist<'a> {
    /// Nothing that is worked out tells a long hover from a click.
    Look(RowId),
    /// As JSON.
    Whole(#[serde(borrow)] Cow<'a, str>),
}

/// All that a digest depends on, beside the steps.
fn terms(record: &WorkspaceRecord) -> String {
    let (edition, hidden) = (record.summary.edition, &record.privacy.hidden);
    // Sets that were once hidden matter only while they cover what is hidden now.
    let covering = record
        .once_hidden
        .iter()
        .filter(|&then| !hidden.is_empty() && then != hidden && then.is_superset(hidden));
    let release = env!("CARGO_PKG_VERSION");
    format!(
        "{release} {METHOD} {edition} {} {hidden:?} {:?}",
        record.erasures,
        Vec::from_iter(covering)
    )
}

impl Digest {
    /// Of the whole log. `tables` are those of the full side and, if there is one, the blind one.
    pub fn of(
        store: &Store,
        record: &WorkspaceRecord,
        tables: (&Table, Option<&Table>),
    ) -> Result<Self, StoreError> {
        let (id, terms, reading) = (record.summary.id, terms(record), store.begin_reading());
        let stored = store.digest(id).and_then(|bytes| {
            let (_, rest) = postcard::take_from_bytes::<&str>(&bytes)
                .ok()
                .filter(|(made_under, _)| *made_under == terms)?;
            postcard::from_bytes::<Self>(rest).ok()
        });
        let mut digest = stored.unwrap_or_default();
        for stored in chronicle::steps(store, id, digest.end) {
            let (position, step) = stored?;
            digest.take_in(record, tables, step)?;
            digest.end = position + 1;
        }
        // An erasure that came before the reading began shows only in the record.
        let is_current = || {
            store
                .workspace(id)
                .ok()
                .flatten()
                .is_some_and(|now| self::terms(&now) == terms)
        };
        if digest.unsaved >= MOST_UNDIGESTED_EVENTS && is_current() {
            digest.unsaved = 0;
            let bytes = postcard::to_stdvec(&(&terms, &digest)).map_err(unreadable)?;
            if let Err(error) = store.keep_digest(id, reading, bytes) {
                tracing::warn!(workspace = %id, %error, "its digest could not be kept, so it will open more slowly");
            }
        }
        Ok(digest)
    }

    /// Brings the stored digest up to date. It reads only the store, so the workspace is not held up.
    pub fn renew(store: &Store, record: &WorkspaceRecord, tables: (&Table, Option<&Table>)) {
        if let Err(error) = Self::of(store, record, tables) {
            tracing::error!(workspace = %record.summary.id, %error, "its log could not be digested");
        }
    }

    fn take_in(
        &mut self,
        record: &WorkspaceRecord,
        (full, blind): (&Table, Option<&Table>),
        step: Step,
    ) -> Result<(), StoreError> {
        let author = step.author;
        // A step that was refused when it was folded live is refused again here.
        for event in self
            .trails
            .receive(step, TrailReplica::at_rest)
            .unwrap_or_default()
        {
            self.unsaved += 1;
            let blind = blind.filter(|blind| reaches_the_blind(record, &event, blind));
            let gist = match (&event.action, event.action.touch()) {
                (Action::Dwell(dwell), _) => {
                    for (table, dwellings) in
                        [full].into_iter().chain(blind).zip(&mut self.dwellings)
                    {
                        dwellings.record(table, author, dwell, None);
                    }
                    continue;
                }
                (_, Some(Touch::Look(row))) => Gist::Look(row),
                _ => Gist::Whole(serde_json::to_string(&event).map_err(unreadable)?.into()),
            };
            let line = Line {
                author,
                reach: Reach::of(&event, full, blind),
                event: gist,
            };
            postcard::to_io(&line, &mut self.lines).map_err(unreadable)?;
        }
        Ok(())
    }

    /// Gives every event but the dwells, in order.
    pub fn replay(&self, mut each: impl FnMut(MemberId, Event, Reach)) -> Result<(), StoreError> {
        let mut rest = &self.lines[..];
        while !rest.is_empty() {
            let line: Line;
            (line, rest) = postcard::take_from_bytes(rest).map_err(unreadable)?;
            let event = match line.event {
                Gist::Look(row) => Event::new(0, Action::Click { row }),
                Gist::Whole(json) => serde_json::from_str(&json).map_err(unreadable)?,
            };
            each(line.author, event, line.reach);
        }
        Ok(())
    }
}

fn unreadable<E>(_: E) -> StoreError {
    StoreError::damaged("an event in its digest")
}
