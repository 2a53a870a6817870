//! Exporting a workspace, its events or its graph, and importing a workspace.

use actix_web::{HttpRequest, HttpResponse, web};
use sightline_shared::api::Imported;

use super::access::{Administrator, Insider};
use super::{Problem, body};
use crate::hub::Hub;
use crate::portable::{self, Export, Import, MAX_ARCHIVE_BYTES};
use crate::workspace::Merge;

async fn export(
    caller: Insider,
    hub: web::Data<Hub>,
    form: Export,
) -> Result<HttpResponse, Problem> {
    let record = hub.record(caller.workspace)?;
    let (ending, content_type) = form.file_type();
    let filename = format!("{}.{ending}", record.summary.name);
    let bytes = web::block(move || portable::export(&hub.store, record, form)).await??;
    Ok(body::download(&filename, content_type, bytes))
}

/// It holds the original file, so it is the administrator's alone.
pub async fn workspace(caller: Insider, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    caller.require_administrator()?;
    export(caller, hub, Export::Workspace).await
}

pub async fn events(caller: Insider, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    export(caller, hub, Export::Events).await
}

pub async fn dot(caller: Insider, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    export(caller, hub, Export::Dot).await
}

pub async fn json(caller: Insider, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    export(caller, hub, Export::Json).await
}

pub async fn import(
    _: Administrator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let bytes = body::bytes(&request, payload, MAX_ARCHIVE_BYTES).await?;
    let import = web::block(move || Import::read(&bytes)).await??;
    let (id, _one_at_a_time) = (import.id(), hub.importing.lock().await);
    let stored = if hub.store.workspace(id)?.is_some() {
        hub.open(id).await?.actor.send(Merge(import)).await??
    } else {
        let store = hub.store.clone();
        web::block(move || import.restore(&store)).await??
    };
    Ok(HttpResponse::Ok().json(Imported { id, stored }))
}
