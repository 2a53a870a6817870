//! The server as a whole: signing in, the home page, and who may create workspaces.

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::Error;
use sightline_core::token::{self, TokenHash};
use sightline_shared::api::{Home, Host, Invitation, WorkspaceSummary};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_store::{Hash, OneTimeToken, Pass};

use super::access::{self, Creator, Credential};
use super::body;
use super::problem::Problem;
use crate::clock;
use crate::hub::Hub;
use crate::runtime::storage::read_summary;

#[derive(Deserialize)]
pub struct SignIn {
    token: String,
    workspace: Option<WorkspaceId>,
}

/// Trades a sign-in link for a cookie, and takes its token out of the address bar.
pub async fn sign_in(
    request: HttpRequest,
    hub: web::Data<Hub>,
    query: web::Query<SignIn>,
) -> Result<HttpResponse, Problem> {
    let (SignIn { token, workspace }, shared) = (query.into_inner(), hub.clone());
    let (hash, is_named) = (TokenHash::of(&token), hub.site.user(&request).is_some());
    let (session, own) = (
        Credential::new(&request, &hub, token::generate()),
        Credential::new(&request, &hub, token),
    );
    let credential = web::block(move || {
        let Hub { store, keys, .. } = &**shared;
        let add = |credential: Credential, pass: &Pass| {
            let added = store
                .catalog()
                .change_passes(&[], Some((credential.hash.0, pass)));
            added.map(|()| Some(credential))
        };
        if hash == keys.admin_token || store.spend(OneTimeToken::SignIn, hash.0, clock::now_ms()) {
            return add(
                session,
                &Pass::Administrator {
                    under: keys.admin_token.0,
                },
            );
        }
        match store.catalog().pass(hash.0) {
            Some(host @ Pass::Host(_)) if is_named => add(own, &host),
            Some(Pass::Host(_)) => Ok(Some(own)),
            _ => Ok(None),
        }
    });
    let mut response = HttpResponse::SeeOther();
    let place = match credential.await?? {
        Some(credential) => {
            credential.hand_over(&request, &hub, None, &mut response);
            workspace.map_or("/".to_owned(), |id| format!("/w/{id}"))
        }
        None => "/?expired".to_owned(),
    };
    Ok(response
        .insert_header((header::LOCATION, format!("{}{place}", hub.site.base())))
        .finish())
}

/// Returns the workspaces that the caller made or has joined, newest first, and the ids of those
/// among them whose description is damaged.
async fn workspaces_of(
    request: &HttpRequest,
    hub: &Hub,
    creator: Option<Creator>,
) -> Result<(Vec<WorkspaceSummary>, Vec<WorkspaceId>), Problem> {
    let (store, mut ids) = (hub.store.clone(), hub.store.catalog().workspaces());
    ids.retain(|&id| {
        let owner = store
            .catalog()
            .listing(id)
            .and_then(|listing| listing.owner);
        creator.is_some_and(|creator| creator.is_steward(owner))
            || access::is_member(request, hub, id)
    });
    let reading = web::block(move || {
        let (mut sound, mut damaged) = (Vec::new(), Vec::new());
        for id in ids {
            match read_summary(&store, id) {
                Ok(summary) => sound.push(summary),
                Err(Error::NotFound(_)) => {}
                Err(_) => damaged.push(id),
            }
        }
        sound.sort_by_key(|summary| std::cmp::Reverse(summary.created_at));
        (sound, damaged)
    });
    Ok(reading.await?)
}

pub async fn home(request: HttpRequest, hub: web::Data<Hub>) -> Result<web::Json<Home>, Problem> {
    let creator = Creator::of(&request)?;
    let (workspaces, damaged) = workspaces_of(&request, &hub, creator).await?;
    let is_administrator = creator == Some(Creator::Administrator);
    let ids = workspaces.iter().map(|workspace| workspace.id);
    Ok(web::Json(Home {
        joined: ids
            .filter(|&id| access::is_member(&request, &hub, id))
            .collect(),
        is_administrator,
        damaged: if is_administrator {
            damaged
        } else {
            Vec::new()
        },
        may_create: creator.is_some(),
        workspaces,
    }))
}

pub async fn workspaces(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<web::Json<Vec<WorkspaceSummary>>, Problem> {
    Ok(web::Json(
        workspaces_of(&request, &hub, Some(creator)).await?.0,
    ))
}

pub async fn list(creator: Creator, hub: web::Data<Hub>) -> Result<web::Json<Vec<Host>>, Problem> {
    creator.require_administrator()?;
    let mut hosts = Vec::from_iter(
        hub.store
            .catalog()
            .hosts()
            .into_iter()
            .map(|(_, host)| host),
    );
    hosts.sort_by_key(|host| (host.name.to_lowercase(), host.id));
    hosts.dedup();
    Ok(web::Json(hosts))
}

/// Ends all of a host's passes, and adds a new one if there is one.
async fn replace_passes(
    hub: web::Data<Hub>,
    id: HostId,
    new: Option<(Hash, Pass)>,
) -> Result<(), Problem> {
    let replacing = web::block(move || {
        let old = hub
            .store
            .catalog()
            .hosts()
            .into_iter()
            .filter(|(_, host)| host.id == id);
        let old = Vec::from_iter(old.map(|(token, _)| token));
        hub.store
            .catalog()
            .change_passes(&old, new.as_ref().map(|(token, pass)| (*token, pass)))
    });
    Ok(replacing.await??)
}

async fn give_link(hub: web::Data<Hub>, host: Host) -> Result<HttpResponse, Problem> {
    let token = token::generate();
    replace_passes(
        hub,
        host.id,
        Some((TokenHash::of(&token).0, Pass::Host(host))),
    )
    .await?;
    Ok(HttpResponse::Created().json(Invitation {
        path: format!("/sign-in?token={token}"),
        code: None,
        personal: Vec::new(),
    }))
}

#[derive(Deserialize)]
struct NewHost {
    name: String,
}

pub async fn add(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let NewHost { name } = body::json(&request, payload).await?;
    let host = Host {
        id: HostId(rand::random()),
        name: tidy_name(&name).map_err(Problem::bad_request)?,
    };
    give_link(hub, host).await
}

pub async fn renew(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let id: HostId = body::named(&request, "host")?;
    let host = hub
        .store
        .catalog()
        .hosts()
        .into_iter()
        .map(|(_, host)| host)
        .find(|host| host.id == id);
    give_link(
        hub,
        host.ok_or_else(|| Problem::not_found("there is no such host"))?,
    )
    .await
}

/// Their workspaces stay, and so does their place in those that they have joined.
pub async fn remove(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let id: HostId = body::named(&request, "host")?;
    replace_passes(hub, id, None).await?;
    Ok(HttpResponse::NoContent().finish())
}
