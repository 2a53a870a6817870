//! Rows in full, with their documents. Each is fetched when it is opened, or just before.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::application::Application;
use sightline_shared::ids::RowId;

use super::context::use_store;
use super::reviews::Reviews;
use super::workspace::Workspace;
use crate::browser::{self, api};
use crate::sync::{Connection, Status};

const MOST_HELD: usize = 60;

/// A row, and whether it is as members see it.
type Key = (RowId, bool);
pub type Fetched = Result<Arc<Application>, String>;

pub struct Applications {
    workspace: &'static Workspace,
    /// Each has the generation in which it was asked for. The oldest comes first.
    held: RwSignal<VecDeque<(Key, u64, Fetched)>>,
    fetching: StoredValue<HashSet<(Key, u64)>>,
    /// Rises when the documents or the columns change, and when the page comes back online. What is older is fetched
    /// again, and shown until then.
    generation: RwSignal<u64>,
    is_previewing: RwSignal<bool>,
    has_previewed: RwSignal<bool>,
}

impl Applications {
    pub(super) fn new() -> Self {
        let (reviews, connection, generation) = (
            use_store::<Reviews>(),
            use_store::<Connection>(),
            RwSignal::new(0),
        );
        let table_version = use_store::<Workspace>().table_version();
        let cause = Memo::new(move |_| {
            (
                (reviews.summary().documents_revision, table_version.get()),
                connection.status() == Status::Online,
            )
        });
        Effect::watch(
            move || cause.get(),
            move |&(_, is_online), _, _| *generation.write() += u64::from(is_online),
            false,
        );
        // It outlasts a reload, since the screen may be projected.
        let is_previewing = browser::tab_signal("sightline.previewing", false);
        let workspace = use_store::<Workspace>();
        if !workspace.is_facilitator() || workspace.hidden_columns().is_empty() {
            is_previewing.set(false);
        }
        let has_previewed = connection.draft::<bool>("previewed");
        Effect::new(move || {
            if is_previewing.get() {
                has_previewed.set(true);
            }
        });
        Self {
            workspace,
            has_previewed,
            held: RwSignal::default(),
            fetching: StoredValue::default(),
            generation,
            is_previewing,
        }
    }

    /// Tells whether a facilitator has asked to see rows as members do.
    pub fn is_previewing(&self) -> bool {
        self.is_previewing.get()
    }

    pub fn has_previewed(&self) -> bool {
        self.has_previewed.get()
    }

    pub fn set_previewing(&self, is_previewing: bool) {
        self.is_previewing.set(is_previewing);
    }

    /// Returns the start of a query string that asks for what the page is showing.
    pub fn query(&self) -> &'static str {
        if self.is_previewing() {
            "?as=member&"
        } else {
            "?"
        }
    }

    pub fn get(&self, row: RowId) -> Option<Fetched> {
        let key = (row, self.is_previewing());
        self.held
            .read()
            .iter()
            .find(|held| held.0 == key)
            .map(|held| held.2.clone())
    }

    /// Fetches a row unless the page has it. Call it in an effect, which then runs again when the row
    /// has to be fetched anew.
    pub fn fetch(&'static self, row: RowId) {
        let (key, generation) = ((row, self.is_previewing()), self.generation.get());
        let is_held = self
            .held
            .read_untracked()
            .iter()
            .any(|held| (held.0, held.1) == (key, generation) && held.2.is_ok());
        if is_held || !self.fetching.write_value().insert((key, generation)) {
            return;
        }
        let path = self
            .workspace
            .route(&format!("rows/{}{}", row.0, self.query()));
        spawn_local(async move {
            let fetched = api::get(&path)
                .await
                .map(Arc::new)
                .map_err(|error| error.message);
            self.fetching.write_value().remove(&(key, generation));
            let mut held = self.held.write();
            let is_better = |old: &(Key, u64, Fetched)| {
                old.2.is_err() || (fetched.is_ok() && old.1 <= generation)
            };
            if held.iter().all(|old| old.0 != key || is_better(old)) {
                held.retain(|old| old.0 != key);
                held.push_back((key, generation, fetched));
            }
            if held.len() > MOST_HELD {
                held.pop_front();
            }
        });
    }
}
