//! The ways in that are handed out: links for a role, personal links, and a room's short code.

use rand::seq::SliceRandom;
use sightline_shared::administration::{AuditAction, audit_time};
use sightline_shared::api::{Invitation, Inviting, Link};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::{LinkId, MemberId};
use sightline_shared::protocol::{Origin, Role};

use super::audit::unless_repeated;
use super::members::{check_newcomers, other_member, sign_out};
use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::records::{AuditEntry, Grant, MemberRecord, Record};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;
use crate::token::{self, TokenHash};

const DAY_MINUTES: u32 = 24 * 60;
const USUAL_MINUTES: u32 = 14 * DAY_MINUTES;
const MOST_MINUTES: u32 = 366 * DAY_MINUTES;
const DEVICE_LINK_MINUTES: u32 = 15;
const RESTORING_LINK_MINUTES: u32 = 7 * DAY_MINUTES;
/// A code is short enough to guess at, so it lives for one school day at most.
const MOST_CODE_MINUTES: u32 = 8 * 60;
/// No two of these look alike on a whiteboard.
const CODE_LETTERS: &[u8] = b"ACDEFHJKMNPRTUVWXY34679";
const CODE_LENGTH: usize = 7;
/// A member's own code lasts for a school term, so it is too long to guess in that time.
const PERSONAL_CODE_LENGTH: usize = 10;
const PERSONAL_CODE_MINUTES: u32 = 180 * DAY_MINUTES;
/// A code cannot be shown again, so a new one leaves a few earlier ones in force.
const MOST_PERSONAL_CODES: usize = 5;

fn new_code(length: usize) -> String {
    let letters = (0..length).filter_map(|_| CODE_LETTERS.choose(&mut rand::rngs::OsRng));
    String::from_iter(letters.map(|&letter| char::from(letter)))
}

pub(super) fn new_link(
    role: Role,
    member: Option<MemberId>,
    minutes: u32,
    context: &Context,
) -> Link {
    Link {
        id: LinkId(rand::random()),
        role,
        member,
        expires_at: context.now_ms + i64::from(minutes) * 60_000,
        once: false,
        has_code: false,
    }
}

/// Makes a new token for a link, and returns the record that stores it and the invitation to hand out.
pub(super) fn issue(workspace: &Workspace, link: Link) -> (Record, Invitation) {
    let token = token::generate();
    let invitation = Invitation::new(format!("/join/{}/{token}", workspace.record.summary.id));
    let grant = Record::Grant(TokenHash::of(&token), Grant::Link(link));
    (grant, invitation)
}

/// Returns the role that an invitation gives, and the minutes that it lasts.
pub(super) fn terms(inviting: &Inviting) -> Result<(Role, u32)> {
    let Inviting {
        code,
        names,
        emails,
        ..
    } = inviting;
    let role = inviting.role.unwrap_or(Role::Member);
    let most = if *code {
        MOST_CODE_MINUTES
    } else {
        MOST_MINUTES
    };
    let minutes = inviting.minutes.unwrap_or(USUAL_MINUTES.min(most));
    let fault = if !emails.is_empty() && (*code || !names.is_empty()) {
        "an invitation by email has no code and no list of names"
    } else if minutes > most || (*code && (role == Role::Facilitator || !names.is_empty())) {
        "a link lasts a year at most. A code lasts eight hours at most, and is for any member or observer"
    } else {
        return Ok((role, minutes));
    };
    Err(Error::BadParameter(fault.to_owned()))
}

/// Returns the audit log's entry for a new invitation. `what` is such as "a link".
pub(super) fn audit_invitation(context: &Context, what: &str, link: &Link) -> Record {
    let detail = format!(
        "{what} to join as {}, until {}",
        link.role.name().to_lowercase(),
        audit_time(link.expires_at)
    );
    AuditEntry {
        member: link.member,
        ..context.audit(AuditAction::Invited, detail)
    }
    .into()
}

pub struct Invite(pub Inviting);

impl Command for Invite {
    type Output = Invitation;
    const REQUIREMENT: Requirement = Requirement::Facilitator("invite people");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<Invitation>> {
        let Inviting { code, names, .. } = &self.0;
        let (role, minutes) = terms(&self.0)?;
        if !names.is_empty() {
            return invite_by_name(workspace, &context, names, role, minutes);
        }
        let mut link = new_link(role, None, minutes, &context);
        link.has_code = *code;
        let (grant, mut invitation) = issue(workspace, link.clone());
        let mut records = vec![
            grant,
            audit_invitation(&context, if *code { "a code" } else { "a link" }, &link),
        ];
        if *code {
            let code = new_code(CODE_LENGTH);
            records.push(Record::Grant(TokenHash::of_code(&code), Grant::Code(link)));
            invitation.code = Some(code);
        }
        Plan::append(records, invitation)
    }
}

/// Makes a member of each name, with a personal link.
fn invite_by_name(
    workspace: &Workspace,
    context: &Context,
    names: &[String],
    role: Role,
    minutes: u32,
) -> Result<Plan<Invitation>> {
    let names = names.iter().map(|name| tidy_name(name));
    let names = Result::<Vec<_>, _>::from_iter(names).map_err(Error::BadParameter)?;
    check_newcomers(workspace, &names)?;
    let (mut records, mut personal) = (Vec::new(), Vec::new());
    for name in names {
        let id = MemberId(rand::random());
        let member = MemberRecord::new(name.clone(), role, Origin::Joined, context.now_ms);
        let link = new_link(role, Some(id), minutes, context);
        let entry = audit_invitation(context, "a personal link", &link);
        let (grant, invitation) = issue(workspace, link);
        records.extend([Record::Member(id, member), grant, entry]);
        personal.push((name, invitation.path));
    }
    let mut invitation =
        Invitation::new(personal.first().map(|of| of.1.clone()).unwrap_or_default());
    invitation.personal = personal;
    Plan::append(records, invitation)
}

/// Trades a room's or a member's code, given by [`TokenHash::of_code`], for a link that works once.
pub struct RedeemCode(pub TokenHash);

impl Command for RedeemCode {
    type Output = Invitation;
    const REQUIREMENT: Requirement = Requirement::Anyone;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<Invitation>> {
        let mut link = match workspace.grants.get(&self.0) {
            Some(Grant::Code(link)) if link.expires_at > context.now_ms => link.clone(),
            _ => return Err(Error::BadCode),
        };
        link.once = true;
        if link.member.is_some() {
            // The link stays in a shared browser's history, even if it is never used.
            link.expires_at = context.now_ms + i64::from(DEVICE_LINK_MINUTES) * 60_000;
        }
        let (grant, invitation) = issue(workspace, link);
        Plan::append([grant], invitation)
    }
}

pub struct RevokeInvitation(pub LinkId);

impl Command for RevokeInvitation {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator("withdraw an invitation");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let revoked = workspace.grants.iter().filter(|(_, grant)| {
            matches!(grant, Grant::Link(link) | Grant::Code(link) if link.id == self.0)
        });
        let (mut records, mut entry) = (
            Vec::new(),
            context.audit(AuditAction::InvitationWithdrawn, ""),
        );
        for (&token, grant) in revoked {
            records.push(Record::RemoveGrant(token));
            entry.member = grant.member();
        }
        records.extend((!records.is_empty()).then(|| entry.into()));
        Plan::append(records, ())
    }
}

/// Makes a personal link that works once. A member's link for themselves adds a device. A
/// facilitator's link for someone else signs that person's devices out, since those may be lost, and
/// so that nobody can borrow a name unnoticed.
pub struct IssueAccessLink(pub MemberId);

impl Command for IssueAccessLink {
    type Output = Invitation;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<Invitation>> {
        let Self(id) = self;
        let mut records = restore_access(workspace, &context, id)?;
        let minutes = if records.is_empty() {
            DEVICE_LINK_MINUTES
        } else {
            RESTORING_LINK_MINUTES
        };
        let mut link = new_link(workspace.member(id)?.role, Some(id), minutes, &context);
        link.once = true;
        let (grant, invitation) = issue(workspace, link);
        records.extend([
            grant,
            context
                .audit(AuditAction::AccessIssued, "a link that works once")
                .about(id)
                .into(),
        ]);
        Plan::append(records, invitation)
    }
}

/// Returns the records that sign someone else out everywhere and undo their removal, or none if the caller is that member.
fn restore_access(workspace: &Workspace, context: &Context, id: MemberId) -> Result<Vec<Record>> {
    if context.permissions.member == Some(id) {
        return Ok(Vec::new());
    }
    let action = "restore someone's access";
    context.permissions.require_facilitator(action)?;
    let mut member = other_member(workspace, context, id, action)?;
    member.is_removed = false;
    Ok(sign_out(workspace, id)
        .chain([Record::Member(id, member)])
        .collect())
}

/// Makes a code that a member can type to come back, on any device. A facilitator's code for someone
/// else signs that person out, as [`IssueAccessLink`] does.
pub struct IssueCode(pub MemberId);

impl Command for IssueCode {
    type Output = String;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<String>> {
        let Self(id) = self;
        let mut records = restore_access(workspace, &context, id)?;
        let mut earlier =
            Vec::from_iter(
                workspace
                    .grants
                    .iter()
                    .filter_map(|(&token, grant)| match grant {
                        Grant::Code(link) if link.member == Some(id) => {
                            Some((link.expires_at, token))
                        }
                        _ => None,
                    }),
            );
        earlier.sort_unstable();
        records.extend(
            earlier
                .into_iter()
                .rev()
                .skip(MOST_PERSONAL_CODES - 1)
                .map(|(_, token)| Record::RemoveGrant(token)),
        );
        let link = Link {
            has_code: true,
            ..new_link(
                workspace.member(id)?.role,
                Some(id),
                PERSONAL_CODE_MINUTES,
                &context,
            )
        };
        let code = new_code(PERSONAL_CODE_LENGTH);
        records.push(Record::Grant(TokenHash::of_code(&code), Grant::Code(link)));
        records.extend(unless_repeated(
            workspace,
            context
                .audit(AuditAction::AccessIssued, "a personal code")
                .about(id),
        ));
        Plan::append(records, code)
    }
}
