//! Everything that is worked out from events, on one version of the table.
//!
//! Under blind review there are two sides. The blind one has a table without the hidden columns,
//! and is fed only work that was done without sight of them, so it has nothing to give away.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

use sightline_analysis::bias::Tally;
use sightline_analysis::dwell::Dwellings;
use sightline_analysis::prediction::{Mixture, Particles};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::MemberId;
use sightline_shared::predicate::Predicate;
use sightline_shared::settings::Settings;
use sightline_shared::table::{Mismatch, Table};
use sightline_shared::view::View;

use super::chronicle::Lineage;

/// Where a member is. The numbers are revisions of the workspace.
#[derive(Default)]
pub struct Stance {
    pub view: Option<Arc<View>>,
    pub selection: Arc<Predicate>,
    pub viewed_at: u64,
    pub selected_at: u64,
    pub acted_at: u64,
}

pub struct Side {
    pub table: Arc<Table>,
    pub settings: Settings,
    /// Rises with every change of settings.
    pub configuration: u64,
    pub tally: Tally,
    pub mixture: Mixture,
    pub particles: Particles,
    pub dwellings: Dwellings,
    pub lineage: Lineage,
    /// Those with an interaction in the log.
    pub interactors: BTreeSet<MemberId>,
    pub is_whole: bool,
    stances: BTreeMap<MemberId, Stance>,
}

impl Side {
    pub fn new(table: Arc<Table>, is_whole: bool, settings: &Settings) -> Result<Self, Mismatch> {
        let settings = settings.fitted_to(&table, is_whole);
        let (lineage, interactors, stances) = Default::default();
        Ok(Self {
            tally: Tally::new(table.clone(), &settings)?,
            mixture: Mixture::hurried(table.clone()),
            particles: Particles::new(table.clone()),
            dwellings: Dwellings::default(),
            table,
            settings,
            configuration: 0,
            lineage,
            interactors,
            is_whole,
            stances,
        })
    }

    pub fn configure(&mut self, settings: &Settings) -> Result<(), Mismatch> {
        self.settings = settings.fitted_to(&self.table, self.is_whole);
        self.configuration += 1;
        self.tally.set_settings(&self.settings)
    }

    pub fn stance(&self, member: MemberId) -> &Stance {
        static AT_THE_START: LazyLock<Stance> = LazyLock::new(Stance::default);
        self.stances.get(&member).unwrap_or(&AT_THE_START)
    }

    /// `now_ms` is the time, if the event is arriving live.
    pub fn fold(
        &mut self,
        (author, name): (MemberId, &str),
        event: &mut Event,
        reach: u32,
        revision: u64,
        now_ms: Option<f64>,
    ) {
        if let Action::Dwell(dwell) = &event.action {
            return self.dwellings.record(&self.table, author, dwell, now_ms);
        }
        self.tally.record_reaching(author, &event.action, reach);
        self.interactors.extend((reach > 0).then_some(author));
        self.lineage
            .place((author, name), event, reach, self.tally.log().len());

        let stance = self.stances.entry(author).or_default();
        let mut new_view = None;
        if matches!(
            event.action,
            Action::View { .. } | Action::Select { .. } | Action::Move { .. }
        ) && let Some(head) = self.lineage.provenance.head(author)
        {
            (stance.selection, stance.selected_at) = (head.state.selection.clone(), revision);
            if let Some(view) = head
                .state
                .view
                .as_ref()
                .filter(|&view| stance.view.as_ref() != Some(view))
            {
                (stance.view, stance.viewed_at) = (Some(view.clone()), revision);
                // To the predictors, an undo that changes the charts is a change of charts.
                new_view = Some(Action::View {
                    view: View::clone(view),
                });
            }
        }
        self.mixture
            .observe(author, new_view.as_ref().unwrap_or(&event.action));
        self.particles
            .observe(author, new_view.as_ref().unwrap_or(&event.action));
        stance.acted_at = revision;
    }
}
