//! The page's connection to its workspace. Everything that a member makes is an Automerge change or a
//! post, which stays in one durable outbox until the server has stored it.

mod database;
mod drafts;
mod handover;
mod outbox;
mod queue;
mod schedule;
mod socket;

use futures::channel::mpsc::UnboundedSender;
use leptos::ev;
use leptos::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sightline_shared::api::Session;
use sightline_shared::crdt::{Step, TrailWriter};
use sightline_shared::event::{Action, Event};
use sightline_shared::form::Form;
use sightline_shared::ids::{ItemId, MemberId, RowId};
use sightline_shared::post::NewPost;
use sightline_shared::protocol::ToServer;
use sightline_shared::review::{PartKey, ReviewPart};
use sightline_shared::table::Table;

use crate::browser::address;
use handover::Handover;
use outbox::Outbox;
use queue::Entry;
use schedule::Schedule;

pub use outbox::Durability;
pub use queue::{Document, TextCopy};
pub use socket::{ServerEvent, run};

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Connecting,
    Online,
    Offline,
    /// The server no longer knows this member or this workspace.
    SignedOut,
}

/// Why changes do not reach the server's disk, where the page knows more than that it is offline.
#[derive(Clone, PartialEq)]
pub enum Obstacle {
    /// The server answers requests, but no socket opens.
    SocketBlocked,
    /// The server cannot store anything for now, for this reason.
    Deferred(String),
}

/// A text that the server has refused. It is kept until the member discards it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RefusedText {
    pub ticket: String,
    pub copy: TextCopy,
    pub cause: String,
}

/// Its getters subscribe the calling effect or view.
#[derive(Clone, Copy)]
pub struct Connection {
    session: &'static Session,
    me: MemberId,
    /// The start of every key under which this browser stores the member's work in this workspace.
    prefix: &'static str,
    /// The page's table, and the revision that the server gave it.
    table: StoredValue<(&'static Table, u32)>,
    outbox: Outbox,
    schedule: StoredValue<Schedule>,
    trail: StoredValue<TrailWriter, LocalStorage>,
    /// Present while the server is listening.
    socket: StoredValue<Option<UnboundedSender<ToServer>>>,
    status: RwSignal<Status>,
    obstacle: RwSignal<Option<Obstacle>>,
    /// Whole reviews that a page of the first release left unsent, each with its table's edition.
    /// They wait here until the server has sent the documents that they have to be written into.
    inherited_reviews: RwSignal<Vec<(u32, RowId, ReviewPart)>>,
}

impl Connection {
    pub fn new(session: &'static Session, me: MemberId, table: &'static Table) -> Self {
        let prefix = format!("{}/{me}/", session.workspace.id).leak();
        Self {
            session,
            me,
            prefix,
            table: StoredValue::new((table, session.table_revision)),
            outbox: Outbox::new(prefix),
            schedule: StoredValue::default(),
            trail: StoredValue::new_local(TrailWriter::new(me)),
            socket: StoredValue::default(),
            status: RwSignal::new(Status::Connecting),
            obstacle: RwSignal::default(),
            inherited_reviews: drafts::draft(prefix, "reviews"),
        }
    }

    pub fn status(self) -> Status {
        self.status.get()
    }

    pub fn obstacle(self) -> Option<Obstacle> {
        self.obstacle.get()
    }

    pub fn durability(self) -> Durability {
        self.outbox.durability()
    }

    /// Sends a request that only makes sense now. Returns false when offline.
    pub fn send(self, message: ToServer) -> bool {
        let socket = self.socket.read_value();
        socket
            .as_ref()
            .is_some_and(|socket| socket.unbounded_send(message).is_ok())
    }

    /// Writes an event to the member's trail, online or not.
    pub fn record(self, event: Event) -> Result<(), String> {
        let copy = match &event.action {
            Action::Mark { mark, .. } if !mark.note.is_empty() => Some(TextCopy {
                subject: "Your annotation of a step".to_owned(),
                text: mark.note.clone(),
            }),
            _ => None,
        };
        let change = self.trail.write_value().write(&[event]);
        let change = change.map_err(|error| error.to_string())?;
        self.enqueue(Document::Trail, change, copy);
        Ok(())
    }

    /// Keeps a change to a board, a review or a draft until the server has it, and sends it when it can.
    /// `copy` is the whole text after the change.
    pub fn submit(self, document: Document, change: Vec<u8>, copy: TextCopy) {
        self.enqueue(document, change, Some(copy));
    }

    /// Keeps a post until the server has it. `subject` names its text, in case that is refused.
    pub fn post(self, post: &NewPost, subject: &str) {
        let text = post.content.text().to_owned();
        let copy = (!text.is_empty()).then(|| TextCopy {
            subject: subject.to_owned(),
            text,
        });
        self.enqueue(
            Document::Post,
            serde_json::to_vec(post).unwrap_or_default(),
            copy,
        );
    }

    /// Lists a text among the refused ones, when there is no longer anywhere to send it.
    pub fn keep_unsent(self, subject: &str, text: String, cause: &str) {
        self.outbox.push(Entry {
            outgoing: Document::Post.outgoing(Vec::new(), self.edition()),
            copy: Some(TextCopy {
                subject: subject.to_owned(),
                text,
            }),
            refusal: Some(cause.to_owned()),
        });
    }

    /// Returns the posts that the server has not answered, oldest first.
    pub fn pending_posts(self) -> Vec<NewPost> {
        self.outbox.with(|queue| {
            let posts = queue.pending().filter(|entry| entry.outgoing.is_post);
            posts
                .filter_map(|entry| serde_json::from_slice(&entry.outgoing.change.0).ok())
                .collect()
        })
    }

    fn enqueue(self, document: Document, change: Vec<u8>, copy: Option<TextCopy>) {
        let ticket = self.outbox.push(Entry {
            outgoing: document.outgoing(change, self.edition()),
            copy,
            refusal: None,
        });
        self.schedule.write_value().add(document, ticket);
        self.send_due();
    }

    /// Sends the changes whose turn has come.
    fn send_due(self) {
        if self.socket.read_value().is_some() {
            let take_due = |queue: &_| self.schedule.write_value().take_due(queue);
            for outgoing in untrack(|| self.outbox.with(take_due)) {
                self.send(ToServer::Change(outgoing));
            }
        }
    }

    fn edition(self) -> u32 {
        self.session.workspace.edition
    }

    /// Counts the changes that the server has not answered, to the documents that pass a test.
    pub fn count_pending(self, is_counted: impl Fn(Document) -> bool) -> usize {
        self.outbox.with(|queue| {
            let documents = queue.pending().map(Entry::document);
            documents.filter(|&document| is_counted(document)).count()
        })
    }

    /// Returns each document's changes that the server has not answered, oldest first. It leaves out
    /// those made on an earlier table, whose row numbers mean other rows.
    pub fn pending(self) -> Vec<(Document, Vec<Vec<u8>>)> {
        let mut documents: Vec<(Document, Vec<_>)> = Vec::new();
        self.outbox.with(|queue| {
            let is_current = |entry: &&Entry| entry.outgoing.edition == self.edition();
            for entry in queue.pending().filter(is_current) {
                let change = entry.outgoing.change.0.clone();
                match documents
                    .iter_mut()
                    .find(|(document, _)| *document == entry.document())
                {
                    Some((_, changes)) => changes.push(change),
                    None => documents.push((entry.document(), vec![change])),
                }
            }
        });
        documents
    }

    /// Returns the steps that the server has not answered, oldest first.
    pub fn pending_steps(self) -> Vec<Step> {
        let trail = self
            .pending()
            .into_iter()
            .filter(|(document, _)| *document == Document::Trail);
        let changes = trail.flat_map(|(_, changes)| changes);
        changes
            .filter_map(|change| Step::decode(&change).ok())
            .collect()
    }

    /// Returns the texts that are waiting to be sent.
    pub fn pending_texts(self) -> Vec<TextCopy> {
        self.outbox.with(|queue| {
            let copies = queue.pending().filter_map(|entry| entry.copy.clone());
            copies.collect()
        })
    }

    pub fn refused_texts(self) -> Vec<RefusedText> {
        let refused = |entry: &Entry| {
            Some(RefusedText {
                cause: entry.refusal.clone()?,
                copy: entry.copy.clone()?,
                ticket: entry.outgoing.ticket.clone(),
            })
        };
        self.outbox
            .with(|queue| queue.entries().filter_map(refused).collect())
    }

    pub fn discard_refused(self, ticket: &str) {
        self.outbox.change(|queue| queue.remove(ticket));
    }

    /// Returns a signal that this browser keeps for the member under a name, across reloads.
    pub fn draft<T>(self, name: &str) -> RwSignal<T>
    where
        T: Default + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static,
    {
        drafts::draft(self.prefix, name)
    }

    /// Takes in what this page's last load handed over.
    pub fn take_over(self) {
        // This only helps where the database has failed, and some browsers never fire the event.
        window_event_listener(ev::beforeunload, move |_| self.hand_over());
        let Some(handover) = Handover::take(self.me) else {
            return;
        };
        for entry in handover.changes {
            self.outbox.change(|queue| queue.adopt(entry, false));
        }
        let reviews = handover.reviews.into_iter();
        let reviews = reviews.map(|(row, review)| (handover.edition, row, review));
        self.inherited_reviews.write().extend(reviews);
        if handover.edition != self.edition()
            && !self.session.erased_rows.leads_from(handover.edition)
        {
            // The address may name a row by a number that is now another row's.
            address::replace(&address::path());
        }
    }

    /// Returns the reviews that a page of the first release had not sent, which the caller has to
    /// turn into changes. Those of an earlier table become refused texts instead.
    pub fn take_inherited_reviews(self) -> Vec<(RowId, ReviewPart)> {
        let mut current = Vec::new();
        for (edition, row, review) in std::mem::take(&mut *self.inherited_reviews.write()) {
            if edition == self.edition() {
                current.push((row, review));
                continue;
            }
            let name = format!("row {} of the earlier table", row.index() + 1);
            self.outbox.push(Entry {
                outgoing: Document::Review(PartKey::first(row)).outgoing(Vec::new(), edition),
                copy: Some(TextCopy::of_review(
                    &name,
                    &Form::default(),
                    ItemId::OVERALL,
                    review,
                )),
                refusal: Some("the table was replaced before it reached the server, and that row may have another number now".to_owned()),
            });
        }
        current
    }

    fn hand_over(self) {
        let is_kept = untrack(|| self.durability()) == Durability::Kept;
        let unsaved =
            |queue: &queue::Queue| queue.entries().filter(|_| !is_kept).cloned().collect();
        let inherited = self.inherited_reviews.get_untracked().into_iter();
        let inherited = inherited.filter(|(edition, ..)| *edition == self.edition());
        let handover = Handover {
            member: self.me,
            edition: self.edition(),
            changes: untrack(|| self.outbox.with(unsaved)),
            reviews: inherited.map(|(_, row, review)| (row, review)).collect(),
        };
        handover.leave();
    }
}
