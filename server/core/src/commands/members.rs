//! Joining a workspace, a member's own preferences, and a facilitator's changes to other members.

use std::collections::HashSet;

use sightline_shared::administration::AuditAction;
use sightline_shared::api::Joining;
use sightline_shared::awareness::Period;
use sightline_shared::event::tidy_name;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{Origin, PeriodChoice, Role};
use sightline_shared::settings::{self, Targets};

use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::records::{Actor, AuditEntry, Grant, MemberRecord, Record};
use crate::request::{Command, Context, Plan};
use crate::state::{Invitee, MAX_MEMBERS, Workspace};
use crate::token::TokenHash;

/// Refuses newcomers who are too many, or whose names could be mistaken for someone else's.
pub(super) fn check_newcomers(workspace: &Workspace, names: &[String]) -> Result<()> {
    check_limit(
        workspace.members.len() + names.len(),
        MAX_MEMBERS,
        "members",
    )?;
    let members = workspace.members.values();
    let mut taken: HashSet<String> = members.map(|of| of.record.name.to_lowercase()).collect();
    match names.iter().find(|name| !taken.insert(name.to_lowercase())) {
        Some(name) => Err(Error::NameTaken(name.clone())),
        None => Ok(()),
    }
}

/// Returns the record of a member whom a facilitator is about to change. Nobody can do that to
/// themselves, so that a workspace always keeps a facilitator.
pub(super) fn other_member(
    workspace: &Workspace,
    context: &Context,
    member: MemberId,
    action: &'static str,
) -> Result<MemberRecord> {
    if context.permissions.member == Some(member) {
        return Err(Error::OwnMembership(action));
    }
    workspace.member(member).cloned()
}

/// Returns the records that end every token and personal link of a member, which closes their sockets.
pub(super) fn sign_out(workspace: &Workspace, member: MemberId) -> impl Iterator<Item = Record> {
    let grants = workspace.grants.iter();
    let theirs = grants.filter(move |(_, grant)| grant.member() == Some(member));
    theirs.map(|(&token, _)| Record::RemoveGrant(token))
}

pub struct Join {
    pub joining: Joining,
    pub invitee: Invitee,
    /// The token by which the caller will be known from now on.
    pub token: TokenHash,
}

pub enum Joined {
    /// The token now signs this member in.
    Now(MemberId),
    /// The caller was this member already, and the token was not used.
    Before(MemberId),
}

impl Command for Join {
    type Output = Joined;
    const REQUIREMENT: Requirement = Requirement::Anyone;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<Joined>> {
        let (
            Self {
                joining,
                invitee,
                token,
            },
            by,
        ) = (self, context.permissions);
        let link = workspace.link_to_follow(by, &invitee, context.now_ms)?;
        let own_name = || {
            let name = tidy_name(&joining.name).map_err(Error::Invalid)?;
            check_newcomers(workspace, std::slice::from_ref(&name)).map(|()| name)
        };
        let (id, mut member, action) = match (link.and_then(|(_, link)| link.member), by.member) {
            (Some(invited), _) => {
                let mut member = workspace.member(invited)?.clone();
                if member.lacks_name() && !["", &member.name].contains(&joining.name.trim()) {
                    member.name = own_name()?;
                }
                (invited, member, AuditAction::SignedIn)
            }
            // A second tab that still shows the form must not replace the first tab's member.
            (None, Some(member)) => return Plan::append([], Joined::Before(member)),
            (None, None) => {
                let role = link.map_or(Role::Facilitator, |(_, link)| link.role);
                let origin = if joining.simulated {
                    Origin::Simulated
                } else {
                    Origin::Joined
                };
                let member = MemberRecord::new(own_name()?, role, origin, context.now_ms);
                (MemberId(rand::random()), member, AuditAction::Joined)
            }
        };
        if workspace
            .grants
            .get(&token)
            .is_some_and(|held| *held != Grant::Member(id))
        {
            return Err(Error::Invalid("that link is someone else's, and you are in this workspace already. Sign out to use it".to_owned()));
        }
        let way = match link {
            None => "as a steward",
            Some((token, _)) if Some(token) != invitee.invitation => "by their address",
            Some((_, link)) if link.has_code => "with a code",
            Some(_) => "with a link",
        };
        let entry = AuditEntry {
            by: Actor::Member(id),
            ..context.audit(
                action,
                format!("{}, {way}", member.role.name().to_lowercase()),
            )
        };
        member.email = member.email.or(invitee.email);
        let spent = link
            .filter(|(_, link)| link.once)
            .map(|(token, _)| Record::RemoveGrant(token));
        let records = [
            Record::Member(id, member),
            Record::Grant(token, Grant::Member(id)),
            entry.into(),
        ];
        Plan::append(records.into_iter().chain(spent), Joined::Now(id))
    }
}

/// Ends those of these tokens that sign a member in. The member's other devices stay signed in.
pub struct SignOut(pub Vec<TokenHash>);

impl Command for SignOut {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let signs_in =
            |token: &TokenHash| matches!(workspace.grants.get(token), Some(Grant::Member(_)));
        let mut records =
            Vec::from_iter(self.0.into_iter().filter(signs_in).map(Record::RemoveGrant));
        if !records.is_empty() {
            records.push(context.audit(AuditAction::SignedOut, "").into());
        }
        Plan::append(records, ())
    }
}

/// Changes one of the caller's own preferences.
pub enum SetPreference {
    Targets(Targets),
    Period(PeriodChoice),
    Paused(bool),
    /// Whether they are to get reminders and mentions by mail.
    Mail(bool),
}

impl Command for SetPreference {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let id = context.permissions.joined()?;
        let mut member = workspace.member(id)?.clone();
        let projection = workspace.projection(context.permissions.visibility);
        match self {
            Self::Targets(targets) => {
                settings::check_targets(&targets, &projection.table)?;
                member.preferences.targets = targets;
            }
            Self::Period(choice) => {
                member.preferences.period = match choice {
                    PeriodChoice::AllTime => Period::AllTime,
                    PeriodChoice::Recent => Period::Recent,
                    PeriodChoice::FreshStart => Period::Since(projection.tally.log().len()),
                }
            }
            Self::Paused(is_paused) => member.is_paused = is_paused,
            Self::Mail(is_wanted) => member.declines_mail = !is_wanted,
        }
        Plan::append([Record::Member(id, member)], ())
    }
}

pub struct SetRole(pub MemberId, pub Role);

const SET_ROLE: &str = "change someone's role";

impl Command for SetRole {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator(SET_ROLE);

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let Self(id, role) = self;
        let mut member = other_member(workspace, &context, id, SET_ROLE)?;
        let is_blind = |role| workspace.record.privacy.visibility_for(role).is_blind;
        if is_blind(role) != is_blind(member.role) {
            member = member.without_fresh_start();
        }
        let change = format!("from {} to {}", member.role.name(), role.name()).to_lowercase();
        let entry = context.audit(AuditAction::RoleChanged, change).about(id);
        member.role = role;
        Plan::append([Record::Member(id, member), entry.into()], ())
    }
}

/// Takes away a member's access. Their work stays.
pub struct RemoveMember(pub MemberId);

const REMOVE: &str = "remove someone";

impl Command for RemoveMember {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator(REMOVE);

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let mut member = other_member(workspace, &context, self.0, REMOVE)?;
        member.is_removed = true;
        let removal = Record::Member(self.0, member);
        let entry = context.audit(AuditAction::MemberRemoved, "").about(self.0);
        Plan::append(
            sign_out(workspace, self.0).chain([removal, entry.into()]),
            (),
        )
    }
}
