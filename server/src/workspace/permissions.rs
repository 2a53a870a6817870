//! What a caller may do in a workspace, and whose work they may see. Every route and message asks here.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_shared::api::Access;
use sightline_shared::awareness::{ScopeSummary, TeamPicture, Who};
use sightline_shared::ids::MemberId;
use sightline_shared::insight::Insight;
use sightline_shared::privacy::{LEAST_OTHERS_IN_A_TOTAL, Others, Visibility};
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
pub struct Permissions {
    pub member: Option<MemberId>,
    pub role: Role,
    pub visibility: Visibility,
}

fn forbidden<T>(why: impl ToString) -> Result<T, Refusal> {
    Err(Refusal::Forbidden(why.to_string()))
}

impl Permissions {
    /// A steward who has not joined.
    pub const WHOLE: Self = Self {
        member: None,
        role: Role::Facilitator,
        visibility: Visibility::WHOLE,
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
        self.visibility.others == Others::Individuals || self.member == Some(other)
    }

    /// Whether they see a total of these members' work.
    pub fn sees_total(&self, of: &BTreeSet<MemberId>) -> bool {
        let others = of.len() - usize::from(self.member.is_some_and(|member| of.contains(&member)));
        match self.visibility.others {
            Others::Nothing => false,
            Others::Totals => others >= LEAST_OTHERS_IN_A_TOTAL,
            Others::Individuals => true,
        }
    }

    /// The picture without what it says of individuals whom they do not see.
    pub fn trim(&self, mut shared: Arc<TeamPicture>) -> Arc<TeamPicture> {
        if self.visibility.others != Others::Individuals {
            let picture = Arc::make_mut(&mut shared);
            picture.summaries.retain(|ScopeSummary { who, .. }| {
                *who == Who::Team || self.member.map(Who::Member) == Some(*who)
            });
            (picture.overlaps, picture.cautions) = Default::default();
        }
        shared
    }
}

impl Workspace {
    /// A steward who has joined sees as a member of their role does.
    pub fn permissions(&self, caller: Caller) -> Result<Permissions, Refusal> {
        match caller
            .member
            .and_then(|id| self.members.get(&id))
            .filter(|member| !member.record.is_removed)
        {
            Some(member) => Ok(Permissions {
                member: caller.member,
                role: member.record.role,
                visibility: self.record.privacy.visibility_for(member.record.role),
            }),
            None if caller.is_steward => Ok(Permissions::WHOLE),
            None => forbidden("you are not a member of this workspace"),
        }
    }

    pub fn permissions_of(&self, member: MemberId) -> Result<Permissions, Refusal> {
        self.permissions(Caller {
            member: Some(member),
            is_steward: false,
        })
    }

    pub fn access(&self, permissions: Permissions) -> Access {
        let record = &self.record;
        Access {
            role: permissions.role,
            visibility: permissions.visibility,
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
    pub fn contributor(&self, permissions: Permissions) -> Result<MemberId, Refusal> {
        self.require_open()?;
        if permissions.role == Role::Observer {
            forbidden("an observer can look, but not add or change anything")
        } else {
            permissions.joined()
        }
    }

    /// The member, if their exploring is being recorded.
    pub fn recorded(&self, permissions: Permissions) -> Result<MemberId, Refusal> {
        let member = self.contributor(permissions)?;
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
    pub fn shows_exploring(&self, permissions: Permissions, member: MemberId) -> bool {
        permissions.sees(member)
            && !(permissions.visibility.is_blind && self.is_facilitator(member))
    }

    pub fn shows_insight(&self, permissions: Permissions, insight: &Insight) -> bool {
        permissions.sees(insight.author)
            && (!permissions.visibility.is_blind
                || self.record.is_blind_work(insight.hidden_columns))
    }
}
