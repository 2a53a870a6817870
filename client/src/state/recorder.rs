//! Turns what the member does into events, and hands them to the outbox.

use leptos::prelude::*;
use sightline_shared::event::{Action, Event, Motion, Touch};
use sightline_shared::ids::NodeId;

use super::attention::Attention;
use super::context::use_store;
use super::history::History;
use super::permissions::Permissions;
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser;
use crate::model::{Stop, UndoStack};
use crate::sync::Connection;

pub struct Recorder {
    workspace: &'static Workspace,
    connection: &'static Connection,
    toasts: &'static Toasts,
    permissions: &'static Permissions,
    attention: &'static Attention,
    history: &'static History,
    is_showing: StoredValue<bool>,
}

impl Recorder {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            connection: use_store(),
            toasts: use_store(),
            permissions: use_store(),
            attention: use_store(),
            history: use_store(),
            is_showing: StoredValue::default(),
        }
    }

    pub(super) fn is_recording(&self) -> bool {
        self.permissions.is_recording()
    }

    /// Records an action, and shows its effect without waiting for the server. While the member is
    /// not being recorded, a new view or selection only joins the undo stack.
    pub(super) fn record(&self, action: Action) {
        let (is_recording, session) = (untrack(|| self.is_recording()), self.workspace.session());
        let mut event = Event::new(browser::now_ms() as i64, action);
        event.hidden_columns = session.privacy.hidden_columns(session.access.visibility);
        if matches!(event.action, Action::View { .. } | Action::Select { .. }) {
            event.shown = self.is_showing.get_value();
            event.node = is_recording.then(|| NodeId(browser::random()));
            self.history.change_stack(is_recording, |stack| {
                let mut stop = stack.present().clone();
                event.parent = std::mem::replace(&mut stop.node, event.node);
                match &event.action {
                    Action::View { view } => stop.view = Some(view.clone().into()),
                    Action::Select { rows } => stop.selection = rows.clone().into(),
                    _ => {}
                }
                stack.push(stop);
            });
        }
        if is_recording {
            self.apply_locally(&event);
            if let Err(cause) = self.connection.record(event) {
                self.toasts.show(&cause);
            }
        }
    }

    /// Records the views and selections that `show` makes as ones that the member was shown.
    pub(super) fn as_shown(&self, show: impl FnOnce()) {
        self.is_showing.set_value(true);
        show();
        self.is_showing.set_value(false);
    }

    /// Makes an existing step the member's position. The caller puts it on screen.
    pub(super) fn record_move(&self, how: Motion, stop: Stop) {
        let (node, is_recording) = (stop.node, untrack(|| self.is_recording()));
        self.history.change_stack(is_recording, |stack| match how {
            Motion::Undo => stack.undo(stop),
            Motion::Redo => stack.redo(stop),
            Motion::Open => *stack = UndoStack::at(stop),
        });
        if let Some(to) = node {
            self.record(Action::Move { how, to });
        }
    }

    /// Shows the effect of one of this member's events that the server has not sent back yet.
    pub(super) fn apply_locally(&self, event: &Event) {
        if let Some(Touch::Look(row)) = event.action.touch() {
            self.attention.mark_seen(row);
        }
        self.history.add_own(event);
    }

    /// Ends a replay by making the replayed step this member's own position. Does nothing if no
    /// path is being replayed.
    pub fn continue_from_replay(&self) {
        let replayed = untrack(|| {
            let (_, visit) = self.history.replayed_step()?;
            self.history.graph().node(visit.node).map(Stop::from)
        });
        if let Some(stop) = replayed {
            self.history.set_replay(None);
            self.record_move(Motion::Open, stop);
        }
    }
}
