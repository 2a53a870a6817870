//! Everything that is computed from events, on one version of the table.
//!
//! Under blind review a workspace has two projections. The blind one has a table without the hidden
//! columns, and is given only work that was done without seeing them, so it has nothing to give away.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Arc, LazyLock, OnceLock};

use serde::{Deserialize, Serialize};
use sightline_analysis::bias::Tally;
use sightline_analysis::dwell::{Dwellings, Grid};
use sightline_analysis::intent::Responses;
use sightline_analysis::prediction::{Mixture, Particles};
use sightline_shared::dwell::{DwellLens, Surface};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::MemberId;
use sightline_shared::predicate::Predicate;
use sightline_shared::relation::Relation;
use sightline_shared::settings::Settings;
use sightline_shared::table::{Mismatch, Table};
use sightline_shared::view::View;

use super::events::Lineage;
use super::readings::Readings;
use crate::permissions::Permissions;
use crate::records::WorkspaceRecord;

const REMEMBERED_STROKES: usize = 5;

/// Whether an event belongs in the blind projection, which has this table.
pub fn is_shown_blind(workspace: &WorkspaceRecord, event: &Event, blind_table: &Table) -> bool {
    workspace.is_blind_work(event.hidden_columns) && event.check(blind_table).is_ok()
}

/// How many rows an event touches in each projection.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Reach {
    pub full: u32,
    /// This is `None` if the event does not belong in the blind projection.
    pub blind: Option<u32>,
}

impl Reach {
    /// `blind` is the blind projection's table, if the event [`is_shown_blind`].
    pub fn of(event: &Event, full: &Table, blind: Option<&Table>) -> Self {
        Self {
            full: event.action.reach(full),
            blind: blind.map(|blind| event.action.reach(blind)),
        }
    }
}

/// A member's current view and selection. The numbers are the workspace's revisions at the last change.
#[derive(Default)]
pub struct Position {
    pub view: Option<Arc<View>>,
    pub selection: Arc<Predicate>,
    /// The selections that led up to it, the oldest first.
    pub earlier_selections: VecDeque<Arc<Predicate>>,
    pub viewed_at: u64,
    pub selected_at: u64,
    pub acted_at: u64,
}

pub struct Projection {
    pub table: Arc<Table>,
    /// The columns of which a page gets only the beginning of each cell.
    pub shortened: Vec<String>,
    pub is_blind: bool,
    /// The team's settings, without the parts that do not apply to this table.
    pub settings: Settings,
    /// Rises with every change of the settings, or of the queues.
    pub settings_revision: u64,
    pub tally: Tally,
    pub mixture: Mixture,
    pub particles: Particles,
    pub dwellings: Dwellings,
    pub readings: Readings,
    pub lineage: Lineage,
    /// What is worth charting in the table. The first request for it works it out, on another thread.
    pub relations: Arc<OnceLock<Vec<Relation>>>,
    /// The kinds of completion that each member has accepted and dismissed.
    pub responses: BTreeMap<MemberId, Responses>,
    /// The members who have at least one interaction in the tally.
    pub interactors: BTreeSet<MemberId>,
    positions: BTreeMap<MemberId, Position>,
}

impl Projection {
    pub fn new(table: Arc<Table>, is_blind: bool, settings: &Settings) -> Result<Self, Mismatch> {
        let settings = settings.fitted_to(&table, !is_blind);
        let (lineage, interactors, positions) = Default::default();
        Ok(Self {
            tally: Tally::new(table.clone(), &settings)?,
            mixture: Mixture::hurried(table.clone()),
            particles: Particles::new(table.clone()),
            dwellings: Dwellings::default(),
            readings: Readings::default(),
            relations: Arc::default(),
            responses: BTreeMap::new(),
            shortened: table.shortened_columns(),
            table,
            is_blind,
            settings,
            settings_revision: 0,
            lineage,
            interactors,
            positions,
        })
    }

    pub(super) fn configure(&mut self, settings: &Settings) -> Result<(), Mismatch> {
        self.settings = settings.fitted_to(&self.table, !self.is_blind);
        self.settings_revision += 1;
        self.tally.set_settings(&self.settings)
    }

    pub fn position(&self, member: MemberId) -> &Position {
        static AT_THE_START: LazyLock<Position> = LazyLock::new(Position::default);
        self.positions.get(&member).unwrap_or(&AT_THE_START)
    }

    /// `now_ms` is the time, if the event is happening now.
    pub(super) fn apply(
        &mut self,
        (author, name): (MemberId, &str),
        event: &mut Event,
        reach: u32,
        revision: u64,
        now_ms: Option<i64>,
    ) {
        if let Action::Dwell(dwell) = &event.action {
            let now_ms = now_ms.map(|now_ms| now_ms as f64);
            return self.dwellings.record(&self.table, author, dwell, now_ms);
        }
        if let Action::Read(read) = &event.action {
            return self.readings.record(author, read);
        }
        if let Action::Completion { pattern, accepted } = event.action {
            return self
                .responses
                .entry(author)
                .or_default()
                .record(pattern, accepted);
        }
        self.tally.usage_mut().pass_time(author, event.at);
        if event.is_own() {
            self.tally.record_reaching(author, &event.action, reach);
            self.interactors.extend((reach > 0).then_some(author));
        }
        self.lineage
            .place((author, name), event, reach, self.tally.log().len());

        let position = self.positions.entry(author).or_default();
        let mut new_view = None;
        if matches!(
            event.action,
            Action::View { .. } | Action::Select { .. } | Action::Move { .. }
        ) && let Some(head) = self.lineage.provenance.head(author)
        {
            let earlier = &mut position.earlier_selections;
            earlier.push_back(position.selection.clone());
            // Going back in the history, or to another chart, begins a new run of strokes.
            let kept = if matches!(event.action, Action::Select { .. }) {
                REMEMBERED_STROKES
            } else {
                0
            };
            earlier.drain(..earlier.len().saturating_sub(kept));
            (position.selection, position.selected_at) = (head.state.selection.clone(), revision);
            let view = head.state.view.as_ref();
            if let Some(view) = view.filter(|&view| position.view.as_ref() != Some(view)) {
                (position.view, position.viewed_at) = (Some(view.clone()), revision);
                if event.shown || matches!(event.action, Action::Move { .. }) {
                    self.tally.usage_mut().open(
                        &self.table,
                        author,
                        (!event.shown && !head.shown).then_some(view),
                    );
                }
                // To the predictors, an undo that changes the charts is a change of charts.
                new_view = Some(Action::View {
                    view: View::clone(view),
                });
            }
        }
        if let Some(action) = new_view
            .as_ref()
            .or(event.is_own().then_some(&event.action))
        {
            self.mixture.observe(author, action);
            self.particles.observe(author, action);
        }
        position.acted_at = revision;
    }

    /// Returns an attention map, which is empty if it would give someone away.
    pub fn grid(
        &self,
        permissions: Permissions,
        surface: &Surface,
        lens: &DwellLens,
        now_ms: i64,
    ) -> Result<Grid, Mismatch> {
        let (dwellings, now_ms) = (&self.dwellings, now_ms as f64);
        let mut grid = dwellings.grid(&self.table, surface, lens, now_ms)?;
        let contributors = dwellings.contributors(Some(surface), lens, now_ms);
        if !permissions.sees_dwell(lens, &contributors) {
            (grid.cells, grid.peak) = (Vec::new(), None);
        }
        Ok(grid)
    }
}
