//! The log of who has looked at which rows, as it is now or as it was at a replayed step.

use leptos::prelude::*;
use sightline_shared::awareness::Interaction;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::table::Table;

use super::context::use_store;
use super::workspace::Workspace;
use crate::model::attention::AttentionLog;

pub struct Attention {
    /// The log that the page draws. It is this member's own, except during a replay.
    shown: (ReadSignal<AttentionLog>, WriteSignal<AttentionLog>),
    replay: StoredValue<Option<DuringReplay>>,
}

struct DuringReplay {
    /// This member's own log, which keeps growing while another is shown.
    own: AttentionLog,
    /// Whether the shown log follows a teammate live, and so grows too.
    is_live: bool,
}

impl Attention {
    pub(super) fn new() -> Self {
        let workspace = use_store::<Workspace>();
        Self {
            shown: signal(AttentionLog::new(workspace.table(), workspace.me())),
            replay: StoredValue::default(),
        }
    }

    pub fn log(&self) -> ReadSignal<AttentionLog> {
        self.shown.0
    }

    /// Changes this member's own log, without notifying anyone.
    fn change_own<T>(&self, change: impl FnOnce(&mut AttentionLog) -> T) -> T {
        match &mut *self.replay.write_value() {
            Some(replay) => change(&mut replay.own),
            None => change(&mut self.shown.1.write_untracked()),
        }
    }

    pub(super) fn set_table(&self, table: &'static Table) {
        self.change_own(|own| own.set_table(table));
        self.shown.1.write_untracked().set_table(table);
    }

    /// Prepares for the server to send the log again from its start.
    pub(super) fn restart(&self) {
        self.change_own(AttentionLog::restart);
    }

    pub(super) fn receive(&self, interactions: Vec<Interaction>) {
        if interactions.is_empty() {
            return;
        }
        if let Some(DuringReplay { is_live: true, .. }) = *self.replay.read_value() {
            self.shown.1.write_untracked().extend(interactions.clone());
        }
        self.change_own(|own| own.extend(interactions));
        self.shown.1.notify();
    }

    /// Shows this member's own look at once, without waiting for the server to send it back.
    pub(super) fn mark_seen(&self, row: RowId) {
        if self.change_own(|own| own.mark_seen(row)) {
            self.shown.1.notify();
        }
    }

    /// Shows the log from another member's point of view: its first `length` interactions, or
    /// with `None` all of them as they arrive.
    pub(super) fn show_replay(&self, member: MemberId, length: Option<usize>) {
        self.show_own();
        let mut shown = self.shown.1.write();
        let replayed = shown.replayed(member, length.unwrap_or(usize::MAX));
        self.replay.set_value(Some(DuringReplay {
            own: std::mem::replace(&mut *shown, replayed),
            is_live: length.is_none(),
        }));
    }

    pub(super) fn show_own(&self) {
        if let Some(replay) = self.replay.write_value().take() {
            self.shown.1.set(replay.own);
        }
    }
}
