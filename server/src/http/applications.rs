//! Reading and searching rows and their documents. Whatever is masked for the caller is masked here,
//! before it is sent.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::queries::{GetDocument, GetDocumentText, GetPage, GetRow, GetTexts};
use sightline_documents::{Masks, media_type};
use sightline_shared::application::{Application, SearchResults};

use super::access::Insider;
use super::body;
use super::download::{attachment, revalidated};
use super::problem::Problem;
use super::turns::{Queue, Turns};
use crate::documents::{WORKER, area};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Preview {
    Member,
}

/// With `as=member`, a facilitator gets what a member would.
#[derive(Deserialize)]
pub struct Viewer {
    #[serde(rename = "as")]
    preview: Option<Preview>,
}

impl Viewer {
    pub(super) fn as_member(&self) -> bool {
        self.preview.is_some()
    }
}

pub async fn row(
    insider: Insider,
    request: HttpRequest,
    viewer: web::Query<Viewer>,
) -> Result<web::Json<Application>, Problem> {
    insider
        .query(GetRow {
            row: body::row(&request)?,
            as_member: viewer.as_member(),
        })
        .await
        .map(web::Json)
}

pub async fn original(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let id = body::named(&request, "document")?;
    let (name, _, file) = insider
        .export(format!("document {id}"), GetDocument(id))
        .await?;
    let bytes = web::block(move || file.read()).await??;
    Ok(attachment(
        &name,
        media_type(&bytes).unwrap_or("application/octet-stream"),
    )
    .body(bytes))
}

pub async fn text(
    insider: Insider,
    request: HttpRequest,
    viewer: web::Query<Viewer>,
) -> Result<HttpResponse, Problem> {
    let query = GetDocumentText {
        id: body::named(&request, "document")?,
        as_member: viewer.as_member(),
    };
    let (text, masker) = insider.query(query).await?;
    let text = web::block(move || text.read(masker.as_ref())).await??;
    Ok(HttpResponse::Ok()
        .content_type("text/plain; charset=utf-8")
        .body(text))
}

pub async fn page(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    viewer: web::Query<Viewer>,
) -> Result<HttpResponse, Problem> {
    let page = request
        .match_info()
        .query("page")
        .parse()
        .map_err(|_| Problem::not_found("there is no such page"))?;
    let job = insider
        .query(GetPage {
            id: body::named(&request, "document")?,
            page,
            as_member: viewer.as_member(),
        })
        .await?;
    let (mut response, is_held) = revalidated(&request, &job.version);
    if is_held {
        return Ok(response.finish());
    }
    let masks = Masks {
        masker: job.masker,
        boxes: job.boxes.iter().map(area).collect(),
        photographs: job.masks_photographs,
    };
    let _turn = turns.take(Queue::Pages(insider.workspace)).await?;
    let image = turns
        .run(Queue::Workers, move || {
            Ok(WORKER.render(&job.file.read()?, page, &masks)?)
        })
        .await?;
    Ok(response
        .content_type(media_type(&image).unwrap_or("image/png"))
        .body(image))
}

#[derive(Deserialize)]
pub struct Search {
    q: String,
}

pub async fn search(
    insider: Insider,
    turns: web::Data<Turns>,
    search: web::Query<Search>,
) -> Result<web::Json<SearchResults>, Problem> {
    let texts = insider.query(GetTexts).await?;
    turns
        .run(Queue::Searches(insider.workspace), move || {
            Ok(texts.search(&search.q)?)
        })
        .await
        .map(web::Json)
}
