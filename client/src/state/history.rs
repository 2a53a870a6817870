//! The team's provenance graph, this tab's position in it, and the path that is being replayed.

use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::event::Event;
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::provenance::{Deed, Entry, Provenance, Visit};

use super::context::use_store;
use super::workspace::Workspace;
use crate::model::{Stop, UndoStack};

#[derive(Clone, Copy, PartialEq)]
pub enum Playback {
    Paused,
    Playing,
    /// The replay stays on the member's newest step.
    Live,
}

/// A step of someone's path, which is on screen instead of this member's own state. Looking at it
/// records nothing. Changing the view or the selection starts a branch from it.
#[derive(Clone, Copy, PartialEq)]
pub struct ReplayPosition {
    pub member: MemberId,
    pub step: usize,
    pub playback: Playback,
}

pub struct History {
    workspace: &'static Workspace,
    graph: RwSignal<Provenance>,
    /// The steps that have been recorded. This tab's next one will follow its present stop.
    recorded: RwSignal<UndoStack>,
    /// Takes the place of `recorded` from the first step that the member makes while not being recorded.
    unrecorded: RwSignal<Option<UndoStack>>,
    replay: RwSignal<Option<ReplayPosition>>,
}

impl History {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            graph: RwSignal::default(),
            recorded: RwSignal::default(),
            unrecorded: RwSignal::default(),
            replay: RwSignal::default(),
        }
    }

    pub fn graph(&self) -> impl Deref<Target = Provenance> + use<> {
        self.graph.read()
    }

    /// Returns the node that this tab's next recorded step will follow.
    pub fn head(&self) -> Option<NodeId> {
        self.recorded.read().present().node
    }

    pub fn replay(&self) -> Option<ReplayPosition> {
        self.replay.get()
    }

    pub fn is_replaying(&self) -> bool {
        self.replay().is_some()
    }

    /// Returns the step that is being replayed, and its number along the member's path.
    pub fn replayed_step(&self) -> Option<(usize, Visit)> {
        let (replay, graph) = (self.replay()?, self.graph());
        let path = graph.path(replay.member);
        let last = path.len().checked_sub(1)?;
        let step = match replay.playback {
            Playback::Live => last,
            Playback::Paused | Playback::Playing => replay.step.min(last),
        };
        Some((step, path[step]))
    }

    /// Returns the member whose traces and balance are shown: the one being replayed, or else this one.
    pub fn viewpoint(&self) -> MemberId {
        self.replay()
            .map_or(self.workspace.me(), |replay| replay.member)
    }

    pub(super) fn set_replay(&self, replay: Option<ReplayPosition>) {
        self.replay.set(replay);
    }

    fn with_stack<T>(&self, read: impl FnOnce(&UndoStack) -> T) -> T {
        match &*self.unrecorded.read() {
            Some(stack) => read(stack),
            None => read(&self.recorded.read()),
        }
    }

    /// Returns the member's own state, which is on screen unless a path is being replayed.
    pub(super) fn present(&self) -> Stop {
        untrack(|| self.with_stack(|stack| stack.present().clone()))
    }

    pub(super) fn undo_target(&self) -> Option<Stop> {
        self.with_stack(|stack| stack.earlier(&self.graph()).next())
    }

    pub(super) fn redo_target(&self) -> Option<Stop> {
        self.with_stack(|stack| stack.next(&self.graph(), self.workspace.me()))
    }

    pub(super) fn recorded_excerpt(&self, most: usize) -> UndoStack {
        self.recorded.read().excerpt(&self.graph(), most)
    }

    pub(super) fn reset(&self, stack: UndoStack) {
        self.end_unrecorded();
        self.recorded.set(stack);
    }

    pub(super) fn change_stack(&self, is_recording: bool, change: impl FnOnce(&mut UndoStack)) {
        if is_recording {
            self.end_unrecorded();
            self.recorded.update(change);
        } else {
            let mut unrecorded = self.unrecorded.write();
            change(unrecorded.get_or_insert_with(|| self.recorded.get_untracked()));
        }
    }

    /// Forgets the steps that were not recorded, and tells whether there were any.
    pub(super) fn end_unrecorded(&self) -> bool {
        self.unrecorded.write().take().is_some()
    }

    /// Adds one of this member's events to the graph before the server has sent it back.
    pub(super) fn add_own(&self, event: &Event) {
        if let Some(deed) = Deed::of(event, || event.action.reach(self.workspace.table())) {
            self.graph.write().foresee(&Entry {
                member: self.workspace.me(),
                at: event.at,
                interactions: 0,
                deed,
            });
        }
    }

    /// Prepares for the server to send every entry again.
    pub(super) fn restart(&self) {
        self.graph.write_untracked().forget_paths();
    }

    pub(super) fn receive(&self, entries: &[Entry]) {
        if !entries.is_empty() {
            let mut graph = self.graph.write();
            entries.iter().for_each(|entry| graph.record(entry));
        }
    }
}
