//! What the member has on screen, changes to its view, and the recording of what they do.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::event::{Action, Event, Touch};
use sightline_shared::pattern::Suggestion;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::{self, Chart, Filter, View};

use super::selection::Selection;
use super::{Place, Room, Shared};
use crate::browser;
use crate::charts::rules;
use crate::sync::Status;
use crate::timer::Timer;

/// A slider or a search box changes the view many times on the way to what was meant.
const VIEW_SETTLES: Duration = Duration::from_millis(400);

type Spans = ((f64, f64), (f64, f64));

pub struct Exploring {
    pub view: RwSignal<View>,
    pub filters: Memo<Vec<Filter>>,
    /// The rows that pass the filters.
    pub visible: Memo<Shared<RowSet>>,
    /// The position of the chart that the controls act on.
    pub active: RwSignal<usize>,
    pub selection: RwSignal<Selection>,
    pub selected: Memo<Shared<RowSet>>,
    /// The position of the chart that was active when the selection last changed.
    pub selected_on: RwSignal<usize>,
    /// How many of the selected rows pass the filters.
    pub selected_and_visible: Memo<usize>,
    /// The pattern that the selection is, until the selection changes.
    pub accepted: RwSignal<Option<Suggestion>>,
    /// Rows shown for a moment instead of the selection, such as a suggestion's.
    pub preview: RwSignal<Option<Shared<RowSet>>>,
    /// By a chart's position: its whole axes and the part on screen, kept while another place is open.
    pub zooms: StoredValue<HashMap<usize, (Spans, Spans)>>,
    recorded_view: StoredValue<Option<View>>,
    settling: Timer,
}

impl Exploring {
    pub fn new(table: &'static Table, hidden: &BTreeSet<String>) -> Self {
        let view = RwSignal::new(rules::drawable(table, hidden, None));
        let filters = Memo::new(move |_| view.read().filters.clone());
        let selection = RwSignal::<Selection>::default();
        let rows = move |predicate: Predicate| {
            Shared::new(
                predicate
                    .rows(table)
                    .unwrap_or_else(|_| RowSet::none(table.rows())),
            )
        };
        let visible = Memo::new(move |_| rows(view::passing(&filters.read())));
        let selected = Memo::new(move |_| rows(selection.read().predicate(table)));
        Self {
            view,
            filters,
            visible,
            active: RwSignal::new(0),
            selection,
            selected,
            selected_on: RwSignal::new(0),
            selected_and_visible: Memo::new(move |_| selected.read().overlap(&visible.read())),
            accepted: RwSignal::default(),
            preview: RwSignal::default(),
            zooms: StoredValue::default(),
            recorded_view: StoredValue::default(),
            settling: Timer::default(),
        }
    }

    pub fn chart(&self, at: usize) -> Chart {
        self.view
            .with(|view| view.charts().nth(at).unwrap_or(&view.first).clone())
    }

    /// The rows that stand out on the charts, if any do.
    pub fn emphasis(&self) -> Option<Shared<RowSet>> {
        self.preview
            .get()
            .or_else(|| (self.selected_and_visible.get() > 0).then(|| self.selected.get()))
    }

    pub fn active_chart(&self) -> Chart {
        self.chart(self.active.get())
    }
}

impl Room {
    /// Puts the member back where they left off. Only a first visit records anything.
    pub(super) fn restore(&'static self, view: Option<View>, selection: Predicate) {
        let is_first_visit = view.is_none() && self.link.status.get_untracked() == Status::Online;
        self.show_state(view, selection);
        if is_first_visit {
            self.record_view();
        }
    }

    /// Puts a recorded state on screen.
    pub(super) fn show_state(&'static self, view: Option<View>, selection: Predicate) {
        let exploring = &self.exploring;
        let drawable = rules::drawable(self.table, &self.session.privacy.hidden, view.clone());
        exploring.recorded_view.set_value(view);
        exploring
            .active
            .update(|active| *active = (*active).min(drawable.beside.len()));
        exploring.view.set(drawable);
        exploring.selection.write().set(selection);
        exploring.accepted.set(None);
        self.show_selection();
    }

    /// Whatever is recorded happened under the view on screen, so that is recorded first.
    pub fn record(&'static self, action: Action) {
        if !untrack(|| self.is_recording()) {
            return;
        }
        if matches!(action, Action::Select { .. }) {
            self.record_view();
        }
        self.settle_view();
        if let Some(Touch::Look(row)) = action.touch() {
            self.attention.look(row);
        }
        self.write(action);
    }

    /// Adds an event to the trail, and does nothing else.
    pub fn write(&self, action: Action) {
        if !untrack(|| self.is_recording()) {
            return;
        }
        let mut event = Event::new(browser::now_ms() as i64, action);
        event.hidden_columns = self
            .session
            .privacy
            .hidden_columns(self.session.access.visibility);
        self.place(&mut event);
        if let Err(why) = self.link.record(event) {
            self.tell(&why);
        }
    }

    /// Records a change of view that is still settling.
    pub fn settle_view(&'static self) {
        if self.exploring.settling.cancel() {
            self.record_view();
        }
    }

    /// When recording resumes, the record catches up with the view on screen.
    pub(super) fn follow_recording(&'static self) {
        let is_recording = Memo::new(move |_| self.is_recording());
        Effect::watch(
            move || is_recording.get(),
            move |_, _, _| self.record_view(),
            false,
        );
    }

    fn record_view(&'static self) {
        if !untrack(|| self.is_recording()) {
            return;
        }
        let view = self.exploring.view.get_untracked();
        let recorded = self
            .exploring
            .recorded_view
            .write_value()
            .replace(view.clone());
        if recorded.as_ref() != Some(&view) {
            self.write(Action::View { view });
        }
    }

    /// A change of filters waits to settle; any other is a step at once.
    pub fn change_view(&'static self, change: impl FnOnce(&mut View)) {
        let before = self.exploring.view.get_untracked();
        let mut view = before.clone();
        change(&mut view);
        if let Err(mismatch) = view.check(self.table) {
            return self.tell(&mismatch.to_string());
        }
        let is_filtering = view.charts().eq(before.charts());
        if view == before {
            return;
        }
        self.continue_here();
        if !is_filtering {
            self.settle_view();
        }
        self.exploring
            .active
            .update(|active| *active = (*active).min(view.beside.len()));
        self.exploring.view.set(view);
        self.exploring
            .settling
            .set(VIEW_SETTLES, move || self.settle_view());
        if !is_filtering {
            self.settle_view();
        }
    }

    pub fn change_chart(&'static self, change: impl FnOnce(Chart) -> Chart) {
        let at = self.exploring.active.get_untracked();
        self.change_view(|view| {
            let chart = at
                .checked_sub(1)
                .and_then(|at| view.beside.get_mut(at))
                .unwrap_or(&mut view.first);
            *chart = change(chart.clone());
        });
    }

    pub fn remove_chart(&'static self, at: usize) {
        self.change_view(|view| match at {
            _ if at > view.beside.len() || view.beside.is_empty() => {}
            0 => view.first = view.beside.remove(0),
            _ => _ = view.beside.remove(at - 1),
        });
        self.change_selection(|selection| selection.remove_chart(at));
    }

    /// Goes to Explore with some change to the view.
    pub fn explore(&'static self, change: impl FnOnce(&mut View)) {
        self.change_view(change);
        self.go_to(Place::Explore);
    }

    pub fn adopt_view(&'static self, other: View) {
        self.explore(|view| {
            *view = rules::drawable(self.table, &self.session.privacy.hidden, Some(other))
        });
    }
}
