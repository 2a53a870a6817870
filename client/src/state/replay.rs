//! Replays someone's path on this member's screen: step by step, by itself, or live.

use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::provenance::Visit;

use super::attention::Attention;
use super::context::use_store;
use super::history::{History, Playback, ReplayPosition};
use super::navigation::{Navigation, Screen};
use super::selection::SelectionStore;
use super::subscriptions::Subscriptions;
use super::toasts::Toasts;
use super::view::ViewStore;
use super::workspace::Workspace;
use crate::browser::{Timer, address};
use crate::model::Stop;

const TIME_PER_STEP: Duration = Duration::from_millis(900);

pub struct Replay {
    toasts: &'static Toasts,
    navigation: &'static Navigation,
    history: &'static History,
    view_store: &'static ViewStore,
    selection: &'static SelectionStore,
    /// The step that the page's address links to, until the graph has it.
    linked: StoredValue<Option<NodeId>>,
    /// While the way to an answer is being replayed, the step at which it was handed in.
    answered_at: RwSignal<Option<usize>>,
}

impl Replay {
    pub(super) fn new() -> Self {
        Self {
            toasts: use_store(),
            navigation: use_store(),
            history: use_store(),
            view_store: use_store(),
            selection: use_store(),
            answered_at: RwSignal::default(),
            linked: StoredValue::new(address::query("state").and_then(|id| id.parse().ok())),
        }
    }

    /// Keeps the charts, the traces and the balance on the replayed step, and advances a playing replay.
    pub(super) fn start(&'static self) {
        let history = self.history;
        let node = Memo::new(move |_| history.replayed_step().map(|(_, visit)| visit.node));
        Effect::new(move || {
            if let Some(id) = node.get()
                && let Some(stop) = untrack(|| history.graph().node(id).map(Stop::from))
            {
                untrack(|| self.show(stop));
            }
        });
        show_attention_at_step(history);
        advance_while_playing(history, self.answered_at);
    }

    /// Opens a member's path at its first step, or with [`Playback::Live`] at its newest.
    pub fn open(&self, member: MemberId, playback: Playback) {
        self.open_at(ReplayPosition {
            member,
            step: 0,
            playback,
        });
    }

    /// Plays the steps that led a student to an answer, from the last view that they were shown before it.
    pub fn open_way_to(&self, member: MemberId, answer: Option<NodeId>) {
        let (step, end) = untrack(|| {
            let graph = self.history.graph();
            let path = graph.path(member);
            let end = path
                .iter()
                .position(|visit| Some(visit.node) == answer)
                .unwrap_or(path.len().saturating_sub(1));
            let is_start = |visit: &Visit| {
                visit.how.is_none() && graph.node(visit.node).is_some_and(|node| node.shown)
            };
            (
                path.iter().take(end + 1).rposition(is_start).unwrap_or(0),
                end,
            )
        });
        self.open_at(ReplayPosition {
            member,
            step,
            playback: Playback::Playing,
        });
        self.answered_at.set(Some(end));
    }

    pub fn is_of_answer(&self) -> bool {
        self.answered_at.read().is_some()
    }

    /// Opens the path of a step's author at that step. Returns false if the graph lacks the step.
    pub(super) fn open_node(&self, id: NodeId) -> bool {
        let position = untrack(|| {
            let graph = self.history.graph();
            let member = graph.node(id)?.author;
            Some(ReplayPosition {
                member,
                step: graph
                    .path(member)
                    .iter()
                    .position(|visit| visit.node == id)?,
                playback: Playback::Paused,
            })
        });
        position.map(|position| self.open_at(position)).is_some()
    }

    /// Opens the step that the page's address links to, if it has now arrived.
    pub(super) fn open_linked(&self) {
        if self.linked.get_value().is_some_and(|id| self.open_node(id)) {
            self.linked.set_value(None);
            address::replace(&address::path());
        }
    }

    fn open_at(&self, position: ReplayPosition) {
        if untrack(|| self.history.graph().path(position.member).is_empty()) {
            return self
                .toasts
                .show("they have not charted or selected anything yet");
        }
        self.view_store.flush();
        self.answered_at.set(None);
        self.history.set_replay(Some(position));
        self.navigation.go_to(Screen::Explore);
    }

    /// Moves to another step of the path that is being replayed.
    pub fn seek(&self, step: usize, playback: Playback) {
        let member = untrack(|| self.history.viewpoint());
        let steps = untrack(|| self.history.graph().path(member).len());
        self.history.set_replay(Some(ReplayPosition {
            member,
            step: step.min(steps.saturating_sub(1)),
            playback,
        }));
    }

    /// Ends the replay, and shows the member's own state again.
    pub fn close(&self) {
        self.history.set_replay(None);
        self.show(self.history.present());
    }

    pub(super) fn show_own_unless_replaying(&self) {
        if !untrack(|| self.history.is_replaying()) {
            self.show(self.history.present());
        }
    }

    /// Puts a step's view and selection on screen. Records nothing.
    fn show(&self, stop: Stop) {
        self.view_store.restore(stop.view.as_deref().cloned());
        self.selection.restore((*stop.selection).clone());
    }
}

/// Shows the traces, and asks the server for the balance, as the replayed member then had them.
fn show_attention_at_step(history: &'static History) {
    let (attention, subscriptions) = (use_store::<Attention>(), use_store::<Subscriptions>());
    // The member and, unless the replay is live, the step and the length of the log at that step.
    let moment = Memo::new(move |_| {
        let (replay, (step, visit)) = (history.replay()?, history.replayed_step()?);
        let past = (replay.playback != Playback::Live).then_some((step, visit.interactions));
        Some((replay.member, past))
    });
    Effect::new(move || {
        let moment = moment.get();
        match moment {
            Some((member, past)) => attention.show_replay(member, past.map(|(_, length)| length)),
            None => attention.show_own(),
        }
        let visiting = moment.map(|(member, past)| (member, past.map(|(step, _)| step)));
        subscriptions.change(|watch| watch.visiting = visiting);
    });
}

fn advance_while_playing(history: &'static History, last_step: RwSignal<Option<usize>>) {
    let (me, timer) = (use_store::<Workspace>().me(), Timer::default());
    Effect::new(move || {
        timer.cancel();
        let Some(now) = history
            .replay()
            .filter(|now| now.playback == Playback::Playing)
        else {
            return;
        };
        let is_last = now.step + 1 >= untrack(|| history.graph().path(now.member).len());
        // A teammate's replay ends live, because only then does it show what they have read since
        // their last step.
        let (step, playback) = match is_last {
            _ if last_step.get_untracked() == Some(now.step) => (now.step, Playback::Paused),
            false => (now.step + 1, Playback::Playing),
            true if now.member == me => (now.step, Playback::Paused),
            true => (now.step, Playback::Live),
        };
        let next = ReplayPosition {
            step,
            playback,
            ..now
        };
        timer.set(TIME_PER_STEP, move || history.set_replay(Some(next)));
    });
}
