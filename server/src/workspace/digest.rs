//! A workspace's log, boiled down so that it opens quickly however long it is.
//!
//! Decoding steps, evaluating brushes and spreading attention over grids are most of a replay. A
//! digest has done those, up to a position in the log. It is only a cache: without one, or with one
//! that was made under other terms, the work is done again from the steps.

use std::borrow::Cow;
use std::thread;

use serde::{Deserialize, Serialize};
use sightline_analysis::dwell::Dwellings;
use sightline_shared::crdt::{Step, TrailReplica};
use sightline_shared::event::{Action, Event, Touch};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::table::Table;

use super::chronicle::{self, Trails};
use super::state::{Reach, reaches_the_blind};
use crate::background;
use crate::store::{Store, StoreError, WorkspaceRecord};

/// Raise it when a digest's encoding changes, or the way in which anything in it is worked out.
const METHOD: u32 = 2;
/// A digest is made anew once this many events have come after it.
pub const MOST_UNDIGESTED_EVENTS: usize = 20_000;

#[derive(Default, Serialize, Deserialize)]
pub struct Digest {
    /// The position in the log from which steps are not in it.
    end: u64,
    pub trails: Trails,
    /// For the full side and the blind one.
    pub dwellings: [Dwellings; 2],
    /// The encoded [`Line`]s that the stored digest lacks.
    #[serde(skip)]
    later_lines: Vec<u8>,
    /// How many of its events the stored digest lacks.
    #[serde(skip)]
    pub unsaved: usize,
}

#[derive(Serialize, Deserialize)]
struct Line<'a> {
    /// A member's id, which by itself would be written as text.
    #[serde(with = "postcard::fixint::le")]
    author: u64,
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

/// Those of the full side and, if there is one, the blind one.
pub type Tables<'a> = (&'a Table, Option<&'a Table>);

/// A digest as it is stored, in two parts that can be read at the same time.
#[derive(Default, Serialize, Deserialize)]
struct Stored<'a> {
    terms: &'a str,
    /// Every event but the dwells, as one encoded [`Line`] after another.
    #[serde(with = "serde_bytes")]
    lines: &'a [u8],
    /// An encoded [`Digest`].
    #[serde(with = "serde_bytes")]
    rest: &'a [u8],
}

impl<'a> Stored<'a> {
    /// An empty one, unless it was made under these terms.
    fn of(bytes: &'a [u8], terms: &str) -> Self {
        let stored = postcard::from_bytes::<Self>(bytes).ok();
        stored
            .filter(|stored| stored.terms == terms)
            .unwrap_or_default()
    }
}

impl Digest {
    /// Of the whole log. `each` is given every event but the dwells, in order.
    pub fn replay(
        store: &Store,
        record: &WorkspaceRecord,
        tables: Tables,
        mut each: impl FnMut(MemberId, Event, Reach),
    ) -> Result<Self, StoreError> {
        let bytes = store.digest(record.summary.id).unwrap_or_default();
        let stored = Stored::of(&bytes, &terms(record));
        let digest = thread::scope(|scope| {
            let rest = thread::Builder::new().spawn_scoped(scope, || {
                Self::continuing(&stored, store, record, tables, || ())
            })?;
            replay(stored.lines, &mut each)?;
            rest.join().map_err(unreadable)?
        });
        // If it is the digest that is at fault, the next attempt does without.
        let digest = digest.inspect_err(|_| {
            if !bytes.is_empty() {
                _ = store.forget_digest(record.summary.id)
            }
        })?;
        replay(&digest.later_lines, &mut each)?;
        Ok(digest)
    }

    /// Brings the stored digest up to date. It reads only the store, so the workspace is not held up.
    pub fn renew(
        store: &Store,
        record: &WorkspaceRecord,
        tables: Tables,
    ) -> Result<(), StoreError> {
        let (id, terms, reading) = (record.summary.id, &terms(record), store.begin_reading());
        let bytes = store.digest(id).unwrap_or_default();
        let stored = Stored::of(&bytes, terms);
        let digest = Self::continuing(&stored, store, record, tables, background::breathe)?;
        // An erasure that came before the reading began shows only in the record.
        if store
            .workspace(id)?
            .is_none_or(|now| self::terms(&now) != *terms)
        {
            return Ok(());
        }
        let (lines, rest) = (
            &[stored.lines, &digest.later_lines].concat(),
            &postcard::to_stdvec(&digest).map_err(unreadable)?,
        );
        drop((digest, bytes));
        let renewed = postcard::to_stdvec(&Stored { terms, lines, rest }).map_err(unreadable)?;
        store.keep_digest(id, reading, renewed)
    }

    /// `pause` is called between the steps that come after `stored`.
    fn continuing(
        stored: &Stored,
        store: &Store,
        record: &WorkspaceRecord,
        tables: Tables,
        pause: fn(),
    ) -> Result<Self, StoreError> {
        let mut digest = match stored.rest {
            [] => Self::default(),
            rest => postcard::from_bytes(rest).map_err(unreadable)?,
        };
        for step in chronicle::steps(store, record.summary.id, digest.end) {
            let (position, step) = step?;
            digest.take_in(record, tables, step)?;
            digest.end = position + 1;
            pause();
        }
        Ok(digest)
    }

    fn take_in(
        &mut self,
        record: &WorkspaceRecord,
        (full, blind): Tables,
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
                author: author.0,
                reach: Reach::of(&event, full, blind),
                event: gist,
            };
            postcard::to_io(&line, &mut self.later_lines).map_err(unreadable)?;
        }
        Ok(())
    }
}

fn replay(
    mut lines: &[u8],
    each: &mut impl FnMut(MemberId, Event, Reach),
) -> Result<(), StoreError> {
    while !lines.is_empty() {
        let line: Line;
        (line, lines) = postcard::take_from_bytes(lines).map_err(unreadable)?;
        let event = match line.event {
            Gist::Look(row) => Event::new(0, Action::Click { row }),
            Gist::Whole(json) => serde_json::from_str(&json).map_err(unreadable)?,
        };
        each(MemberId(line.author), event, line.reach);
    }
    Ok(())
}

fn unreadable<E>(_: E) -> StoreError {
    StoreError::damaged("an event in its digest")
}
