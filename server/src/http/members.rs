//! A facilitator's changes to members, the links and codes that sign a member in on another device, and
//! a member's choice of mail.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::commands::{
    EraseMember, IssueAccessLink, IssueCode, RemoveMember, SetPreference, SetRole,
};
use sightline_core::queries::GetSession;
use sightline_core::{Invitee, require_codes, require_links};
use sightline_shared::api::PersonalCode;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::Role;

use super::access::Insider;
use super::body;
use super::credentials::Credentials;
use super::problem::Problem;

#[derive(Deserialize)]
struct NewRole {
    role: Role,
}

pub async fn set_role(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let member = body::named(&request, "member")?;
    let NewRole { role } = body::json(&request, payload).await?;
    insider.execute(SetRole(member, role)).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn remove(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    insider
        .execute(RemoveMember(body::named(&request, "member")?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn erase(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    insider
        .execute(EraseMember(body::named(&request, "member")?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Returns the member in the route's path. Someone with an account gets no link or code for themselves,
/// since that would outlast the account.
async fn member_to_let_in(insider: &Insider, request: &HttpRequest) -> Result<MemberId, Problem> {
    let member = body::named(request, "member")?;
    if Credentials::of(request, &insider.hub).account.is_some()
        && insider.query(GetSession(Invitee::default())).await?.member == Some(member)
    {
        return Err(Problem::forbidden(
            "sign in with your account on the other device instead",
        ));
    }
    Ok(member)
}

pub async fn access_link(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    require_links(insider.hub.services.ways_in)?;
    let link = insider.execute(IssueAccessLink(member_to_let_in(&insider, &request).await?));
    Ok(HttpResponse::Created().json(link.await?))
}

pub async fn code(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    require_codes(insider.hub.services.ways_in)?;
    let code = insider
        .execute(IssueCode(member_to_let_in(&insider, &request).await?))
        .await?;
    Ok(HttpResponse::Created().json(PersonalCode { code }))
}

#[derive(Deserialize)]
struct MailChoice {
    wanted: bool,
}

pub async fn choose_mail(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let MailChoice { wanted } = body::json(&request, payload).await?;
    insider.execute(SetPreference::Mail(wanted)).await?;
    Ok(HttpResponse::NoContent().finish())
}
