//! The committee's reviews as the server sums them up, and replicas of this member's own.

use std::collections::{HashMap, HashSet};
use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::crdt::{BadChange, IdentifiedText, RefusedChanges, ReviewDocument, Splice};
use sightline_shared::ids::RowId;
use sightline_shared::protocol::ChangeBytes;
use sightline_shared::review::{Review, ReviewSummary};

use super::context::use_store;
use super::hover::Hover;
use super::navigation::{Navigation, Screen};
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser::address;
use crate::sync::{Connection, Document, TextCopy};

pub struct Reviews {
    workspace: &'static Workspace,
    connection: &'static Connection,
    toasts: &'static Toasts,
    navigation: &'static Navigation,
    hover: &'static Hover,
    summary: RwSignal<ReviewSummary>,
    has_summary: RwSignal<bool>,
    open: RwSignal<Option<RowId>>,
    documents: StoredValue<HashMap<RowId, ReviewDocument>>,
    /// The value of each document, which is read far more often than it changes.
    values: RwSignal<HashMap<RowId, Review>>,
    /// The rows whose reviews the outbox holds whole, so that they need nothing from the server.
    restored: RwSignal<HashSet<RowId>>,
}

impl Reviews {
    pub(super) fn new() -> Self {
        let workspace = use_store::<Workspace>();
        // A reload, such as the one after the reveal, comes back to the row that was open.
        let row = address::query("row").and_then(|row| row.parse().ok().map(RowId));
        Self {
            workspace,
            connection: use_store(),
            toasts: use_store(),
            navigation: use_store(),
            hover: use_store(),
            summary: RwSignal::default(),
            has_summary: RwSignal::default(),
            open: RwSignal::new(row.filter(|&row| workspace.table().check_row(row).is_ok())),
            documents: StoredValue::default(),
            values: RwSignal::default(),
            restored: RwSignal::default(),
        }
    }

    pub fn summary(&self) -> impl Deref<Target = ReviewSummary> + use<> {
        self.summary.read()
    }

    /// Tells whether the server has sent the summary, and with it this member's own reviews.
    pub fn has_summary(&self) -> bool {
        self.has_summary.get()
    }

    /// Tells whether the page knows this member's review of a row. Until it does, the review must
    /// not be changed, because an older rating could win the merge against the new one.
    pub fn is_loaded(&self, row: RowId) -> bool {
        self.has_summary() || self.restored.read().contains(&row)
    }

    /// Returns the row that is open on the Shortlist screen.
    pub fn open_row(&self) -> Option<RowId> {
        self.open.get()
    }

    /// Opens a row to review it, which counts as a look.
    pub fn open(&self, row: RowId) {
        self.hover.open_row(row, true);
        self.open.set(Some(row));
        self.navigation.go_to(Screen::Shortlist);
        address::replace(&format!("{}?row={}", address::path(), row.0));
    }

    pub fn own(&self, row: RowId) -> Review {
        self.values.read().get(&row).cloned().unwrap_or_default()
    }

    pub fn has_judged(&self, row: RowId) -> bool {
        let values = self.values.read();
        let review = values.get(&row);
        review.is_some_and(|review| review.rating.is_some() || review.conflict)
    }

    pub fn comment(&self, row: RowId) -> IdentifiedText {
        self.values.track();
        let documents = self.documents.read_value();
        let document = documents.get(&row);
        document.map_or_else(Vec::new, ReviewDocument::identified_comment)
    }

    /// Tells whether the server has answered every change to this member's reviews.
    pub fn are_all_sent(&self) -> bool {
        let is_review = |document| matches!(document, Document::Review(_));
        self.connection.count_pending(is_review) == 0
    }

    pub fn change(&self, row: RowId, change: impl FnOnce(&mut Review)) {
        self.write(row, |document| {
            let mut review = document.value();
            change(&mut review);
            document.write(&review)
        });
    }

    pub fn edit_comment(&self, row: RowId, splice: &Splice) {
        self.write(row, |document| document.edit_comment(splice));
    }

    fn write(
        &self,
        row: RowId,
        write: impl FnOnce(&mut ReviewDocument) -> Result<Option<Vec<u8>>, BadChange>,
    ) {
        if untrack(|| self.is_loaded(row))
            && let Some(Some(change)) = self.update(row, write)
        {
            let (name, review) = (self.workspace.row_name(row), untrack(|| self.own(row)));
            let copy = TextCopy::of_review(&name, review);
            self.connection.submit(Document::Review(row), change, copy);
        }
    }

    /// Every change to a document goes through here, which keeps `values` in step.
    fn update<T>(
        &self,
        row: RowId,
        update: impl FnOnce(&mut ReviewDocument) -> Result<T, BadChange>,
    ) -> Option<T> {
        let mut documents = self.documents.write_value();
        let document = documents.entry(row).or_default();
        let result = update(document);
        self.values.write().insert(row, document.value());
        result
            .inspect_err(|error| self.toasts.show(&error.to_string()))
            .ok()
    }

    /// Merges the changes that wait in the outbox. Automerge holds back those that build on changes
    /// which the server has yet to send.
    pub(super) fn restore(&self) {
        for (document, changes) in self.connection.pending() {
            if let Document::Review(row) = document {
                self.update(row, |document| {
                    document.merge(changes.iter().map(Vec::as_slice))
                });
                if self.own(row) != Review::default() {
                    self.restored.write().insert(row);
                }
            }
        }
    }

    pub(super) fn receive(
        &self,
        own: Vec<(RowId, Vec<ChangeBytes>)>,
        summary: Option<ReviewSummary>,
    ) {
        for (row, chunks) in own {
            self.update(row, |document| {
                document.merge(chunks.iter().map(|chunk| &chunk.0[..]))
            });
        }
        let Some(summary) = summary else { return };
        self.summary.set(summary);
        if !self.has_summary.get_untracked() {
            self.has_summary.set(true);
            for (row, inherited) in self.connection.take_inherited_reviews() {
                self.change(row, |review| *review = inherited);
            }
        }
    }

    pub(super) fn revert(&self, row: RowId, refused: &RefusedChanges) {
        self.update(row, |document| {
            document.without(refused).map(|rest| *document = rest)
        });
    }
}
