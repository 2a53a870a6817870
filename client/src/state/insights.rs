//! The findings, which the code calls insights, as the browser's replicas of their boards.

use std::collections::HashMap;

use leptos::prelude::*;
use sightline_shared::crdt::{Board, IdentifiedText, RefusedChanges, Splice};
use sightline_shared::ids::InsightId;
use sightline_shared::insight::{Insight, PortableInsight};
use sightline_shared::protocol::ChangeBytes;
use sightline_shared::row_set::RowSet;

use super::context::use_store;
use super::posts::PostStore;
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser;
use crate::sync::{Connection, Document, TextCopy};

pub struct Insights {
    workspace: &'static Workspace,
    connection: &'static Connection,
    toasts: &'static Toasts,
    posts: &'static PostStore,
    /// The finding that the member last opened on its charts.
    opened: RwSignal<Option<InsightId>>,
    /// The insights that the server has, oldest first.
    stored: RwSignal<Vec<InsightId>>,
    /// The insights that were saved in this browser, and that the server has not listed yet.
    unsent: RwSignal<Vec<InsightId>>,
    /// Each board has a signal of its own, so that a keystroke redraws only one note.
    boards: StoredValue<HashMap<InsightId, ArcRwSignal<Board>>>,
}

impl Insights {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            connection: use_store(),
            toasts: use_store(),
            posts: use_store(),
            opened: RwSignal::default(),
            stored: RwSignal::default(),
            unsent: RwSignal::default(),
            boards: StoredValue::default(),
        }
    }

    /// Lists the insights, oldest first.
    pub fn ids(&self) -> Vec<InsightId> {
        [self.stored.get(), self.unsent.get()].concat()
    }

    pub fn is_stored(&self, id: InsightId) -> bool {
        self.stored.read().contains(&id)
    }

    fn board(&self, id: InsightId) -> Option<ArcRwSignal<Board>> {
        self.boards.read_value().get(&id).cloned()
    }

    pub fn insight(&self, id: InsightId) -> Option<Insight> {
        Some(self.board(id)?.read_untracked().insight().clone())
    }

    /// Returns a finding's last title.
    pub fn title(&self, id: InsightId) -> String {
        let first = || Some(self.board(id)?.read_untracked().insight().title.clone());
        self.posts
            .all()
            .title(id)
            .map(str::to_owned)
            .or_else(first)
            .unwrap_or_default()
    }

    pub fn opened(&self) -> Option<InsightId> {
        self.opened.get()
    }

    pub fn set_opened(&self, id: Option<InsightId>) {
        self.opened.set(id);
    }

    pub fn note_text(&self, id: InsightId) -> String {
        self.board(id)
            .map_or_else(String::new, |board| board.read().note())
    }

    pub fn note(&self, id: InsightId) -> IdentifiedText {
        let board = self.board(id);
        board.map_or_else(Vec::new, |board| board.read().identified_note())
    }

    /// Saves a view, and any rows, as a new insight, online or not. The error says why it could not.
    pub fn create(&self, portable: PortableInsight, rows: &RowSet) -> Result<InsightId, String> {
        let (table, session) = (self.workspace.table(), self.workspace.session());
        let mut insight = Insight::new(table, self.workspace.me(), portable, rows)
            .map_err(|error| error.to_string())?;
        insight.hidden_columns = session.privacy.hidden_columns(session.access.visibility);
        let first = Board::first_change(&insight, "").map_err(|error| error.to_string())?;
        let board = Board::open(&first).map_err(|error| error.to_string())?;
        let id = InsightId(browser::random());
        self.connection
            .submit(Document::Board(id), first, copy_of(&board));
        self.boards
            .write_value()
            .insert(id, ArcRwSignal::new(board));
        self.unsent.write().push(id);
        Ok(id)
    }

    pub fn edit_note(&self, id: InsightId, splice: &Splice) {
        let Some(board) = self.board(id) else { return };
        let mut board = board.write();
        match board.edit_note(splice) {
            Ok(Some(change)) => {
                self.connection
                    .submit(Document::Board(id), change, copy_of(&board))
            }
            Ok(None) => {}
            Err(error) => self.toasts.show(&error.to_string()),
        }
    }

    /// Merges changes into a board, and tells whether the page has that board now. If it did not
    /// before, the changes must begin with the board's first.
    fn merge<'a>(&self, id: InsightId, changes: impl Iterator<Item = &'a [u8]> + Clone) -> bool {
        let open = || Some(ArcRwSignal::new(Board::open(changes.clone().next()?).ok()?));
        let Some(board) = self.board(id).or_else(open) else {
            return false;
        };
        if let Err(error) = board.write().merge(changes) {
            self.toasts.show(&error.to_string());
        }
        self.boards.write_value().insert(id, board);
        true
    }

    /// Merges the changes that wait in the outbox, as far as the page has their boards.
    pub(super) fn restore(&self) {
        for (document, changes) in self.connection.pending() {
            if let Document::Board(id) = document
                && self.merge(id, changes.iter().map(Vec::as_slice))
                && !self.ids().contains(&id)
            {
                self.unsent.write().push(id);
            }
        }
    }

    pub(super) fn receive(
        &self,
        ids: Option<Vec<InsightId>>,
        boards: Vec<(InsightId, Vec<ChangeBytes>)>,
    ) {
        for (id, changes) in boards {
            self.merge(id, changes.iter().map(|change| &change.0[..]));
        }
        let Some(ids) = ids else { return };
        let is_pending = |id| {
            self.connection
                .count_pending(|of| of == Document::Board(id))
                > 0
        };
        self.unsent
            .write()
            .retain(|&id| !ids.contains(&id) && is_pending(id));
        self.stored.set(ids);
        let listed = self.ids();
        self.boards
            .write_value()
            .retain(|id, _| listed.contains(id));
        // Edits from before a reload could not be merged until their boards had come.
        self.restore();
    }

    pub(super) fn revert(&self, id: InsightId, refused: &RefusedChanges) {
        let Some(board) = self.board(id) else { return };
        match board.with_untracked(|board| board.without(refused)) {
            Some(rest) => board.set(rest),
            None if self.is_stored(id) => {}
            None => {
                self.unsent.write().retain(|&other| other != id);
                self.boards.write_value().remove(&id);
            }
        }
    }
}

fn copy_of(board: &Board) -> TextCopy {
    TextCopy {
        subject: format!("Your work on the finding “{}”", board.insight().title),
        text: board.note(),
    }
}
