//! Puts the member back where they left off when the page loads.
//!
//! The position is the last step in the outbox, or else the one that the server names. Until a
//! socket opens, the page goes by the undo stack that this browser has saved.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use sightline_shared::api::Access;
use sightline_shared::event::{Action, Event};

use super::context::use_store;
use super::history::History;
use super::recorder::Recorder;
use super::replay::Replay;
use super::view::ViewStore;
use super::workspace::Workspace;
use crate::model::{Stop, UndoStack};
use crate::sync::Connection;

/// How much of the undo stack is saved in each direction. All workspaces share 5 MB of `localStorage`.
const SAVED_STOPS: usize = 50;
const SAVED_BYTES: usize = 64 * 1024;

/// A stack is of no use under other access: it may name other rows, or columns that are now hidden.
#[derive(PartialEq, Serialize, Deserialize)]
struct SavedStack {
    access: Access,
    stack: UndoStack,
}

pub struct Resume {
    workspace: &'static Workspace,
    connection: &'static Connection,
    history: &'static History,
    recorder: &'static Recorder,
    view_store: &'static ViewStore,
    replay: &'static Replay,
    saved: RwSignal<Option<SavedStack>>,
    is_done: RwSignal<bool>,
    /// Where the page opened without the server's word. The server's replaces it, unless the member
    /// has moved on by then.
    assumed: StoredValue<Option<Stop>>,
    /// A stop whose node is right, but whose view and selection only the graph can confirm.
    unconfirmed: StoredValue<Option<Stop>>,
}

impl Resume {
    pub(super) fn new() -> Self {
        let connection = use_store::<Connection>();
        Self {
            workspace: use_store(),
            connection,
            history: use_store(),
            recorder: use_store(),
            view_store: use_store(),
            replay: use_store(),
            saved: connection.draft("undo"),
            is_done: RwSignal::new(false),
            assumed: StoredValue::default(),
            unconfirmed: StoredValue::default(),
        }
    }

    /// Saves the undo stack in this browser whenever it changes.
    pub(super) fn start(&'static self) {
        let excerpt = Memo::new(move |_| {
            let excerpt = || self.history.recorded_excerpt(SAVED_STOPS);
            self.is_done().then(excerpt)
        });
        Effect::new(move || {
            if let Some(mut stack) = excerpt.get() {
                stack.trim(SAVED_BYTES);
                let access = self.workspace.session().access.clone();
                self.saved.set(Some(SavedStack { access, stack }));
            }
        });
    }

    /// Tells whether there is a state to show. The screens wait for it.
    pub fn is_done(&self) -> bool {
        self.is_done.get()
    }

    /// Handles a socket's greeting, which says where the member was at their last stored step.
    pub(super) fn welcome(&self, stored: Stop) {
        let assumed = self.assumed.write_value().take();
        let present = self.history.present();
        if self.is_done() && assumed.as_ref() != Some(&present) {
            return;
        }
        if !self.is_done() || stored != present {
            self.open_at(stored);
        }
        if self.history.present().view.is_none() && !self.history.is_replaying() {
            self.view_store.record();
        }
    }

    /// Handles the end of a socket. If none has opened yet, the page goes on without the server.
    pub(super) fn disconnected(&self) {
        if !self.is_done() {
            let saved = self.saved_stack().unwrap_or_default();
            if !self.open_at(saved.present().clone()) {
                self.assumed.set_value(Some(self.history.present()));
            }
        }
    }

    fn saved_stack(&self) -> Option<UndoStack> {
        let saved = self.saved.read();
        let is_current = |saved: &&SavedStack| saved.access == self.workspace.session().access;
        Some(saved.as_ref().filter(is_current)?.stack.clone())
    }

    /// Shows where the steps in the outbox lead from `start`, and tells whether any of them moved.
    fn open_at(&self, start: Stop) -> bool {
        let (mut stop, mut has_moved) = (start, false);
        let steps = self.connection.pending_steps().into_iter();
        for mut event in steps.flat_map(|step| step.events) {
            self.workspace
                .session()
                .former_names
                .action(&mut event.action);
            self.recorder.apply_locally(&event);
            has_moved |= self.follow(&mut stop, event);
        }
        let stack = match self.saved_stack() {
            Some(saved) if saved.present().node == stop.node => saved,
            _ => {
                self.unconfirmed.set_value(has_moved.then(|| stop.clone()));
                UndoStack::at(stop)
            }
        };
        self.history.reset(stack);
        self.replay.show_own_unless_replaying();
        self.is_done.set(true);
        has_moved
    }

    /// Moves a stop to where an event leads, and tells whether the event is one that moves.
    fn follow(&self, stop: &mut Stop, event: Event) -> bool {
        match event.action {
            Action::View { view } => (stop.node, stop.view) = (event.node, Some(view.into())),
            Action::Select { rows } => (stop.node, stop.selection) = (event.node, rows.into()),
            Action::Move { to, .. } => {
                let known = self.history.graph().node(to).map(Stop::from);
                let known = known.filter(|known| known.view.is_some());
                *stop = known.unwrap_or_else(|| Stop {
                    node: Some(to),
                    ..stop.clone()
                });
            }
            _ => return false,
        }
        true
    }

    /// Corrects an unconfirmed stop from the graph, for as long as the member stays on it.
    pub(super) fn confirm(&self) {
        let unconfirmed = self.unconfirmed.write_value().take();
        let Some(mut stop) = unconfirmed.filter(|stop| *stop == self.history.present()) else {
            return;
        };
        let known = (stop.node).and_then(|id| self.history.graph().node(id).map(Stop::from));
        if let Some(known) = known.filter(|known| known.view.is_some() && *known != stop) {
            stop = known;
            self.history.reset(UndoStack::at(stop.clone()));
            self.replay.show_own_unless_replaying();
        }
        self.unconfirmed.set_value(Some(stop));
    }
}
