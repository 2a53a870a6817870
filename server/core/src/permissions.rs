//! Who is calling, what they must be in order to send a request, and whose work they may see.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_analysis::bias::Usage;
use sightline_shared::awareness::{ScopeSummary, TeamPicture, Who};
use sightline_shared::charted::Charted;
use sightline_shared::dwell::{DwellLens, Term};
use sightline_shared::ids::MemberId;
use sightline_shared::privacy::{
    FiguresAudience, LEAST_OTHERS_IN_A_TOTAL, Others, Privacy, Visibility,
};
use sightline_shared::protocol::Role;

use crate::error::{Error, Result};
use crate::token::TokenHash;

/// What a caller has shown. The workspace looks the tokens up each time that it is asked anything,
/// so a token that is revoked while a request is under way no longer counts.
#[derive(Clone, Debug, Default)]
pub struct Caller {
    /// The first of these that belongs to a member says who is calling.
    pub tokens: Vec<TokenHash>,
    /// Whether the caller runs the server, or made the workspace.
    pub is_steward: bool,
    /// What the audit log calls a steward who has not joined.
    pub steward_name: Option<Arc<str>>,
}

impl Caller {
    /// The server itself, or a command that is run on its data folder.
    pub const STEWARD: Self = Self {
        tokens: Vec::new(),
        is_steward: true,
        steward_name: None,
    };
}

/// Who may send a command or a query. A text completes the refusal "only a facilitator can…".
#[derive(Clone, Copy)]
pub enum Requirement {
    /// Anyone may. The request carries an invitation or a code, and checks that itself.
    Anyone,
    /// Any member or steward may.
    Insider,
    /// A member who is no observer may, while the workspace is open.
    Contributor,
    /// A steward may while the workspace is open, and so may any contributor.
    ContributorOrSteward,
    /// A contributor may, while their recording is not paused.
    Recorded,
    /// A steward may while the workspace is open, and so may anyone who is recorded.
    RecordedOrSteward,
    Facilitator(&'static str),
    /// A facilitator may, while the workspace is open.
    FacilitatorWhileOpen(&'static str),
    Steward(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Permissions {
    /// This is `None` for someone who has not joined.
    pub member: Option<MemberId>,
    pub role: Role,
    pub visibility: Visibility,
}

impl Permissions {
    /// The permissions of a steward who has not joined.
    pub const STEWARD: Self = Self {
        member: None,
        role: Role::Facilitator,
        visibility: Visibility::WHOLE,
    };

    /// The permissions of someone who is neither a member nor a steward.
    pub const STRANGER: Self = Self {
        member: None,
        role: Role::Observer,
        visibility: Visibility {
            others: Others::Nothing,
            is_blind: true,
        },
    };

    pub fn require_facilitator(&self, action: &'static str) -> Result<()> {
        match self.role {
            Role::Facilitator => Ok(()),
            _ => Err(Error::NotFacilitator(action)),
        }
    }

    pub fn joined(&self) -> Result<MemberId> {
        self.member.ok_or(Error::NotJoined)
    }

    /// Whether they see this member's work under that member's name.
    pub fn sees(&self, other: MemberId) -> bool {
        self.visibility.others == Others::Individuals || self.member == Some(other)
    }

    /// Whether they see this member's reading times, and how that member compares with colleagues.
    pub fn sees_figures(&self, privacy: &Privacy, other: MemberId) -> bool {
        let least = if self.role == Role::Facilitator {
            FiguresAudience::Facilitators
        } else {
            FiguresAudience::Everyone
        };
        self.sees(other)
            && (self.member.is_none_or(|member| member == other)
                || privacy.figures_audience() >= least)
    }

    /// Returns their permissions as they would be under blind review.
    pub fn blinded(mut self) -> Self {
        self.visibility.is_blind = true;
        self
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

    /// Returns what they may know of what has been charted.
    pub fn charted(&self, usage: &Usage) -> Charted {
        let others = if self.sees_total(&usage.charters()) {
            self.visibility.others
        } else {
            Others::Nothing
        };
        usage.charted(self.member, others)
    }

    /// Whether they see this attention map, given who has contributed to the team's.
    pub fn sees_dwell(&self, lens: &DwellLens, contributors: &BTreeSet<MemberId>) -> bool {
        match lens.who {
            // A map that fades is mostly the work of whoever acted last.
            Who::Team if lens.term == Term::ShortTerm => {
                self.visibility.others == Others::Individuals
            }
            Who::Team => self.sees_total(contributors),
            Who::Member(member) => self.sees(member),
        }
    }

    /// Removes from the team's picture what it says about individuals whom they do not see.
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
