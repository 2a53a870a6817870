//! The scopes of one pool: all time for the team and each member, and a bounded cache of the rest.

use std::collections::BTreeMap;

use sightline_shared::awareness::Period;

use super::history::{History, Party};
use super::pool::Pool;
use super::scope::Scope;

/// Enough for every member of a large class to watch a period of their own.
const MOST_PASSING_SCOPES: usize = 256;
const MOST_PASSING_BYTES: usize = 192 << 20;
const LOOKS_PER_STINT: usize = 4_000;

#[derive(Default)]
pub struct Scopes {
    lasting: BTreeMap<Party, Scope>,
    /// The most recently used last, each with its size when it was last used.
    passing: Vec<(Party, Period, Scope, usize)>,
}

impl Scopes {
    /// A scope that is up to date with the log.
    pub fn get(
        &mut self,
        pool: &Pool,
        history: &History,
        party: Party,
        period: Period,
    ) -> &mut Scope {
        self.catch_up(pool, history, party, period, usize::MAX).0
    }

    /// Does a millisecond or so of the work of [`Self::get`], and tells whether that was the last of it.
    pub fn prepare(
        &mut self,
        pool: &Pool,
        history: &History,
        party: Party,
        period: Period,
    ) -> bool {
        self.catch_up(pool, history, party, period, LOOKS_PER_STINT)
            .1
    }

    fn catch_up(
        &mut self,
        pool: &Pool,
        history: &History,
        party: Party,
        period: Period,
        effort: usize,
    ) -> (&mut Scope, bool) {
        // Asking about ids that never acted must not fill the memory.
        let lasts = match party {
            Party::Team => true,
            Party::Member(member) => history.knows(member),
            Party::AllBut(_) => false,
        };
        if lasts && period == Period::AllTime {
            let scope = self
                .lasting
                .entry(party)
                .or_insert_with(|| Scope::new(pool, 0));
            let is_ready = scope.catch_up(pool, history, party, usize::MAX, effort);
            return (scope, is_ready);
        }
        // Playing a path back carries one scope forwards, instead of starting again at each step.
        let serves = |old: Period| {
            old == period
                || matches!((old, period), (Period::Until(then), Period::Until(now)) if then < now)
        };
        let known = self
            .passing
            .iter()
            .rposition(|old| old.0 == party && serves(old.1));
        let mut scope = match (known, period) {
            (Some(at), _) => self.passing.remove(at).2,
            (None, Period::Since(from)) => Scope::new(pool, from),
            (None, _) => Scope::new(pool, 0),
        };
        let is_ready = match period {
            Period::Recent => {
                let (all_time, is_ready) =
                    self.catch_up(pool, history, party, Period::AllTime, effort);
                if is_ready {
                    scope.slide_to(pool, history, &all_time.latest);
                }
                is_ready
            }
            Period::Until(end) => scope.catch_up(pool, history, party, end, effort),
            Period::AllTime | Period::Since(_) => {
                scope.catch_up(pool, history, party, usize::MAX, effort)
            }
        };

        let bytes = scope.bytes();
        let mut held = bytes + self.passing.iter().map(|old| old.3).sum::<usize>();
        while self.passing.len() >= MOST_PASSING_SCOPES
            || held > MOST_PASSING_BYTES && !self.passing.is_empty()
        {
            held -= self.passing.remove(0).3;
        }
        (
            &mut self.passing.push_mut((party, period, scope, bytes)).2,
            is_ready,
        )
    }
}
