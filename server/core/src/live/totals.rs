//! What is computed once for everyone who sees one projection: the team's balance and its picture.

use std::sync::Arc;

use sightline_analysis::bias::Lens;
use sightline_shared::awareness::{Balance, Period, TeamPicture, Who};
use sightline_shared::settings::Targets;

use super::derived::Turn;
use crate::state::Projection;

const PICTURE_INTERVAL_MS: u64 = 1_000;
/// The picture costs as much as everyone's own balance, so under load it waits this many rounds of turns.
const ROUNDS_PER_PICTURE: u64 = 8;
/// In a large room one more look hardly moves the team's balance, and sending it to all is costly.
const BALANCE_INTERVAL_PER_VIEWER_MS: u64 = 8;
const LONGEST_BALANCE_INTERVAL_MS: u64 = 1_000;
const MOST_PERIODS: usize = 64;

pub enum Total<T> {
    Current(Arc<T>),
    /// It is out of date, but was computed too recently to be computed again.
    Lagging(Arc<T>),
    /// A part of the work has been done, and the caller should ask again.
    Unfinished,
}

struct Cached<T> {
    value: Arc<T>,
    /// How many events had been counted when it was computed.
    counted: usize,
    at_ms: i64,
}

impl<T> Cached<T> {
    /// Returns the value, unless it is both out of date and older than the interval.
    fn get(&self, counted: usize, interval_ms: u64, now_ms: i64) -> Option<Total<T>> {
        if self.counted == counted {
            return Some(Total::Current(self.value.clone()));
        }
        (now_ms.abs_diff(self.at_ms) < interval_ms).then(|| Total::Lagging(self.value.clone()))
    }
}

#[derive(Default)]
pub struct Totals {
    /// The revision of the settings that these were computed under.
    settings_revision: u64,
    /// The oldest comes first.
    balances: Vec<(Period, Cached<Balance>)>,
    picture: Option<Cached<TeamPicture>>,
    /// How many events had been counted when the next picture was begun.
    picture_begun_at: Option<usize>,
}

impl Totals {
    fn clear_if_outdated(&mut self, projection: &Projection) {
        if self.settings_revision != projection.settings_revision {
            *self = Self::default();
            self.settings_revision = projection.settings_revision;
        }
    }

    pub fn balance(
        &mut self,
        projection: &mut Projection,
        period: Period,
        turn: Turn,
    ) -> Total<Balance> {
        self.clear_if_outdated(projection);
        let (counted, at_ms) = (projection.tally.log().len(), turn.now_ms);
        // When turns are slow in coming, it is computed once in a round of them, as each member's own is.
        let interval_ms = LONGEST_BALANCE_INTERVAL_MS
            .min(BALANCE_INTERVAL_PER_VIEWER_MS * turn.viewers as u64)
            .max(turn.waited_ms);
        let known = self.balances.iter().position(|(of, _)| *of == period);
        if let Some(total) =
            known.and_then(|at| self.balances[at].1.get(counted, interval_ms, at_ms))
        {
            return total;
        }
        if !projection.tally.prepare(Who::Team, period) {
            return Total::Unfinished;
        }
        if let Some(at) = known.or((self.balances.len() == MOST_PERIODS).then_some(0)) {
            self.balances.remove(at);
        }
        let value = Arc::new(projection.tally.balance(Lens {
            who: Who::Team,
            period,
            own_targets: &Targets::new(),
        }));
        let cached = Cached {
            value: value.clone(),
            counted,
            at_ms,
        };
        self.balances.push((period, cached));
        Total::Current(value)
    }

    pub fn picture(&mut self, projection: &mut Projection, turn: Turn) -> Total<TeamPicture> {
        let now_ms = turn.now_ms;
        let interval_ms = PICTURE_INTERVAL_MS.max(ROUNDS_PER_PICTURE * turn.waited_ms);
        self.clear_if_outdated(projection);
        let counted = projection.tally.log().len() + projection.lineage.entries.len();
        let cached = self.picture.as_ref();
        if let Some(total) = cached.and_then(|of| of.get(counted, interval_ms, now_ms)) {
            return total;
        }
        // A picture that is computed in several parts is only as new as the first of them.
        let begun_at = *self.picture_begun_at.get_or_insert(counted);
        let Some(picture) = projection.tally.advance_team_picture() else {
            return Total::Unfinished;
        };
        let value = Arc::new(picture);
        self.picture_begun_at = None;
        self.picture = Some(Cached {
            value: value.clone(),
            counted: begun_at,
            at_ms: now_ms,
        });
        if begun_at == counted {
            Total::Current(value)
        } else {
            Total::Lagging(value)
        }
    }
}
