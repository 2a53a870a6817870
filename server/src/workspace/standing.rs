//! What a caller may do in a workspace, and whose work they may see. Every route and message asks here.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_shared::api::Terms;
use sightline_shared::awareness::{Standing as Summary, TeamPicture, Who};
use sightline_shared::ids::MemberId;
use sightline_shared::insight::Insight;
use sightline_shared::privacy::{LEAST_OTHERS_IN_A_TOTAL, Others, Sight};
use sightline_shared::protocol::Role;

use super::{Refusal, Workspace};

/// Who has shown a valid token.
#[derive(Clone, Copy, Debug)]
pub struct Caller {
    pub member: Option<MemberId>,
    /// They run the server, or made the workspace.
    pub is_steward: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    pub member: Option<MemberId>,
    pub role: Role,
    pub sight: Sight,
}

fn forbidden<T>(why: impl ToString) -> Result<T, Refusal> {
    Err(Refusal::Forbidden(why.to_string()))
}

impl Standing {
    /// A steward who has not joined.
    pub const WHOLE: Self = Self {
        member: None,
        role: Role::Facilitator,
        sight: Sight::WHOLE,
    };

    /// Whether they see this attention map, given who has a part in the team's.
    pub fn sees_dwell(&self, who: Who, contributors: &BTreeSet<MemberId>) -> bool {
        match who {
            Who::Team => self.sees_total(contributors),
            Who::Member(member) => self.sees(member),
        }
    }

    /// `deed` completes "only a facilitator can…".
    pub fn require_facilitator(&self, deed: &str) -> Result<(), Refusal> {
        if self.role == Role::Facilitator {
            Ok(())
        } else {
            forbidden(format!("only a facilitator can {deed}"))
        }
    }

    pub fn joined(&self) -> Result<MemberId, Refusal> {
        self.member
            .map_or_else(|| forbidden("join the workspace with a name first"), Ok)
    }

    /// Whether they see this member's work under that member's name.
    pub fn sees(&self, other: MemberId) -> bool {
        self.sight.others == Others::Individuals || self.member == Some(other)
    }

    /// Whether they see a total of these members' work.
    pub fn sees_total(&self, of: &BTreeSet<MemberId>) -> bool {
        let others = of.len() - usize::from(self.member.is_some_and(|member| of.contains(&member)));
        match self.sight.others {
            Others::Nothing => false,
            Others::Totals => others >= LEAST_OTHERS_IN_A_TOTAL,
            Others::Individuals => true,
        }
    }

    /// The picture without what it says of individuals whom they do not see.
    pub fn trim(&self, mut shared: Arc<TeamPicture>) -> Arc<TeamPicture> {
        if self.sight.others != Others::Individuals {
            let picture = Arc::make_mut(&mut shared);
            picture.standings.retain(|Summary { who, .. }| {
                *who == Who::Team || self.member.map(Who::Member) == Some(*who)
            });
            (picture.overlaps, picture.cautions) = Default::default();
        }
        shared
    }
}

impl Workspace {
    /// A steward who has joined sees as a member of their role does.
    pub fn standing(&self, caller: Caller) -> Result<Standing, Refusal> {
        match caller
            .member
            .and_then(|id| self.members.get(&id))
            .filter(|member| !member.record.is_removed)
        {
            Some(member) => Ok(Standing {
                member: caller.member,
                role: member.record.role,
                sight: self.record.privacy.sight(member.record.role),
            }),
            None if caller.is_steward => Ok(Standing::WHOLE),
            None => forbidden("you are not a member of this workspace"),
        }
    }

    pub fn standing_of(&self, member: MemberId) -> Result<Standing, Refusal> {
        self.standing(Caller {
            member: Some(member),
            is_steward: false,
        })
    }

    pub fn terms(&self, standing: Standing) -> Terms {
        let record = &self.record;
        Terms {
            role: standing.role,
            sight: standing.sight,
            hidden: record.privacy.hidden.iter().cloned().collect(),
            edition: record.summary.edition,
            erasures: record.erasures,
        }
    }

    pub fn require_open(&self) -> Result<(), Refusal> {
        if self.record.privacy.closed {
            forbidden("this workspace is closed to changes")
        } else {
            Ok(())
        }
    }

    /// The member, if they may rate, comment and write notes.
    pub fn contributor(&self, standing: Standing) -> Result<MemberId, Refusal> {
        self.require_open()?;
        if standing.role == Role::Observer {
            forbidden("an observer can look, but not add or change anything")
        } else {
            standing.joined()
        }
    }

    /// The member, if their exploring is being recorded.
    pub fn recorded(&self, standing: Standing) -> Result<MemberId, Refusal> {
        let member = self.contributor(standing)?;
        if self
            .members
            .get(&member)
            .is_some_and(|member| member.record.is_paused)
        {
            forbidden("your recording is paused")
        } else {
            Ok(member)
        }
    }

    pub fn is_facilitator(&self, id: MemberId) -> bool {
        self.members
            .get(&id)
            .is_some_and(|member| member.record.role == Role::Facilitator)
    }

    /// Whether they see what this member is exploring, live.
    pub fn shows_exploring(&self, standing: Standing, member: MemberId) -> bool {
        standing.sees(member) && !(standing.sight.is_blind && self.is_facilitator(member))
    }

    pub fn shows_insight(&self, standing: Standing, insight: &Insight) -> bool {
        standing.sees(insight.author)
            && (!standing.sight.is_blind || self.record.is_blind_work(insight.veil))
    }
}
