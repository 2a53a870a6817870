//! Getting into a workspace: what an invitation shows, and joining by it. Also signing out.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::commands::{Join, Joined, SignOut};
use sightline_core::queries::GetSession;
use sightline_core::token::{self, TokenHash};
use sightline_shared::api::{Created, Joining, Session, SigningOut};

use super::access::{self, Credential, Insider, Visitor};
use super::body;
use super::problem::Problem;

#[derive(Deserialize)]
pub struct SessionQuery {
    invitation: Option<String>,
}

pub async fn session(
    request: HttpRequest,
    visitor: Visitor,
    query: web::Query<SessionQuery>,
) -> Result<web::Json<Session>, Problem> {
    let invitation = query.invitation.as_deref().map(TokenHash::of);
    let insider = visitor.admit(invitation)?;
    let signed_in_as = insider.hub.site.user(&request).map(str::to_owned);
    insider
        .query(GetSession {
            invitation,
            signed_in_as,
        })
        .await
        .map(web::Json)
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
        .and_then(|joining| joining.invitation.as_deref());
    // A stranger is refused before they are told what is wrong with their request.
    let insider = visitor.admit(invitation.map(TokenHash::of))?;
    let credential = Credential::new(&request, &insider.hub, token::generate());
    let join = Join {
        joining: joining?,
        token: credential.hash,
    };
    Ok(match insider.execute(join).await? {
        Joined::Now(id) => {
            let mut response = HttpResponse::Created();
            credential.hand_over(
                &request,
                &insider.hub,
                Some(insider.workspace),
                &mut response,
            );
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
    insider.execute(SignOut(insider.caller()?.tokens)).await?;
    let mut response = HttpResponse::NoContent();
    access::remove_cookie(&insider.hub, Some(insider.workspace), &mut response);
    if from_server {
        access::remove_cookie(&insider.hub, None, &mut response);
    }
    Ok(response.finish())
}
