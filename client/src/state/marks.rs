//! This member's bookmarks and annotations on steps.
//!
//! A mark is an event in the workspace's log, which should not hold one for each keystroke. So an
//! annotation is a draft in this browser while it is typed, and is recorded when the member leaves
//! its field, or else when the page next loads.

use std::collections::HashMap;

use leptos::prelude::*;
use sightline_shared::event::{Action, MAX_ANNOTATION_CHARS};
use sightline_shared::ids::NodeId;
use sightline_shared::provenance::Mark;

use super::context::use_store;
use super::history::History;
use super::recorder::Recorder;
use super::workspace::Workspace;
use crate::sync::Connection;

pub struct Marks {
    workspace: &'static Workspace,
    history: &'static History,
    recorder: &'static Recorder,
    drafts: RwSignal<HashMap<NodeId, Mark>>,
    /// The drafts that an earlier page left.
    left_over: StoredValue<Vec<NodeId>>,
}

impl Marks {
    pub(super) fn new() -> Self {
        let drafts = use_store::<Connection>().draft::<HashMap<NodeId, Mark>>("marks");
        Self {
            workspace: use_store(),
            history: use_store(),
            recorder: use_store(),
            drafts,
            left_over: StoredValue::new(drafts.read_untracked().keys().copied().collect()),
        }
    }

    pub fn own(&self, on: NodeId) -> Mark {
        let draft = self.drafts.read().get(&on).cloned();
        let recorded = || {
            let graph = self.history.graph();
            graph.node(on)?.marks.get(&self.workspace.me()).cloned()
        };
        draft.or_else(recorded).unwrap_or_default()
    }

    /// Changes the draft of a mark. [`Self::record`] makes it an event.
    pub fn edit(&self, on: NodeId, change: impl FnOnce(&mut Mark)) {
        let mut mark = untrack(|| self.own(on));
        change(&mut mark);
        self.drafts.write().insert(on, mark);
    }

    /// Records a draft. It stays a draft while it is too long, or while nothing is recorded.
    pub fn record(&self, on: NodeId) {
        let draft = self.drafts.read_untracked().get(&on).cloned();
        if let Some(mut mark) = draft
            && mark.note.chars().count() <= MAX_ANNOTATION_CHARS
            && untrack(|| self.recorder.is_recording())
        {
            mark.note = mark.note.trim().to_owned();
            self.recorder.record(Action::Mark { on, mark });
            self.drafts.write().remove(&on);
        }
    }

    pub(super) fn record_left_over(&self) {
        for on in std::mem::take(&mut *self.left_over.write_value()) {
            self.record(on);
        }
    }
}
