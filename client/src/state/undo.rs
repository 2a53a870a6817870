//! Undo, redo, and going straight to an earlier step. While the member is being recorded, each is a
//! move in the graph.

use leptos::prelude::*;
use sightline_shared::event::Motion;
use sightline_shared::ids::NodeId;

use super::context::use_store;
use super::history::History;
use super::navigation::{Navigation, Screen};
use super::recorder::Recorder;
use super::replay::Replay;
use super::selection::SelectionStore;
use super::view::ViewStore;
use super::workspace::Workspace;
use crate::model::Stop;

pub struct Undo {
    workspace: &'static Workspace,
    navigation: &'static Navigation,
    history: &'static History,
    recorder: &'static Recorder,
    view_store: &'static ViewStore,
    selection: &'static SelectionStore,
    replay: &'static Replay,
}

impl Undo {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            navigation: use_store(),
            history: use_store(),
            recorder: use_store(),
            view_store: use_store(),
            selection: use_store(),
            replay: use_store(),
        }
    }

    /// When recording resumes, what is on screen becomes a step after the last one that was recorded.
    pub(super) fn start(&'static self) {
        let is_recording = Memo::new(move |_| self.recorder.is_recording());
        let on_change = move |&is_recording: &bool, _: Option<&bool>, _| {
            if is_recording && self.history.end_unrecorded() && !self.history.is_replaying() {
                self.view_store.record();
                self.selection.record();
            }
        };
        Effect::watch(move || is_recording.get(), on_change, false);
    }

    pub fn can_undo(&self) -> bool {
        self.history.undo_target().is_some()
    }

    pub fn can_redo(&self) -> bool {
        self.history.redo_target().is_some()
    }

    /// Goes back one step. During a replay, it goes back to the member's own state instead.
    pub fn undo(&self) {
        if untrack(|| self.history.is_replaying()) {
            return self.replay.close();
        }
        self.move_to(Motion::Undo, || self.history.undo_target());
    }

    pub fn redo(&self) {
        self.move_to(Motion::Redo, || self.history.redo_target());
    }

    /// Goes to one of this member's own steps. Someone else's step is opened as a replay.
    pub fn open_node(&self, id: NodeId) {
        let author = untrack(|| Some(self.history.graph().node(id)?.author));
        if author == Some(self.workspace.me()) {
            self.move_to(Motion::Open, || {
                self.history.graph().node(id).map(Stop::from)
            });
            self.navigation.go_to(Screen::Explore);
        } else {
            self.replay.open_node(id);
        }
    }

    /// The target is looked up only after a waiting change of filters has become a step.
    fn move_to(&self, how: Motion, target: impl FnOnce() -> Option<Stop>) {
        self.view_store.flush();
        if let Some(to) = untrack(target) {
            self.recorder.record_move(how, to);
            self.replay.close();
        }
    }
}
