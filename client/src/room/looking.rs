//! What the member is pointing at, and when that becomes a look.

use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::event::{Action, LOOK_MS};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;

use super::{Room, Shared};
use crate::timer::Timer;

/// The rows behind a bar, or behind a point of a line.
#[derive(Debug, PartialEq)]
pub struct Group {
    pub label: String,
    pub rows: Predicate,
}

/// What the details panel can show.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Row(RowId),
    Group(Shared<Group>),
    Selection,
}

#[derive(Default)]
pub struct Looking {
    /// The row under the pointer or the keyboard's focus. Every chart marks it.
    pub pointed: RwSignal<Option<RowId>>,
    /// A row whose card is shown only while it is pointed at.
    pub glimpsed: RwSignal<Option<RowId>>,
    /// What the details panel shows otherwise.
    pub subject: RwSignal<Option<Subject>>,
    /// A click put the subject there, so merely pausing on another mark leaves it be.
    pinned: StoredValue<Option<Subject>>,
    target: StoredValue<Option<Subject>>,
    timer: Timer,
}

impl Room {
    /// The pointer or the focus is now on this, or on nothing. If it stays, that is a look.
    /// With `in_details`, it is in the details panel itself, which must not change under it.
    pub fn point_at(&'static self, target: Option<Subject>, in_details: bool) {
        let looking = &self.looking;
        if std::mem::replace(&mut *looking.target.write_value(), target.clone()) == target {
            return;
        }
        let row = match target {
            Some(Subject::Row(row)) => Some(row),
            _ => None,
        };
        looking.pointed.set(row);
        looking.glimpsed.set(row.filter(|_| !in_details));
        let dwell = Duration::from_millis(LOOK_MS as u64);
        looking.timer.cancel();
        if let Some(target) = target {
            looking
                .timer
                .set(dwell, move || self.dwelt_on(target, in_details));
        }
    }

    /// The look is recorded as soon as it counts, so that teammates see it at once.
    fn dwelt_on(&'static self, target: Subject, in_details: bool) {
        if document().hidden() {
            return;
        }
        match &target {
            Subject::Row(row) => self.record(Action::Hover {
                row: *row,
                ms: LOOK_MS,
            }),
            Subject::Group(group) => self.record(Action::HoverGroup {
                rows: group.rows.clone(),
                ms: LOOK_MS,
            }),
            Subject::Selection => {}
        }
        let shown = self.looking.subject.get_untracked();
        let is_held = shown.is_some()
            && (shown == self.looking.pinned.get_value() || shown == Some(Subject::Selection));
        if !in_details && (!is_held || matches!(target, Subject::Group(_))) {
            self.looking.subject.set(Some(target));
        }
    }

    /// A click or a tap on a row.
    pub fn open_row(&'static self, row: RowId, in_details: bool) {
        // One visit is one look: a click ends the pause that would have counted too.
        self.looking.timer.cancel();
        self.record(Action::Click { row });
        if !in_details {
            self.looking.pinned.set_value(Some(Subject::Row(row)));
            self.looking.subject.set(Some(Subject::Row(row)));
        }
    }

    /// Lets go of the selection and of any row that a click has pinned.
    pub fn let_go(&'static self) {
        self.looking.pinned.set_value(None);
        self.select(Predicate::default());
    }
}
