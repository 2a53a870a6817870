//! Inviting people by their email addresses.

use std::collections::HashSet;

use sightline_shared::api::{Inviting, Link};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::Origin;

use super::invitations::{audit_invitation, issue, new_link, terms};
use super::members::check_newcomers;
use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::records::{Grant, MemberRecord, Record};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;
use crate::token::TokenHash;

pub struct Addressee {
    /// Until they join, someone without a name is listed by their address.
    pub name: Option<String>,
    pub address: String,
}

/// Makes a member of each addressee, whose place is taken by whoever signs in with that address.
/// Someone who is not signed in anywhere can be invited again, which also undoes a removal.
pub struct InviteByEmail {
    pub inviting: Inviting,
    pub addressees: Vec<Addressee>,
    /// Whether each also gets a personal link, which needs no account.
    pub with_links: bool,
}

impl Command for InviteByEmail {
    /// Each addressee's name, and the path that they are to open.
    type Output = Vec<(String, String)>;
    const REQUIREMENT: Requirement = Requirement::Facilitator("invite people");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<Self::Output>> {
        let (role, minutes) = terms(&self.inviting)?;
        let (mut records, mut paths, mut new_names, mut seen) =
            (Vec::new(), Vec::new(), Vec::new(), HashSet::new());
        for Addressee { name, address } in self.addressees {
            if !seen.insert(address.to_ascii_lowercase()) {
                return Err(Error::BadParameter(format!("{address} is there twice")));
            }
            let (id, mut member) = match invited_before(workspace, &address)? {
                Some(id) => (id, workspace.member(id)?.clone()),
                None => {
                    let name = tidy_name(name.as_ref().unwrap_or(&address))
                        .map_err(Error::BadParameter)?;
                    new_names.push(name.clone());
                    (
                        MemberId(rand::random()),
                        MemberRecord::new(name, role, Origin::Joined, context.now_ms),
                    )
                }
            };
            (member.role, member.is_removed, member.email) = (role, false, Some(address.clone()));
            let link = new_link(role, Some(id), minutes, &context);
            records.extend([
                Record::Member(id, member.clone().without_fresh_start()),
                Record::Grant(
                    TokenHash::of_email(&address),
                    Grant::Link(Link {
                        once: true,
                        ..link.clone()
                    }),
                ),
                audit_invitation(&context, "an email", &link),
            ]);
            let (grant, invitation) = issue(workspace, link);
            records.extend(self.with_links.then_some(grant));
            let page = format!("/w/{}", workspace.record.summary.id);
            paths.push((
                member.name,
                if self.with_links {
                    invitation.path
                } else {
                    page
                },
            ));
        }
        check_newcomers(workspace, &new_names)?;
        Plan::append(records, paths)
    }
}

/// Finds the member who has this address. One who is signed in is refused, since a new link in their
/// name could be used without their noticing.
fn invited_before(workspace: &Workspace, address: &str) -> Result<Option<MemberId>> {
    let has_it = |member: &MemberRecord| {
        member
            .email
            .as_ref()
            .is_some_and(|theirs| theirs.eq_ignore_ascii_case(address))
    };
    let Some((&id, _)) = workspace.members.iter().find(|(_, of)| has_it(&of.record)) else {
        return Ok(None);
    };
    if workspace
        .grants
        .values()
        .any(|grant| *grant == Grant::Member(id))
    {
        return Err(Error::BadParameter(format!("{address} has joined already")));
    }
    Ok(Some(id))
}
