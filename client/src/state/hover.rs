//! What the member is pointing at, and what the details panel shows as a result.
//!
//! Clicking a row, or resting on it for `LOOK_MS`, is recorded as a look at that row.

use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::event::{Action, LOOK_MS};
use sightline_shared::ids::RowId;

use super::context::use_store;
use super::recorder::Recorder;
use super::view::ViewStore;
use crate::browser::Timer;
use crate::model::Subject;

pub struct Hover {
    recorder: &'static Recorder,
    view_store: &'static ViewStore,
    /// What the pointer or the keyboard's focus is on.
    target: StoredValue<Option<Subject>>,
    highlighted: RwSignal<Option<RowId>>,
    previewed: RwSignal<Option<RowId>>,
    details: RwSignal<Option<Subject>>,
    /// The row that a click put in the details panel. Resting on another row does not replace it.
    pinned: StoredValue<Option<Subject>>,
    look_timer: Timer,
}

impl Hover {
    pub(super) fn new() -> Self {
        Self {
            recorder: use_store(),
            view_store: use_store(),
            target: StoredValue::default(),
            highlighted: RwSignal::default(),
            previewed: RwSignal::default(),
            details: RwSignal::default(),
            pinned: StoredValue::default(),
            look_timer: Timer::default(),
        }
    }

    /// Returns the row that every chart draws a ring around.
    pub fn highlighted(&self) -> Option<RowId> {
        self.highlighted.get()
    }

    /// Rings a row on the charts, without counting it as a look.
    pub fn highlight(&self, row: Option<RowId>) {
        self.highlighted.set(row);
    }

    /// Returns the row whose card covers the details panel for as long as the pointer is on it.
    pub fn previewed(&self) -> Option<RowId> {
        self.previewed.get()
    }

    /// Returns what the details panel shows when no row is previewed.
    pub fn details(&self) -> Option<Subject> {
        self.details.get()
    }

    pub fn show_details(&self, subject: Option<Subject>) {
        self.details.set(subject);
    }

    /// Notes what the pointer or the focus is now on, and records a look if it stays there.
    /// `in_details` says that the target is inside the details panel, which then must not change.
    pub fn point_at(&'static self, target: Option<Subject>, in_details: bool) {
        if std::mem::replace(&mut *self.target.write_value(), target.clone()) == target {
            return;
        }
        let row = match target {
            Some(Subject::Row(row)) => Some(row),
            _ => None,
        };
        self.highlighted.set(row);
        self.previewed.set(row.filter(|_| !in_details));
        self.look_timer.cancel();
        if let Some(target) = target {
            let delay = Duration::from_millis(LOOK_MS as u64);
            let look = move || self.record_look(target, in_details);
            self.look_timer.set(delay, look);
        }
    }

    /// Records a look as soon as it has lasted long enough, so that teammates see it at once.
    fn record_look(&self, target: Subject, in_details: bool) {
        if document().hidden() {
            return;
        }
        let ms = LOOK_MS;
        match &target {
            Subject::Row(row) => self.record(Action::Hover { row: *row, ms }),
            Subject::Group(group) => self.record(Action::HoverGroup {
                rows: group.rows.clone(),
                ms,
            }),
            Subject::Selection => {}
        }
        let shown = self.details.get_untracked();
        let is_held = shown.is_some()
            && (shown == self.pinned.get_value() || shown == Some(Subject::Selection));
        if !in_details && (!is_held || matches!(target, Subject::Group(_))) {
            self.details.set(Some(target));
        }
    }

    /// Handles a click or a tap on a row. Unless it was `in_details`, the row is pinned there.
    pub fn open_row(&self, row: RowId, in_details: bool) {
        // The click is the look. The pause that led up to it must not count as a second one.
        self.look_timer.cancel();
        self.record(Action::Click { row });
        if !in_details {
            self.pinned.set_value(Some(Subject::Row(row)));
            self.details.set(Some(Subject::Row(row)));
        }
    }

    pub(super) fn unpin(&self) {
        self.pinned.set_value(None);
    }

    fn record(&self, action: Action) {
        self.view_store.flush();
        self.recorder.record(action);
    }
}
