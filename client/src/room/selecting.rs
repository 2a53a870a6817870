//! The ways in which the member's selection changes.

use leptos::prelude::*;
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::pattern::Suggestion;
use sightline_shared::predicate::Predicate;
use sightline_shared::view;

use super::selection::{Edit, Selection};
use super::{Room, Shared, Subject};

impl Room {
    /// Records the whole selection, if the change made any difference to it.
    pub fn change_selection(&'static self, change: impl FnOnce(&mut Selection)) {
        let before = self.exploring.selected.get_untracked();
        self.exploring.selection.update(change);
        self.exploring.preview.set(None);
        let after = self.exploring.selected.get_untracked();
        if *after != *before {
            self.continue_here();
            self.exploring.accepted.set(None);
            self.record(Action::Select {
                rows: self
                    .exploring
                    .selection
                    .read_untracked()
                    .predicate(self.table),
            });
        }
        self.show_selection();
    }

    pub(super) fn show_selection(&self) {
        self.exploring
            .selected_on
            .set(self.exploring.active.get_untracked());
        // Brushes that share no row are still a selection, whose way of combining must stay within reach.
        if !self.exploring.selection.read_untracked().is_blank() {
            self.looking.subject.set(Some(Subject::Selection));
        } else if self.looking.subject.get_untracked() == Some(Subject::Selection) {
            self.looking.subject.set(None);
        }
    }

    /// Makes these rows the whole selection.
    pub fn select(&'static self, rows: Predicate) {
        self.change_selection(|selection| selection.set(rows));
    }

    pub fn accept(&'static self, pattern: Suggestion) {
        self.select(self.among_visible(pattern.rows.clone()));
        self.exploring.accepted.set(Some(pattern));
    }

    /// A gesture reaches only the rows that are shown.
    pub fn brush(&'static self, chart: Option<usize>, edit: Edit, region: Predicate) {
        self.change_selection(|selection| {
            selection.edit(self.table, chart, edit, self.among_visible(region))
        });
    }

    pub fn toggle_selected(&'static self, row: RowId) {
        let edit = if self.exploring.selected.read_untracked().contains(row) {
            Edit::Subtract
        } else {
            Edit::Add
        };
        let subject = self.looking.subject.get_untracked();
        self.change_selection(|selection| {
            selection.edit(self.table, None, edit, Predicate::Rows(vec![row]))
        });
        if subject.is_some() {
            self.looking.subject.set(subject);
        }
    }

    pub fn among_visible(&self, region: Predicate) -> Predicate {
        match &self.exploring.filters.get_untracked()[..] {
            [] => region,
            // On the facilitators' table, a search would also match the hidden columns.
            filters
                if self.session.access.visibility.is_blind
                    && filters.iter().any(|filter| filter.column().is_none()) =>
            {
                Predicate::All(vec![
                    region,
                    Predicate::listing(&self.exploring.visible.read_untracked()),
                ])
            }
            filters => Predicate::All(vec![region, view::passing(filters)]),
        }
    }

    /// Shows some rows on the charts for a moment, or with `None` stops doing so.
    pub fn preview(&self, rows: Option<&Predicate>) {
        self.exploring.preview.set(
            rows.and_then(|rows| rows.rows(self.table).ok())
                .map(Shared::new),
        );
    }
}
