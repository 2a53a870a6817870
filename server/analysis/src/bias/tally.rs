//! One workspace's interactions, and every question that can be put to them.

use std::sync::Arc;

use sightline_shared::awareness::{Balance, Interaction, Missed, Period, TeamPicture, Who};
use sightline_shared::event::Action;
use sightline_shared::ids::{ColumnId, MemberId};
use sightline_shared::settings::{Settings, Targets};
use sightline_shared::table::{Mismatch, Table};

use super::balance::balance;
use super::blind_spots::BlindSpots;
use super::history::{History, Party};
use super::missed::missed;
use super::pool::Pool;
use super::report::{MemberReport, Report, ScopeReport};
use super::scopes::Scopes;
use super::target::{self, Aims};
use super::team::{self, Survey};
use super::usage::Usage;

/// How many different sets of members' own targets are kept ready.
const MOST_OWN_AIMS: usize = 64;

/// Whose attention to measure, over what period, and against what.
#[derive(Clone, Copy, Debug)]
pub struct Lens<'a> {
    pub who: Who,
    pub period: Period,
    /// These override the team's targets, column by column. They have been checked.
    pub own_targets: &'a Targets,
}

/// Recording only logs. The work is done when someone asks, and kept until its scope changes.
pub struct Tally {
    settings: Settings,
    history: History,
    usage: Usage,
    pool: Pool,
    scopes: Scopes,
    blind_spots: BlindSpots,
    survey: Option<Survey>,
    aims: Aims,
    /// The most recently used first.
    own_aims: Vec<(Targets, Aims)>,
}

impl Tally {
    pub fn new(table: Arc<Table>, settings: &Settings) -> Result<Self, Mismatch> {
        settings.check(&table)?;
        let pool = Pool::new(table, &settings.pool)?;
        Ok(Self {
            settings: settings.clone(),
            history: History::default(),
            usage: Usage::default(),
            aims: target::aims(&pool, settings, &Targets::new()),
            pool,
            scopes: Scopes::default(),
            blind_spots: BlindSpots::default(),
            survey: None,
            own_aims: Vec::new(),
        })
    }

    /// Measures all history by new settings. On an error nothing changes.
    pub fn set_settings(&mut self, settings: &Settings) -> Result<(), Mismatch> {
        settings.check(&self.pool.table)?;
        if settings.pool != self.settings.pool {
            self.pool = Pool::new(self.pool.table.clone(), &settings.pool)?;
            self.scopes = Scopes::default();
            self.blind_spots = BlindSpots::default();
        }
        self.settings = settings.clone();
        self.aims = target::aims(&self.pool, settings, &Targets::new());
        self.own_aims.clear();
        self.survey = None;
        Ok(())
    }

    /// Takes in one action. One that names rows or columns that the table lacks is passed over.
    pub fn record(&mut self, member: MemberId, action: &Action) {
        self.record_reaching(member, action, action.reach(&self.pool.table));
    }

    /// As [`Self::record`], for a caller who knows [`Action::reach`] already.
    pub fn record_reaching(&mut self, member: MemberId, action: &Action, reach: u32) {
        if let Action::View { view } = action {
            self.usage.record(&self.pool.table, member, view);
        } else if let Some(touch) = action.touch().filter(|_| reach > 0) {
            self.history.record(member, touch);
        }
    }

    /// Every counted interaction in order, whatever the pool. [`Period::Since`] indexes it.
    pub fn log(&self) -> &[Interaction] {
        &self.history.log
    }

    /// For each column of the table, how often the member newly put it on a channel of a chart,
    /// or set or changed a filter on it.
    pub fn uses(&self, member: MemberId) -> Vec<u32> {
        self.usage.uses(&self.pool.table, member)
    }

    /// These members and the whole team, over all time and against the team's targets.
    pub fn report<'a>(&mut self, members: impl IntoIterator<Item = (MemberId, &'a str)>) -> Report {
        let mut named: Vec<_> = members.into_iter().collect();
        named.sort_unstable_by_key(|&(member, name)| (name, member));
        let member = |(member, name): (MemberId, &str)| MemberReport {
            name: name.to_owned(),
            scope: self.scope_report(Party::Member(member)),
        };
        Report {
            members: named.into_iter().map(member).collect(),
            team: self.scope_report(Party::Team),
            rows: self.pool.table.rows(),
            pool_rows: self.pool.size,
        }
    }

    /// Does a millisecond or so of what a question about this scope would have to catch up on, and
    /// tells whether that was the last of it. It lets a caller attend to other things in between.
    pub fn prepare(&mut self, who: Who, period: Period) -> bool {
        self.scopes
            .prepare(&self.pool, &self.history, party(who), period)
    }

    pub fn balance(&mut self, lens: Lens) -> Balance {
        let aims = self.aims_with(lens.own_targets);
        let scope = self
            .scopes
            .get(&self.pool, &self.history, party(lens.who), lens.period);
        balance(&self.pool, scope, &aims)
    }

    /// Up to `most` rows of the pool that the lens's `who` has never looked at. They even out
    /// `column`, or else the attributes that lean, or else those with the largest gaps.
    pub fn missed(&mut self, lens: Lens, column: Option<ColumnId>, most: usize) -> Missed {
        let aims = self.aims_with(lens.own_targets);
        let (pool, history, party) = (&self.pool, &self.history, party(lens.who));
        let assessment = self
            .scopes
            .get(pool, history, party, lens.period)
            .assess(pool, &aims);
        let all_time = self.scopes.get(pool, history, party, Period::AllTime);
        missed(pool, &assessment, &all_time.attention.seen, column, most)
    }

    /// Over all time and against the team's targets.
    pub fn team_picture(&mut self) -> TeamPicture {
        self.survey = None;
        loop {
            if let Some(picture) = self.advance_team_picture() {
                return picture;
            }
        }
    }

    /// [`Self::team_picture`] in stints. Each member is in it as they were when their turn came.
    pub fn advance_team_picture(&mut self) -> Option<TeamPicture> {
        let Self {
            pool,
            history,
            usage,
            scopes,
            blind_spots,
            survey,
            aims,
            ..
        } = self;
        let is_ready = survey
            .get_or_insert_with(|| Survey::new(history, usage))
            .advance(pool, history, scopes, aims);
        let survey = survey.take_if(|_| is_ready)?;
        Some(team::picture(
            survey,
            pool,
            history,
            usage,
            scopes,
            blind_spots,
            aims,
        ))
    }

    fn scope_report(&mut self, party: Party) -> ScopeReport {
        let scope = self
            .scopes
            .get(&self.pool, &self.history, party, Period::AllTime);
        ScopeReport::new(&self.pool, &scope.assess(&self.pool, &self.aims))
    }

    fn aims_with(&mut self, own: &Targets) -> Aims {
        if own.is_empty() {
            return self.aims.clone();
        }
        let entry = match self.own_aims.iter().position(|(of, _)| of == own) {
            Some(at) => self.own_aims.remove(at),
            None => (own.clone(), target::aims(&self.pool, &self.settings, own)),
        };
        self.own_aims.truncate(MOST_OWN_AIMS - 1);
        self.own_aims.insert(0, entry);
        self.own_aims[0].1.clone()
    }
}

fn party(who: Who) -> Party {
    match who {
        Who::Team => Party::Team,
        Who::Member(member) => Party::Member(member),
    }
}
