//! Getting into a workspace: what an invitation shows, and joining by it.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_shared::api::{Created, Joining, Link, Session};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::protocol::{Origin, Role};

use super::access::{Credential, Visitor};
use super::{Problem, body};
use crate::hub::Hub;
use crate::store::{Grant, Write};
use crate::token::{self, TokenHash};
use crate::workspace::{Caller, Permissions, Refusal, WorkspaceActor};

const NOT_VALID: &str = "this invitation is not valid: it has expired, been used or been withdrawn, or the link is incomplete. Ask for a new one";

/// The workspace, for someone who belongs there or has a token of it. Whether that token still
/// opens it is for the actor to say, since a link may be good only once.
fn knock(
    visitor: Visitor,
    hub: &Hub,
    invitation: Option<TokenHash>,
) -> Result<(WorkspaceId, Caller), Problem> {
    match (visitor.workspace, invitation) {
        (Some(id), Some(token)) if hub.store.grant(id, token)?.is_some() => {
            Ok((id, visitor.caller))
        }
        (_, Some(_)) if !visitor.belongs() => Err(Problem::unauthorized(NOT_VALID)),
        _ => visitor
            .insider()
            .map(|insider| (insider.workspace, insider.caller)),
    }
}

/// The link by which the caller would come in, unless they belong already. A personal link for
/// someone else goes before who they are, so that a shared computer can change hands.
fn way_in(
    actor: &WorkspaceActor,
    caller: Caller,
    invitation: Option<TokenHash>,
) -> Result<Option<Link>, Refusal> {
    match invitation
        .map(|token| actor.link(token))
        .transpose()?
        .flatten()
    {
        Some(link) if link.member.is_some() && link.member != caller.member => Ok(Some(link)),
        _ if actor.workspace.permissions(caller).is_ok() => Ok(None),
        link => link
            .map(Some)
            .ok_or_else(|| Refusal::Stranger(NOT_VALID.to_owned())),
    }
}

#[derive(Deserialize)]
pub struct Knock {
    invitation: Option<String>,
}

pub async fn session(
    request: HttpRequest,
    visitor: Visitor,
    hub: web::Data<Hub>,
    query: web::Query<Knock>,
) -> Result<web::Json<Session>, Problem> {
    let invitation = query.invitation.as_deref().map(TokenHash::of);
    let (id, caller) = knock(visitor, &hub, invitation)?;
    let signed_in_as = hub.site.user(&request).map(str::to_owned);
    let session = hub.ask(id, move |actor| {
        let (link, workspace) = (way_in(actor, caller, invitation)?, &actor.workspace);
        let invited = link
            .as_ref()
            .and_then(|link| link.member)
            .map(|member| actor.record_of(member))
            .transpose()?;
        let permissions = match &link {
            Some(link) => {
                let role = invited.as_ref().map_or(link.role, |record| record.role);
                Permissions {
                    member: None,
                    role,
                    visibility: workspace.record.privacy.visibility_for(role),
                }
            }
            None => workspace.permissions(caller)?,
        };
        Ok(Session {
            workspace: workspace.record.summary.clone(),
            privacy: workspace.record.privacy.clone(),
            member: permissions.member,
            role: permissions.role,
            invited_as: invited.map(|record| record.name),
            signed_in_as,
            is_steward: caller.is_steward,
            notes: if link.is_none() && !permissions.visibility.is_blind {
                workspace.record.notes.clone()
            } else {
                Vec::new()
            },
            options: if link.is_none() && permissions.role == Role::Facilitator {
                workspace.record.options.clone()
            } else {
                Default::default()
            },
            access: workspace.access(permissions),
        })
    });
    Ok(web::Json(session.await?))
}

pub async fn join(
    request: HttpRequest,
    visitor: Visitor,
    hub: web::Data<Hub>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let joining = body::json::<Joining>(&request, payload).await;
    let invitation = joining
        .as_ref()
        .ok()
        .and_then(|joining| joining.invitation.as_deref())
        .map(TokenHash::of);
    let ((id, caller), joining) = (knock(visitor, &hub, invitation)?, joining?);
    let credential = Credential::new(&request, &hub, token::generate());
    let hash = credential.hash;
    let joined = hub.ask(id, move |actor| {
        let link = way_in(actor, caller, invitation)?;
        let member = match (link.as_ref().and_then(|link| link.member), caller.member) {
            (Some(member), _) => actor
                .commit([Write::Grant(hash, Grant::Member(member))])
                .map(|()| member)?,
            // A second tab that still shows the form must not replace the first tab's member.
            (None, Some(member)) => return Ok((member, false)),
            (None, None) => {
                let (name, role) = (
                    tidy_name(&joining.name).map_err(Refusal::Invalid)?,
                    link.as_ref().map_or(Role::Facilitator, |link| link.role),
                );
                let origin = if joining.simulated {
                    Origin::Simulated
                } else {
                    Origin::Joined
                };
                actor.enrol(vec![name], role, origin, |member| {
                    (hash, Grant::Member(member))
                })?[0]
            }
        };
        if let Some(spent) = invitation.filter(|_| link.is_some_and(|link| link.once)) {
            actor.commit([Write::RemoveGrant(spent)])?;
        }
        Ok((member, true))
    });
    Ok(match joined.await? {
        (member, true) => {
            let mut response = HttpResponse::Created();
            credential.hand_over(&request, &hub, Some(id), &mut response);
            response.json(Created { id: member })
        }
        (member, false) => HttpResponse::Ok().json(Created { id: member }),
    })
}
