//! The current round as the server sums it up, and replicas of this member's own reviews in it.

use std::collections::{HashMap, HashSet};
use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::crdt::{BadChange, IdentifiedText, RefusedChanges, ReviewDocument, Splice};
use sightline_shared::form::Form;
use sightline_shared::ids::{ItemId, RoundId, RowId};
use sightline_shared::protocol::ChangeBytes;
use sightline_shared::review::{
    ConflictSource, Oversight, PartKey, Review, ReviewPart, ReviewSummary,
};
use sightline_shared::round::Round;

use super::context::use_store;
use super::settings::SettingsStore;
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::sync::{Connection, Document, TextCopy};

pub struct Reviews {
    workspace: &'static Workspace,
    connection: &'static Connection,
    toasts: &'static Toasts,
    settings: &'static SettingsStore,
    summary: RwSignal<ReviewSummary>,
    has_summary: RwSignal<bool>,
    round: Memo<Round>,
    form: Memo<Form>,
    oversight: Memo<Oversight>,
    documents: StoredValue<HashMap<PartKey, ReviewDocument>>,
    /// What the documents say, which is read far more often than it changes.
    values: RwSignal<HashMap<RowId, Review>>,
    /// The parts that the outbox holds whole, so that they need nothing from the server.
    restored: RwSignal<HashSet<PartKey>>,
}

impl Reviews {
    pub(super) fn new() -> Self {
        let workspace = use_store::<Workspace>();
        let (rounds, id) = (
            workspace.session().rounds.clone(),
            workspace.session().access.round,
        );
        let summary = RwSignal::new(ReviewSummary {
            round: id,
            rounds,
            ..Default::default()
        });
        let round = Memo::new(move |_| {
            summary
                .read()
                .this_round()
                .cloned()
                .unwrap_or_else(|| Round::numbered(id))
        });
        Self {
            workspace,
            connection: use_store(),
            toasts: use_store(),
            settings: use_store(),
            summary,
            has_summary: RwSignal::default(),
            round,
            form: Memo::new(move |_| round.read().form.clone()),
            oversight: Memo::new(move |_| summary.read().oversight.clone().unwrap_or_default()),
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

    /// Returns the current round's id. The page loads again when another round starts.
    pub fn round_id(&self) -> RoundId {
        self.workspace.session().access.round
    }

    pub fn round(&self) -> impl Deref<Target = Round> + use<> {
        self.round.read()
    }

    pub fn form(&self) -> impl Deref<Target = Form> + use<> {
        self.form.read()
    }

    /// Returns what facilitators know of the round. For anyone else it is empty.
    pub fn oversight(&self) -> impl Deref<Target = Oversight> + use<> {
        self.oversight.read()
    }

    /// Returns the rows of the round that a summary is of.
    pub fn pool_of(&self, summary: &ReviewSummary) -> Vec<RowId> {
        summary
            .pool
            .clone()
            .unwrap_or_else(|| self.settings.pool().read().iter().collect())
    }

    /// Tells whether the page knows any part of this member's review of a row.
    pub fn is_loaded(&self, row: RowId) -> bool {
        self.has_summary() || self.restored.read().iter().any(|key| key.row == row)
    }

    /// Tells whether the page knows one part. Until it does, that part must not be changed, because
    /// an older score could win the merge against the new one.
    pub fn is_part_loaded(&self, row: RowId, item: ItemId) -> bool {
        self.has_summary() || self.restored.read().contains(&self.key(row, item))
    }

    pub fn own(&self, row: RowId) -> Review {
        self.values.read().get(&row).cloned().unwrap_or_default()
    }

    pub fn own_part(&self, row: RowId, item: ItemId) -> ReviewPart {
        self.values
            .read()
            .get(&row)
            .map(|review| review.part(item).clone())
            .unwrap_or_default()
    }

    pub fn is_finished(&self, row: RowId) -> bool {
        let (values, form) = (self.values.read(), self.form());
        values
            .get(&row)
            .is_some_and(|review| form.is_complete(review))
    }

    /// Returns why this member has a conflict of interest on a row. Their own word counts at once,
    /// before the server has it.
    pub fn conflict(&self, row: RowId) -> Option<ConflictSource> {
        let recorded = self
            .summary()
            .conflict(row)
            .filter(|&source| source != ConflictSource::Member);
        let is_own = || {
            self.values
                .read()
                .get(&row)
                .is_some_and(|review| review.overall().conflict)
        };
        recorded.or_else(|| is_own().then_some(ConflictSource::Member))
    }

    /// Lists the rows on which this member has a conflict of interest, in ascending order.
    pub fn conflicts(&self) -> Vec<RowId> {
        let mut rows = Vec::from_iter(self.values.read().keys().copied());
        rows.extend(self.summary().conflicts.iter().map(|conflict| conflict.0));
        rows.retain(|&row| self.conflict(row).is_some());
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    fn key(&self, row: RowId, item: ItemId) -> PartKey {
        PartKey {
            round: self.round_id(),
            row,
            item,
        }
    }

    pub fn text(&self, row: RowId, item: ItemId) -> IdentifiedText {
        self.values.track();
        let documents = self.documents.read_value();
        documents
            .get(&self.key(row, item))
            .map_or_else(Vec::new, ReviewDocument::identified_comment)
    }

    /// Tells whether the server has answered every change to this member's reviews.
    pub fn are_all_sent(&self) -> bool {
        let is_review = |document| matches!(document, Document::Review(_));
        self.connection.count_pending(is_review) == 0
    }

    pub fn change(&self, row: RowId, item: ItemId, change: impl FnOnce(&mut ReviewPart)) {
        self.write(self.key(row, item), |document| {
            let mut part = document.value();
            change(&mut part);
            document.write(&part)
        });
    }

    pub fn edit_text(&self, row: RowId, item: ItemId, splice: &Splice) {
        self.write(self.key(row, item), |document| {
            document.edit_comment(splice)
        });
    }

    fn write(
        &self,
        key: PartKey,
        write: impl FnOnce(&mut ReviewDocument) -> Result<Option<Vec<u8>>, BadChange>,
    ) {
        if untrack(|| self.is_part_loaded(key.row, key.item))
            && let Some((Some(change), part)) = self.update(key, write)
        {
            let copy = TextCopy::of_review(
                &self.workspace.row_name(key.row),
                &self.form.read_untracked(),
                key.item,
                part,
            );
            self.connection.submit(Document::Review(key), change, copy);
        }
    }

    /// Every change to a document goes through here, which keeps `values` in step. It also returns
    /// what the document then says.
    fn update<T>(
        &self,
        key: PartKey,
        update: impl FnOnce(&mut ReviewDocument) -> Result<T, BadChange>,
    ) -> Option<(T, ReviewPart)> {
        let mut documents = self.documents.write_value();
        let document = documents.entry(key).or_default();
        let (result, part) = (update(document), document.value());
        if key.round == self.round_id() {
            self.values
                .write()
                .entry(key.row)
                .or_default()
                .set(key.item, part.clone());
        }
        let output = result.inspect_err(|error| self.toasts.show(&error.to_string()));
        output.ok().map(|output| (output, part))
    }

    /// Merges the changes that wait in the outbox. Automerge holds back those that build on changes
    /// which the server has yet to send.
    pub(super) fn restore(&self) {
        for (document, changes) in self.connection.pending() {
            if let Document::Review(key) = document {
                self.update(key, |document| {
                    document.merge(changes.iter().map(Vec::as_slice))
                });
                if self.own_part(key.row, key.item) != ReviewPart::default() {
                    self.restored.write().insert(key);
                }
            }
        }
    }

    pub(super) fn receive(
        &self,
        own: Vec<(PartKey, Vec<ChangeBytes>)>,
        summary: Option<ReviewSummary>,
    ) {
        for (key, chunks) in own {
            self.update(key, |document| {
                document.merge(chunks.iter().map(|chunk| &chunk.0[..]))
            });
        }
        let Some(summary) = summary else { return };
        self.summary.set(summary);
        if !self.has_summary.get_untracked() {
            self.has_summary.set(true);
            for (row, inherited) in self.connection.take_inherited_reviews() {
                self.write(PartKey::first(row), |document| document.write(&inherited));
            }
        }
    }

    pub(super) fn revert(&self, key: PartKey, refused: &RefusedChanges) {
        self.update(key, |document| {
            document.without(refused).map(|rest| *document = rest)
        });
    }
}
