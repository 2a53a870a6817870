//! The parts of one socket's updates that take real work: balances, the forecast, attention maps, the
//! team's picture and the summary of reviews. They are computed in turns, and go with the next update.

use std::sync::Arc;

use sightline_analysis::bias::Lens;
use sightline_shared::awareness::{Balance, Period, TeamPicture, Who};
use sightline_shared::charted::Charted;
use sightline_shared::dwell::{DwellLens, DwellMaps, Surface};
use sightline_shared::ids::MemberId;
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{Forecast, Preferences, Update, Watch};
use sightline_shared::review::ReviewSummary;

use super::totals::{Total, Totals};
use crate::permissions::Permissions;
use crate::state::{Projection, Workspace};

/// An attention map that stays on screen is sent again no more often than this.
const DWELL_INTERVAL_MS: i64 = 500;
/// The reviews change at every keystroke, and their summary is sent whole. It is sent no more often
/// than once in this interval, and a millisecond more for each of its rows.
const REVIEW_INTERVAL_MS: u64 = 200;
/// What has been charted is sent whole too, so it waits for this long, and this much more for each socket.
const CHARTED_INTERVAL_MS: u64 = 300;
const CHARTED_MS_PER_SOCKET: u64 = 30;
/// Time goes by on a chart though nobody opens another.
const CHARTED_AGE_MS: i64 = 30_000;
const LIKELY_ROWS: usize = 20;
const OUTLOOK_ROWS: usize = 12;
const LOOKS_PER_OUTLOOK: usize = 8;
const LONG_WAIT_MS: u64 = 100;
const MOST_SKIPPED_FORECASTS: u32 = 12;

/// How current a view is after a turn. The worst of several is their maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Freshness {
    Current,
    /// It is out of date, but it is too soon to compute it again.
    Lagging,
    /// It needs another turn.
    Unfinished,
}

/// The circumstances of a turn.
#[derive(Clone, Copy)]
pub struct Turn {
    /// How many sockets the workspace has.
    pub viewers: usize,
    pub now_ms: i64,
    /// How long the socket was in the queue.
    pub waited_ms: u64,
}

/// Whom the views are for, and what they have asked for.
pub struct Reader<'a> {
    pub member: MemberId,
    pub permissions: Permissions,
    pub watch: &'a Watch,
    pub preferences: Preferences,
}

/// Each view as it was last computed. A field that ends in `_key` holds the inputs of that view.
#[derive(Default)]
pub struct DerivedViews {
    /// The views that have changed since the last update.
    pub unsent: Update,
    own_key: Option<(MemberId, u64, u64, Preferences)>,
    own: Option<Arc<Balance>>,
    team: Option<Arc<Balance>>,
    picture_key: Option<Arc<TeamPicture>>,
    picture: Option<Arc<TeamPicture>>,
    dwell_key: Option<(DwellLens, Vec<Surface>, i64)>,
    dwell: Option<DwellMaps>,
    review_key: Option<u64>,
    review: Option<ReviewSummary>,
    review_at_ms: i64,
    summaries_sent: u64,
    charted_key: Option<(u64, i64)>,
    charted: Option<Charted>,
    charted_at_ms: i64,
    fairness_key: Option<(u64, u64)>,
    forecast_key: Option<(u64, Option<usize>)>,
    forecasts_skipped: u32,
}

/// Remembers `now` as the last value, and returns it unless it was the last value already.
pub fn if_new<T: Clone + PartialEq>(last: &mut Option<T>, now: &T) -> Option<T> {
    (last.as_ref() != Some(now)).then(|| last.insert(now.clone()).clone())
}

/// Leaves `now` to be sent, unless it equals the last value.
fn publish<T: Clone + PartialEq>(unsent: &mut Option<T>, last: &mut Option<T>, now: &T) {
    *unsent = if_new(last, now).or(unsent.take());
}

impl DerivedViews {
    pub fn refresh(
        &mut self,
        reader: &Reader,
        workspace: &mut Workspace,
        totals: &mut Totals,
        turn: Turn,
    ) -> Freshness {
        let by = reader.permissions;
        let review = self.refresh_review(by, workspace, turn.now_ms);
        self.refresh_fairness(reader, workspace);
        let aids = workspace.aids(by.role);
        let projection = workspace.projection_mut(by.visibility);
        let forecast = match aids.completions {
            true => self.refresh_forecast(reader, projection, turn),
            false => Freshness::Current,
        };
        self.refresh_dwell(reader, projection, turn.now_ms);
        let review = review.max(self.refresh_charted(reader, projection, turn));
        if !aids.balance {
            return review.max(forecast);
        }
        let (whose, preferences) = visited(reader, projection)
            .unwrap_or_else(|| (reader.member, reader.preferences.clone()));
        // A total over a short or a past period would let one person be picked out of it.
        let period = match by.visibility.others {
            Others::Individuals => preferences.period,
            _ => Period::AllTime,
        };
        let mut freshness = self.refresh_own(projection, whose, preferences);
        freshness = freshness.max(review).max(forecast);
        if !by.sees_total(&projection.interactors) {
            publish(&mut self.unsent.team, &mut self.team, &Arc::default());
            return freshness;
        }
        if let Some(team) = totals
            .balance(projection, period, turn)
            .take(&mut freshness)
            && !is_same(&self.team, &team)
        {
            publish(&mut self.unsent.team, &mut self.team, &team);
            self.team = Some(team);
        }
        if reader.watch.team_picture
            && let Some(picture) = totals.picture(projection, turn).take(&mut freshness)
            && !is_same(&self.picture_key, &picture)
        {
            let trimmed = by.trim(picture.clone());
            publish(&mut self.unsent.team_picture, &mut self.picture, &trimmed);
            self.picture_key = Some(picture);
        }
        freshness
    }

    fn refresh_review(&mut self, by: Permissions, workspace: &Workspace, now_ms: i64) -> Freshness {
        if self.review_key == Some(workspace.review_revision) {
            return Freshness::Current;
        }
        let is_recent = |last: &ReviewSummary| {
            now_ms.abs_diff(self.review_at_ms) < REVIEW_INTERVAL_MS + last.rows.len() as u64
        };
        if self.review.as_ref().is_some_and(is_recent) {
            return Freshness::Lagging;
        }
        self.review_key = Some(workspace.review_revision);
        let summary = workspace.review_summary(by, workspace.committee.current());
        if let Some(summary) = if_new(&mut self.review, &summary) {
            (self.unsent.review, self.review_at_ms) = (Some(summary), now_ms);
            self.summaries_sent += 1;
        }
        Freshness::Current
    }

    fn refresh_charted(
        &mut self,
        reader: &Reader,
        projection: &Projection,
        turn: Turn,
    ) -> Freshness {
        let usage = projection.tally.usage();
        let key = Some((usage.revision(), turn.now_ms / CHARTED_AGE_MS));
        if !reader.watch.charted || self.charted_key == key {
            return Freshness::Current;
        }
        if turn.now_ms.abs_diff(self.charted_at_ms)
            < CHARTED_INTERVAL_MS + CHARTED_MS_PER_SOCKET * turn.viewers as u64
        {
            return Freshness::Lagging;
        }
        (self.charted_key, self.charted_at_ms) = (key, turn.now_ms);
        publish(
            &mut self.unsent.charted,
            &mut self.charted,
            &reader.permissions.charted(usage),
        );
        Freshness::Current
    }

    /// Someone who does not see others' work is not told when those others do something.
    fn refresh_fairness(&mut self, reader: &Reader, workspace: &Workspace) {
        let by = reader.permissions;
        let key = reader.watch.fairness.then(|| {
            let reviews = if by.visibility.others == Others::Individuals {
                workspace.review_revision
            } else {
                self.summaries_sent
            };
            let readings = &workspace.projection(by.visibility).readings;
            (
                reviews,
                readings.revision(|member| by.sees_figures(&workspace.record.privacy, member)),
            )
        });
        self.unsent.is_fairness_stale |=
            std::mem::replace(&mut self.fairness_key, key) != key && key.is_some();
    }

    /// A forecast costs more than a balance and matters less, so most late turns skip it.
    fn refresh_forecast(
        &mut self,
        reader: &Reader,
        projection: &mut Projection,
        turn: Turn,
    ) -> Freshness {
        // Which rows nobody will reach changes with everyone's looks, though it need not follow each.
        let outlook = reader
            .watch
            .outlook
            .then(|| projection.tally.log().len() / LOOKS_PER_OUTLOOK);
        let key = Some((projection.position(reader.member).acted_at, outlook));
        if self.forecast_key == key {
            return Freshness::Current;
        }
        let may_skip = !reader.watch.outlook && self.forecasts_skipped < MOST_SKIPPED_FORECASTS;
        if may_skip && turn.waited_ms > LONG_WAIT_MS {
            self.forecasts_skipped += 1;
            return Freshness::Lagging;
        }
        (self.forecast_key, self.forecasts_skipped) = (key, 0);
        self.unsent.forecast = Some(forecast(reader, projection));
        Freshness::Current
    }

    fn refresh_own(
        &mut self,
        projection: &mut Projection,
        whose: MemberId,
        preferences: Preferences,
    ) -> Freshness {
        let acted_at = projection.position(whose).acted_at;
        let key = (whose, acted_at, projection.settings_revision, preferences);
        if self.own_key.as_ref() != Some(&key) {
            let (who, period, own_targets) = (Who::Member(whose), key.3.period, &key.3.targets);
            if !projection.tally.prepare(who, period) {
                return Freshness::Unfinished;
            }
            let own = Arc::new(projection.tally.balance(Lens {
                who,
                period,
                own_targets,
            }));
            publish(&mut self.unsent.own, &mut self.own, &own);
            self.own_key = Some(key);
        }
        Freshness::Current
    }

    fn refresh_dwell(&mut self, reader: &Reader, projection: &Projection, now_ms: i64) {
        let (by, surfaces) = (reader.permissions, &reader.watch.surfaces);
        let Some(lens) = &reader.watch.dwell else {
            (self.dwell_key, self.dwell) = (None, None);
            return;
        };
        let key = (lens.clone(), surfaces.clone(), now_ms / DWELL_INTERVAL_MS);
        if if_new(&mut self.dwell_key, &key).is_none() {
            return;
        }
        let grid = |surface: &Surface| {
            let grid = projection.grid(by, surface, lens, now_ms).ok()?;
            Some((surface.clone(), grid.cells))
        };
        let (dwellings, now) = (&projection.dwellings, now_ms as f64);
        let sees = |surface| by.sees_dwell(lens, &dwellings.contributors(surface, lens, now));
        let maps = DwellMaps {
            grids: surfaces.iter().filter_map(grid).collect(),
            marks: if sees(None) {
                dwellings.marks(lens, now)
            } else {
                Vec::new()
            },
            is_withheld: !sees(None) || !surfaces.iter().all(|surface| sees(Some(surface))),
        };
        publish(&mut self.unsent.dwell, &mut self.dwell, &maps);
    }
}

fn is_same<T>(last: &Option<Arc<T>>, now: &Arc<T>) -> bool {
    last.as_ref().is_some_and(|last| Arc::ptr_eq(last, now))
}

impl<T> Total<T> {
    /// Returns the value if there is one, and lowers `overall` to this total's freshness.
    fn take(self, overall: &mut Freshness) -> Option<Arc<T>> {
        let (value, freshness) = match self {
            Self::Current(value) => (Some(value), Freshness::Current),
            Self::Lagging(value) => (Some(value), Freshness::Lagging),
            Self::Unfinished => (None, Freshness::Unfinished),
        };
        *overall = freshness.max(*overall);
        value
    }
}

/// Returns the member whose balance the reader is shown instead of their own, and over what period.
fn visited(reader: &Reader, projection: &Projection) -> Option<(MemberId, Preferences)> {
    let (member, step) = reader
        .watch
        .visiting
        .filter(|of| reader.permissions.sees(of.0))?;
    let then = step.and_then(|step| projection.lineage.provenance.path(member).get(step));
    let preferences = Preferences {
        period: then.map_or(Period::AllTime, |visit| Period::Until(visit.interactions)),
        ..Preferences::default()
    };
    Some((member, preferences))
}

fn forecast(reader: &Reader, projection: &mut Projection) -> Forecast {
    let (me, mixture) = (reader.member, &mut projection.mixture);
    let is_seen = |teammate| reader.permissions.sees(teammate);
    let mut forecast = Forecast {
        likely: mixture.next(me, &is_seen, LIKELY_ROWS),
        ..Forecast::default()
    };
    if reader.watch.outlook {
        let members = Vec::from_iter(
            projection
                .interactors
                .iter()
                .copied()
                .filter(|&id| is_seen(id)),
        );
        forecast.heading = mixture.next_unseen(me, &is_seen, OUTLOOK_ROWS);
        forecast.unreached = mixture.unreached(&members, OUTLOOK_ROWS);
        forecast.position_share = projection
            .particles
            .position_share(me)
            .map(|share| share as f32);
    }
    forecast
}
