//! The browsers in which the caller is signed in, and signing one out.
//!
//! A browser is the caller's if it is signed in as an account, a host, the administrator or a member that
//! the caller's own browser is. Signing another one out ends only that much, since a classmate may use it too.

use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder, web};
use sightline_core::Caller;
use sightline_core::commands::SignOut;
use sightline_core::token::TokenHash;
use sightline_shared::administration::AuditAction;
use sightline_shared::api::Device;
use sightline_shared::ids::{DeviceId, MemberId, WorkspaceId};
use sightline_store::{Hash, HeldToken, Pass};

use super::credentials::{CookieKind, Creator, Credentials, account_of, audit_name, rank_of};
use super::problem::Problem;
use super::{body, sessions};
use crate::hub::Hub;

/// Who a token signs in.
#[derive(PartialEq)]
enum Person {
    Member(WorkspaceId, MemberId),
    Account(Hash),
    Creator(Creator),
}

fn person(hub: &Hub, held: &HeldToken) -> Option<Person> {
    let Some(workspace) = held.workspace else {
        let account = account_of(hub, held.hash).map(|account| Person::Account(account.key));
        return account.or_else(|| Some(Person::Creator(rank_of(hub, held.hash)?.0)));
    };
    hub.store.catalog().token(workspace, held.hash)?;
    Some(Person::Member(workspace, held.member?))
}

/// Returns the caller's own device, and a test of whether a token signs the caller in.
fn own<'a>(
    request: &HttpRequest,
    hub: &'a Hub,
) -> (Option<DeviceId>, impl Fn(&HeldToken) -> bool + use<'a>) {
    let session = Credentials::of(request, hub)
        .session
        .map(|(_, session)| session);
    let people = Vec::from_iter(
        session
            .iter()
            .flat_map(|of| &of.tokens)
            .filter_map(|held| person(hub, held)),
    );
    (session.map(|of| of.device), move |held: &HeldToken| {
        person(hub, held).is_some_and(|person| people.contains(&person))
    })
}

pub async fn list(request: HttpRequest, hub: web::Data<Hub>) -> web::Json<Vec<Device>> {
    let (this, is_own) = own(&request, &hub);
    let sessions = hub
        .store
        .catalog()
        .sessions()
        .into_iter()
        .map(|(_, session)| session);
    let mut devices = Vec::from_iter(
        sessions
            .filter(|session| session.tokens.iter().any(&is_own))
            .map(|session| Device {
                id: session.device,
                description: session.description,
                seen_at: session.seen_at,
                is_this: Some(session.device) == this,
            }),
    );
    devices.sort_by_key(|device| (!device.is_this, std::cmp::Reverse(device.seen_at)));
    let mut listed = std::collections::HashSet::new();
    devices.retain(|device| listed.insert(device.id));
    web::Json(devices)
}

/// Returns the tokens of every session of a device.
fn tokens_of(hub: &Hub, device: DeviceId) -> impl Iterator<Item = HeldToken> + use<> {
    let sessions = hub.store.catalog().sessions().into_iter();
    sessions
        .filter(move |(_, session)| session.device == device)
        .flat_map(|(_, session)| session.tokens)
}

pub async fn sign_out_other(
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    let device = body::named(&request, "device")?;
    let tokens = Vec::from_iter(tokens_of(&hub, device).filter(own(&request, &hub).1));
    if tokens.is_empty() {
        return Err(Problem::not_found("you are not signed in on such a device"));
    }
    end(&request, &hub, Some(device), tokens).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn sign_out_this(
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    let mut response = HttpResponse::NoContent();
    end_own(&request, &hub, |_| true, &mut response).await?;
    sessions::remove_cookie(
        &request,
        &hub,
        CookieKind::Session.name(&hub),
        &mut response,
    );
    Ok(response.finish())
}

/// Ends the passes of the caller's own browser, and those of its other tokens that pass a test.
pub async fn end_own(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    is_ended: impl Fn(&HeldToken) -> bool,
    response: &mut HttpResponseBuilder,
) -> Result<(), Problem> {
    let credentials = Credentials::of(request, hub);
    let loose = sessions::loose_tokens(&credentials, hub)
        .into_iter()
        .map(|token| token.held);
    let device = credentials.session.map(|(_, session)| session.device);
    let tokens = device
        .into_iter()
        .flat_map(|device| tokens_of(hub, device))
        .chain(loose);
    // An earlier release's cookie for a host holds their link itself, which is not revoked.
    sessions::remove_cookie(request, hub, CookieKind::Host.name(hub), response);
    end(
        request,
        hub,
        device,
        tokens
            .filter(|held| held.workspace.is_none() || is_ended(held))
            .collect(),
    )
    .await
}

/// Revokes tokens where they were granted, which also closes their sockets, and takes them out of a device's sessions.
async fn end(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    device: Option<DeviceId>,
    tokens: Vec<HeldToken>,
) -> Result<(), Problem> {
    let mut failure = None;
    for held in &tokens {
        failure = revoke(request, hub, held).await.err().or(failure);
    }
    let sessions = hub
        .store
        .catalog()
        .sessions()
        .into_iter()
        .filter(|(_, session)| Some(session.device) == device);
    let changes = sessions.map(|(cookie, mut session)| {
        session
            .tokens
            .retain(|held| tokens.iter().all(|ended| ended.hash != held.hash));
        (
            cookie,
            Some(session).filter(|session| !session.tokens.is_empty()),
        )
    });
    sessions::store(hub, changes.collect()).await;
    failure.map_or(Ok(()), Err)
}

async fn revoke(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    held: &HeldToken,
) -> Result<(), Problem> {
    let (catalog, hash) = (hub.store.catalog(), held.hash);
    match held.workspace {
        Some(id) if catalog.token(id, hash) == Some(true) => {
            let caller = Caller {
                tokens: vec![TokenHash(hash)],
                ..Caller::default()
            };
            Ok(hub
                .workspaces
                .open(id)
                .await?
                .execute(&caller, SignOut(caller.tokens.clone()))
                .await?)
        }
        None if !matches!(catalog.pass(hash), None | Some(Pass::Host(_))) => {
            let name = account_of(hub, hash)
                .as_ref()
                .map(audit_name)
                .or_else(|| Some(rank_of(hub, hash)?.1));
            let store = hub.store.clone();
            web::block(move || store.catalog().change_passes(&[hash], None)).await??;
            name.inspect(|name| hub.audit(Some(request), name, AuditAction::SignedOut, ""));
            Ok(())
        }
        _ => Ok(()),
    }
}
