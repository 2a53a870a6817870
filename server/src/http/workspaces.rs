//! A workspace as a whole: the sample and the demo, its table and events, its privacy, kind and
//! retention period, and erasing a row or deleting it all.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use serde_json::json;
use sightline_core::commands::{
    DeleteWorkspace, EraseRow, PostEvents, SetPrivacy, SetPurpose, SetRetention,
};
use sightline_core::queries::{GetOriginal, GetTable};
use sightline_core::{Error, StorageError};
use sightline_shared::administration::AuditAction;
use sightline_shared::api::Created;

use super::access::{self, Creator, Insider};
use super::body::{self, MEGABYTE};
use super::download::{attachment, revalidated};
use super::problem::Problem;
use super::turns::{Queue, Turns};
use crate::demo::{self, Demo};
use crate::hub::Hub;

const MAX_EVENTS_BYTES: usize = 64 * MEGABYTE;

pub async fn sample(creator: Creator, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    let id = web::block(move || demo::create_sample(&hub, creator.owner())).await??;
    Ok(HttpResponse::Created().json(Created { id }))
}

#[derive(Deserialize)]
pub struct DemoChoice {
    #[serde(default)]
    of: Demo,
}

pub async fn demo(
    creator: Creator,
    hub: web::Data<Hub>,
    choice: web::Query<DemoChoice>,
) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let id = demo::start(&hub, choice.of).await?;
    Ok(HttpResponse::Created().json(Created { id }))
}

pub async fn table(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let table = insider.query(GetTable).await?;
    // Every page fetches the table as it opens.
    insider.audit(AuditAction::Opened, "").await;
    let (mut response, is_held) = revalidated(&request, &table.version);
    if is_held {
        return Ok(response.finish());
    }
    let compressed = web::block(move || table.read()).await??;
    body::gzipped(
        &request,
        response.content_type("application/octet-stream"),
        compressed.into(),
    )
}

pub async fn original(insider: Insider) -> Result<HttpResponse, Problem> {
    let (filename, file) = insider.export("the uploaded file", GetOriginal).await?;
    let bytes = web::block(move || file.read()).await??;
    Ok(attachment(&filename, "application/octet-stream").body(bytes))
}

pub async fn post_events(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let table = insider.precheck::<PostEvents>().await?;
    let file = body::file(&request, payload, MAX_EVENTS_BYTES, &insider.hub.store).await?;
    let _turn = turns.take(Queue::Posts(insider.workspace)).await?;
    let read = move || {
        let events = sightline_ingest::read_events(&body::contents(&file)?, &table)?;
        Ok(PostEvents { events, table })
    };
    let stored = insider
        .execute(turns.run(Queue::Events, read).await?)
        .await?;
    Ok(HttpResponse::Ok().json(json!({ "stored": stored })))
}

pub async fn set_privacy(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider
        .execute(SetPrivacy(body::json(&request, payload).await?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn set_kind(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<SetPurpose>().await?;
    insider
        .execute(SetPurpose(body::json(&request, payload).await?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn set_retention(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<SetRetention>().await?;
    insider
        .execute(SetRetention(body::json(&request, payload).await?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

#[derive(Deserialize)]
pub struct InEdition {
    edition: Option<u32>,
}

pub async fn erase_row(
    insider: Insider,
    request: HttpRequest,
    query: web::Query<InEdition>,
) -> Result<HttpResponse, Problem> {
    insider
        .execute(EraseRow {
            row: body::row(&request)?,
            edition: query.edition,
        })
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

/// A steward can also delete a workspace that is too damaged to open, and then import it again.
pub async fn delete(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    match insider.hub.workspaces.open(insider.workspace).await {
        Err(Error::Storage(StorageError::Damaged(_))) if insider.caller().is_steward => {
            let (store, id) = (insider.hub.store.clone(), insider.workspace);
            web::block(move || store.delete_workspace(id)).await??;
        }
        _ => insider.execute(DeleteWorkspace).await?,
    }
    access::audit(
        &request,
        &insider.hub,
        AuditAction::WorkspaceDeleted,
        insider.workspace.to_string(),
    );
    Ok(HttpResponse::NoContent().finish())
}
