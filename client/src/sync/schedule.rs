//! Decides when each of the outbox's changes is sent on one socket.
//!
//! A step or a post is sent at once. Any other document has one message on its way at a time, and the edits
//! made meanwhile follow as a batch. So neither fast typing nor a long time offline builds a queue at
//! the server, which would hold up everything else that the page asks for.

use std::collections::{HashMap, HashSet};

use sightline_shared::crdt::batch_length;
use sightline_shared::protocol::Outgoing;

use super::queue::{Document, Queue};

#[derive(Default)]
pub struct Schedule {
    /// The tickets that have not been sent, oldest first.
    unsent: Vec<(Document, String)>,
    /// The tickets in each edited document's unanswered message. It goes by the first one's name.
    in_flight: HashMap<Document, Vec<String>>,
    /// The tickets of refused batches. The server may have, or accept, the earlier changes of such a
    /// batch, so each is sent again by itself.
    unbatched: HashSet<String>,
}

impl Schedule {
    /// Makes a schedule in which nothing has been sent.
    pub fn of(queue: &Queue) -> Self {
        let pending = queue.pending();
        let unsent = pending.map(|entry| (entry.document(), entry.outgoing.ticket.clone()));
        Self {
            unsent: unsent.collect(),
            ..Self::default()
        }
    }

    pub fn add(&mut self, document: Document, ticket: String) {
        self.unsent.push((document, ticket));
    }

    /// Returns the messages to send now, in order, and counts them as sent.
    pub fn take_due(&mut self, queue: &Queue) -> Vec<Outgoing> {
        let (mut due, mut taken) = (Vec::new(), HashSet::new());
        for (at, (document, ticket)) in self.unsent.iter().enumerate() {
            if self.in_flight.contains_key(document) {
                continue;
            }
            taken.insert(ticket.clone());
            let Some(first) = queue.get_pending(ticket) else {
                continue;
            };
            let mut message = first.outgoing.clone();
            if document.is_edited() {
                let same_document = self.unsent[at..].iter().filter(|(of, _)| of == document);
                let edits = same_document
                    .map_while(|(_, ticket)| Some(&queue.get_pending(ticket)?.outgoing));
                let length = match self.unbatched.remove(ticket) {
                    true => 1,
                    false => batch_length(edits.clone().map(|edit| &edit.change.0[..])),
                };
                let mut tickets = vec![ticket.clone()];
                for edit in edits.take(length).skip(1) {
                    message.change.0.extend(&edit.change.0);
                    tickets.push(edit.ticket.clone());
                }
                taken.extend(tickets.clone());
                self.in_flight.insert(*document, tickets);
            }
            due.push(message);
        }
        self.unsent.retain(|(_, ticket)| !taken.contains(ticket));
        due
    }

    fn take_answered(&mut self, name: &str) -> Option<(Document, Vec<String>)> {
        let mut answered = self.in_flight.extract_if(|_, tickets| tickets[0] == name);
        answered.next()
    }

    /// Notes that a message is stored, and returns the tickets that it held.
    pub fn stored(&mut self, name: &str) -> Vec<String> {
        let answered = self.take_answered(name);
        answered.map_or_else(|| vec![name.to_owned()], |(_, tickets)| tickets)
    }

    /// Notes that a message was refused. Returns its ticket if it held one change, which is then
    /// refused for good.
    pub fn refused(&mut self, name: &str) -> Option<String> {
        let answered = self.take_answered(name);
        let Some((document, tickets)) = answered.filter(|(_, tickets)| tickets.len() > 1) else {
            return Some(name.to_owned());
        };
        self.unbatched.extend(tickets.clone());
        let again = tickets.into_iter().map(|ticket| (document, ticket));
        self.unsent.splice(..0, again);
        None
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::crdt::{ReviewDocument, Splice};
    use sightline_shared::ids::RowId;

    use super::*;
    use crate::sync::queue::Entry;
    use sightline_shared::review::PartKey;

    #[derive(Default)]
    struct Page {
        queue: Queue,
        schedule: Schedule,
        review: ReviewDocument,
    }

    impl Page {
        fn push(&mut self, document: Document, change: Vec<u8>) -> String {
            let entry = Entry {
                outgoing: document.outgoing(change, 0),
                copy: None,
                refusal: None,
            };
            let ticket = self.queue.push(entry, 0, 0);
            self.schedule.add(document, ticket.clone());
            ticket
        }

        fn type_at_start(&mut self, letter: &str) -> String {
            let splice = Splice {
                inserted: letter.to_owned(),
                ..Splice::default()
            };
            let change = self.review.edit_comment(&splice).unwrap().unwrap();
            self.push(Document::Review(PartKey::first(RowId(0))), change)
        }

        #[track_caller]
        fn sends(&mut self, name: &str) -> Vec<u8> {
            let [message] = self.schedule.take_due(&self.queue).try_into().unwrap();
            assert_eq!(message.ticket, name);
            message.change.0
        }
    }

    #[test]
    fn keystrokes_wait_for_the_answer_and_follow_as_one_batch_while_steps_go_at_once() {
        let mut page = Page::default();
        let a = page.type_at_start("a");
        let first = page.sends(&a);
        let b = page.type_at_start("b");
        let step = page.push(Document::Trail, vec![1]);
        let c = page.type_at_start("c");
        page.sends(&step);
        assert_eq!(page.schedule.stored(&step), [step]);
        assert_eq!(page.schedule.stored(&a), [a]);
        let second = page.sends(&b);
        assert_eq!(page.schedule.stored(&b), [b, c]);
        assert!(page.schedule.take_due(&page.queue).is_empty());

        let mut server = ReviewDocument::new();
        for batch in [first, second] {
            server = server.with_edit(&batch).unwrap().unwrap();
        }
        assert_eq!(server.value().comment, "cba");
    }

    #[test]
    fn a_refused_batch_is_sent_one_by_one_until_the_refused_change_is_found() {
        let mut page = Page::default();
        let [a, b, _] = ["a", "b", "c"].map(|letter| page.type_at_start(letter));
        page.sends(&a);
        assert_eq!(page.schedule.refused(&a), None);
        page.sends(&a);
        assert_eq!(page.schedule.stored(&a), [a]);
        page.sends(&b);
        assert_eq!(page.schedule.refused(&b), Some(b.clone()));
        page.queue.refuse(&b, "closed");
        assert!(page.schedule.take_due(&page.queue).is_empty());
    }
}
