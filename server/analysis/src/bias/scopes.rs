//! The scopes of one pool: all time for the team and each member, and a bounded cache of the rest.

use std::collections::BTreeMap;

use sightline_shared::awareness::Period;

use super::history::{History, Party};
use super::pool::Pool;
use super::scope::Scope;

/// Enough for every member of a large class to watch a period of their own.
const MOST_PASSING_SCOPES: usize = 256;
const MOST_PASSING_BYTES: usize = 192 << 20;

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
            scope.catch_up(pool, history, party, None);
            return scope;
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
        if period == Period::Recent {
            let all_time = self.get(pool, history, party, Period::AllTime);
            scope.slide_to(pool, history, &all_time.latest);
        } else {
            let until = if let Period::Until(end) = period {
                Some(end)
            } else {
                None
            };
            scope.catch_up(pool, history, party, until);
        }

        let bytes = scope.bytes();
        let mut held = bytes + self.passing.iter().map(|old| old.3).sum::<usize>();
        while self.passing.len() >= MOST_PASSING_SCOPES
            || held > MOST_PASSING_BYTES && !self.passing.is_empty()
        {
            held -= self.passing.remove(0).3;
        }
        &mut self.passing.push_mut((party, period, scope, bytes)).2
    }
}
