//! A workspace's insights: the server's replica of each board, and the changes that made it.

use std::collections::{BTreeSet, HashMap};

use sightline_shared::crdt::{BadChange, Board, Writer};
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::insight::Insight;
use sightline_shared::post::Content;

use crate::error::{Error, Result, check_limit};
use crate::records::Record;

pub const MAX_INSIGHTS: usize = 500;
const MAX_BOARD_BYTES: usize = 8 * 1024 * 1024;

#[derive(Clone)]
pub struct StoredBoard {
    pub id: InsightId,
    pub board: Board,
    /// Each change with who sent it, in an order in which they can be applied.
    pub changes: Vec<(MemberId, Vec<u8>)>,
    /// How many of the changes `board` has.
    merged: usize,
    /// The first change by a replica binds its actor id to the member who sent it.
    writers: HashMap<Writer, MemberId>,
}

impl StoredBoard {
    pub fn is_written_by(&self, member: MemberId) -> bool {
        self.changes.iter().any(|(sender, _)| *sender == member)
    }

    /// Validates an untrusted change to the note, and returns whether it is new.
    pub fn check_edit(&self, sender: MemberId, change: &[u8]) -> Result<bool> {
        if self.changes.iter().any(|(_, known)| known == change) {
            return Ok(false);
        }
        let Some((_, writer)) = self.board.with_edit(change)? else {
            return Ok(false);
        };
        if self.writers.get(&writer).is_some_and(|&of| of != sender) {
            return Err(BadChange::Forged.into());
        }
        let bytes: usize = self.changes.iter().map(|(_, change)| change.len()).sum();
        if bytes + change.len() > MAX_BOARD_BYTES {
            let advice = "this note has been edited too often. Save a new finding";
            return Err(Error::Invalid(advice.to_owned()));
        }
        Ok(true)
    }

    /// Returns the records that replace this board with a new one for `insight`. The new board has
    /// the note as it stands, under a new id and without its history.
    pub fn recreate(&self, id: InsightId, insight: &Insight) -> Result<[Record; 2]> {
        let first = Board::first_change(insight, &self.board.note())?;
        Ok([
            Record::RemoveBoard(self.id),
            Record::Board(id, insight.author, first),
        ])
    }
}

/// Makes a post name the boards that have been recreated by their new ids.
pub fn with_new_ids(content: &mut Content, new_ids: &HashMap<InsightId, InsightId>) {
    let ids = match content {
        Content::Finding(id, _) => std::slice::from_mut(id),
        Content::Arrangement(ids) => ids,
        _ => return,
    };
    for id in ids {
        *id = *new_ids.get(id).unwrap_or(id);
    }
}

#[derive(Clone, Default)]
pub struct Boards {
    /// The oldest comes first.
    boards: Vec<StoredBoard>,
    /// A browser may send a board's first change again, which must not bring a removed board back.
    removed: BTreeSet<InsightId>,
}

impl Boards {
    pub fn all(&self) -> &[StoredBoard] {
        &self.boards
    }

    pub fn get(&self, id: InsightId) -> Option<&StoredBoard> {
        self.boards.iter().find(|stored| stored.id == id)
    }

    pub fn is_removed(&self, id: InsightId) -> bool {
        self.removed.contains(&id)
    }

    pub fn check_room(&self) -> Result<()> {
        check_limit(
            self.boards.len() + 1,
            MAX_INSIGHTS,
            "findings. Remove one first",
        )
    }

    /// Adds a board's first or next change. The note shows it after [`Self::merge_changes`].
    pub fn add(&mut self, id: InsightId, sender: MemberId, change: Vec<u8>) -> Result<()> {
        match self.boards.iter_mut().find(|stored| stored.id == id) {
            Some(stored) => stored.changes.push((sender, change)),
            None => self.boards.push(StoredBoard {
                id,
                board: Board::open(&change)?,
                changes: vec![(sender, change)],
                merged: 0,
                writers: HashMap::new(),
            }),
        }
        self.removed.remove(&id);
        Ok(())
    }

    /// Merges the changes that have been added. Many changes merge far faster together than one by one.
    pub fn merge_changes(&mut self) -> Result<(), BadChange> {
        for stored in &mut self.boards {
            let changes = &stored.changes[stored.merged..];
            if !changes.is_empty() {
                let writers = stored.board.merge(changes.iter().map(|sent| &sent.1[..]))?;
                let senders = changes.iter().map(|sent| sent.0);
                stored.writers.extend(writers.into_iter().zip(senders));
                stored.merged = stored.changes.len();
            }
        }
        Ok(())
    }

    pub fn remove(&mut self, id: InsightId) {
        self.boards.retain(|stored| stored.id != id);
        self.removed.insert(id);
    }

    pub fn to_records(&self) -> impl Iterator<Item = Record> {
        let changes = self.boards.iter().flat_map(|stored| {
            let changes = stored.changes.iter().cloned();
            changes.map(|(sender, change)| Record::Board(stored.id, sender, change))
        });
        let removals = self.removed.iter().copied().map(Record::RemoveBoard);
        removals.chain(changes)
    }
}
