//! Undo, redo, and going straight to an earlier step. Each is recorded as a move in the graph.

use leptos::prelude::*;
use sightline_shared::event::{Action, Motion};
use sightline_shared::ids::NodeId;

use super::context::use_store;
use super::history::History;
use super::navigation::{Navigation, Screen};
use super::recorder::Recorder;
use super::replay::Replay;
use super::view::ViewStore;
use super::workspace::Workspace;

pub struct Undo {
    workspace: &'static Workspace,
    navigation: &'static Navigation,
    history: &'static History,
    recorder: &'static Recorder,
    view_store: &'static ViewStore,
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
            replay: use_store(),
        }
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
        self.view_store.flush();
        if let Some((head, parent)) =
            untrack(|| self.history.head().zip(self.history.undo_target()))
        {
            self.history.change_undone(|undone| undone.push(head));
            self.move_to(Motion::Undo, parent);
        }
    }

    pub fn redo(&self) {
        self.view_store.flush();
        if let Some(child) = untrack(|| self.history.redo_target()) {
            self.history.change_undone(|undone| _ = undone.pop());
            self.move_to(Motion::Redo, child);
        }
    }

    /// Goes to one of this member's own steps. Someone else's step is opened as a replay.
    pub fn open_node(&self, id: NodeId) {
        let author = untrack(|| Some(self.history.graph().node(id)?.author));
        if author == Some(self.workspace.me()) {
            self.view_store.flush();
            self.history.change_undone(Vec::clear);
            self.move_to(Motion::Open, id);
            self.navigation.go_to(Screen::Explore);
        } else {
            self.replay.open_node(id);
        }
    }

    fn move_to(&self, how: Motion, to: NodeId) {
        self.history.set_replay(None);
        self.recorder.record(Action::Move { how, to });
        self.replay.show_node(to);
    }
}
