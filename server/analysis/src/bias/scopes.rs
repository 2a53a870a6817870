//! The scopes of one pool: all time for the team and each member, and a bounded cache of the rest.

use std::collections::BTreeMap;

use sightline_shared::awareness::Period;

use super::history::{History, MemberFilter};
use super::pool::Pool;
use super::scope::Scope;

/// This is enough for every member of a large class to watch a period of their own.
const MAX_CACHED_SCOPES: usize = 256;
const MAX_CACHED_BYTES: usize = 192 << 20;
const LOOKS_PER_STEP: usize = 4_000;

#[derive(Default)]
pub struct Scopes {
    permanent: BTreeMap<MemberFilter, Scope>,
    /// The cached scopes, least recently used first, each with its size in bytes when it was last
    /// used.
    cached: Vec<(MemberFilter, Period, Scope, usize)>,
}

impl Scopes {
    /// Returns a scope that is up to date with the log.
    pub fn get(
        &mut self,
        pool: &Pool,
        history: &History,
        members: MemberFilter,
        period: Period,
    ) -> &mut Scope {
        self.catch_up(pool, history, members, period, usize::MAX).0
    }

    /// Does about a millisecond of the work of [`Self::get`]. Returns true once the scope is up to
    /// date.
    pub fn prepare(
        &mut self,
        pool: &Pool,
        history: &History,
        members: MemberFilter,
        period: Period,
    ) -> bool {
        self.catch_up(pool, history, members, period, LOOKS_PER_STEP)
            .1
    }

    fn catch_up(
        &mut self,
        pool: &Pool,
        history: &History,
        members: MemberFilter,
        period: Period,
        effort: usize,
    ) -> (&mut Scope, bool) {
        // Only members who have acted get a permanent scope, so that queries about unknown ids
        // cannot fill the memory.
        let is_permanent = match members {
            MemberFilter::Team => true,
            MemberFilter::Member(member) => history.knows(member),
            MemberFilter::AllBut(_) => false,
        };
        if is_permanent && period == Period::AllTime {
            let scope = self
                .permanent
                .entry(members)
                .or_insert_with(|| Scope::new(pool, 0));
            let is_ready = scope.catch_up(pool, history, members, usize::MAX, effort);
            return (scope, is_ready);
        }
        // A replay moves one scope forwards in time, instead of starting again at each step.
        let serves = |old: Period| {
            old == period
                || matches!((old, period), (Period::Until(then), Period::Until(now)) if then < now)
        };
        let known = self
            .cached
            .iter()
            .rposition(|old| old.0 == members && serves(old.1));
        let mut scope = match (known, period) {
            (Some(at), _) => self.cached.remove(at).2,
            (None, Period::Since(from)) => Scope::new(pool, from),
            (None, _) => Scope::new(pool, 0),
        };
        let is_ready = match period {
            Period::Recent => {
                let (all_time, is_ready) =
                    self.catch_up(pool, history, members, Period::AllTime, effort);
                if is_ready {
                    scope.slide_to(pool, history, &all_time.latest);
                }
                is_ready
            }
            Period::Until(end) => scope.catch_up(pool, history, members, end, effort),
            Period::AllTime | Period::Since(_) => {
                scope.catch_up(pool, history, members, usize::MAX, effort)
            }
        };

        let bytes = scope.bytes();
        let mut held = bytes + self.cached.iter().map(|old| old.3).sum::<usize>();
        while self.cached.len() >= MAX_CACHED_SCOPES
            || held > MAX_CACHED_BYTES && !self.cached.is_empty()
        {
            held -= self.cached.remove(0).3;
        }
        (
            &mut self.cached.push_mut((members, period, scope, bytes)).2,
            is_ready,
        )
    }
}
