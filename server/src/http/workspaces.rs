//! Creating workspaces, and their tables, events and reports.

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use serde_json::json;
use sightline_shared::api::{Created, WorkspaceSummary};
use sightline_shared::event::tidy_name;
use sightline_shared::reading::ReadOptions;
use sightline_shared::table::MAX_FILE_BYTES;

use super::Problem;
use super::access::{Administrator, Insider};
use super::body::{self, MEGABYTE};
use crate::demo;
use crate::hub::{Hub, Source};
use crate::workspace::{GetReport, PostEvents};

const MAX_EVENTS_BYTES: usize = 64 * MEGABYTE;
const MAX_FILENAME_CHARS: usize = 200;

pub async fn list(
    _: Administrator,
    hub: web::Data<Hub>,
) -> Result<web::Json<Vec<WorkspaceSummary>>, Problem> {
    let mut summaries: Vec<_> = hub
        .store
        .workspaces()?
        .into_iter()
        .map(|record| record.summary)
        .collect();
    summaries.sort_by_key(|summary| std::cmp::Reverse(summary.created_at));
    Ok(web::Json(summaries))
}

#[derive(Deserialize)]
pub struct Naming {
    name: Option<String>,
    filename: Option<String>,
}

impl Naming {
    /// The file's own name, without a path or anything unprintable.
    pub fn filename(&self) -> String {
        let last = self
            .filename
            .as_deref()
            .and_then(|path| path.rsplit(['/', '\\']).next());
        let name: String = last
            .unwrap_or_default()
            .chars()
            .filter(|c| !c.is_control())
            .take(MAX_FILENAME_CHARS)
            .collect();
        if name.is_empty() {
            "table".to_owned()
        } else {
            name
        }
    }
}

pub async fn create(
    _: Administrator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let bytes = body::bytes(&request, payload, MAX_FILE_BYTES).await?;
    let filename = naming.filename();
    let name = naming.name.as_deref().unwrap_or(&filename).to_owned();
    create_from(hub, &name, filename, bytes, ReadOptions::default()).await
}

pub async fn create_from(
    hub: web::Data<Hub>,
    name: &str,
    filename: String,
    bytes: web::Bytes,
    options: ReadOptions,
) -> Result<HttpResponse, Problem> {
    let name = tidy_name(name).map_err(Problem::bad_request)?;
    let id = web::block(move || {
        let reading = sightline_ingest::read_table(&bytes, &options)?;
        let source = Source {
            filename: &filename,
            bytes: &bytes,
            options,
            simulated: false,
            throwaway: false,
        };
        Ok::<_, Problem>(hub.create(name, source, reading)?)
    });
    Ok(HttpResponse::Created().json(Created { id: id.await?? }))
}

pub async fn sample(_: Administrator, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    let id = web::block(move || demo::create_sample(&hub, false))
        .await?
        .map_err(Problem::internal)?;
    Ok(HttpResponse::Created().json(Created { id }))
}

pub async fn demo(_: Administrator, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    let id = demo::start(&hub).await.map_err(Problem::internal)?;
    Ok(HttpResponse::Created().json(Created { id }))
}

/// The browser keeps the table, but asks each time, so that access is checked each time.
pub async fn table(
    caller: Insider,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    let summary = hub.record(caller.workspace)?.summary;
    let tag = format!("W/\"{}-{}\"", summary.id, summary.created_at);
    let unchanged = request
        .headers()
        .get(header::IF_NONE_MATCH)
        .is_some_and(|held| *held == *tag);
    let mut response = if unchanged {
        HttpResponse::NotModified()
    } else {
        HttpResponse::Ok()
    };
    response
        .insert_header((header::ETAG, tag))
        .insert_header((header::CACHE_CONTROL, "private, no-cache"));
    if unchanged {
        return Ok(response.finish());
    }
    let compressed = web::block(move || hub.store.compressed_table(summary.id)).await??;
    body::gzipped(
        &request,
        response.content_type("application/octet-stream"),
        compressed.into(),
    )
}

/// The file as it was uploaded. It still has the columns that were dropped, so members cannot have it.
pub async fn original(caller: Insider, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    caller.require_administrator()?;
    let summary = hub.record(caller.workspace)?.summary;
    let bytes = web::block(move || hub.store.original(summary.id)).await??;
    Ok(body::download(
        &summary.filename,
        "application/octet-stream",
        bytes,
    ))
}

pub async fn post_events(
    caller: Insider,
    request: HttpRequest,
    hub: web::Data<Hub>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let poster = caller.poster()?;
    let open = hub.open(caller.workspace).await?;
    let bytes = body::bytes(&request, payload, MAX_EVENTS_BYTES).await?;
    let events = web::block(move || sightline_ingest::read_events(&bytes, &open.table)).await??;
    let stored = open.actor.send(PostEvents(poster, events)).await??;
    Ok(HttpResponse::Ok().json(json!({ "stored": stored })))
}

pub async fn report(caller: Insider, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    let report = hub
        .open(caller.workspace)
        .await?
        .actor
        .send(GetReport)
        .await?;
    Ok(HttpResponse::Ok().json(report.map_err(Problem::internal)?))
}
