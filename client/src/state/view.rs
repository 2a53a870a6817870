//! The view on screen, which is its charts and filters, and the recording of changes to it.

use std::collections::HashMap;
use std::ops::Deref;
use std::time::Duration;

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::event::{Action, Viewport};
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::view::{Chart, ChartKind, Filter, View, passing};

use super::context::use_store;
use super::history::History;
use super::navigation::{Navigation, Screen};
use super::recorder::Recorder;
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser::Timer;
use crate::model::{Shared, Zoom, chart_rules};

/// A slider or a search box changes the filters many times in a row. Only the last change is recorded.
const FILTER_DEBOUNCE: Duration = Duration::from_millis(400);

pub struct ViewStore {
    workspace: &'static Workspace,
    toasts: &'static Toasts,
    navigation: &'static Navigation,
    history: &'static History,
    recorder: &'static Recorder,
    view: RwSignal<View>,
    filters: Memo<Vec<Filter>>,
    visible: Memo<Shared<RowSet>>,
    active: RwSignal<usize>,
    /// Each chart's zoom by its position, kept here so that it survives a visit to another screen.
    zooms: StoredValue<HashMap<usize, Zoom>>,
    adoptions: RwSignal<usize>,
    /// The zoom and the sort that were last recorded for the view on screen, and those that are about to be.
    viewport: StoredValue<[Viewport; 2]>,
    viewport_debounce: Timer,
    debounce: Timer,
}

impl ViewStore {
    pub(super) fn new() -> Self {
        let workspace = use_store::<Workspace>();
        let table = workspace.table();
        let view = RwSignal::new(chart_rules::drawable(
            table,
            workspace.hidden_columns(),
            None,
        ));
        let filters = Memo::new(move |_| view.read().filters.clone());
        let visible = Memo::new(move |_| {
            let rows = passing(&filters.read()).rows(workspace.live_table());
            Shared::new(rows.unwrap_or_else(|_| RowSet::none(table.rows())))
        });
        Self {
            workspace,
            toasts: use_store(),
            navigation: use_store(),
            history: use_store(),
            recorder: use_store(),
            view,
            filters,
            visible,
            active: RwSignal::new(0),
            zooms: StoredValue::default(),
            adoptions: RwSignal::default(),
            viewport: StoredValue::default(),
            viewport_debounce: Timer::default(),
            debounce: Timer::default(),
        }
    }

    /// Records a waiting change of filters when the page is hidden, since it may never come back.
    pub(super) fn start(&'static self) {
        window_event_listener(ev::visibilitychange, move |_| self.flush());
    }

    pub fn current(&self) -> impl Deref<Target = View> + use<> {
        self.view.read()
    }

    pub fn filters(&self) -> Memo<Vec<Filter>> {
        self.filters
    }

    /// Returns the rows that pass the filters.
    pub fn visible(&self) -> Memo<Shared<RowSet>> {
        self.visible
    }

    /// Narrows some rows to those that pass the filters.
    pub fn among_visible(&self, rows: Predicate) -> Predicate {
        let filters = self.filters.read_untracked();
        let is_blind = self.workspace.session().access.visibility.is_blind;
        if filters.is_empty() {
            rows
        } else if is_blind && filters.iter().any(|filter| filter.column().is_none()) {
            // The server also applies this to the facilitators' table, where a text search would
            // match the hidden columns too. A list of rows means the same on both tables.
            let visible = Predicate::listing(&self.visible.read_untracked());
            Predicate::All(vec![rows, visible])
        } else {
            Predicate::All(vec![rows, passing(&filters)])
        }
    }

    /// Returns the chart at a position, or the first chart if that one has just been removed.
    pub fn chart(&self, at: usize) -> Chart {
        let view = self.current();
        view.charts().nth(at).unwrap_or(&view.first).clone()
    }

    /// Returns the position of the chart that the controls act on.
    pub fn active(&self) -> usize {
        self.active.get()
    }

    pub fn active_chart(&self) -> Chart {
        self.chart(self.active())
    }

    pub fn activate(&self, at: usize) {
        if self.active.get_untracked() != at {
            self.active.set(at);
        }
    }

    pub fn saved_zoom(&self, at: usize) -> Option<Zoom> {
        self.zooms.read_value().get(&at).copied()
    }

    /// Notes the column by which the table of rows is sorted.
    pub fn save_sort(&'static self, column: Option<String>) {
        self.change_viewport(|viewport| viewport.sort = column);
    }

    fn change_viewport(&'static self, change: impl FnOnce(&mut Viewport)) {
        change(&mut self.viewport.write_value()[1]);
        self.viewport_debounce
            .set(FILTER_DEBOUNCE, move || self.record_viewport());
    }

    fn record_viewport(&self) {
        let [recorded, now] = self.viewport.get_value();
        if recorded != now
            && now.check(self.workspace.table()).is_ok()
            && !untrack(|| self.history.is_replaying())
        {
            self.viewport.write_value()[0] = now.clone();
            self.recorder.record(Action::Viewport(now));
        }
    }

    pub fn save_zoom(&'static self, at: usize, zoom: Option<Zoom>) {
        let (chart, table) = (untrack(|| self.chart(at)), self.workspace.table());
        // Only a plain axis of numbers is measured in its column's own units.
        let axes = zoom.iter().flat_map(|Zoom { shown, .. }| {
            [
                (&chart.x, chart.options.log_x, shown.0),
                (&chart.y, chart.options.log_y, shown.1),
            ]
        });
        let ranges = axes.filter(|(_, is_log, _)| {
            !is_log && chart.chart == ChartKind::Scatter && chart.facet.is_none()
        });
        let ranges = ranges.filter_map(|(name, _, (least, most))| {
            Some((
                name.clone().filter(|name| {
                    table
                        .named(name)
                        .is_ok_and(|column| column.kind().is_continuous())
                })?,
                least,
                most,
            ))
        });
        let ranges = ranges.collect();
        if at == self.active.get_untracked() {
            self.change_viewport(|viewport| viewport.zoom = ranges);
        }
        let mut zooms = self.zooms.write_value();
        match zoom {
            Some(zoom) => zooms.insert(at, zoom),
            None => zooms.remove(&at),
        };
    }

    /// Changes the view. A change of charts is recorded at once, and a change of filters after a pause.
    pub fn change(&'static self, change: impl FnOnce(&mut View)) {
        let before = self.view.get_untracked();
        let mut view = before.clone();
        change(&mut view);
        if let Err(mismatch) = view.check(self.workspace.table()) {
            return self.toasts.show(&mismatch.to_string());
        }
        if view == before {
            return;
        }
        self.recorder.continue_from_replay();
        // The opening chart becomes a step now at the latest, so that Undo can return to it.
        if self.history.present().view.is_none() {
            self.record();
        }
        if view.charts().eq(before.charts()) {
            self.show(view);
            self.debounce.set(FILTER_DEBOUNCE, move || self.flush());
        } else {
            self.flush();
            self.show(view);
            self.record();
        }
    }

    pub fn change_active_chart(&'static self, change: impl FnOnce(Chart) -> Chart) {
        let at = self.active.get_untracked();
        self.change(|view| {
            let beside = at.checked_sub(1).and_then(|at| view.beside.get_mut(at));
            let chart = beside.unwrap_or(&mut view.first);
            *chart = change(chart.clone());
        });
    }

    /// Removes a chart, unless it is the only one.
    pub fn remove_chart(&'static self, at: usize) {
        self.change(|view| match at {
            _ if at > view.beside.len() || view.beside.is_empty() => {}
            0 => view.first = view.beside.remove(0),
            _ => _ = view.beside.remove(at - 1),
        });
    }

    /// Changes the view, and opens the Explore screen to show it.
    pub fn explore(&'static self, change: impl FnOnce(&mut View)) {
        self.change(change);
        self.navigation.go_to(Screen::Explore);
    }

    /// Takes on a view that someone else made, and opens the Explore screen to show it.
    pub(super) fn adopt(&'static self, other: View) {
        self.explore(|view| *view = self.drawable(Some(other)));
        self.zooms.write_value().clear();
        *self.adoptions.write() += 1;
    }

    /// Counts the views that have been taken on. Each is drawn anew, without the member's zoom.
    pub fn adoptions(&self) -> usize {
        self.adoptions.get()
    }

    /// Records a change of filters that is still waiting for its pause. Call it before recording
    /// anything else, so that the record has the view under which that happened.
    pub fn flush(&self) {
        if self.debounce.cancel() {
            self.record();
        }
    }

    /// Records the view on screen, unless the current step already has it.
    pub(super) fn record(&self) {
        let view = self.view.get_untracked();
        if self.history.present().view.as_deref() != Some(&view) {
            self.recorder.record(Action::View { view });
            // A new view starts without a zoom or a sort, though the page may have kept them.
            self.viewport.write_value()[0] = Viewport::default();
            self.record_viewport();
        }
    }

    /// Shows the view of an earlier step, or the opening chart for `None`. Records nothing.
    pub(super) fn restore(&self, view: Option<View>) {
        self.debounce.cancel();
        self.show(self.drawable(view));
    }

    /// Drops any filter on a category that an edit of the columns has taken away. Records nothing.
    pub(super) fn fit_to_table(&self) {
        let view = self.view.get_untracked();
        if view.check(self.workspace.table()).is_err() {
            self.show(self.drawable(Some(view)));
        }
    }

    fn show(&self, view: View) {
        let last = view.beside.len();
        self.active.update(|active| *active = (*active).min(last));
        self.view.set(view);
    }

    fn drawable(&self, mut view: Option<View>) -> View {
        if let Some(view) = &mut view {
            view.fit_to(self.workspace.table());
        }
        chart_rules::drawable(
            self.workspace.table(),
            self.workspace.hidden_columns(),
            view,
        )
    }
}
