//! A facilitator's work on documents: taking them in, matching them to rows, and adding to their masks.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::commands::{AddDocument, MaskDocument, RemoveDocument, SetMaskWords};
use sightline_core::files::match_files;
use sightline_core::queries::{GetDocument, ReviewMasking};
use sightline_documents::{MAX_DOCUMENT_BYTES, archive};
use sightline_shared::api::Created;
use sightline_shared::application::{
    DocumentMasks, FileMatches, HeldArchive, MAX_ARCHIVE_BYTES, MaskingReport,
};
use sightline_shared::ids::UploadId;

use super::access::Insider;
use super::body;
use super::held::{Upload, Uploads, file_name};
use super::problem::Problem;
use super::turns::{Party, Queue, Turns};
use crate::documents::{self, WORKER, area};

#[derive(Deserialize)]
pub struct Source {
    name: Option<String>,
    /// A zip that the server is holding, and a file's position in it. Without them, the body is the file.
    archive: Option<UploadId>,
    entry: Option<usize>,
}

pub async fn add(
    insider: Insider,
    request: HttpRequest,
    uploads: web::Data<Uploads>,
    turns: web::Data<Turns>,
    source: web::Query<Source>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let (table, row) = (
        insider.precheck::<AddDocument>().await?,
        body::row(&request)?,
    );
    table.check_row(row).map_err(Problem::not_found)?;
    body::check_length(&request, MAX_DOCUMENT_BYTES)?;
    let _turn = turns.take(Queue::Documents(insider.workspace)).await?;
    let bytes = match (source.archive, source.entry) {
        (None, None) => body::bytes(&request, payload, MAX_DOCUMENT_BYTES).await?,
        (Some(id), Some(entry)) => {
            let held = uploads.get(Party::Workspace(insider.workspace), id)?;
            web::block(move || held.read_with(|zip| archive::extract(zip, entry))).await??
        }
        _ => {
            return Err(Problem::bad_request(
                "give both `archive` and `entry`, or neither",
            ));
        }
    };
    let name = file_name(source.name.as_deref(), "document");
    let command = turns
        .run(Queue::Workers, move || {
            Ok(documents::read((table, row), name, bytes)?)
        })
        .await?;
    Ok(HttpResponse::Created().json(Created {
        id: insider.execute(command).await?,
    }))
}

pub async fn remove(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    insider
        .execute(RemoveDocument(body::named(&request, "document")?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Holds a zip, so that its files can be matched to rows and then added one by one.
pub async fn hold_archive(
    insider: Insider,
    request: HttpRequest,
    uploads: web::Data<Uploads>,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<AddDocument>().await?;
    body::check_length(&request, MAX_ARCHIVE_BYTES)?;
    let by = Party::Workspace(insider.workspace);
    let _turn = turns.take(Queue::Uploads(by)).await?;
    let file = body::file(&request, payload, MAX_ARCHIVE_BYTES, &insider.hub.store).await?;
    let upload = Upload::new(by, "documents.zip".to_owned(), file)?;
    let listed = upload.clone();
    let files = web::block(move || listed.read_with(|zip| archive::list(zip))).await??;
    // The caller may have lost their role while the file came in.
    insider.precheck::<AddDocument>().await?;
    Ok(HttpResponse::Created().json(HeldArchive {
        id: Uploads::hold(uploads, upload),
        files,
    }))
}

pub async fn matches(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<web::Json<FileMatches>, Problem> {
    let table = insider.precheck::<AddDocument>().await?;
    let names = body::json(&request, payload).await?;
    turns
        .run(Queue::Searches(insider.workspace), move || {
            Ok(match_files(&table, &names)?)
        })
        .await
        .map(web::Json)
}

pub async fn set_masks(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<MaskDocument>().await?;
    let id = body::named(&request, "document")?;
    let masks: DocumentMasks = body::json(&request, payload).await?;
    let (_, pages, file) = insider.query(GetDocument(id)).await?;
    masks.check(pages)?;
    let boxes = Vec::from_iter(masks.boxes.iter().map(|of| (of.page, area(of))));
    let _turn = turns.take(Queue::Documents(insider.workspace)).await?;
    let covered = match boxes.is_empty() {
        true => Vec::new(),
        false => {
            turns
                .run(Queue::Workers, move || {
                    Ok(WORKER.covered(&file.read()?, &boxes)?)
                })
                .await?
        }
    };
    insider.execute(MaskDocument { id, masks, covered }).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn masking(
    insider: Insider,
    turns: web::Data<Turns>,
) -> Result<web::Json<MaskingReport>, Problem> {
    let review = insider.query(ReviewMasking).await?;
    turns
        .run(Queue::Searches(insider.workspace), move || {
            Ok(review.report()?)
        })
        .await
        .map(web::Json)
}

pub async fn set_words(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<SetMaskWords>().await?;
    insider
        .execute(SetMaskWords(body::json(&request, payload).await?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}
