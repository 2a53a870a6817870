//! The outbox's entries and the rules for them, apart from any browser.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::{Deserialize, Serialize};
use sightline_shared::crdt::RefusedChanges;
use sightline_shared::form::Form;
use sightline_shared::ids::{InsightId, ItemId, QuestionId};
use sightline_shared::protocol::{ChangeBytes, Outgoing};
use sightline_shared::review::{PartKey, Review, ReviewPart};

/// What a change belongs to. All but a post are Automerge documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Document {
    Trail,
    Board(InsightId),
    Review(PartKey),
    Draft(QuestionId),
    Post,
}

impl Document {
    fn of(outgoing: &Outgoing) -> Self {
        match (outgoing.board, outgoing.review, outgoing.draft) {
            (Some(id), ..) => Self::Board(id),
            (_, Some(key), _) => Self::Review(key),
            (.., Some(question)) => Self::Draft(question),
            _ if outgoing.is_post => Self::Post,
            _ => Self::Trail,
        }
    }

    /// Whether each change builds on the one before. The server reads each step and each post by itself.
    pub(super) fn is_edited(self) -> bool {
        !matches!(self, Self::Trail | Self::Post)
    }

    /// Wraps a change to this document. It gets its ticket when it joins the queue.
    pub(super) fn outgoing(self, change: Vec<u8>, edition: u32) -> Outgoing {
        let mut outgoing = Outgoing {
            change: ChangeBytes(change),
            edition,
            ..Outgoing::default()
        };
        match self {
            Self::Trail => {}
            Self::Board(id) => outgoing.board = Some(id),
            Self::Review(key) => outgoing.review = Some(key),
            Self::Draft(question) => outgoing.draft = Some(question),
            Self::Post => outgoing.is_post = true,
        }
        outgoing
    }
}

/// What the member wrote, in plain text. A change cannot be read without its document, which may be
/// gone by the time the server refuses the change.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TextCopy {
    /// What the text belongs to, such as "Your review of Row 4".
    pub subject: String,
    pub text: String,
}

impl TextCopy {
    pub fn of_review(row_name: &str, form: &Form, item: ItemId, mut part: ReviewPart) -> Self {
        let text = std::mem::take(&mut part.comment);
        let name = form
            .item(item)
            .filter(|_| item != ItemId::OVERALL)
            .map(|item| item.name.clone());
        let fields =
            Some(form.describe(&Review([(item, part)].into()))).filter(|fields| !fields.is_empty());
        let subject = match fields.or(name).unwrap_or_default().as_str() {
            "" => format!("Your review of {row_name}"),
            fields => format!("Your review of {row_name} ({fields})"),
        };
        Self { subject, text }
    }
}

/// This is stored in browsers, so later releases must be able to read it. The first release stored
/// a bare `Outgoing`, which reads as an entry.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    #[serde(flatten)]
    pub outgoing: Outgoing,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copy: Option<TextCopy>,
    /// Why the server refused the change. It is not sent again, and stays only for its copy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refusal: Option<String>,
}

impl Entry {
    pub fn document(&self) -> Document {
        Document::of(&self.outgoing)
    }
}

#[derive(Default)]
pub struct Queue {
    /// By ticket. Tickets sort in the order in which the changes must be sent.
    entries: BTreeMap<String, Entry>,
    /// The tickets that have been added, changed or removed since they were last saved.
    unsaved: BTreeSet<String>,
    last_ticket_ms: u64,
    /// The ticket of this page's last change to each edited document. The next change builds on
    /// that one, so it takes over the copy, and a text is not stored once for each keystroke.
    newest: HashMap<Document, String>,
}

impl Queue {
    /// Adds an entry, and returns its new ticket. `random` keeps the tickets of two tabs apart.
    pub fn push(&mut self, mut entry: Entry, now_ms: u64, random: u32) -> String {
        self.last_ticket_ms = now_ms.max(self.last_ticket_ms + 1);
        let ticket = format!("{:014}-{random:08x}", self.last_ticket_ms);
        if entry.document().is_edited()
            && let Some(previous) = self.newest.insert(entry.document(), ticket.clone())
            && let Some(superseded) = self.entries.get_mut(&previous)
            && superseded.refusal.is_none()
        {
            superseded.copy = None;
            self.unsaved.insert(previous);
        }
        entry.outgoing.ticket = ticket.clone();
        self.unsaved.insert(ticket.clone());
        self.entries.insert(ticket.clone(), entry);
        ticket
    }

    /// Adds an entry that another tab or an earlier page made, and tells whether it was new here.
    pub fn adopt(&mut self, entry: Entry, is_saved: bool) -> bool {
        let ticket = entry.outgoing.ticket.clone();
        // A tab of the first release hands over a review's change without its row, as if it were a step.
        if is_saved
            && let Some(known) = self.entries.get_mut(&ticket)
            && known.document() != entry.document()
        {
            *known = entry;
            return true;
        }
        // An unsaved ticket without an entry has been settled, though the database still has it.
        if self.entries.contains_key(&ticket) || self.unsaved.contains(&ticket) {
            return false;
        }
        // Later changes must sort after this one, even if the device's clock has been set back.
        let made_ms = ticket.split('-').next().and_then(|ms| ms.parse().ok());
        self.last_ticket_ms = self.last_ticket_ms.max(made_ms.unwrap_or(0));
        if !is_saved {
            self.unsaved.insert(ticket.clone());
        }
        self.entries.insert(ticket, entry);
        true
    }

    pub fn remove(&mut self, ticket: &str) -> Option<Entry> {
        let entry = self.entries.remove(ticket)?;
        self.unsaved.insert(ticket.to_owned());
        Some(entry)
    }

    /// Stops sending a refused change, and the edits that build on it, which the server would have
    /// to refuse too. Entries with a copy stay, with the cause. Returns `None` for a change that is
    /// no longer pending.
    pub fn refuse(&mut self, ticket: &str, cause: &str) -> Option<(Document, RefusedChanges)> {
        let first = self.get_pending(ticket)?;
        let document = first.document();
        let mut refused = RefusedChanges::new(&first.outgoing.change.0);
        let mut tickets = vec![ticket.to_owned()];
        if document.is_edited() {
            let dependents = self.pending().filter(|entry| {
                entry.document() == document && refused.add_if_dependent(&entry.outgoing.change.0)
            });
            tickets.extend(dependents.map(|entry| entry.outgoing.ticket.clone()));
        }
        for ticket in tickets {
            if let Some(mut entry) = self.remove(&ticket).filter(|entry| entry.copy.is_some()) {
                entry.refusal = Some(cause.to_owned());
                self.entries.insert(ticket, entry);
            }
        }
        Some((document, refused))
    }

    /// Returns the entry with this ticket, if it waits for the server's answer.
    pub fn get_pending(&self, ticket: &str) -> Option<&Entry> {
        let entry = self.entries.get(ticket);
        entry.filter(|entry| entry.refusal.is_none())
    }

    /// Returns every entry, oldest first.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values()
    }

    /// Returns the entries that wait for the server's answer, oldest first.
    pub fn pending(&self) -> impl Iterator<Item = &Entry> {
        self.entries().filter(|entry| entry.refusal.is_none())
    }

    pub fn has_unsaved(&self) -> bool {
        !self.unsaved.is_empty()
    }

    /// Returns what has to be written to the database: each ticket's entry, or `None` to delete it.
    pub fn take_unsaved(&mut self) -> Vec<(String, Option<Entry>)> {
        let tickets = std::mem::take(&mut self.unsaved).into_iter();
        tickets
            .map(|ticket| (ticket.clone(), self.entries.get(&ticket).cloned()))
            .collect()
    }

    /// Notes that a write has failed, so that the next one includes these tickets again.
    pub fn mark_unsaved(&mut self, tickets: Vec<String>) {
        self.unsaved.extend(tickets);
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::crdt::ReviewDocument;

    use super::*;
    use sightline_shared::ids::RowId;

    fn write(queue: &mut Queue, document: &mut ReviewDocument, text: &str) -> String {
        let review = ReviewPart {
            comment: text.to_owned(),
            ..ReviewPart::default()
        };
        let change = document.write(&review).unwrap().unwrap();
        let entry = Entry {
            outgoing: Document::Review(PartKey::first(RowId(0))).outgoing(change, 0),
            copy: Some(TextCopy::of_review(
                "Row 1",
                &Form::default(),
                ItemId::OVERALL,
                review,
            )),
            refusal: None,
        };
        queue.push(entry, 1_000, 7)
    }

    fn copies(queue: &Queue) -> Vec<(&str, Option<&str>)> {
        let entries = queue.entries();
        entries
            .filter_map(|entry| Some((&*entry.copy.as_ref()?.text, entry.refusal.as_deref())))
            .collect()
    }

    #[test]
    fn a_refused_text_is_kept_once_with_the_first_cause_and_other_work_goes_on() {
        let (mut queue, mut document) = (Queue::default(), ReviewDocument::new());
        let [_, second, third] =
            ["a", "ab", "abc"].map(|text| write(&mut queue, &mut document, text));
        // Another tab has edited the same review, without building on this one's changes.
        let mut other_tab = Queue {
            last_ticket_ms: 2_000,
            ..Queue::default()
        };
        write(&mut other_tab, &mut ReviewDocument::new(), "other");
        queue.adopt(other_tab.entries().next().unwrap().clone(), true);

        let (_, refused) = queue.refuse(&second, "closed").unwrap();
        assert!(queue.refuse(&third, "it builds on nothing").is_none());
        let mut document = document.without(&refused).unwrap();
        assert_eq!(document.value().comment, "a");
        write(&mut queue, &mut document, "ad");
        assert_eq!(
            copies(&queue),
            [("abc", Some("closed")), ("other", None), ("ad", None)]
        );
        assert_eq!(queue.pending().count(), 3);
    }

    #[test]
    fn the_database_corrects_a_review_that_an_old_tab_handed_over_as_a_step() {
        let (mut writer, mut queue) = (Queue::default(), Queue::default());
        write(&mut writer, &mut ReviewDocument::new(), "a");
        let saved = writer.entries().next().unwrap();
        let mut stripped = saved.clone();
        (stripped.outgoing.review, stripped.copy) = (None, None);
        assert!(queue.adopt(stripped, false) && queue.adopt(saved.clone(), true));
        assert_eq!(Vec::from_iter(queue.entries()), [saved]);
    }

    #[test]
    fn a_change_is_sent_after_those_of_an_earlier_page_whose_clock_was_ahead() {
        let mut queue = Queue::default();
        let released = r#"{"ticket":"00000000009000-ffffffff","board":null,"change":"AQ=="}"#;
        let entry: Entry = serde_json::from_str(released).unwrap();
        assert!(queue.adopt(entry.clone(), true) && !queue.has_unsaved());
        assert!(write(&mut queue, &mut ReviewDocument::new(), "a") > entry.outgoing.ticket);
        queue.remove(&entry.outgoing.ticket);
        assert!(!queue.adopt(entry, true));
    }
}
