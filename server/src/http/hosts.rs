//! The server as a whole: the home page, and who may create workspaces.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::token::{self, TokenHash};
use sightline_core::{Error, require_links};
use sightline_shared::administration::AuditAction;
use sightline_shared::api::{Home, Host, Invitation, WorkspaceSummary};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_store::{Hash, Pass};

use super::access::{self, Creator};
use super::credentials::Credentials;
use super::problem::Problem;
use super::{body, sessions};
use crate::hub::Hub;
use crate::runtime::storage::read_summary;

/// Returns the workspaces that the caller made, has joined or is invited to, newest first, and the ids of those
/// among them whose description is damaged.
async fn workspaces_of(
    credentials: &Credentials<'_>,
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
            || credentials.is_member(id)
            || credentials.is_invited(id)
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

pub async fn home(request: HttpRequest, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    let credentials = Credentials::of(&request, &hub);
    let creator = credentials.creator().map(|(rank, _)| rank);
    let (workspaces, damaged) = workspaces_of(&credentials, &hub, creator).await?;
    let is_administrator = creator == Some(Creator::Administrator);
    let ids = || workspaces.iter().map(|workspace| workspace.id);
    let mut response = HttpResponse::Ok();
    sessions::note_visit(&request, &hub, None, &mut response).await;
    Ok(response.json(Home {
        joined: ids().filter(|&id| credentials.is_member(id)).collect(),
        deletions: ids()
            .filter_map(|id| Some((id, hub.store.catalog().listing(id)?.delete_at?)))
            .collect(),
        is_administrator,
        damaged: if is_administrator {
            damaged
        } else {
            Vec::new()
        },
        may_create: creator.is_some(),
        account: credentials.account.map(|(_, account)| account.name),
        server: hub.options(),
        workspaces,
    }))
}

pub async fn workspaces(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<web::Json<Vec<WorkspaceSummary>>, Problem> {
    Ok(web::Json(
        workspaces_of(&Credentials::of(&request, &hub), &hub, Some(creator))
            .await?
            .0,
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

async fn give_link(
    request: &HttpRequest,
    hub: web::Data<Hub>,
    host: Host,
) -> Result<HttpResponse, Problem> {
    require_links(hub.services.ways_in)?;
    let (token, name) = (token::generate(), host.name.clone());
    replace_passes(
        hub.clone(),
        host.id,
        Some((TokenHash::of(&token).0, Pass::Host(host))),
    )
    .await?;
    access::audit(request, &hub, AuditAction::HostLinkMade, name);
    Ok(HttpResponse::Created().json(Invitation::new(format!("/sign-in?token={token}"))))
}

fn find_host(hub: &Hub, id: HostId) -> Option<Host> {
    hub.store
        .catalog()
        .hosts()
        .into_iter()
        .map(|(_, host)| host)
        .find(|host| host.id == id)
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
    give_link(&request, hub, host).await
}

pub async fn renew(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let id: HostId = body::named(&request, "host")?;
    let host = find_host(&hub, id).ok_or_else(|| Problem::not_found("there is no such host"))?;
    give_link(&request, hub, host).await
}

/// Their workspaces stay, and so does their place in those that they have joined.
pub async fn remove(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let id: HostId = body::named(&request, "host")?;
    let host = find_host(&hub, id);
    replace_passes(hub.clone(), id, None).await?;
    if let Some(host) = host {
        access::audit(&request, &hub, AuditAction::HostRemoved, host.name);
    }
    Ok(HttpResponse::NoContent().finish())
}
