//! Creating workspaces, and their tables, events and reports.

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use serde_json::json;
use sightline_shared::api::{Created, FromUpload};
use sightline_shared::awareness::{Period, Who};
use sightline_shared::event::tidy_name;
use sightline_shared::table::MAX_FILE_BYTES;

use super::Problem;
use super::access::{Creator, Insider};
use super::body::{self, MEGABYTE};
use crate::hub::{Hub, Source};
use crate::token::TokenHash;
use crate::workspace::{Batch, Refusal, Workspace};
use crate::{demo, spreadsheet, store};

const MAX_EVENTS_BYTES: usize = 64 * MEGABYTE;
const MAX_FILENAME_CHARS: usize = 200;
/// The report has its own style sheet inside it, and nothing that runs.
const REPORT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";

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
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let (bytes, filename) = (
        body::bytes(&request, payload, MAX_FILE_BYTES).await?,
        naming.filename(),
    );
    let wishes = FromUpload {
        name: naming.name.as_deref().unwrap_or(&filename).to_owned(),
        options: Default::default(),
        privacy: Default::default(),
    };
    create_from(hub, creator, wishes, filename, bytes).await
}

pub async fn create_from(
    hub: web::Data<Hub>,
    creator: Creator,
    FromUpload {
        name,
        options,
        privacy,
    }: FromUpload,
    filename: String,
    bytes: web::Bytes,
) -> Result<HttpResponse, Problem> {
    let name = tidy_name(&name).map_err(Problem::bad_request)?;
    let id = web::block(move || {
        let reading = sightline_ingest::read_table(&bytes, &options)?;
        privacy.check(&reading.table)?;
        let source = Source {
            filename: &filename,
            bytes: &bytes,
            options,
            privacy,
            owner: creator.owner(),
            simulated: false,
            throwaway: false,
        };
        Ok::<_, Problem>(hub.create(name, source, reading)?)
    });
    Ok(HttpResponse::Created().json(Created { id: id.await?? }))
}

pub async fn sample(creator: Creator, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    let id = web::block(move || demo::create_sample(&hub, creator.owner(), false))
        .await?
        .map_err(Problem::internal)?;
    Ok(HttpResponse::Created().json(Created { id }))
}

pub async fn demo(creator: Creator, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let id = demo::start(&hub).await.map_err(Problem::internal)?;
    Ok(HttpResponse::Created().json(Created { id }))
}

/// The browser keeps the table, but asks each time, so that access is checked each time.
pub async fn table(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let asking = insider.ask(|actor, permissions| {
        Ok((
            actor.workspace.record.clone(),
            permissions
                .visibility
                .is_blind
                .then(|| actor.workspace.side(permissions.visibility).table.clone()),
        ))
    });
    let (record, blind) = asking.await?;
    let identity = format!(
        "{} {} {:?}",
        record.summary.id,
        record.summary.edition,
        blind.as_ref().map(|_| &record.privacy.hidden)
    );
    let tag = format!("W/\"{}\"", hex::encode(&TokenHash::of(&identity).0[..12]));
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
    let compressed = web::block(move || {
        blind.map_or_else(
            || insider.hub.store.compressed_table(&record),
            |table| store::compress(&table),
        )
    })
    .await??;
    body::gzipped(
        &request,
        response.content_type("application/octet-stream"),
        compressed.into(),
    )
}

/// The file as it was uploaded. It still has the columns that were dropped or are hidden.
pub async fn original(insider: Insider) -> Result<HttpResponse, Problem> {
    insider.require_facilitator("download the original").await?;
    let record = insider.hub.record(insider.workspace)?;
    let filename = record.summary.filename.clone();
    let bytes = web::block(move || insider.hub.store.original(&record)).await??;
    Ok(body::download(&filename, "application/octet-stream", bytes))
}

pub async fn post_events(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let is_steward = insider.caller.is_steward;
    let author = move |workspace: &Workspace, permissions| {
        if is_steward {
            workspace.require_open().map(|()| None)
        } else {
            workspace.recorded(permissions).map(Some)
        }
    };
    let table = insider
        .ask(move |actor, permissions| {
            author(&actor.workspace, permissions)
                .map(|_| actor.workspace.side(permissions.visibility).table.clone())
        })
        .await?;
    let (bytes, read_against) = (
        body::bytes(&request, payload, MAX_EVENTS_BYTES).await?,
        table.clone(),
    );
    let events = web::block(move || sightline_ingest::read_events(&bytes, &table)).await??;
    let stored = insider.ask(move |actor, permissions| {
        if !std::sync::Arc::ptr_eq(
            &read_against,
            &actor.workspace.side(permissions.visibility).table,
        ) {
            return Err(Refusal::Taken(
                "the workspace changed while the events were read. Post them again".to_owned(),
            ));
        }
        let batch = Batch::of_posted(
            &actor.workspace,
            author(&actor.workspace, permissions)?.map(|_| permissions),
            events,
        )?;
        actor.commit(batch.writes())?;
        batch.apply(&mut actor.workspace)
    });
    Ok(HttpResponse::Ok().json(json!({ "stored": stored.await? })))
}

/// A report after a long history takes seconds, which are spent in stints so that nobody waits for them.
async fn prepare_report(insider: &Insider) -> Result<(), Problem> {
    let members = insider
        .ask(|actor, _| Ok(Vec::from_iter(actor.workspace.members.keys().copied())))
        .await?;
    let mut waiting: Vec<Who> = members
        .into_iter()
        .map(Who::Member)
        .chain([Who::Team])
        .collect();
    while let Some(&who) = waiting.last() {
        let stint = insider.ask(move |actor, permissions| {
            Ok(actor
                .workspace
                .side_mut(permissions.visibility)
                .tally
                .prepare(who, Period::AllTime))
        });
        if stint.await? {
            waiting.pop();
        }
    }
    Ok(())
}

pub async fn report(insider: Insider) -> Result<HttpResponse, Problem> {
    prepare_report(&insider).await?;
    Ok(HttpResponse::Ok().json(
        insider
            .ask(|actor, permissions| actor.workspace.report(permissions))
            .await?,
    ))
}

pub async fn printable_report(insider: Insider) -> Result<HttpResponse, Problem> {
    prepare_report(&insider).await?;
    let html = insider
        .ask(|actor, permissions| Ok(actor.workspace.printable_report(permissions)))
        .await?;
    Ok(HttpResponse::Ok()
        .content_type("text/html; charset=utf-8")
        .insert_header((header::CONTENT_SECURITY_POLICY, REPORT_POLICY))
        .body(html))
}

/// Every row that has been rated, commented on or shortlisted.
pub async fn ratings(insider: Insider) -> Result<HttpResponse, Problem> {
    let csv = insider.ask(|actor, permissions| {
        let workspace = &actor.workspace;
        Ok(spreadsheet::review(
            &workspace.side(permissions.visibility).table,
            workspace.blind.is_some(),
            &workspace.committee.review(permissions),
            |id| workspace.labelled_name(id),
        ))
    });
    Ok(body::download(
        "shortlist.csv",
        spreadsheet::MEDIA_TYPE,
        csv.await?.map_err(Problem::internal)?,
    ))
}
