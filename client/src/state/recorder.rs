//! Turns what the member does into events, and hands them to the outbox.

use leptos::prelude::*;
use sightline_shared::event::{Action, Event, Motion, Touch};
use sightline_shared::ids::NodeId;
use sightline_shared::provenance::Mark;

use super::attention::Attention;
use super::context::use_store;
use super::history::History;
use super::permissions::Permissions;
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser;
use crate::sync::Link;

pub struct Recorder {
    workspace: &'static Workspace,
    link: &'static Link,
    toasts: &'static Toasts,
    permissions: &'static Permissions,
    attention: &'static Attention,
    history: &'static History,
}

impl Recorder {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            link: use_store(),
            toasts: use_store(),
            permissions: use_store(),
            attention: use_store(),
            history: use_store(),
        }
    }

    pub(super) fn is_recording(&self) -> bool {
        self.permissions.is_recording()
    }

    /// Records an action, and shows its effect without waiting for the server. Does nothing while
    /// the member is not being recorded.
    pub(super) fn record(&self, action: Action) {
        if !untrack(|| self.is_recording()) {
            return;
        }
        let session = self.workspace.session();
        let mut event = Event::new(browser::now_ms() as i64, action);
        event.hidden_columns = session.privacy.hidden_columns(session.access.visibility);
        if matches!(event.action, Action::View { .. } | Action::Select { .. }) {
            event.node = Some(NodeId(browser::random()));
            event.parent = untrack(|| self.history.head());
            self.history.change_undone(Vec::clear);
        }
        self.apply_locally(&event);
        if let Err(cause) = self.link.record(event) {
            self.toasts.show(&cause);
        }
    }

    /// Shows the effect of one of this member's events that the server has not sent back yet.
    pub(super) fn apply_locally(&self, event: &Event) {
        if let Some(Touch::Look(row)) = event.action.touch() {
            self.attention.mark_seen(row);
        }
        self.history.apply_own(event);
    }

    /// Ends a replay by making the replayed step this member's own position. Does nothing if no
    /// path is being replayed.
    pub fn continue_from_replay(&self) {
        if let Some((_, visit)) = untrack(|| self.history.replayed_step()) {
            self.history.set_replay(None);
            self.history.change_undone(Vec::clear);
            self.record(Action::Move {
                how: Motion::Open,
                to: visit.node,
            });
        }
    }

    /// Changes this member's bookmark or annotation on a step.
    pub fn change_mark(&self, on: NodeId, change: impl FnOnce(&mut Mark)) {
        let me = self.workspace.me();
        let current = untrack(|| self.history.graph().node(on)?.marks.get(&me).cloned());
        let mut mark = current.unwrap_or_default();
        change(&mut mark);
        self.record(Action::Mark { on, mark });
    }
}
