//! Who has attended to which rows, folded from the workspace's log of interactions.

use leptos::prelude::*;
use sightline_shared::awareness::{Interaction, Who};
use sightline_shared::event::Touch;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

/// Who has seen a row, from this member's side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reader {
    Nobody,
    Teammates,
    Me,
}

pub struct Ledger {
    table: &'static Table,
    me: MemberId,
    log: Vec<Interaction>,
    /// Includes looks that the server has yet to hear of.
    pub mine: RowSet,
    pub others: RowSet,
    weights: Weights,
}

/// One scope's weight on each row, brought up to date only when traces ask for it.
#[derive(Default)]
struct Weights {
    whose: Option<Who>,
    folded: usize,
    by_row: Vec<f32>,
    greatest: f32,
    total: f32,
}

impl Ledger {
    fn new(table: &'static Table, me: MemberId) -> Self {
        let none = || RowSet::none(table.rows());
        Self {
            table,
            me,
            log: Vec::new(),
            mine: none(),
            others: none(),
            weights: Weights::default(),
        }
    }

    /// One that tells only which rows someone else has seen.
    pub fn of_seen(table: &'static Table, me: MemberId, others: RowSet) -> Self {
        Self {
            others,
            ..Self::new(table, me)
        }
    }

    fn extend(&mut self, interactions: Vec<Interaction>) {
        for Interaction(member, touch) in &interactions {
            if let Touch::Look(row) = touch {
                if *member == self.me {
                    &mut self.mine
                } else {
                    &mut self.others
                }
                .insert(*row);
            }
        }
        self.log.extend(interactions);
    }

    pub fn reader(&self, row: RowId) -> Reader {
        match (self.mine.contains(row), self.others.contains(row)) {
            (true, _) => Reader::Me,
            (false, true) => Reader::Teammates,
            (false, false) => Reader::Nobody,
        }
    }

    /// The members with a look at this row.
    pub fn readers(&self, row: RowId) -> Vec<MemberId> {
        let mut readers = Vec::from_iter(self.mine.contains(row).then_some(self.me));
        for Interaction(member, touch) in self.log.iter().filter(|_| self.others.contains(row)) {
            if *touch == Touch::Look(row) && !readers.contains(member) {
                readers.push(*member);
            }
        }
        readers
    }

    /// The rows of a member's looks, newest first, each with its place in the log.
    pub fn looks(&self, whose: MemberId) -> impl Iterator<Item = (RowId, usize)> {
        let latest_first = self.log.iter().enumerate().rev();
        latest_first.filter_map(move |(at, interaction)| match interaction {
            Interaction(member, Touch::Look(row)) if *member == whose => Some((*row, at)),
            _ => None,
        })
    }

    /// Each row's weight as of the last `weigh`, with the greatest and their sum.
    pub fn weights(&self) -> (&[f32], f32, f32) {
        (
            &self.weights.by_row,
            self.weights.greatest,
            self.weights.total,
        )
    }

    pub fn weigh(&mut self, whose: Who) {
        let weights = &mut self.weights;
        if weights.whose != Some(whose) {
            *weights = Weights {
                whose: Some(whose),
                by_row: vec![0.0; self.table.rows()],
                ..Weights::default()
            };
        }
        let unfolded = &self.log[std::mem::replace(&mut weights.folded, self.log.len())..];
        for Interaction(_, touch) in unfolded
            .iter()
            .filter(|Interaction(member, _)| [Who::Team, Who::Member(*member)].contains(&whose))
        {
            weights.total += 1.0;
            let mut add = |row: RowId, weight| {
                if let Some(sum) = weights.by_row.get_mut(row.index()) {
                    *sum += weight;
                    weights.greatest = weights.greatest.max(*sum);
                }
            };
            match touch {
                Touch::Look(row) => add(*row, 1.0),
                Touch::Group(predicate) => {
                    let rows = predicate.rows(self.table).unwrap_or_default();
                    let weight = 1.0 / rows.count() as f32;
                    rows.iter().for_each(|row| add(row, weight));
                }
            }
        }
    }
}

/// The ledger, for a reactive page.
#[derive(Clone, Copy)]
pub struct Attention {
    ledger: StoredValue<Ledger>,
    /// Shown instead while visiting: from another member's side, and up to a position or live.
    visited: StoredValue<Option<(Ledger, Option<usize>)>>,
    changes: Trigger,
}

impl Attention {
    pub fn new(table: &'static Table, me: MemberId) -> Self {
        Self {
            ledger: StoredValue::new(Ledger::new(table, me)),
            visited: StoredValue::default(),
            changes: Trigger::new(),
        }
    }

    /// The log is about to be sent again from its start.
    pub fn restart(self) {
        self.ledger
            .update_value(|ledger| (ledger.log, ledger.weights) = Default::default());
    }

    pub fn extend(self, interactions: Vec<Interaction>) {
        if !interactions.is_empty() {
            if let Some((live, None)) = &mut *self.visited.write_value() {
                live.extend(interactions.clone());
            }
            self.ledger
                .update_value(|ledger| ledger.extend(interactions));
            self.changes.notify();
        }
    }

    pub fn revisit(self, visit: Option<(MemberId, Option<usize>)>) {
        self.visited.set_value(visit.map(|(member, until)| {
            let own = self.ledger.read_value();
            let mut then = Ledger::new(own.table, member);
            then.extend(
                own.log
                    .iter()
                    .take(until.unwrap_or(usize::MAX))
                    .cloned()
                    .collect(),
            );
            (then, until)
        }));
        self.changes.notify();
    }

    /// This member's own look shows at once, without waiting for the server.
    pub fn look(self, row: RowId) {
        if self.ledger.write_value().mine.insert(row) {
            self.changes.notify();
        }
    }

    pub fn track(self) {
        self.changes.track();
    }

    pub fn with<T>(self, read: impl FnOnce(&Ledger) -> T) -> T {
        self.track();
        self.weighed(None, read)
    }

    /// Reads the ledger with someone's weights up to date, and without subscribing to it.
    pub fn weighed<T>(self, whose: Option<Who>, read: impl FnOnce(&Ledger) -> T) -> T {
        let (mut own, mut visited) = (self.ledger.write_value(), self.visited.write_value());
        let shown = visited.as_mut().map_or(&mut *own, |(then, _)| then);
        whose.into_iter().for_each(|whose| shown.weigh(whose));
        read(shown)
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::predicate::Predicate;
    use sightline_shared::table::Column;

    use super::*;

    #[test]
    fn a_group_spreads_one_weight_but_marks_no_row_as_seen() {
        let table = Box::leak(Box::new(
            Table::new(vec![Column::of_labels("c", &["a"; 4])], None).unwrap(),
        ));
        let (me, other) = (MemberId(1), MemberId(2));
        let mut ledger = Ledger::new(table, me);
        ledger.extend(vec![
            Interaction(other, Touch::Look(RowId(0))),
            Interaction(me, Touch::Look(RowId(1))),
            Interaction(
                me,
                Touch::Group(Predicate::Rows(vec![RowId(1), RowId(2)]).into()),
            ),
        ]);
        assert_eq!(
            [0, 1, 2].map(|row| ledger.reader(RowId(row))),
            [Reader::Teammates, Reader::Me, Reader::Nobody]
        );
        ledger.weigh(Who::Member(me));
        assert_eq!(ledger.weights(), (&[0.0, 1.5, 0.5, 0.0][..], 1.5, 2.0));
        ledger.weigh(Who::Team);
        assert_eq!(ledger.weights(), (&[1.0, 1.5, 0.5, 0.0][..], 1.5, 3.0));
    }
}
