//! The team's provenance graph, this tab's position in it, and the path that is being replayed.

use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::event::Event;
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::provenance::{Deed, Entry, Provenance, Visit};

use super::context::use_store;
use super::workspace::Workspace;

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
    /// The node that this tab's next step will follow.
    head: RwSignal<Option<NodeId>>,
    /// The nodes that Undo has left, with the latest last.
    undone: StoredValue<Vec<NodeId>>,
    replay: RwSignal<Option<ReplayPosition>>,
}

impl History {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            graph: RwSignal::default(),
            head: RwSignal::default(),
            undone: StoredValue::default(),
            replay: RwSignal::default(),
        }
    }

    pub fn graph(&self) -> impl Deref<Target = Provenance> + use<> {
        self.graph.read()
    }

    pub fn head(&self) -> Option<NodeId> {
        self.head.get()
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

    pub(super) fn set_head(&self, head: Option<NodeId>) {
        self.head.set(head);
    }

    pub(super) fn undo_target(&self) -> Option<NodeId> {
        self.graph().parent(self.head()?).map(|parent| parent.id)
    }

    /// Returns the node that Undo last left or, after a reload, this member's newest step from here.
    pub(super) fn redo_target(&self) -> Option<NodeId> {
        let (head, graph) = (self.head()?, self.graph());
        let undone = self.undone.read_value().last().copied();
        undone.or_else(|| {
            let mut children = graph.children(head);
            let own = children.find(|child| child.author == self.workspace.me());
            own.map(|child| child.id)
        })
    }

    pub(super) fn change_undone(&self, change: impl FnOnce(&mut Vec<NodeId>)) {
        self.undone.update_value(change);
    }

    /// Adds one of this member's events to the graph before the server has sent it back, and moves
    /// the head to where it leads.
    pub(super) fn apply_own(&self, event: &Event) {
        let Some(deed) = Deed::of(event, || event.action.reach(self.workspace.table())) else {
            return;
        };
        if let Deed::Node { id: head, .. } | Deed::Move { to: head, .. } = deed {
            self.head.set(Some(head));
        }
        self.graph.write().foresee(&Entry {
            member: self.workspace.me(),
            at: event.at,
            interactions: 0,
            deed,
        });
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
