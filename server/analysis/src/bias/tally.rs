//! The entry point of the module: it records one workspace's interactions and answers queries about
//! them.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_shared::awareness::{
    Balance, Caution, Interaction, Missed, Period, TeamPicture, Verdict, Who,
};
use sightline_shared::event::Action;
use sightline_shared::ids::{ColumnId, MemberId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::settings::{Settings, Targets};
use sightline_shared::table::{Mismatch, Table};

use super::balance::balance;
use super::blind_spots::BlindSpots;
use super::exemptions::Exemptions;
use super::history::History;
use super::missed::missed;
use super::pool::Pool;
use super::report::{MemberReport, Report, ScopeReport};
use super::scopes::Scopes;
use super::target::{self, ResolvedTargets};
use super::team::{self, PendingPicture};
use super::usage::Usage;

/// How many different sets of members' own targets are cached.
const MAX_CACHED_OWN_TARGETS: usize = 64;

/// Whose attention to measure, over what period, and against what.
#[derive(Clone, Copy, Debug)]
pub struct Lens<'a> {
    pub who: Who,
    pub period: Period,
    /// These override the team's targets, column by column. The caller must have checked them
    /// against the table.
    pub own_targets: &'a Targets,
}

impl Lens<'static> {
    /// Measures over all time, against the team's targets.
    pub fn plain(who: Who) -> Self {
        static NO_TARGETS: Targets = Targets::new();
        Self {
            who,
            period: Period::AllTime,
            own_targets: &NO_TARGETS,
        }
    }
}

/// The attention measures of one workspace. Recording only appends to a log. The measures are
/// computed on request, and cached until their scope changes.
pub struct Tally {
    settings: Settings,
    history: History,
    usage: Usage,
    pool: Pool,
    scopes: Scopes,
    blind_spots: BlindSpots,
    exemptions: Exemptions,
    pending: Option<PendingPicture>,
    targets: ResolvedTargets,
    /// Members' own targets with their resolved form, the most recently used first.
    own_targets_cache: Vec<(Targets, ResolvedTargets)>,
}

impl Tally {
    pub fn new(table: Arc<Table>, settings: &Settings) -> Result<Self, Mismatch> {
        settings.check(&table)?;
        let pool = Pool::new(table, &settings.pool)?;
        Ok(Self {
            settings: settings.clone(),
            history: History::default(),
            usage: Usage::default(),
            targets: target::resolve(&pool, settings, &Targets::new()),
            pool,
            scopes: Scopes::default(),
            blind_spots: BlindSpots::default(),
            exemptions: Exemptions::default(),
            pending: None,
            own_targets_cache: Vec::new(),
        })
    }

    /// Changes the settings, which then apply to all past interactions too. On an error nothing
    /// changes.
    pub fn set_settings(&mut self, settings: &Settings) -> Result<(), Mismatch> {
        settings.check(&self.pool.table)?;
        if settings.pool != self.settings.pool {
            self.pool = Pool::new(self.pool.table.clone(), &settings.pool)?;
            self.scopes = Scopes::default();
            self.blind_spots = BlindSpots::default();
            self.exemptions.forget_pool();
        }
        self.settings = settings.clone();
        self.targets = target::resolve(&self.pool, settings, &Targets::new());
        self.own_targets_cache.clear();
        self.pending = None;
        Ok(())
    }

    /// Says which rows have been assigned to each member. Someone who has mostly looked at those is not judged.
    pub fn set_queues(&mut self, queues: BTreeSet<(MemberId, RowId)>) {
        self.exemptions.set_queues(queues);
    }

    /// Says which rows came after the work began. A lean then counts only if it also shows without them.
    pub fn set_added(&mut self, rows: RowSet) {
        self.exemptions.set_added(rows);
    }

    /// Records one action. An action that names rows or columns that the table lacks is ignored.
    pub fn record(&mut self, member: MemberId, action: &Action) {
        self.record_reaching(member, action, action.reach(&self.pool.table));
    }

    /// Does the same as [`Self::record`], for a caller that has already computed [`Action::reach`].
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

    pub fn usage(&self) -> &Usage {
        &self.usage
    }

    pub fn usage_mut(&mut self) -> &mut Usage {
        &mut self.usage
    }

    /// Reports on these members and the whole team, over all time and against the team's targets.
    pub fn report<'a>(&mut self, members: impl IntoIterator<Item = (MemberId, &'a str)>) -> Report {
        let mut named: Vec<_> = members.into_iter().collect();
        named.sort_unstable_by_key(|&(member, name)| (name, member));
        let member = |(member, name): (MemberId, &str)| MemberReport {
            name: name.to_owned(),
            scope: self.scope_report(Who::Member(member)),
        };
        Report {
            members: named.into_iter().map(member).collect(),
            team: self.scope_report(Who::Team),
            rows: self.pool.table.rows(),
            pool_rows: self.pool.size,
        }
    }

    /// Does about a millisecond of the catching up that a query about this scope would need, so
    /// that the caller can do other work in between. Returns true once the scope is up to date.
    pub fn prepare(&mut self, who: Who, period: Period) -> bool {
        self.scopes
            .prepare(&self.pool, &self.history, who.into(), period)
    }

    pub fn balance(&mut self, lens: Lens) -> Balance {
        let targets = self.targets_with(lens.own_targets);
        let scope = self
            .scopes
            .get(&self.pool, &self.history, lens.who.into(), lens.period);
        let mut balance = balance(&self.pool, scope, &targets);
        let verdicts = self.verdicts(lens, balance.attributes.iter().map(|card| card.verdict));
        for (card, verdict) in balance.attributes.iter_mut().zip(verdicts) {
            if std::mem::replace(&mut card.verdict, verdict) != verdict {
                card.course
                    .iter_mut()
                    .for_each(|point| point.leaning = false);
            }
        }
        balance
    }

    /// Up to `most` rows of the pool that the lens's `who` has never looked at, `except` some. They even out
    /// `column`, or else the attributes that lean, or else those with the largest gaps.
    pub fn missed(
        &mut self,
        lens: Lens,
        column: Option<ColumnId>,
        except: &[RowId],
        most: usize,
    ) -> Missed {
        let targets = self.targets_with(lens.own_targets);
        let (pool, history, members) = (&self.pool, &self.history, lens.who.into());
        let assessment = self
            .scopes
            .get(pool, history, members, lens.period)
            .assess(pool, &targets);
        let all_time = self.scopes.get(pool, history, members, Period::AllTime);
        let mut passed = all_time.attention.seen.clone();
        except.iter().for_each(|&row| _ = passed.insert(row));
        missed(pool, &assessment, &passed, column, most)
    }

    /// Computes the Team screen's figures, over all time and against the team's targets.
    pub fn team_picture(&mut self) -> TeamPicture {
        self.pending = None;
        loop {
            if let Some(picture) = self.advance_team_picture() {
                return picture;
            }
        }
    }

    /// Does one short step of [`Self::team_picture`], and returns the picture after the last step.
    /// Each member appears as they were at the step that assessed them.
    pub fn advance_team_picture(&mut self) -> Option<TeamPicture> {
        let Self {
            pool,
            history,
            usage,
            scopes,
            blind_spots,
            pending,
            targets,
            ..
        } = self;
        let is_ready = pending
            .get_or_insert_with(|| PendingPicture::new(history, usage))
            .advance(pool, history, scopes, targets);
        let pending = pending.take_if(|_| is_ready)?;
        let mut picture =
            team::picture(pending, pool, history, usage, scopes, blind_spots, targets);
        for summary in &mut picture.summaries {
            let verdicts = self.verdicts(
                Lens::plain(summary.who),
                summary.attributes.iter().map(|glance| glance.verdict),
            );
            for (glance, verdict) in summary.attributes.iter_mut().zip(verdicts) {
                if std::mem::replace(&mut glance.verdict, verdict) != verdict {
                    glance.towards = None;
                    picture.cautions.retain(|caution| match caution {
                        Caution::Cancelling { members, .. } => {
                            members.iter().all(|of| Who::Member(of.0) != summary.who)
                        }
                        Caution::Carried { .. } => summary.who != Who::Team,
                    });
                }
            }
        }
        Some(picture)
    }

    fn verdicts(&mut self, lens: Lens, assessed: impl Iterator<Item = Verdict>) -> Vec<Verdict> {
        self.exemptions.verdicts(
            (&self.pool, &self.history, &self.settings),
            (lens.who, lens.period, lens.own_targets),
            assessed.collect(),
        )
    }

    fn scope_report(&mut self, who: Who) -> ScopeReport {
        let scope = self
            .scopes
            .get(&self.pool, &self.history, who.into(), Period::AllTime);
        let assessment = scope.assess(&self.pool, &self.targets);
        let verdicts = self.verdicts(
            Lens::plain(who),
            assessment.findings.iter().map(|finding| finding.verdict),
        );
        ScopeReport::new(&self.pool, &assessment, &verdicts)
    }

    fn targets_with(&mut self, own: &Targets) -> ResolvedTargets {
        if own.is_empty() {
            return self.targets.clone();
        }
        let entry = match self.own_targets_cache.iter().position(|(of, _)| of == own) {
            Some(at) => self.own_targets_cache.remove(at),
            None => (
                own.clone(),
                target::resolve(&self.pool, &self.settings, own),
            ),
        };
        self.own_targets_cache.truncate(MAX_CACHED_OWN_TARGETS - 1);
        self.own_targets_cache.insert(0, entry);
        self.own_targets_cache[0].1.clone()
    }
}
