//! The server's own front door: signing in, the home page, and who may create workspaces.

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_shared::api::{Home, Host, Invitation, WorkspaceSummary};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::{HostId, WorkspaceId};

use super::access::{self, Creator, Credential};
use super::{Problem, body};
use crate::hub::Hub;
use crate::store::{Errand, Pass, WorkspaceRecord, Workspaces};
use crate::token::{self, TokenHash};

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
        if hash == keys.admin_token || store.spend(Errand::SignIn, hash) {
            return store
                .put_pass(
                    session.hash,
                    &Pass::Administrator {
                        under: keys.admin_token.0,
                    },
                )
                .map(|()| Some(session));
        }
        match store.pass(hash)? {
            Some(host @ Pass::Host(_)) if is_named => {
                store.put_pass(own.hash, &host).map(|()| Some(own))
            }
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

/// Those that the caller made or has joined, newest first.
fn workspaces_of(
    request: &HttpRequest,
    records: Vec<WorkspaceRecord>,
    creator: Option<Creator>,
) -> Vec<WorkspaceSummary> {
    let mut theirs = Vec::new();
    for record in records {
        if creator.is_some_and(|creator| creator.is_steward(record.owner))
            || access::member_in(request, record.summary.id).is_ok_and(|member| member.is_some())
        {
            theirs.push(record.summary);
        }
    }
    theirs.sort_by_key(|summary| std::cmp::Reverse(summary.created_at));
    theirs
}

pub async fn home(request: HttpRequest, hub: web::Data<Hub>) -> Result<web::Json<Home>, Problem> {
    let creator = Creator::of(&request)?;
    let Workspaces { sound, damaged } = hub.store.workspaces()?;
    let workspaces = workspaces_of(&request, sound, creator);
    let is_administrator = creator == Some(Creator::Administrator);
    Ok(web::Json(Home {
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
    let records = hub.store.workspaces()?.sound;
    Ok(web::Json(workspaces_of(&request, records, Some(creator))))
}

fn all(hub: &Hub) -> Result<Vec<Host>, Problem> {
    let mut hosts: Vec<Host> = hub
        .store
        .passes()?
        .into_iter()
        .filter_map(|(_, pass)| {
            if let Pass::Host(host) = pass {
                Some(host)
            } else {
                None
            }
        })
        .collect();
    hosts.sort_by_key(|host| (host.name.to_lowercase(), host.id));
    // One whom a proxy names has a second pass.
    hosts.dedup();
    Ok(hosts)
}

pub async fn list(creator: Creator, hub: web::Data<Hub>) -> Result<web::Json<Vec<Host>>, Problem> {
    creator.require_administrator()?;
    all(&hub).map(web::Json)
}

fn is_of(id: HostId) -> impl Fn(&Pass) -> bool {
    move |pass| matches!(pass, Pass::Host(host) if host.id == id)
}

/// Ends any that they had.
async fn give_link(hub: web::Data<Hub>, host: Host) -> Result<HttpResponse, Problem> {
    let token = token::generate();
    let hash = TokenHash::of(&token);
    web::block(move || {
        hub.store
            .replace_passes(is_of(host.id), Some((hash, &Pass::Host(host))))
    })
    .await??;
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
    let host = all(&hub)?.into_iter().find(|host| host.id == id);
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
    web::block(move || hub.store.remove_passes(is_of(id))).await??;
    Ok(HttpResponse::NoContent().finish())
}
