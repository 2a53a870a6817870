//! Files that wait in memory while a facilitator previews how they will be read: for a new
//! workspace under `/api/uploads`, and for a newer table under a workspace's own `uploads`.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use actix_web::{FromRequest, HttpRequest, HttpResponse, web};
use sightline_shared::api::{FromUpload, Uploaded};
use sightline_shared::ids::{UploadId, WorkspaceId};
use sightline_shared::reading::{Preview, ReadOptions};
use sightline_shared::table::MAX_FILE_BYTES;

use super::access::{Creator, Insider};
use super::workspaces::{self, Naming};
use super::{Problem, body};
use crate::hub::Hub;

const MOST_WAITING_BYTES: usize = 4 * MAX_FILE_BYTES;
const MOST_WAITING: usize = 100;
const LONGEST_WAIT: Duration = Duration::from_secs(2 * 60 * 60);

/// Only whoever uploaded a file can use it.
#[derive(Clone, Copy, PartialEq)]
pub enum Uploader {
    Creator(Creator),
    /// Any of its facilitators.
    Workspace(WorkspaceId),
}

impl Uploader {
    async fn of(request: &HttpRequest) -> Result<Self, Problem> {
        if request.match_info().get("id").is_none() {
            return Creator::extract(request).await.map(Self::Creator);
        }
        let insider = Insider::extract(request).await?;
        insider
            .require_facilitator("upload a table")
            .await
            .map(|()| Self::Workspace(insider.workspace))
    }
}

#[derive(Clone)]
pub struct Upload {
    id: UploadId,
    by: Uploader,
    pub filename: String,
    pub bytes: web::Bytes,
}

/// Oldest first.
#[derive(Default)]
pub struct Uploads(Mutex<Vec<Upload>>);

impl Uploads {
    fn waiting(&self) -> MutexGuard<'_, Vec<Upload>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, by: Uploader, id: UploadId) -> Result<Upload, Problem> {
        let found = self
            .waiting()
            .iter()
            .find(|upload| (upload.by, upload.id) == (by, id))
            .cloned();
        found.ok_or_else(|| Problem::not_found("the upload has expired. Choose the file again"))
    }

    async fn named(&self, request: &HttpRequest) -> Result<Upload, Problem> {
        self.get(
            Uploader::of(request).await?,
            body::named(request, "upload")?,
        )
    }

    pub fn remove(&self, id: UploadId) {
        self.waiting().retain(|upload| upload.id != id);
    }

    fn add(&self, upload: Upload) {
        let mut waiting = self.waiting();
        waiting.push(upload);
        while waiting.len() > MOST_WAITING
            || waiting
                .iter()
                .map(|upload| upload.bytes.len())
                .sum::<usize>()
                > MOST_WAITING_BYTES
        {
            waiting.remove(0);
        }
    }
}

pub async fn receive(
    request: HttpRequest,
    uploads: web::Data<Uploads>,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let (id, by) = (UploadId(rand::random()), Uploader::of(&request).await?);
    uploads.add(Upload {
        id,
        by,
        filename: naming.filename(),
        bytes: body::bytes(&request, payload, MAX_FILE_BYTES).await?,
    });
    actix_web::rt::spawn(async move {
        tokio::time::sleep(LONGEST_WAIT).await;
        uploads.remove(id);
    });
    Ok(HttpResponse::Created().json(Uploaded { id }))
}

pub async fn discard(
    request: HttpRequest,
    uploads: web::Data<Uploads>,
) -> Result<HttpResponse, Problem> {
    uploads.remove(uploads.named(&request).await?.id);
    Ok(HttpResponse::NoContent().finish())
}

pub async fn preview(
    request: HttpRequest,
    uploads: web::Data<Uploads>,
    payload: web::Payload,
) -> Result<web::Json<Preview>, Problem> {
    let upload = uploads.named(&request).await?;
    let options: ReadOptions = body::json(&request, payload).await?;
    let preview = web::block(move || {
        sightline_ingest::read_table(&upload.bytes, &options).map(|reading| reading.preview())
    });
    Ok(web::Json(preview.await??))
}

pub async fn create(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    uploads: web::Data<Uploads>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let Upload {
        id,
        filename,
        bytes,
        ..
    } = uploads.named(&request).await?;
    let wishes: FromUpload = body::json(&request, payload).await?;
    workspaces::create_from(hub, creator, wishes, filename, bytes)
        .await
        .inspect(|_| uploads.remove(id))
}
