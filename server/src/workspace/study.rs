//! The parts of one socket's updates that take real work: balances, the forecast, attention maps,
//! the team's picture and the review. They are worked out as time allows, and go with the next update.

use std::sync::Arc;
use std::time::Duration;

use sightline_analysis::bias::Lens;
use sightline_shared::awareness::{Balance, Period, TeamPicture, Who};
use sightline_shared::dwell::{DwellLens, DwellMaps, Surface};
use sightline_shared::ids::MemberId;
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{Forecast, Preferences, Update, Watch};
use sightline_shared::review::ReviewSummary;
use sightline_shared::settings::Targets;

use super::side::Side;
use super::totals::{Total, Totals};
use super::viewer::if_new;
use super::{Permissions, Workspace};

/// An attention map that stays up is sent anew no more often than this.
const DWELL_INTERVAL_MS: f64 = 500.0;
const LIKELY_ROWS: usize = 20;
const OUTLOOK_ROWS: usize = 12;
const LONG_WAIT: Duration = Duration::from_millis(200);
const MOST_SKIPPED_FORECASTS: u32 = 4;

/// How far a turn got. The worst of several is their maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    Done,
    /// Something is out of date, and will be due shortly.
    Lagging,
    /// It needs another turn.
    Unfinished,
}

/// The circumstances of a turn.
#[derive(Clone, Copy)]
pub struct Turn {
    /// How many sockets the workspace has.
    pub viewers: usize,
    pub now_ms: f64,
    /// How long it was in coming.
    pub waited: Duration,
}

/// Who is asking, and for what.
pub struct Reader<'a> {
    pub member: MemberId,
    pub permissions: Permissions,
    pub watch: &'a Watch,
    pub preferences: Preferences,
}

/// The `_for` fields say what the part after them was last worked out for.
#[derive(Default)]
pub struct Study {
    /// What has yet to be sent.
    pub news: Update,
    own_for: Option<(MemberId, u64, u64, Preferences)>,
    own: Option<Arc<Balance>>,
    team_for: Option<Period>,
    team: Option<Arc<Balance>>,
    picture_for: Option<Arc<TeamPicture>>,
    picture: Option<Arc<TeamPicture>>,
    dwell_for: Option<(Option<DwellLens>, Vec<Surface>, u64)>,
    dwell: Option<DwellMaps>,
    review_for: Option<u64>,
    review: Option<ReviewSummary>,
    forecast_for: Option<(u64, bool)>,
    forecasts_skipped: u32,
}

/// Leaves `now` to be sent, unless it is what was last worked out.
fn report<T: Clone + PartialEq>(news: &mut Option<T>, last: &mut Option<T>, now: &T) {
    *news = if_new(last, now).or(news.take());
}

impl Study {
    pub fn take_turn(
        &mut self,
        reader: &Reader,
        workspace: &mut Workspace,
        totals: &mut Totals,
        turn: Turn,
    ) -> Progress {
        if if_new(&mut self.review_for, &workspace.committee.revision).is_some() {
            report(
                &mut self.news.review,
                &mut self.review,
                &workspace.committee.review(reader.permissions),
            );
        }
        let side = workspace.side_mut(reader.permissions.visibility);
        let forecast = self.foresee(reader, side, turn);
        self.map_dwell(reader, side, turn.now_ms);
        let (whose, preferences) =
            visited(reader, side).unwrap_or_else(|| (reader.member, reader.preferences.clone()));
        // Totals over a short or a past period would let one person be picked out of them.
        let period = if reader.permissions.visibility.others == Others::Individuals {
            preferences.period
        } else {
            Period::AllTime
        };
        let own = self.weigh_own(side, whose, preferences).max(forecast);
        self.team_for = Some(period);
        if !reader.permissions.sees_total(&side.interactors) {
            report(&mut self.news.team, &mut self.team, &Arc::default());
            return own;
        }
        let team = take(totals.balance(side, period, turn), |team| {
            report(&mut self.news.team, &mut self.team, &team)
        });
        let picture = reader.watch.team_picture.then(|| {
            take(totals.picture(side), |picture| {
                self.show(reader.permissions, picture)
            })
        });
        own.max(team).max(picture.unwrap_or(Progress::Done))
    }

    /// Takes the team's balance from someone else's turn, and tells whether it was news.
    pub fn overhear(&mut self, permissions: Permissions, side: &Side, totals: &Totals) -> bool {
        let period = self
            .team_for
            .filter(|_| permissions.sees_total(&side.interactors));
        let latest = period.and_then(|period| totals.latest(side, period));
        let is_known = |team: &Arc<Balance>| {
            self.team
                .as_ref()
                .is_some_and(|last| Arc::ptr_eq(last, team))
        };
        let Some(team) = latest.filter(|team| !is_known(team)) else {
            return false;
        };
        report(&mut self.news.team, &mut self.team, team);
        self.team = Some(team.clone());
        true
    }

    /// A forecast costs more than a balance and matters less, so most late turns go without.
    fn foresee(&mut self, reader: &Reader, side: &mut Side, turn: Turn) -> Progress {
        let question = Some((side.stance(reader.member).acted_at, reader.watch.outlook));
        if self.forecast_for != question {
            if turn.waited > LONG_WAIT
                && !reader.watch.outlook
                && self.forecasts_skipped < MOST_SKIPPED_FORECASTS
            {
                self.forecasts_skipped += 1;
                return Progress::Lagging;
            }
            (
                self.forecast_for,
                self.forecasts_skipped,
                self.news.forecast,
            ) = (question, 0, Some(forecast(reader, side)));
        }
        Progress::Done
    }

    fn weigh_own(
        &mut self,
        side: &mut Side,
        whose: MemberId,
        preferences: Preferences,
    ) -> Progress {
        let question = (
            whose,
            side.stance(whose).acted_at,
            side.configuration,
            preferences,
        );
        if self.own_for.as_ref() != Some(&question) {
            if !side.tally.prepare(Who::Member(whose), question.3.period) {
                return Progress::Unfinished;
            }
            let own = Arc::new(side.tally.balance(lens(Who::Member(whose), &question.3)));
            report(&mut self.news.own, &mut self.own, &own);
            self.own_for = Some(question);
        }
        Progress::Done
    }

    fn show(&mut self, permissions: Permissions, picture: Arc<TeamPicture>) {
        if !self
            .picture_for
            .as_ref()
            .is_some_and(|last| Arc::ptr_eq(last, &picture))
        {
            report(
                &mut self.news.team_picture,
                &mut self.picture,
                &permissions.trim(picture.clone()),
            );
            self.picture_for = Some(picture);
        }
    }

    fn map_dwell(
        &mut self,
        Reader {
            permissions, watch, ..
        }: &Reader,
        side: &Side,
        now_ms: f64,
    ) {
        let Some(lens) = &watch.dwell else {
            (self.dwell_for, self.dwell) = (None, None);
            return;
        };
        let question = (
            Some(lens.clone()),
            watch.surfaces.clone(),
            (now_ms / DWELL_INTERVAL_MS) as u64,
        );
        if if_new(&mut self.dwell_for, &question).is_none() {
            return;
        }
        let grid = |surface: &Surface| {
            Some((
                surface.clone(),
                side.grid(*permissions, surface, lens, now_ms).ok()?.cells,
            ))
        };
        let sees_marks =
            permissions.sees_dwell(lens.who, &side.dwellings.contributors(None, lens, now_ms));
        let maps = DwellMaps {
            grids: watch.surfaces.iter().filter_map(grid).collect(),
            marks: if sees_marks {
                side.dwellings.marks(lens, now_ms)
            } else {
                Vec::new()
            },
        };
        report(&mut self.news.dwell, &mut self.dwell, &maps);
    }
}

fn take<T>(total: Total<T>, mut keep: impl FnMut(Arc<T>)) -> Progress {
    let (value, progress) = match total {
        Total::Current(value) => (value, Progress::Done),
        Total::Lagging(value) => (value, Progress::Lagging),
        Total::Unfinished => return Progress::Unfinished,
    };
    keep(value);
    progress
}

/// The member whose balance is shown instead of one's own, and over what period.
fn visited(reader: &Reader, side: &Side) -> Option<(MemberId, Preferences)> {
    let (member, step) = reader
        .watch
        .visiting
        .filter(|(member, _)| reader.permissions.sees(*member))?;
    let then = step.and_then(|step| side.lineage.provenance.path(member).get(step));
    let period = then.map_or(Period::AllTime, |visit| Period::Until(visit.interactions));
    Some((
        member,
        Preferences {
            period,
            ..Preferences::default()
        },
    ))
}

fn forecast(reader: &Reader, side: &mut Side) -> Forecast {
    let is_seen = |teammate| reader.permissions.sees(teammate);
    let likely = side.mixture.next(reader.member, &is_seen, LIKELY_ROWS);
    if !reader.watch.outlook {
        return Forecast {
            likely,
            ..Forecast::default()
        };
    }
    let members: Vec<MemberId> = side
        .interactors
        .iter()
        .copied()
        .filter(|&member| is_seen(member))
        .collect();
    Forecast {
        likely,
        heading: side
            .mixture
            .next_unseen(reader.member, &is_seen, OUTLOOK_ROWS),
        unreached: side.mixture.unreached(&members, OUTLOOK_ROWS),
        position_share: side
            .particles
            .position_share(reader.member)
            .map(|share| share as f32),
    }
}

/// Targets that a member tries out apply only to their own figures.
pub fn lens(who: Who, preferences: &Preferences) -> Lens<'_> {
    static NO_TARGETS: Targets = Targets::new();
    Lens {
        who,
        period: preferences.period,
        own_targets: if who == Who::Team {
            &NO_TARGETS
        } else {
            &preferences.targets
        },
    }
}
