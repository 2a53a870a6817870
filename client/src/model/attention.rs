//! Who has looked at which rows, computed from the workspace's log of interactions.

use std::sync::{Mutex, MutexGuard, PoisonError};

use sightline_shared::awareness::{ANONYMOUS, Interaction, Who};
use sightline_shared::event::Touch;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

/// Who has seen a row, from one member's point of view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SeenBy {
    Nobody,
    Teammates,
    Me,
}

/// The workspace's interactions, from the point of view of the member `me`.
pub struct AttentionLog {
    table: &'static Table,
    me: MemberId,
    interactions: Vec<Interaction>,
    /// The rows that `me` has seen, including looks that the server has not sent back yet.
    mine: RowSet,
    others: RowSet,
    /// A cache, which [`Self::weights`] brings up to date. Most trace styles never need it.
    weights: Mutex<Weights>,
}

/// How much attention one member, or the team, has given to each row. A look adds 1 to its row,
/// and an interaction with a group spreads 1 over the group's rows.
#[derive(Default)]
pub struct Weights {
    whose: Option<Who>,
    /// How many of the log's interactions have been added.
    counted: usize,
    pub by_row: Vec<f32>,
    pub greatest: f32,
    pub total: f32,
}

impl AttentionLog {
    pub fn new(table: &'static Table, me: MemberId) -> Self {
        Self {
            table,
            me,
            interactions: Vec::new(),
            mine: RowSet::none(table.rows()),
            others: RowSet::none(table.rows()),
            weights: Mutex::default(),
        }
    }

    /// Makes a log that only says that teammates have seen these rows.
    pub fn seen_by_others(table: &'static Table, others: RowSet) -> Self {
        Self {
            others,
            ..Self::new(table, ANONYMOUS)
        }
    }

    /// Copies the first `length` interactions, as `member` would have seen them.
    pub fn replayed(&self, member: MemberId, length: usize) -> Self {
        let mut copy = Self::new(self.table, member);
        copy.extend(self.interactions.iter().take(length).cloned().collect());
        copy
    }

    pub fn extend(&mut self, interactions: Vec<Interaction>) {
        for Interaction(member, touch) in &interactions {
            match touch {
                Touch::Look(row) if *member == self.me => _ = self.mine.insert(*row),
                Touch::Look(row) => _ = self.others.insert(*row),
                Touch::Group(_) => {}
            }
        }
        self.interactions.extend(interactions);
    }

    /// Marks a row as seen by `me`, and tells whether that is new.
    pub fn mark_seen(&mut self, row: RowId) -> bool {
        self.mine.insert(row)
    }

    /// Drops the interactions, so that they can be added again. Rows stay marked as seen.
    pub fn restart(&mut self) {
        (self.interactions, self.weights) = Default::default();
    }

    /// Goes on with a newer table that has the same rows.
    pub fn set_table(&mut self, table: &'static Table) {
        self.table = table;
    }

    pub fn mine(&self) -> &RowSet {
        &self.mine
    }

    pub fn seen_by_anyone(&self) -> RowSet {
        let mut seen = self.others.clone();
        seen.unite(&self.mine);
        seen
    }

    pub fn seen_by(&self, row: RowId) -> SeenBy {
        match (self.mine.contains(row), self.others.contains(row)) {
            (true, _) => SeenBy::Me,
            (false, true) => SeenBy::Teammates,
            (false, false) => SeenBy::Nobody,
        }
    }

    /// Lists the members who have looked at a row.
    pub fn readers(&self, row: RowId) -> Vec<MemberId> {
        let mut readers = Vec::from_iter(self.mine.contains(row).then_some(self.me));
        if self.others.contains(row) {
            for Interaction(member, touch) in &self.interactions {
                if *touch == Touch::Look(row) && !readers.contains(member) {
                    readers.push(*member);
                }
            }
        }
        readers
    }

    /// Lists the rows of a member's looks, newest first, each with its position in the log.
    pub fn looks(&self, whose: MemberId) -> impl Iterator<Item = (RowId, usize)> {
        let newest_first = self.interactions.iter().enumerate().rev();
        newest_first.filter_map(move |(at, interaction)| match interaction {
            Interaction(member, Touch::Look(row)) if *member == whose => Some((*row, at)),
            _ => None,
        })
    }

    /// Returns the weights of a member or of the team, or empty weights for `None`.
    pub fn weights(&self, whose: Option<Who>) -> MutexGuard<'_, Weights> {
        let mut weights = self.weights.lock().unwrap_or_else(PoisonError::into_inner);
        if weights.whose != whose {
            *weights = Weights {
                whose,
                by_row: vec![0.0; whose.map_or(0, |_| self.table.rows())],
                ..Weights::default()
            };
        }
        let counted = std::mem::replace(&mut weights.counted, self.interactions.len());
        for Interaction(member, touch) in &self.interactions[counted..] {
            if whose == Some(Who::Team) || whose == Some(Who::Member(*member)) {
                weights.add(self.table, touch);
            }
        }
        weights
    }
}

impl Weights {
    fn add(&mut self, table: &Table, touch: &Touch) {
        self.total += 1.0;
        let mut add = |row: RowId, weight| {
            if let Some(sum) = self.by_row.get_mut(row.index()) {
                *sum += weight;
                self.greatest = self.greatest.max(*sum);
            }
        };
        match touch {
            Touch::Look(row) => add(*row, 1.0),
            Touch::Group(predicate) => {
                let rows = predicate.rows(table).unwrap_or_default();
                let weight = 1.0 / rows.count() as f32;
                rows.iter().for_each(|row| add(row, weight));
            }
        }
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
        let mut log = AttentionLog::new(table, me);
        log.extend(vec![
            Interaction(other, Touch::Look(RowId(0))),
            Interaction(me, Touch::Look(RowId(1))),
            Interaction(
                me,
                Touch::Group(Predicate::Rows(vec![RowId(1), RowId(2)]).into()),
            ),
        ]);
        assert_eq!(
            [0, 1, 2].map(|row| log.seen_by(RowId(row))),
            [SeenBy::Teammates, SeenBy::Me, SeenBy::Nobody]
        );
        let weights = |whose| {
            let weights = log.weights(Some(whose));
            (weights.by_row.clone(), weights.greatest, weights.total)
        };
        assert_eq!(
            weights(Who::Member(me)),
            (vec![0.0, 1.5, 0.5, 0.0], 1.5, 2.0)
        );
        assert_eq!(weights(Who::Team), (vec![1.0, 1.5, 0.5, 0.0], 1.5, 3.0));
    }
}
