//! The log of every counted interaction, in order, with the member who made it.

use std::collections::BTreeMap;

use sightline_shared::awareness::{Interaction, Who};
use sightline_shared::event::Touch;
use sightline_shared::ids::MemberId;

/// The people whose interactions make up a scope.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MemberFilter {
    Team,
    Member(MemberId),
    AllBut(MemberId),
}

#[derive(Default)]
pub struct History {
    pub log: Vec<Interaction>,
    /// Each member's positions in the log, so that a member's scope never scans other members'
    /// entries.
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

    /// Returns the log positions of these members' interactions, starting at `from`.
    pub fn since(
        &self,
        members: MemberFilter,
        from: usize,
    ) -> Box<dyn Iterator<Item = usize> + '_> {
        let all = from..self.log.len();
        match members {
            MemberFilter::Team => Box::new(all),
            MemberFilter::AllBut(member) => {
                Box::new(all.filter(move |&at| self.log[at].0 != member))
            }
            MemberFilter::Member(member) => {
                let own = self.by_member.get(&member).map_or(&[][..], Vec::as_slice);
                Box::new(own[own.partition_point(|&at| at < from)..].iter().copied())
            }
        }
    }

    pub fn touch(&self, at: usize) -> &Touch {
        &self.log[at].1
    }
}

impl From<Who> for MemberFilter {
    fn from(who: Who) -> Self {
        match who {
            Who::Team => Self::Team,
            Who::Member(member) => Self::Member(member),
        }
    }
}
