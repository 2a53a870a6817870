//! The outbox: every change that the server has not acknowledged, in memory and in IndexedDB.
//!
//! A member's tabs share the database. Each sends whatever it finds there, which is harmless, and
//! means that the work of a closed tab is sent by the next.

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::database::Database;
use super::queue::{Entry, Queue};
use crate::browser;

const OPEN_TIMEOUT_MS: u32 = 5_000;

/// Whether what is in the outbox would survive the closing of the page.
#[derive(Clone, Copy, PartialEq)]
pub enum Durability {
    /// The database has committed all of it.
    Kept,
    Saving,
    /// The browser allows no storage, or has no room. Each later write tries again.
    Failed,
}

#[derive(Clone, Copy)]
pub struct Outbox {
    prefix: &'static str,
    queue: RwSignal<Queue>,
    durability: RwSignal<Durability>,
    database: StoredValue<Option<Database>, LocalStorage>,
    writes_in_flight: StoredValue<usize>,
}

impl Outbox {
    pub fn new(prefix: &'static str) -> Self {
        Self {
            prefix,
            queue: RwSignal::default(),
            durability: RwSignal::new(Durability::Saving),
            database: StoredValue::new_local(None),
            writes_in_flight: StoredValue::default(),
        }
    }

    pub fn durability(self) -> Durability {
        self.durability.get()
    }

    pub fn with<T>(self, read: impl FnOnce(&Queue) -> T) -> T {
        self.queue.with(read)
    }

    /// Changes the queue, and begins to save the difference at once.
    pub fn change<T>(self, change: impl FnOnce(&mut Queue) -> T) -> T {
        let result = change(&mut self.queue.write());
        self.save();
        result
    }

    /// Adds an entry, and returns its new ticket.
    pub fn push(self, entry: Entry) -> String {
        let (now_ms, random) = (browser::now_ms() as u64, browser::random() as u32);
        self.change(|queue| queue.push(entry, now_ms, random))
    }

    /// Takes in what earlier pages and other tabs have left, and tells whether any of it was new.
    /// It opens the database again each time, because a browser may close it unasked.
    pub async fn load(self) -> bool {
        let opening = Database::open(self.prefix.to_owned());
        let Some(Ok((database, entries))) = browser::timeout(OPEN_TIMEOUT_MS, opening).await else {
            if self.database.read_value().is_none() {
                self.set_durability(Durability::Failed);
            }
            return false;
        };
        self.database.set_value(Some(database));
        self.change(|queue| {
            let adopted = entries.into_iter().map(|entry| queue.adopt(entry, true));
            adopted.filter(|&is_new| is_new).count() > 0
        })
    }

    fn save(self) {
        if let Some(database) = &*self.database.read_value()
            && self.queue.read_untracked().has_unsaved()
        {
            let writes = self.queue.write_untracked().take_unsaved();
            let writing = database.write(&writes);
            let tickets = writes.into_iter().map(|(ticket, _)| ticket).collect();
            *self.writes_in_flight.write_value() += 1;
            spawn_local(async move {
                if !writing.await {
                    self.queue.write_untracked().mark_unsaved(tickets);
                    self.set_durability(Durability::Failed);
                }
                *self.writes_in_flight.write_value() -= 1;
                self.update_durability();
            });
        }
        self.update_durability();
    }

    /// A failure is shown until everything has been saved, and not only until the next attempt.
    fn update_durability(self) {
        if self.database.read_value().is_some()
            && self.writes_in_flight.get_value() == 0
            && !self.queue.read_untracked().has_unsaved()
        {
            self.set_durability(Durability::Kept);
        } else if self.durability.get_untracked() == Durability::Kept {
            self.set_durability(Durability::Saving);
        }
    }

    fn set_durability(self, durability: Durability) {
        self.durability
            .maybe_update(|old| std::mem::replace(old, durability) != durability);
    }
}
