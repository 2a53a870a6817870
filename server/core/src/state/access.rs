//! Authorizes callers, and says which of a workspace's contents they are shown.

use std::sync::Arc;

use sightline_shared::api::{Access, Link, WaysIn};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{InsightId, MemberId, RoundId, RowId};
use sightline_shared::insight::Insight;
use sightline_shared::kind::{Noun, WorkspaceKind};
use sightline_shared::privacy::{Others, VisibilitySetting};
use sightline_shared::protocol::{Preferences, Role};
use sightline_shared::renaming::Renaming;
use sightline_shared::round::Round;
use sightline_shared::settings;

use super::{Masks, StoredBoard, Workspace};
use crate::error::{Error, Result};
use crate::permissions::{Caller, Permissions, Requirement};
use crate::records::Grant;
use crate::token::TokenHash;

/// What someone who wants to join a workspace has to show.
#[derive(Clone, Default)]
pub struct Invitee {
    pub invitation: Option<TokenHash>,
    /// An address that the identity provider or a trusted proxy says is theirs.
    pub email: Option<String>,
    pub ways_in: WaysIn,
}

impl Workspace {
    /// Returns the caller's permissions, if they meet the requirement. Every request passes here.
    pub fn authorize(&self, caller: &Caller, requirement: Requirement) -> Result<Permissions> {
        let permissions = match (self.identify(caller), requirement) {
            (Err(_), Requirement::Anyone) => Permissions::STRANGER,
            (identified, _) => identified?,
        };
        match requirement {
            Requirement::Anyone | Requirement::Insider => Ok(()),
            Requirement::ContributorOrSteward if permissions == Permissions::STEWARD => {
                self.require_open()
            }
            Requirement::Contributor | Requirement::ContributorOrSteward => {
                self.require_contributor(permissions)
            }
            Requirement::RecordedOrSteward if caller.is_steward => self.require_open(),
            Requirement::Recorded | Requirement::RecordedOrSteward => {
                self.require_recorded(permissions)
            }
            Requirement::Facilitator(action) => permissions.require_facilitator(action),
            Requirement::FacilitatorWhileOpen(action) => permissions
                .require_facilitator(action)
                .and(self.require_open()),
            Requirement::Steward(_) if caller.is_steward => Ok(()),
            Requirement::Steward(action) => Err(Error::NotSteward(action)),
        }?;
        Ok(permissions)
    }

    /// A steward who has joined sees only what a member of their role does.
    fn identify(&self, caller: &Caller) -> Result<Permissions> {
        let member = caller
            .tokens
            .iter()
            .find_map(|token| match self.grants.get(token)? {
                Grant::Member(member) => Some(*member),
                _ => None,
            });
        match member.map(|member| self.permissions_of(member)) {
            None | Some(Err(_)) if caller.is_steward => Ok(Permissions::STEWARD),
            None => Err(Error::NotSignedIn),
            Some(permissions) => permissions,
        }
    }

    pub fn permissions_of(&self, id: MemberId) -> Result<Permissions> {
        let member = self.member(id).ok().filter(|member| !member.is_removed);
        let role = member.ok_or(Error::Removed)?.role;
        let mut visibility = self.record.privacy.visibility_for(role);
        if !self.aids(role).traces {
            visibility.others = Others::Nothing;
        }
        Ok(Permissions {
            member: Some(id),
            role,
            visibility,
        })
    }

    pub fn require_open(&self) -> Result<()> {
        if self.record.privacy.closed {
            return Err(Error::Closed);
        }
        Ok(())
    }

    fn require_contributor(&self, permissions: Permissions) -> Result<()> {
        self.require_open()?;
        if permissions.role == Role::Observer {
            return Err(Error::Observer);
        }
        permissions.joined().map(drop)
    }

    fn require_recorded(&self, permissions: Permissions) -> Result<()> {
        self.require_contributor(permissions)?;
        if self.member(permissions.joined()?)?.is_paused {
            return Err(Error::Paused);
        }
        Ok(())
    }

    /// Refuses a change that names rows of a table which has since been replaced.
    pub fn require_edition(&self, edition: u32) -> Result<()> {
        if edition != self.record.summary.edition {
            return Err(Error::OldEdition);
        }
        Ok(())
    }

    /// Going to a node of the provenance graph, or building on one, shows its state. So this refuses
    /// an event that does so with a node which its author may not see.
    pub fn require_visible_node(&self, by: Permissions, event: &Event) -> Result<()> {
        let node = match event.action {
            _ if by.visibility.others == Others::Individuals => None,
            Action::Move { to, .. } => Some(to),
            _ => event.parent,
        };
        let Some(node) = node else { return Ok(()) };
        let graph = &self.projection(by.visibility).lineage.provenance;
        let member = by.joined()?;
        if graph.node(node).is_some_and(|node| node.author != member)
            && graph.path(member).iter().all(|visit| visit.node != node)
        {
            return Err(Error::HiddenStep);
        }
        Ok(())
    }

    /// Returns an invitation's link, if it is still good.
    pub fn link(&self, invitation: Option<TokenHash>, now_ms: i64) -> Option<&Link> {
        match self.grants.get(&invitation?)? {
            Grant::Link(link) if link.expires_at > now_ms => Some(link),
            _ => None,
        }
    }

    /// Returns the link by which the caller would come in and its token, or `None` if they are in already.
    /// A personal link for someone else wins over who they are, so that a shared computer can change hands.
    pub fn link_to_follow(
        &self,
        by: Permissions,
        invitee: &Invitee,
        now_ms: i64,
    ) -> Result<Option<(TokenHash, &Link)>> {
        let find = |token: Option<TokenHash>| token.zip(self.link(token, now_ms));
        let to_address = find(invitee.email.as_deref().map(TokenHash::of_email));
        let given = match find(invitee.invitation) {
            Some(given)
                if given.1.member.is_some()
                    && given.1.member != by.member
                    && to_address.is_none_or(|own| own.1.member != given.1.member) =>
            {
                given
            }
            _ if by.member.is_none() && to_address.is_some() => return Ok(to_address),
            _ if by != Permissions::STRANGER => return Ok(None),
            Some(given) => given,
            None if invitee.invitation.is_some() => return Err(Error::BadInvitation),
            None => return Err(Error::NotSignedIn),
        };
        if given.1.has_code {
            require_codes(invitee.ways_in)
        } else {
            require_links(invitee.ways_in)
        }?;
        Ok(Some(given))
    }

    pub fn access(&self, permissions: Permissions) -> Access {
        Access {
            role: permissions.role,
            visibility: permissions.visibility,
            hidden: self.record.privacy.hidden.iter().cloned().collect(),
            edition: self.record.summary.edition,
            erasures: self.record.erasures,
            kind: self.kind(),
            noun: self.noun(),
            round: self.committee.current().id,
            masks: if permissions.visibility.is_blind {
                self.record.mask_revision
            } else {
                0
            },
            layout: self.record.columns.layout,
        }
    }

    /// Returns the names that the columns which someone sees have had before.
    pub fn former_names(&self, by: Permissions) -> Renaming {
        let mut names = self.record.columns.former_names.clone();
        let table = &self.projection(by.visibility).table;
        names
            .0
            .retain(|then, now| table.find(then).is_err() && table.find(now).is_ok());
        names
    }

    /// Returns the kind that was chosen, or else the one that the workspace's use suggests.
    pub fn kind(&self) -> WorkspaceKind {
        if let Some(purpose) = &self.record.purpose {
            return purpose.kind;
        }
        let (privacy, state) = (&self.record.privacy, self.committee.current());
        let is_reviewing = self.reviews.rows().next().is_some()
            || !self.committee.documents.is_empty()
            || !state.assignment.queues.is_empty()
            || !state.decisions.is_empty()
            || state.round != Round::numbered(RoundId::FIRST);
        if !self.lesson.questions.is_empty() {
            WorkspaceKind::Classroom
        } else if privacy.independent || is_reviewing {
            WorkspaceKind::Committee
        } else if privacy.visibility == VisibilitySetting::Facilitator {
            WorkspaceKind::Classroom
        } else {
            WorkspaceKind::Team
        }
    }

    pub fn noun(&self) -> Noun {
        let chosen = self
            .record
            .purpose
            .as_ref()
            .and_then(|purpose| purpose.noun.clone());
        chosen.unwrap_or_else(|| self.kind().noun())
    }

    /// Names a row as someone with these permissions knows it.
    pub fn row_name(&self, by: Permissions, row: RowId) -> String {
        self.noun().name(
            &self.projection(by.visibility).table,
            row,
            &self.record.privacy.hidden,
        )
    }

    /// Returns what is masked for someone, if anything is.
    pub fn masks_for(&self, by: Permissions) -> Option<&Arc<Masks>> {
        self.masks.as_ref().filter(|_| by.visibility.is_blind)
    }

    /// Returns the caller's preferences, without any target on a column that is hidden from them.
    pub fn preferences(&self, by: Permissions) -> Preferences {
        let member = by.member.and_then(|id| self.member(id).ok());
        let mut preferences = member.map(|of| of.preferences.clone()).unwrap_or_default();
        let table = &self.projection(by.visibility).table;
        preferences.targets = settings::fitting(&preferences.targets, table);
        preferences
    }

    /// Whether they see what this member is exploring, live. Under blind review, nobody sees a
    /// facilitator's exploring, since it could follow a hidden column.
    pub fn shows_exploring(&self, permissions: Permissions, id: MemberId) -> bool {
        let is_facilitator = || self.member(id).is_ok_and(|of| of.role == Role::Facilitator);
        permissions.sees(id) && !(permissions.visibility.is_blind && is_facilitator())
    }

    pub fn shows_insight(&self, permissions: Permissions, insight: &Insight) -> bool {
        permissions.sees(insight.author)
            && (!permissions.visibility.is_blind
                || self.record.is_blind_work(insight.hidden_columns))
    }

    pub fn shown_boards(&self, permissions: Permissions) -> impl Iterator<Item = &StoredBoard> {
        let is_shown = move |of: &&StoredBoard| self.shows_insight(permissions, of.board.insight());
        self.boards.all().iter().filter(is_shown)
    }

    /// Finds an insight's board. One that they may not see is reported as removed.
    pub fn shown_board(&self, permissions: Permissions, id: InsightId) -> Result<&StoredBoard> {
        self.boards
            .get(id)
            .filter(|stored| self.shows_insight(permissions, stored.board.insight()))
            .ok_or(Error::InsightRemoved)
    }
}

pub fn require_links(ways_in: WaysIn) -> Result<()> {
    ways_in.links.then_some(()).ok_or(Error::TurnedOff("links"))
}

pub fn require_codes(ways_in: WaysIn) -> Result<()> {
    ways_in.codes.then_some(()).ok_or(Error::TurnedOff("codes"))
}
