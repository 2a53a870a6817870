//! Getting in: the administrator's link, invitations, and joining with a name.

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_shared::api::{Created, Doorway, Invitation, Joining};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::protocol::{Origin, Role};

use super::access::{self, Insider, Visitor};
use super::{Problem, body};
use crate::hub::Hub;
use crate::token::{self, TokenHash};
use crate::workspace::Join;

#[derive(Deserialize)]
pub struct SignIn {
    token: String,
    workspace: Option<WorkspaceId>,
}

/// Trades the administrator's token for a cookie, and takes it out of the address bar.
pub async fn sign_in(
    request: HttpRequest,
    hub: web::Data<Hub>,
    query: web::Query<SignIn>,
) -> Result<HttpResponse, Problem> {
    let mut response = HttpResponse::SeeOther();
    if TokenHash::of(&query.token) != hub.admin_token {
        return Ok(response
            .insert_header((header::LOCATION, "/?expired"))
            .finish());
    }
    let (session, shared) = (token::generate(), hub.clone());
    let hash = TokenHash::of(&session);
    web::block(move || shared.store.add_admin_session(hash, shared.admin_token)).await??;
    let place = query
        .workspace
        .map_or("/".to_owned(), |id| format!("/w/{id}"));
    Ok(response
        .cookie(access::admin_cookie(&request, &hub, session))
        .insert_header((header::LOCATION, place))
        .finish())
}

#[derive(Deserialize)]
pub struct Knock {
    invitation: Option<String>,
}

pub async fn doorway(
    visitor: Visitor,
    hub: web::Data<Hub>,
    query: web::Query<Knock>,
) -> Result<web::Json<Doorway>, Problem> {
    let record = hub.record(visitor.let_in(&hub, query.invitation.as_deref())?)?;
    // The reader's notes quote cells.
    let notes = if visitor.administrator || visitor.member.is_some() {
        record.notes
    } else {
        Vec::new()
    };
    Ok(web::Json(Doorway {
        workspace: record.summary,
        member: visitor.member,
        administrator: visitor.administrator,
        notes,
    }))
}

pub async fn invite(caller: Insider, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    caller.require_administrator()?;
    let id = hub.record(caller.workspace)?.summary.id;
    let token = web::block(move || hub.invite(id)).await??;
    Ok(HttpResponse::Created().json(Invitation {
        path: format!("/join/{id}/{token}"),
    }))
}

pub async fn join(
    request: HttpRequest,
    visitor: Visitor,
    hub: web::Data<Hub>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let joining = body::json::<Joining>(&request, payload).await;
    let id = visitor.let_in(
        &hub,
        joining
            .as_ref()
            .ok()
            .and_then(|joining| joining.invitation.as_deref()),
    )?;
    let joining = joining?;
    // A second tab that still shows the form must not replace the first tab's member.
    if let Some(member) = visitor.member {
        return Ok(HttpResponse::Ok().json(Created { id: member }));
    }
    let token = token::generate();
    let join = Join {
        name: tidy_name(&joining.name).map_err(Problem::bad_request)?,
        role: if visitor.administrator {
            Role::Facilitator
        } else {
            Role::Member
        },
        origin: if joining.simulated {
            Origin::Simulated
        } else {
            Origin::Joined
        },
        token: TokenHash::of(&token),
    };
    let member = hub.open(id).await?.actor.send(join).await??;
    Ok(HttpResponse::Created()
        .cookie(access::member_cookie(&request, id, token))
        .json(Created { id: member }))
}
