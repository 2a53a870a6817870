//! The browser's replica of a member's trail, and the line that carries changes to the server.

mod line;
mod outbox;

use std::collections::BTreeMap;
use std::rc::Rc;

use futures::channel::mpsc::UnboundedSender;
use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Session;
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::Event;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::protocol::{ChangeBytes, Outgoing, ToServer};

use crate::browser;
pub use line::{Heard, run};
use outbox::Outbox;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Connecting,
    Online,
    Offline,
    /// The server no longer knows this member or this workspace.
    Shut,
}

struct Inner {
    trail: TrailWriter,
    /// By ticket. Tickets sort in the order in which they were made.
    unacknowledged: BTreeMap<String, Outgoing>,
    last_ticket_ms: u64,
    /// Absent where the browser allows no storage.
    outbox: Option<Rc<Outbox>>,
    /// Present while the server is listening.
    line: Option<UnboundedSender<ToServer>>,
}

#[derive(Clone, Copy)]
pub struct Link {
    session: &'static Session,
    me: MemberId,
    pub status: RwSignal<Status>,
    /// How many changes the server has yet to acknowledge.
    pub unsent: RwSignal<usize>,
    /// Unsent changes are in memory alone, and closing the page would lose them.
    pub fragile: RwSignal<bool>,
    /// Why the server cannot store anything for now.
    pub deferred: RwSignal<Option<String>>,
    inner: StoredValue<Inner, LocalStorage>,
}

impl Link {
    pub fn new(session: &'static Session, me: MemberId) -> Self {
        let inner = Inner {
            trail: TrailWriter::new(me),
            unacknowledged: BTreeMap::new(),
            last_ticket_ms: 0,
            outbox: None,
            line: None,
        };
        let (status, inner) = (
            RwSignal::new(Status::Connecting),
            StoredValue::new_local(inner),
        );
        Self {
            session,
            me,
            status,
            unsent: RwSignal::new(0),
            fragile: RwSignal::new(false),
            deferred: RwSignal::default(),
            inner,
        }
    }

    /// Writes an event to the trail, online or not.
    pub fn record(self, event: Event) -> Result<(), String> {
        let change = self.inner.write_value().trail.write(&[event]);
        change
            .map(|change| self.submit(None, change))
            .map_err(|error| error.to_string())
    }

    /// Keeps a change until the server has it, and sends it if it can.
    pub fn submit(self, board: Option<InsightId>, change: Vec<u8>) {
        let mut inner = self.inner.write_value();
        inner.last_ticket_ms = (browser::now_ms() as u64).max(inner.last_ticket_ms + 1);
        let ticket = format!(
            "{:014}-{:08x}",
            inner.last_ticket_ms,
            browser::random() as u32
        );
        let outgoing = Outgoing {
            ticket: ticket.clone(),
            board,
            review: None,
            change: ChangeBytes(change),
            edition: self.session.workspace.edition,
        };
        inner.unacknowledged.insert(ticket, outgoing.clone());
        self.unsent.set(inner.unacknowledged.len());
        if let Some(line) = &inner.line {
            _ = line.unbounded_send(ToServer::Change(outgoing.clone()));
        }
        if let Some(outbox) = inner.outbox.clone() {
            spawn_local(async move {
                if outbox.put(&outgoing).await.is_err() {
                    self.fragile.set(true);
                }
            });
        }
    }

    /// Sends a request that only makes sense now. False when offline.
    pub fn send(self, message: ToServer) -> bool {
        self.inner
            .read_value()
            .line
            .as_ref()
            .is_some_and(|line| line.unbounded_send(message).is_ok())
    }

    /// Oldest first.
    pub fn unacknowledged(self) -> Vec<Outgoing> {
        self.inner
            .read_value()
            .unacknowledged
            .values()
            .cloned()
            .collect()
    }

    fn resend(self) {
        for unacknowledged in self.unacknowledged() {
            self.send(ToServer::Change(unacknowledged));
        }
    }

    /// The server has stored this change, or never will.
    fn settle(self, ticket: String) -> Option<Outgoing> {
        let mut inner = self.inner.write_value();
        let settled = inner.unacknowledged.remove(&ticket);
        self.unsent.set(inner.unacknowledged.len());
        if let Some(outbox) = inner.outbox.clone() {
            spawn_local(async move { _ = outbox.remove(&ticket).await });
        }
        settled
    }

    /// Takes on what earlier page loads and other tabs have left unsent.
    async fn adopt_outbox(self) {
        let known = self.inner.read_value().outbox.clone();
        let outbox = match known {
            Some(outbox) => Ok(outbox),
            None => Outbox::open(self.session.workspace.id, self.me)
                .await
                .map(Rc::new),
        };
        let Ok(outbox) = outbox else {
            return self.fragile.set(true);
        };
        let left = outbox.all().await.unwrap_or_default();
        self.inner.write_value().outbox = Some(outbox);
        self.adopt(left);
    }

    pub fn adopt(self, left: Vec<Outgoing>) {
        let mut inner = self.inner.write_value();
        inner.unacknowledged.extend(
            left.into_iter()
                .map(|outgoing| (outgoing.ticket.clone(), outgoing)),
        );
        self.unsent.set(inner.unacknowledged.len());
    }
}
