//! The cases in which a gap in attention says nothing about the reader: a queue chose the rows, or
//! the gap is in rows that were added to the table after the work began.

use std::collections::{BTreeMap, BTreeSet};

use sightline_shared::awareness::{Interaction, Period, Verdict, Who};
use sightline_shared::event::Touch;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::settings::{Settings, Targets};

use super::history::{History, MemberFilter};
use super::pool::Pool;
use super::scopes::Scopes;
use super::target;

#[derive(Default)]
pub struct Exemptions {
    queues: BTreeSet<(MemberId, RowId)>,
    /// For each member, their looks at the rows of their queue, less their other interactions.
    surplus: BTreeMap<MemberId, i64>,
    /// How much of the log has been counted in `surplus`.
    counted: usize,
    added: RowSet,
    /// The pool without the added rows, which is made when it is first needed.
    earlier: Option<(Pool, Scopes)>,
}

impl Exemptions {
    pub fn set_queues(&mut self, queues: BTreeSet<(MemberId, RowId)>) {
        if queues != self.queues {
            (self.queues, self.surplus, self.counted) = (queues, BTreeMap::new(), 0);
        }
    }

    pub fn set_added(&mut self, added: RowSet) {
        (self.added, self.earlier) = (added, None);
    }

    pub fn forget_pool(&mut self) {
        self.earlier = None;
    }

    /// Whether most of someone's interactions are looks at the rows of their own queue.
    fn follows_queue(&mut self, history: &History, who: Who) -> bool {
        if self.queues.is_empty() {
            return false;
        }
        for Interaction(member, touch) in &history.log[self.counted..] {
            let is_assigned =
                matches!(touch, Touch::Look(row) if self.queues.contains(&(*member, *row)));
            *self.surplus.entry(*member).or_default() += if is_assigned { 1 } else { -1 };
        }
        self.counted = history.log.len();
        let surplus = self
            .surplus
            .iter()
            .filter(|&(&member, _)| who == Who::Team || who == Who::Member(member));
        surplus.map(|(_, surplus)| surplus).sum::<i64>() > 0
    }

    /// Returns the verdicts that people are given, in place of those of a scope's assessment.
    pub fn verdicts(
        &mut self,
        (pool, history, settings): (&Pool, &History, &Settings),
        (who, period, own_targets): (Who, Period, &Targets),
        mut verdicts: Vec<Verdict>,
    ) -> Vec<Verdict> {
        if self.follows_queue(history, who) {
            let judged = verdicts
                .iter_mut()
                .filter(|verdict| **verdict != Verdict::Deliberate);
            judged.for_each(|verdict| *verdict = Verdict::Assigned);
        }
        if !verdicts.contains(&Verdict::Leaning) || self.added.is_empty() {
            return verdicts;
        }
        let (earlier, scopes) = self.earlier.get_or_insert_with(|| {
            let mut rows = pool.rows.clone();
            rows.subtract(&self.added);
            (Pool::of_rows(pool.table.clone(), rows), Scopes::default())
        });
        if earlier.size > 0 {
            let targets = target::resolve(earlier, settings, own_targets);
            let assessment = scopes
                .get(earlier, history, MemberFilter::from(who), period)
                .assess(earlier, &targets);
            let leaning = verdicts
                .iter_mut()
                .zip(&assessment.findings)
                .filter(|(verdict, _)| **verdict == Verdict::Leaning);
            leaning.for_each(|(verdict, finding)| *verdict = finding.verdict);
        }
        verdicts
    }
}
