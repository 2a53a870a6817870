//! Every counted interaction, in order, and whose each was.

use std::collections::BTreeMap;

use sightline_shared::awareness::Interaction;
use sightline_shared::event::Touch;
use sightline_shared::ids::MemberId;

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
    pub fn record(&mut self, member: MemberId, touch: Touch) {
        self.by_member
            .entry(member)
            .or_default()
            .push(self.log.len());
        self.log.push(Interaction(member, touch));
    }

    pub fn knows(&self, member: MemberId) -> bool {
        self.by_member.contains_key(&member)
    }

    pub fn members(&self) -> impl Iterator<Item = MemberId> {
        self.by_member.keys().copied()
    }

    /// The positions of a party's interactions, from one position on.
    pub fn since(&self, party: Party, from: usize) -> Box<dyn Iterator<Item = usize> + '_> {
        let all = from..self.log.len();
        match party {
            Party::Team => Box::new(all),
            Party::AllBut(member) => Box::new(all.filter(move |&at| self.log[at].0 != member)),
            Party::Member(member) => {
                let own = self.by_member.get(&member).map_or(&[][..], Vec::as_slice);
                Box::new(own[own.partition_point(|&at| at < from)..].iter().copied())
            }
        }
    }

    pub fn touch(&self, at: usize) -> &Touch {
        &self.log[at].1
    }
}
