//! Every counted interaction, in order, and whose each was.

use std::collections::BTreeMap;

use sightline_shared::awareness::Interaction;
use sightline_shared::event::Touch;
use sightline_shared::ids::MemberId;
use sightline_shared::predicate::Predicate;
use sightline_shared::table::Table;

/// The people whose interactions make up a scope.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Party {
    Team,
    Member(MemberId),
    AllBut(MemberId),
}

#[derive(Default)]
pub struct History {
    pub log: Vec<Interaction>,
    /// Positions in the log, so that one member's scope never reads through the others'.
    by_member: BTreeMap<MemberId, Vec<usize>>,
}

impl History {
    /// Logs a touch, unless it reaches no row of the table.
    pub fn record(&mut self, table: &Table, member: MemberId, touch: Touch) {
        let counts = match &touch {
            Touch::Look(row) => table.check_row(*row).is_ok(),
            Touch::Group(group @ Predicate::Rows(rows)) => {
                !rows.is_empty() && group.check(table).is_ok()
            }
            Touch::Group(group) => group.rows(table).is_ok_and(|rows| !rows.is_empty()),
        };
        if counts {
            self.by_member
                .entry(member)
                .or_default()
                .push(self.log.len());
            self.log.push(Interaction(member, touch));
        }
    }

    pub fn knows(&self, member: MemberId) -> bool {
        self.by_member.contains_key(&member)
    }

    pub fn members(&self) -> impl Iterator<Item = MemberId> {
        self.by_member.keys().copied()
    }

    /// The positions of a party's interactions, from one position on.
    pub fn since(&self, party: Party, from: usize) -> Vec<usize> {
        let all = from..self.log.len();
        match party {
            Party::Team => all.collect(),
            Party::AllBut(member) => all.filter(|&at| self.log[at].0 != member).collect(),
            Party::Member(member) => self.by_member.get(&member).map_or(Vec::new(), |own| {
                own[own.partition_point(|&at| at < from)..].to_vec()
            }),
        }
    }

    pub fn touch(&self, at: usize) -> &Touch {
        &self.log[at].1
    }
}
