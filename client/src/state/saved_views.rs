//! Takes what is on screen for an answer or a finding, and puts someone's view on screen.

use leptos::prelude::*;
use sightline_shared::claim::SavedView;
use sightline_shared::predicate::Predicate;
use sightline_shared::view::View;

use super::context::use_store;
use super::history::History;
use super::recorder::Recorder;
use super::replay::Replay;
use super::selection::SelectionStore;
use super::view::ViewStore;
use super::workspace::Workspace;

pub struct SavedViews {
    workspace: &'static Workspace,
    history: &'static History,
    recorder: &'static Recorder,
    view_store: &'static ViewStore,
    selection: &'static SelectionStore,
    replay: &'static Replay,
}

impl SavedViews {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            history: use_store(),
            recorder: use_store(),
            view_store: use_store(),
            selection: use_store(),
            replay: use_store(),
        }
    }

    /// Returns the charts, filters and selected rows that are on screen.
    pub fn capture(&self) -> SavedView {
        self.recorder.continue_from_replay();
        self.view_store.flush();
        untrack(|| SavedView {
            view: self.view_store.current().clone(),
            rows: Predicate::listing(&self.selection.rows().read()),
            node: self.history.head(),
        })
    }

    /// Opens a view on the Explore screen, whole and with only these rows selected. Undo takes it back, but it does not
    /// count as the member's own work. Returns whether the charts or the filters have changed.
    pub fn show(&self, view: View, rows: Predicate) -> bool {
        untrack(|| {
            self.view_store.flush();
            if self.history.is_replaying() {
                self.replay.close();
            }
            let before = self.view_store.current().clone();
            // A finding that a script has saved may have no charts.
            let view = if view == View::default() {
                before.clone()
            } else {
                view
            };
            self.recorder.as_shown(|| {
                // The charts change last, so that they are what one undo brings back.
                self.selection.replace(
                    Some(rows)
                        .filter(|rows| rows.check(self.workspace.table()).is_ok())
                        .unwrap_or_default(),
                );
                self.view_store.adopt(view);
                self.view_store.flush();
            });
            *self.view_store.current() != before
        })
    }
}
