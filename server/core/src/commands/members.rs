//! Joining a workspace, a member's own preferences, and a facilitator's changes to other members.

use std::collections::HashSet;

use sightline_shared::api::Joining;
use sightline_shared::awareness::Period;
use sightline_shared::event::tidy_name;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{Origin, PeriodChoice, Role};
use sightline_shared::settings::{self, Targets};

use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::records::{Grant, MemberRecord, Record};
use crate::request::{Command, Context, Plan};
use crate::state::{MAX_MEMBERS, Workspace};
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
        let (Self { joining, token }, by) = (self, context.permissions);
        let invitation = joining.invitation.as_deref().map(TokenHash::of);
        let link = workspace.link_to_follow(by, invitation, context.now_ms)?;
        let mut records = Vec::new();
        let member = match (link.and_then(|link| link.member), by.member) {
            (Some(invited), _) => invited,
            // A second tab that still shows the form must not replace the first tab's member.
            (None, Some(member)) => return Plan::append([], Joined::Before(member)),
            (None, None) => {
                let name = tidy_name(&joining.name).map_err(Error::Invalid)?;
                check_newcomers(workspace, std::slice::from_ref(&name))?;
                let role = link.map_or(Role::Facilitator, |link| link.role);
                let origin = if joining.simulated {
                    Origin::Simulated
                } else {
                    Origin::Joined
                };
                let (id, now_ms) = (MemberId(rand::random()), context.now_ms);
                records.push(Record::Member(
                    id,
                    MemberRecord::new(name, role, origin, now_ms),
                ));
                id
            }
        };
        records.push(Record::Grant(token, Grant::Member(member)));
        let spent = invitation.filter(|_| link.is_some_and(|link| link.once));
        records.extend(spent.map(Record::RemoveGrant));
        Plan::append(records, Joined::Now(member))
    }
}

/// Ends those of these tokens that sign a member in. The member's other devices stay signed in.
pub struct SignOut(pub Vec<TokenHash>);

impl Command for SignOut {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn plan(self, workspace: &Workspace, _: Context) -> Result<Plan<()>> {
        let signs_in =
            |token: &TokenHash| matches!(workspace.grants.get(token), Some(Grant::Member(_)));
        Plan::append(
            self.0.into_iter().filter(signs_in).map(Record::RemoveGrant),
            (),
        )
    }
}

/// Changes one of the caller's own preferences.
pub enum SetPreference {
    Targets(Targets),
    Period(PeriodChoice),
    Paused(bool),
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
        member.role = role;
        Plan::append([Record::Member(id, member)], ())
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
        Plan::append(sign_out(workspace, self.0).chain([removal]), ())
    }
}
