//! Files that wait in memory while the facilitator previews how they will be read.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use actix_web::{HttpRequest, HttpResponse, web};
use sightline_shared::api::{FromUpload, Uploaded};
use sightline_shared::ids::UploadId;
use sightline_shared::reading::{Preview, ReadOptions};
use sightline_shared::table::MAX_FILE_BYTES;

use super::access::Administrator;
use super::workspaces::{self, Naming};
use super::{Problem, body};
use crate::hub::Hub;

const MOST_WAITING: usize = 4;
const LONGEST_WAIT: Duration = Duration::from_secs(2 * 60 * 60);

#[derive(Clone)]
struct Upload {
    id: UploadId,
    filename: String,
    bytes: web::Bytes,
}

/// Oldest first.
#[derive(Default)]
pub struct Uploads(Mutex<Vec<Upload>>);

impl Uploads {
    fn waiting(&self) -> MutexGuard<'_, Vec<Upload>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, id: &str) -> Result<Upload, Problem> {
        let found = self
            .waiting()
            .iter()
            .find(|upload| id.parse().is_ok_and(|id: UploadId| id == upload.id))
            .cloned();
        found.ok_or_else(|| Problem::not_found("the upload has expired. Choose the file again"))
    }

    fn remove(&self, id: UploadId) {
        self.waiting().retain(|upload| upload.id != id);
    }
}

pub async fn receive(
    _: Administrator,
    request: HttpRequest,
    uploads: web::Data<Uploads>,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let bytes = body::bytes(&request, payload, MAX_FILE_BYTES).await?;
    let id = UploadId(rand::random());
    {
        let mut waiting = uploads.waiting();
        if waiting.len() == MOST_WAITING {
            waiting.remove(0);
        }
        waiting.push(Upload {
            id,
            filename: naming.filename(),
            bytes,
        });
    }
    actix_web::rt::spawn(async move {
        tokio::time::sleep(LONGEST_WAIT).await;
        uploads.remove(id);
    });
    Ok(HttpResponse::Created().json(Uploaded { id }))
}

pub async fn discard(
    _: Administrator,
    uploads: web::Data<Uploads>,
    id: web::Path<String>,
) -> Result<HttpResponse, Problem> {
    uploads.remove(uploads.get(&id)?.id);
    Ok(HttpResponse::NoContent().finish())
}

pub async fn preview(
    _: Administrator,
    request: HttpRequest,
    uploads: web::Data<Uploads>,
    id: web::Path<String>,
    payload: web::Payload,
) -> Result<web::Json<Preview>, Problem> {
    let options: ReadOptions = body::json(&request, payload).await?;
    let upload = uploads.get(&id)?;
    let preview = web::block(move || {
        sightline_ingest::read_table(&upload.bytes, &options).map(|reading| reading.preview())
    });
    Ok(web::Json(preview.await??))
}

pub async fn create(
    _: Administrator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    uploads: web::Data<Uploads>,
    id: web::Path<String>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let FromUpload { name, options } = body::json(&request, payload).await?;
    let Upload {
        id,
        filename,
        bytes,
    } = uploads.get(&id)?;
    workspaces::create_from(hub, &name, filename, bytes, options)
        .await
        .inspect(|_| uploads.remove(id))
}
