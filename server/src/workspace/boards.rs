//! A workspace's insights: the server's replica of each board, and the changes that made it.

use std::collections::HashMap;

use sightline_shared::crdt::{BadChange, Board, Writer};
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::insight::Insight;
use sightline_shared::table::Table;

use super::Refusal;
use crate::store::{BoardChange, Write};

const MAX_INSIGHTS: usize = 500;
const MAX_BOARD_BYTES: usize = 8 * 1024 * 1024;

#[derive(Clone)]
pub struct Shelved {
    pub id: InsightId,
    pub board: Board,
    /// In an order in which each can be applied.
    pub changes: Vec<Vec<u8>>,
    /// The first change by a replica binds its actor id to the member who sent it.
    writers: HashMap<Writer, MemberId>,
}

impl Shelved {
    pub fn is_written_by(&self, member: MemberId) -> bool {
        self.writers.values().any(|&writer| writer == member)
    }
}

/// An edit that has been checked, and is waiting to be stored.
pub struct Edit {
    board: Board,
    writer: Writer,
}

/// Oldest first.
#[derive(Clone, Default)]
pub struct Boards(Vec<Shelved>);

impl Boards {
    pub fn restore(stored: Vec<BoardChange>) -> Result<Self, BadChange> {
        let mut boards = Self::default();
        let mut edits: HashMap<InsightId, Vec<BoardChange>> = HashMap::new();
        for change in stored {
            match edits.get_mut(&change.board) {
                Some(edits) => edits.push(change),
                None => {
                    edits.insert(change.board, Vec::new());
                    boards.add(change.board, change.sender, change.bytes)?;
                }
            }
        }
        for shelved in &mut boards.0 {
            let edits = edits.remove(&shelved.id).unwrap_or_default();
            let writers = shelved
                .board
                .merge(edits.iter().map(|edit| &edit.bytes[..]))?;
            shelved.writers.extend(
                writers
                    .into_iter()
                    .zip(edits.iter().map(|edit| edit.sender)),
            );
            shelved
                .changes
                .extend(edits.into_iter().map(|edit| edit.bytes));
        }
        Ok(boards)
    }

    pub fn all(&self) -> &[Shelved] {
        &self.0
    }

    pub fn get(&self, id: InsightId) -> Result<&Shelved, Refusal> {
        let found = self.0.iter().find(|shelved| shelved.id == id);
        found.ok_or_else(|| Refusal::Unknown("that insight has been removed".to_owned()))
    }

    pub fn check_room(&self) -> Result<(), Refusal> {
        if self.0.len() >= MAX_INSIGHTS {
            return Err(Refusal::Invalid(format!(
                "a workspace has at most {MAX_INSIGHTS} insights. Remove one first"
            )));
        }
        Ok(())
    }

    pub fn add(
        &mut self,
        id: InsightId,
        author: MemberId,
        first: Vec<u8>,
    ) -> Result<(), BadChange> {
        let mut board = Board::open(&first)?;
        let writers = board
            .merge([&first[..]])?
            .into_iter()
            .map(|writer| (writer, author))
            .collect();
        self.0.push(Shelved {
            id,
            board,
            changes: vec![first],
            writers,
        });
        Ok(())
    }

    pub fn remove(&mut self, id: InsightId) {
        self.0.retain(|shelved| shelved.id != id);
    }

    /// Checks a member's change to a board. `None` is one already stored.
    pub fn admit(
        &self,
        id: InsightId,
        sender: MemberId,
        change: &[u8],
    ) -> Result<Option<Edit>, Refusal> {
        let shelved = self.get(id)?;
        let Some((board, writer)) = shelved.board.with_edit(change)? else {
            return Ok(None);
        };
        if shelved
            .writers
            .get(&writer)
            .is_some_and(|&bound| bound != sender)
        {
            return Err(BadChange::Forged.into());
        }
        if shelved.changes.iter().map(Vec::len).sum::<usize>() + change.len() > MAX_BOARD_BYTES {
            return Err(Refusal::Invalid(
                "this note has been edited too often. Save a new insight".to_owned(),
            ));
        }
        Ok(Some(Edit { board, writer }))
    }

    /// An imported change: a board's first, or an edit. Returns whether it was new.
    pub fn take_in(
        &mut self,
        table: &Table,
        id: InsightId,
        sender: MemberId,
        change: &[u8],
    ) -> Result<bool, Refusal> {
        match self.get(id) {
            Ok(shelved) if shelved.changes.iter().any(|known| known == change) => Ok(false),
            Ok(_) => Ok(self
                .admit(id, sender, change)?
                .map(|edit| self.accept(id, sender, change.to_vec(), edit))
                .is_some()),
            Err(_) => {
                self.check_room()?;
                let board = Board::open(change)?;
                board
                    .insight()
                    .rows
                    .check(table)
                    .and(board.insight().view.check(table))?;
                Ok(self.add(id, sender, change.to_vec()).map(|()| true)?)
            }
        }
    }

    pub fn accept(&mut self, id: InsightId, sender: MemberId, change: Vec<u8>, edit: Edit) {
        if let Some(shelved) = self.0.iter_mut().find(|shelved| shelved.id == id) {
            shelved.board = edit.board;
            shelved.writers.insert(edit.writer, sender);
            shelved.changes.push(change);
        }
    }
}

/// A board made anew, under a new id: it has its note as it stands, and none of its history.
pub struct Refounded(InsightId, InsightId, MemberId, Vec<u8>);

impl Refounded {
    pub fn of(old: &Shelved, insight: &Insight) -> Result<Self, Refusal> {
        Ok(Self(
            old.id,
            InsightId(rand::random()),
            insight.author,
            Board::first_change(insight, &old.board.note())?,
        ))
    }

    pub fn writes(&self) -> [Write<'_>; 2] {
        [
            Write::RemoveBoard(self.0),
            Write::Board(self.1, self.2, &self.3),
        ]
    }
}
