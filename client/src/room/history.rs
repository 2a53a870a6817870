//! The member's place in the provenance graph: undo, redo, and visits to other people's states.

use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::event::{Action, Event, Motion};
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::provenance::{Deed, Entry, Mark, Provenance, Visit};

use super::{Place, Room};
use crate::timer::Timer;
use crate::{address, browser};

const PLAYBACK_STEP: Duration = Duration::from_millis(900);

#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    Paused,
    Playing,
    /// Always at their newest step.
    Live,
}

/// Someone's path is on screen in place of the member's own state. Looking changes nothing;
/// acting continues from there.
#[derive(Clone, Copy, PartialEq)]
pub struct Visiting {
    pub member: MemberId,
    pub step: usize,
    pub pace: Pace,
}

#[derive(Default)]
pub struct History {
    pub graph: RwSignal<Provenance>,
    /// Where this tab is.
    pub head: RwSignal<Option<NodeId>>,
    pub visiting: RwSignal<Option<Visiting>>,
    undone: StoredValue<Vec<NodeId>>,
    /// The node of the link that the page was opened by, until the graph has it.
    linked: StoredValue<Option<NodeId>>,
}

impl History {
    /// The visited step, which for a live visit is the newest.
    pub fn visit(&self) -> Option<(usize, Visit)> {
        let (visiting, graph) = (self.visiting.get()?, self.graph.read());
        let path = graph.path(visiting.member);
        let step = if visiting.pace == Pace::Live {
            usize::MAX
        } else {
            visiting.step
        }
        .min(path.len().checked_sub(1)?);
        Some((step, path[step]))
    }

    pub fn undo_target(&self) -> Option<NodeId> {
        self.graph
            .read()
            .parent(self.head.get()?)
            .map(|parent| parent.id)
    }

    /// Back down the way that undo came, or after a reload to the member's own newest child.
    pub fn redo_target(&self, me: MemberId) -> Option<NodeId> {
        let (head, graph) = (self.head.get()?, self.graph.read());
        let retraced = self.undone.read_value().last().copied();
        retraced.or_else(|| {
            graph
                .children(head)
                .find(|child| child.author == me)
                .map(|child| child.id)
        })
    }
}

impl Room {
    /// Keeps the screen on the visited step, and plays a path on.
    pub(super) fn follow_visits(&'static self) {
        let history = &self.history;
        history
            .linked
            .set_value(address::query("state").and_then(|id| id.parse().ok()));
        let node = Memo::new(move |_| history.visit().map(|(_, visit)| visit.node));
        Effect::new(move || {
            node.get()
                .into_iter()
                .for_each(|node| untrack(|| self.show_node(node)))
        });

        let then = Memo::new(move |_| {
            let (visiting, (step, visit)) = (history.visiting.get()?, history.visit()?);
            Some((
                visiting.member,
                (visiting.pace != Pace::Live).then_some((step, visit.interactions)),
            ))
        });
        Effect::new(move || {
            self.attention.revisit(
                then.get()
                    .map(|(member, at)| (member, at.map(|(_, interactions)| interactions))),
            );
            self.watch.write().visiting = then
                .get()
                .map(|(member, at)| (member, at.map(|(step, _)| step)));
        });

        let playback = Timer::default();
        Effect::new(move || {
            playback.cancel();
            let Some(now) = history
                .visiting
                .get()
                .filter(|now| now.pace == Pace::Playing)
            else {
                return;
            };
            let is_last = now.step + 1 >= history.graph.read_untracked().path(now.member).len();
            // What a teammate has read since their last step shows only in the present.
            let (step, pace) = match is_last {
                false => (now.step + 1, Pace::Playing),
                true if now.member == self.me => (now.step, Pace::Paused),
                true => (now.step, Pace::Live),
            };
            playback.set(PLAYBACK_STEP, move || {
                history.visiting.set(Some(Visiting { step, pace, ..now }))
            });
        });
    }

    pub(super) fn take_in_entries(&'static self, entries: Vec<Entry>) {
        if !entries.is_empty() {
            self.history
                .graph
                .update(|graph| entries.iter().for_each(|entry| graph.record(entry)));
        }
        if let Some(linked) = self.history.linked.get_value()
            && self.visit_node(linked)
        {
            self.history.linked.set_value(None);
            address::replace(&address::path());
        }
    }

    /// Gives an event its place in the graph, and moves this tab there.
    pub(super) fn place(&self, event: &mut Event) {
        if matches!(event.action, Action::View { .. } | Action::Select { .. }) {
            (event.node, event.parent) = (
                Some(NodeId(browser::random())),
                self.history.head.get_untracked(),
            );
            self.history.undone.write_value().clear();
        }
        self.foresee(event);
    }

    /// An event of this member's that the server has not sent back yet.
    pub(super) fn foresee(&self, event: &Event) {
        let Some(deed) = Deed::of(event, || event.action.reach(self.table)) else {
            return;
        };
        if let Deed::Node { id: head, .. } | Deed::Move { to: head, .. } = deed {
            self.history.head.set(Some(head));
        }
        self.history.graph.write().foresee(&Entry {
            member: self.me,
            at: event.at,
            interactions: 0,
            deed,
        });
    }

    fn show_node(&'static self, id: NodeId) {
        let state = self
            .history
            .graph
            .read_untracked()
            .node(id)
            .map(|node| node.state.clone());
        state.iter().for_each(|state| {
            self.show_state(state.view.as_deref().cloned(), (*state.selection).clone())
        });
    }

    fn move_to(&'static self, how: Motion, to: NodeId) {
        self.history.visiting.set(None);
        self.record(Action::Move { how, to });
        self.show_node(to);
    }

    pub fn undo(&'static self) {
        if self.history.visiting.read_untracked().is_some() {
            return self.end_visit();
        }
        self.settle_view();
        if let Some((head, parent)) = self
            .history
            .head
            .get_untracked()
            .zip(untrack(|| self.history.undo_target()))
        {
            self.history.undone.write_value().push(head);
            self.move_to(Motion::Undo, parent);
        }
    }

    pub fn redo(&'static self) {
        self.settle_view();
        if let Some(child) = untrack(|| self.history.redo_target(self.me)) {
            self.history.undone.write_value().pop();
            self.move_to(Motion::Redo, child);
        }
    }

    /// The member goes back to a state of their own, and visits anyone else's.
    pub fn open_node(&'static self, id: NodeId) {
        let is_mine = self
            .history
            .graph
            .read_untracked()
            .node(id)
            .is_some_and(|node| node.author == self.me);
        if is_mine {
            self.settle_view();
            self.history.undone.write_value().clear();
            self.move_to(Motion::Open, id);
            self.go_to(Place::Explore);
        } else {
            self.visit_node(id);
        }
    }

    fn visit_node(&'static self, id: NodeId) -> bool {
        let found = self.history.graph.with_untracked(|graph| {
            let member = graph.node(id)?.author;
            Some(Visiting {
                member,
                step: graph
                    .path(member)
                    .iter()
                    .position(|visit| visit.node == id)?,
                pace: Pace::Paused,
            })
        });
        found.inspect(|&visiting| self.visit(visiting)).is_some()
    }

    pub fn visit(&'static self, visiting: Visiting) {
        if self
            .history
            .graph
            .read_untracked()
            .path(visiting.member)
            .is_empty()
        {
            return self.tell("they have not charted or selected anything yet");
        }
        self.settle_view();
        self.history.visiting.set(Some(visiting));
        self.go_to(Place::Explore);
    }

    /// Back to the member's own state.
    pub fn end_visit(&'static self) {
        self.history.visiting.set(None);
        self.history
            .head
            .get_untracked()
            .into_iter()
            .for_each(|head| self.show_node(head));
    }

    /// The visited state becomes the member's own, on a branch of theirs.
    pub fn continue_here(&'static self) {
        if let Some((_, visit)) = untrack(|| self.history.visit()) {
            self.history.visiting.set(None);
            self.history.undone.write_value().clear();
            self.record(Action::Move {
                how: Motion::Open,
                to: visit.node,
            });
        }
    }

    pub fn mark(&'static self, on: NodeId, change: impl FnOnce(&mut Mark)) {
        let mut mark = self
            .history
            .graph
            .read_untracked()
            .node(on)
            .and_then(|node| node.marks.get(&self.me).cloned())
            .unwrap_or_default();
        change(&mut mark);
        self.record(Action::Mark { on, mark });
    }

    pub fn copy_link(&self, node: NodeId) {
        let link = address::url(&format!(
            "/w/{}/explore?state={node}",
            self.session.workspace.id
        ));
        self.tell(&if browser::copy(&link) {
            format!("Link copied: {link} ")
        } else {
            format!("Copy this link: {link} ")
        });
    }

    /// Whose side the traces and the balance are shown from.
    pub fn viewpoint(&self) -> MemberId {
        self.history
            .visiting
            .get()
            .map_or(self.me, |visiting| visiting.member)
    }
}
