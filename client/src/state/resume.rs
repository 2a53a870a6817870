//! Puts the member back where they left off when the page loads.

use leptos::prelude::*;
use sightline_shared::crdt::Step;
use sightline_shared::event::Action;
use sightline_shared::ids::NodeId;
use sightline_shared::predicate::Predicate;
use sightline_shared::view::View;

use super::context::use_store;
use super::history::History;
use super::recorder::Recorder;
use super::selection::SelectionStore;
use super::view::ViewStore;
use crate::sync::{Link, Status};

pub struct Resume {
    link: &'static Link,
    history: &'static History,
    recorder: &'static Recorder,
    view_store: &'static ViewStore,
    selection: &'static SelectionStore,
    is_done: RwSignal<bool>,
}

impl Resume {
    pub(super) fn new() -> Self {
        Self {
            link: use_store(),
            history: use_store(),
            recorder: use_store(),
            view_store: use_store(),
            selection: use_store(),
            is_done: RwSignal::new(false),
        }
    }

    /// Tells whether there is a state to show. The screens wait for it.
    pub fn is_done(&self) -> bool {
        self.is_done.get()
    }

    /// Shows the given position, after applying the steps that the server has not received yet.
    pub(super) fn run(
        &self,
        node: Option<NodeId>,
        mut view: Option<View>,
        mut selection: Predicate,
    ) {
        if self.is_done.get_untracked() {
            return;
        }
        self.history.set_head(node);
        let unsent = self.link.unacknowledged().into_iter();
        for event in unsent
            .filter(|outgoing| outgoing.board.is_none())
            .filter_map(|outgoing| Step::decode(&outgoing.change.0).ok())
            .flat_map(|step| step.events)
        {
            self.recorder.apply_locally(&event);
            match event.action {
                Action::View { view: newer } => view = Some(newer),
                Action::Select { rows } => selection = rows,
                Action::Move { to, .. } => {
                    if let Some(node) = self.history.graph().node(to) {
                        view = node.state.view.as_deref().cloned().or(view);
                        selection = (*node.state.selection).clone();
                    }
                }
                _ => {}
            }
        }
        let is_first_visit = view.is_none() && self.link.status.get_untracked() == Status::Online;
        self.view_store.restore(view);
        self.selection.restore(selection);
        if is_first_visit {
            self.view_store.record();
        }
        self.is_done.set(true);
    }
}
