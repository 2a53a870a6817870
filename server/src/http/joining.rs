//! Getting into a workspace: what an invitation shows, and joining by it. Also signing out of it.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::Invitee;
use sightline_core::commands::{Join, Joined, SignOut};
use sightline_core::queries::GetSession;
use sightline_core::token::{self, TokenHash};
use sightline_shared::api::{Created, Joining, Secret, SigningOut};

use super::access::{Insider, Visitor};
use super::credentials::{CookieKind, Credentials};
use super::problem::Problem;
use super::{body, devices, sessions};

fn invitee(credentials: &Credentials, insider: &Insider, invitation: Option<TokenHash>) -> Invitee {
    Invitee {
        invitation,
        email: credentials.email().map(str::to_owned),
        ways_in: insider.hub.services.ways_in,
    }
}

async fn describe(
    request: &HttpRequest,
    visitor: Visitor,
    invitation: Option<&str>,
) -> Result<HttpResponse, Problem> {
    let invitation = invitation.map(TokenHash::of);
    let insider = visitor.admit(invitation)?;
    let (hub, credentials) = (&insider.hub, Credentials::of(request, &insider.hub));
    let mut session = insider
        .query(GetSession(invitee(&credentials, &insider, invitation)))
        .await?;
    session.signed_in_as = credentials.name().map(str::to_owned);
    (session.has_account, session.server) = (
        credentials.user.is_none() && credentials.account.is_some(),
        hub.options(),
    );
    let (mut response, member) = (
        HttpResponse::Ok(),
        session.signed_in.as_ref().map(|of| of.member),
    );
    sessions::note_visit(
        request,
        hub,
        Some(insider.workspace).zip(member),
        &mut response,
    )
    .await;
    Ok(response.json(session))
}

#[derive(Deserialize)]
pub struct SessionQuery {
    invitation: Option<String>,
}

pub async fn session(
    request: HttpRequest,
    visitor: Visitor,
    query: web::Query<SessionQuery>,
) -> Result<HttpResponse, Problem> {
    describe(&request, visitor, query.invitation.as_deref()).await
}

/// Answers as [`session`] does, and keeps the invitation out of the address, which proxies log.
pub async fn preview(
    request: HttpRequest,
    visitor: Visitor,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    match body::json(&request, payload).await {
        Ok(Secret { token }) => describe(&request, visitor, Some(&token)).await,
        Err(problem) => visitor.admit(None).and(Err(problem)),
    }
}

pub async fn join(
    request: HttpRequest,
    visitor: Visitor,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let joining = body::json::<Joining>(&request, payload).await;
    let invitation = joining
        .as_ref()
        .ok()
        .and_then(|joining| joining.invitation.as_deref())
        .map(TokenHash::of);
    // A stranger is refused before they are told what is wrong with their request.
    let insider = visitor.admit(invitation)?;
    let (credentials, token) = (Credentials::of(&request, &insider.hub), token::generate());
    let join = Join {
        joining: joining?,
        invitee: invitee(&credentials, &insider, invitation),
        token: credentials.identity().unwrap_or(TokenHash::of(&token)),
    };
    Ok(match insider.execute(join).await? {
        Joined::Now(id) => {
            let mut response = HttpResponse::Created();
            if credentials.identity().is_none() {
                sessions::add_token(
                    &request,
                    &insider.hub,
                    CookieKind::Member(insider.workspace),
                    token,
                    &mut response,
                )
                .await;
            }
            response.json(Created { id })
        }
        Joined::Before(id) => HttpResponse::Ok().json(Created { id }),
    })
}

pub async fn sign_out(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let SigningOut { from_server } = body::json(&request, payload).await?;
    // Only this browser's own tokens end. Ending an account's grant would lock its owner out on every device.
    let tokens = Credentials::of(&request, &insider.hub)
        .tokens(Some(insider.workspace))
        .collect();
    insider.execute(SignOut(tokens)).await?;
    let mut response = HttpResponse::NoContent();
    sessions::remove_cookie(
        &request,
        &insider.hub,
        CookieKind::Member(insider.workspace).name(&insider.hub),
        &mut response,
    );
    if from_server {
        devices::end_own(&request, &insider.hub, |_| false, &mut response).await?;
    }
    Ok(response.finish())
}
