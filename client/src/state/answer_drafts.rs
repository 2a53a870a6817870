//! What a student has written for each question, handed in or not. Each text is an Automerge document of theirs.

use std::collections::HashMap;

use leptos::prelude::*;
use sightline_shared::crdt::{BadChange, IdentifiedText, RefusedChanges, ReviewDocument, Splice};
use sightline_shared::ids::QuestionId;
use sightline_shared::protocol::ChangeBytes;
use sightline_shared::review::ReviewPart;

use super::context::use_store;
use super::toasts::Toasts;
use crate::sync::{Connection, Document, TextCopy};

pub struct AnswerDrafts {
    connection: &'static Connection,
    toasts: &'static Toasts,
    documents: RwSignal<HashMap<QuestionId, ReviewDocument>>,
}

impl AnswerDrafts {
    pub(super) fn new() -> Self {
        Self {
            connection: use_store(),
            toasts: use_store(),
            documents: RwSignal::default(),
        }
    }

    pub fn text(&self, question: QuestionId) -> String {
        self.documents
            .read()
            .get(&question)
            .map_or_else(String::new, |document| document.value().comment)
    }

    pub fn identified_text(&self, question: QuestionId) -> IdentifiedText {
        self.documents
            .read()
            .get(&question)
            .map_or_else(Vec::new, ReviewDocument::identified_comment)
    }

    pub fn set(&self, question: QuestionId, comment: String) {
        self.write(question, |document| {
            document.write(&ReviewPart {
                comment,
                ..ReviewPart::default()
            })
        });
    }

    pub fn edit(&self, question: QuestionId, splice: &Splice) {
        self.write(question, |document| document.edit_comment(splice));
    }

    fn write(
        &self,
        question: QuestionId,
        write: impl FnOnce(&mut ReviewDocument) -> Result<Option<Vec<u8>>, BadChange>,
    ) {
        if let Some(Some(change)) = self.update(question, write) {
            let copy = TextCopy {
                subject: "The draft of your answer".to_owned(),
                text: untrack(|| self.text(question)),
            };
            self.connection
                .submit(Document::Draft(question), change, copy);
        }
    }

    fn update<T>(
        &self,
        question: QuestionId,
        update: impl FnOnce(&mut ReviewDocument) -> Result<T, BadChange>,
    ) -> Option<T> {
        let result = update(self.documents.write().entry(question).or_default());
        result
            .inspect_err(|error| self.toasts.show(&error.to_string()))
            .ok()
    }

    /// Merges the changes that wait in the outbox.
    pub(super) fn restore(&self) {
        for (document, changes) in self.connection.pending() {
            if let Document::Draft(question) = document {
                self.update(question, |document| {
                    document.merge(changes.iter().map(Vec::as_slice))
                });
            }
        }
    }

    pub(super) fn receive(&self, drafts: Vec<(QuestionId, Vec<ChangeBytes>)>) {
        for (question, chunks) in drafts {
            self.update(question, |document| {
                document.merge(chunks.iter().map(|chunk| &chunk.0[..]))
            });
        }
    }

    pub(super) fn revert(&self, question: QuestionId, refused: &RefusedChanges) {
        self.update(question, |document| {
            document.without(refused).map(|rest| *document = rest)
        });
    }
}
