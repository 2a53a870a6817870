//! What is worked out once for everyone on one side: the team's balance and its picture.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sightline_shared::awareness::{Balance, Period, TeamPicture, Who};
use sightline_shared::protocol::Preferences;

use super::side::Side;
use super::study::{Turn, lens};

const PICTURE_INTERVAL: Duration = Duration::from_secs(1);
/// In a large room one more look hardly moves the team's balance, and sending it to all is costly.
const BALANCE_INTERVAL_PER_VIEWER: Duration = Duration::from_millis(8);
const LONGEST_BALANCE_INTERVAL: Duration = Duration::from_secs(1);
const MOST_PERIODS: usize = 64;

/// What has been worked out, and from how long a log.
struct Kept<T> {
    value: Arc<T>,
    logged: usize,
    at: Instant,
}

pub enum Total<T> {
    Current(Arc<T>),
    /// It is out of date, but too young to be worked out again.
    Lagging(Arc<T>),
    /// A stint of the work has been done. Ask again.
    Unfinished,
}

impl<T> Kept<T> {
    fn new(value: T, logged: usize) -> Self {
        Self {
            value: Arc::new(value),
            logged,
            at: Instant::now(),
        }
    }

    fn serve(&self, logged: usize, interval: Duration) -> Option<Total<T>> {
        if self.logged == logged {
            Some(Total::Current(self.value.clone()))
        } else {
            (self.at.elapsed() < interval).then(|| Total::Lagging(self.value.clone()))
        }
    }
}

#[derive(Default)]
pub struct Totals {
    /// That of the side, when these were worked out.
    configuration: u64,
    /// The oldest first.
    balances: Vec<(Period, Kept<Balance>)>,
    picture: Option<Kept<TeamPicture>>,
    /// How long the logs were when the next picture was begun.
    picture_begun_at: Option<usize>,
    /// Not everyone has been handed the latest balance.
    pub has_news: bool,
}

impl Totals {
    fn follow(&mut self, side: &Side) {
        if self.configuration != side.configuration {
            *self = Self {
                configuration: side.configuration,
                ..Self::default()
            };
        }
    }

    /// When turns are slow in coming, it is worked out once in a round of them, like each member's own.
    pub fn balance(&mut self, side: &mut Side, period: Period, turn: Turn) -> Total<Balance> {
        self.follow(side);
        let logged = side.tally.log().len();
        let interval = LONGEST_BALANCE_INTERVAL
            .min(BALANCE_INTERVAL_PER_VIEWER * turn.viewers as u32)
            .max(turn.waited);
        let known = self.balances.iter().position(|(of, _)| *of == period);
        if let Some(total) = known.and_then(|at| self.balances[at].1.serve(logged, interval)) {
            return total;
        }
        if !side.tally.prepare(Who::Team, period) {
            return Total::Unfinished;
        }
        if let Some(at) = known.or((self.balances.len() == MOST_PERIODS).then_some(0)) {
            self.balances.remove(at);
        }
        let preferences = Preferences {
            period,
            ..Preferences::default()
        };
        let kept = Kept::new(side.tally.balance(lens(Who::Team, &preferences)), logged);
        self.has_news = true;
        Total::Current(self.balances.push_mut((period, kept)).1.value.clone())
    }

    /// The last that was worked out, unless the side's settings have changed since.
    pub fn latest(&self, side: &Side, period: Period) -> Option<&Arc<Balance>> {
        let (_, kept) = self.balances.iter().find(|(of, _)| *of == period)?;
        (self.configuration == side.configuration).then_some(&kept.value)
    }

    pub fn picture(&mut self, side: &mut Side) -> Total<TeamPicture> {
        self.follow(side);
        let logged = side.tally.log().len() + side.lineage.entries.len();
        if let Some(total) = self
            .picture
            .as_ref()
            .and_then(|kept| kept.serve(logged, PICTURE_INTERVAL))
        {
            return total;
        }
        // It is only as new as its first stint.
        let since = *self.picture_begun_at.get_or_insert(logged);
        let Some(picture) = side.tally.advance_team_picture() else {
            return Total::Unfinished;
        };
        self.picture_begun_at = None;
        let value = self.picture.insert(Kept::new(picture, since)).value.clone();
        if since == logged {
            Total::Current(value)
        } else {
            Total::Lagging(value)
        }
    }
}
