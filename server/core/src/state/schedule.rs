//! When a workspace next has something to do that nobody asks for: a reminder, a warning or its deletion.

use sightline_shared::api::WARNING_DAYS;
use sightline_shared::figures;

use super::Workspace;

pub const DAY_MS: i64 = sightline_shared::table::DAY_MS as i64;
/// Reviewers are reminded this many days before their due day begins in UTC.
const REMINDER_DAYS: i64 = 2;

impl Workspace {
    pub fn next_scheduled_work(&self) -> Option<i64> {
        let retention = self.record.retention.map(|of| match of.is_warned {
            true => of.delete_at,
            false => of.delete_at - WARNING_DAYS * DAY_MS,
        });
        let reminder = self.next_reminder().map(|period| period.start);
        // A time of 0 or less would mark the workspace as restored.
        retention
            .into_iter()
            .chain(reminder)
            .min()
            .map(|at| at.max(1))
    }

    /// Returns the time in which the current round's reviewers are still to be reminded.
    pub fn next_reminder(&self) -> Option<std::ops::Range<i64>> {
        let state = self.committee.current();
        let due = state.round.due.as_ref()?;
        let is_done = self.record.reminded_of == Some((state.id, due.clone()));
        let due_ms = figures::from_iso_day(due)? as i64;
        (!is_done && !self.record.privacy.closed && !state.assignment.queues.is_empty())
            .then_some(due_ms - REMINDER_DAYS * DAY_MS..due_ms + DAY_MS)
    }
}
