//! The rows that the member has selected, and the recording of changes to them.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use sightline_shared::event::Action;
use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::pattern::{Definition, Suggestion};
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;

use super::context::use_store;
use super::history::History;
use super::hover::Hover;
use super::recorder::Recorder;
use super::view::ViewStore;
use super::workspace::Workspace;
use crate::model::{Combine, Edit, Selection, Shared, Subject};
use crate::sync::Connection;

const MOST_DISMISSED: usize = 200;

/// A suggested pattern that the member has accepted.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Accepted {
    pub label: String,
    pub definition: Definition,
    /// A hash of the rows that it selected. It holds whenever exactly those are selected.
    rows: u32,
}

fn hash(rows: &RowSet) -> u32 {
    rows.iter().fold(0x811c_9dc5, |hash, row| {
        (hash ^ row.0).wrapping_mul(0x0100_0193)
    })
}

pub struct SelectionStore {
    workspace: &'static Workspace,
    history: &'static History,
    recorder: &'static Recorder,
    view_store: &'static ViewStore,
    hover: &'static Hover,
    selection: RwSignal<Selection>,
    rows: Memo<Shared<RowSet>>,
    visible_count: Memo<usize>,
    source_chart: RwSignal<usize>,
    /// This browser keeps it, so that a finding saved after a reload still has its pattern.
    accepted: RwSignal<Option<Accepted>>,
    /// The hashes of the completions that the member has dismissed, oldest first.
    dismissed: RwSignal<Vec<u32>>,
    /// Rows that stand out for a moment instead of the selection, such as a suggestion's.
    preview: RwSignal<Option<Shared<RowSet>>>,
}

impl SelectionStore {
    pub(super) fn new() -> Self {
        let (workspace, view_store) = (use_store::<Workspace>(), use_store::<ViewStore>());
        let selection = RwSignal::<Selection>::default();
        let rows = Memo::new(move |_| {
            let table = workspace.live_table();
            let rows = selection.read().predicate(table).rows(table);
            Shared::new(rows.unwrap_or_else(|_| RowSet::none(table.rows())))
        });
        Self {
            workspace,
            history: use_store(),
            recorder: use_store(),
            view_store,
            hover: use_store(),
            selection,
            rows,
            visible_count: Memo::new(move |_| rows.read().overlap(&view_store.visible().read())),
            source_chart: RwSignal::new(0),
            accepted: use_store::<Connection>().draft("accepted"),
            dismissed: use_store::<Connection>().draft("dismissed"),
            preview: RwSignal::default(),
        }
    }

    pub fn rows(&self) -> Memo<Shared<RowSet>> {
        self.rows
    }

    pub fn predicate(&self) -> Predicate {
        self.selection.read().predicate(self.workspace.table())
    }

    /// Counts the selected rows that pass the filters.
    pub fn visible_count(&self) -> usize {
        self.visible_count.get()
    }

    /// Says how many of the selected rows the filters hide, if they hide any.
    pub fn filtered_out(&self) -> Option<String> {
        let hidden = self
            .rows()
            .read()
            .count()
            .saturating_sub(self.visible_count());
        (hidden > 0).then(|| format!("{} hidden by your filters", figures::count(hidden)))
    }

    /// Returns the same in brackets, or nothing, to follow the count of all selected rows.
    pub fn hidden_remark(&self) -> String {
        self.filtered_out()
            .map(|words| format!(" ({words})"))
            .unwrap_or_default()
    }

    /// Returns the position of the chart that was active when the selection last changed.
    pub fn source_chart(&self) -> usize {
        self.source_chart.get()
    }

    /// Returns the accepted pattern that the selected rows came from.
    pub fn accepted(&self) -> Option<Accepted> {
        self.accepted
            .get()
            .filter(|accepted| accepted.rows == hash(&self.rows.read()))
    }

    /// Returns how the selections made on different charts are combined.
    pub fn combine(&self) -> Combine {
        self.selection.read().combine
    }

    /// Returns the rows that stand out on the charts: a preview, or else the selection.
    pub fn emphasis(&self) -> Option<Shared<RowSet>> {
        let selected = || (self.visible_count() > 0).then(|| self.rows.get());
        self.preview.get().or_else(selected)
    }

    pub fn is_previewing(&self) -> bool {
        self.preview.read().is_some()
    }

    /// Makes some rows stand out on the charts without selecting them. `None` ends the preview.
    pub fn preview(&self, rows: Option<&Predicate>) {
        self.preview_rows(rows.and_then(|rows| rows.rows(self.workspace.table()).ok()));
    }

    pub fn preview_rows(&self, rows: Option<RowSet>) {
        self.preview.set(rows.map(Shared::new));
    }

    /// Makes these rows the whole selection.
    pub fn select(&self, rows: Predicate) {
        self.change(|selection| selection.set(rows));
    }

    /// Selects nothing, and releases any row that a click has pinned in the details panel.
    pub fn clear(&self) {
        self.replace(Predicate::default());
    }

    pub fn accept(&self, pattern: Suggestion) {
        let Suggestion {
            label,
            definition,
            rows,
            ..
        } = pattern;
        self.select(self.view_store.among_visible(rows));
        self.recorder.record(Action::Completion {
            pattern: definition.kind(),
            accepted: true,
        });
        self.accepted.set(Some(Accepted {
            label,
            definition,
            rows: hash(&self.rows.get_untracked()),
        }));
    }

    /// Tells whether the member has dismissed a completion with these rows.
    pub fn is_dismissed(&self, completion: &Suggestion) -> bool {
        let dismissed = self.dismissed.read();
        !dismissed.is_empty()
            && completion
                .rows
                .rows(self.workspace.table())
                .is_ok_and(|rows| dismissed.contains(&hash(&rows)))
    }

    /// Keeps some completions from being offered beside a selection again. The first was the likeliest.
    pub fn dismiss(&self, completions: &[Suggestion]) {
        let rows = completions
            .iter()
            .filter_map(|completion| completion.rows.rows(self.workspace.table()).ok());
        self.dismissed.update(|dismissed| {
            dismissed.extend(rows.map(|rows| hash(&rows)));
            dismissed.drain(..dismissed.len().saturating_sub(MOST_DISMISSED));
        });
        if let Some(first) = completions.first() {
            self.recorder.record(Action::Completion {
                pattern: first.pattern,
                accepted: false,
            });
        }
    }

    /// Selects these rows in place of whatever is selected or pinned.
    pub(super) fn replace(&self, rows: Predicate) {
        self.hover.unpin();
        self.select(rows);
    }

    /// Applies a gesture on a chart. It affects only the rows that pass the filters.
    pub fn brush(&self, chart: usize, edit: Edit, region: Predicate) {
        let region = self.view_store.among_visible(region);
        self.change(|selection| selection.edit(self.workspace.table(), Some(chart), edit, region));
    }

    /// Adds or removes one row, and leaves the details panel on whatever it was showing.
    pub fn toggle(&self, row: RowId) {
        let is_selected = self.rows.read_untracked().contains(row);
        let edit = if is_selected {
            Edit::Subtract
        } else {
            Edit::Add
        };
        let details = untrack(|| self.hover.details());
        self.change(|selection| {
            selection.edit(
                self.workspace.table(),
                None,
                edit,
                Predicate::Rows(vec![row]),
            )
        });
        if details.is_some() {
            self.hover.show_details(details);
        }
    }

    pub fn set_combine(&self, combine: Combine) {
        self.change(|selection| selection.combine = combine);
    }

    /// Drops whatever was selected on a chart that has been removed.
    pub fn remove_chart(&self, at: usize) {
        self.change(|selection| selection.remove_chart(at));
    }

    /// Shows the selection of an earlier step. Records nothing.
    pub(super) fn restore(&self, rows: Predicate) {
        self.selection.write().set(rows);
        self.show_in_details();
    }

    /// Holds on to the rows that were selected before the table's values changed. Records nothing.
    pub(super) fn keep(&self, rows: &RowSet) {
        let table = self.workspace.table();
        if *self.rows.get_untracked() != *rows || self.predicate().check(table).is_err() {
            self.selection.write().set(Predicate::listing(rows));
        }
    }

    /// Records the selection on screen, unless the current step already has the same rows.
    pub(super) fn record(&self) {
        let recorded = self
            .history
            .present()
            .selection
            .rows(self.workspace.table());
        if !recorded.is_ok_and(|rows| rows == *self.rows.get_untracked()) {
            let rows = untrack(|| self.predicate());
            self.recorder.record(Action::Select { rows });
        }
    }

    /// Changes the selection, and records the whole of it if it now holds other rows.
    fn change(&self, change: impl FnOnce(&mut Selection)) {
        let before = self.rows.get_untracked();
        self.selection.update(change);
        self.preview.set(None);
        if *self.rows.get_untracked() != *before {
            self.recorder.continue_from_replay();
            self.view_store.record();
            let rows = untrack(|| self.predicate());
            self.recorder.record(Action::Select { rows });
        }
        self.show_in_details();
    }

    fn show_in_details(&self) {
        self.source_chart.set(untrack(|| self.view_store.active()));
        // Brushes whose intersection is empty are shown too, or the member could not reach the
        // control that switches back to their union.
        if !self.selection.read_untracked().is_blank() {
            self.hover.show_details(Some(Subject::Selection));
        } else if untrack(|| self.hover.details()) == Some(Subject::Selection) {
            self.hover.show_details(None);
        }
    }
}
