//! Uploading a table, for a new workspace or to replace a workspace's own. The file can wait on the
//! disk while its uploader previews how it will be read.

use std::fs::File;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use actix_web::{FromRequest, HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::NewWorkspace;
use sightline_core::commands::ReplaceTable;
use sightline_core::queries::MayUpload;
use sightline_ingest::read_table;
use sightline_shared::api::{Created, Differences, FromUpload, Replacing, Uploaded};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::UploadId;
use sightline_shared::reading::{Preview, ReadOptions};
use sightline_shared::table::MAX_FILE_BYTES;

use super::access::{Creator, Insider};
use super::body;
use super::problem::Problem;
use super::turns::{Party, Queue, Turns};
use crate::hub::Hub;

const MAX_FILENAME_CHARS: usize = 200;
/// Beyond either of these, a party's oldest waiting file is discarded. Nobody else's ever is.
const MOST_WAITING_BYTES: u64 = 4 * MAX_FILE_BYTES as u64;
const MOST_WAITING: usize = 20;
const LONGEST_WAIT: Duration = Duration::from_secs(2 * 60 * 60);

#[derive(Deserialize)]
pub struct Naming {
    name: Option<String>,
    filename: Option<String>,
}

impl Naming {
    /// The file's own name, without a path or anything unprintable.
    fn filename(&self) -> String {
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

/// Returns the party of a request: the creator, or a workspace for any of its facilitators.
async fn party(request: &HttpRequest) -> Result<Party, Problem> {
    if request.match_info().get("id").is_none() {
        return Creator::extract(request).await.map(Party::Creator);
    }
    let insider = Insider::extract(request).await?;
    insider.query(MayUpload).await?;
    Ok(Party::Workspace(insider.workspace))
}

struct Upload {
    id: UploadId,
    /// Nobody else can use the file.
    by: Party,
    filename: String,
    file: File,
    bytes: u64,
}

impl Upload {
    async fn receive(
        by: Party,
        request: &HttpRequest,
        payload: web::Payload,
        naming: &Naming,
        hub: &Hub,
    ) -> Result<Arc<Self>, Problem> {
        let file = body::file(request, payload, MAX_FILE_BYTES, &hub.store).await?;
        Ok(Arc::new(Self {
            id: UploadId(rand::random()),
            by,
            filename: naming.filename(),
            bytes: file.metadata().map_err(Problem::internal)?.len(),
            file,
        }))
    }
}

/// The files that are waiting, oldest first.
#[derive(Default)]
pub struct Uploads(Mutex<Vec<Arc<Upload>>>);

impl Uploads {
    fn waiting(&self) -> MutexGuard<'_, Vec<Arc<Upload>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, by: Party, id: UploadId) -> Result<Arc<Upload>, Problem> {
        let found = self
            .waiting()
            .iter()
            .find(|upload| (upload.by, upload.id) == (by, id))
            .cloned();
        found.ok_or_else(|| Problem::not_found("the upload has expired. Choose the file again"))
    }

    async fn named(&self, request: &HttpRequest) -> Result<Arc<Upload>, Problem> {
        self.get(party(request).await?, body::named(request, "upload")?)
    }

    fn remove(&self, id: UploadId) {
        self.waiting().retain(|upload| upload.id != id);
    }

    fn add(&self, upload: Arc<Upload>) {
        let (by, mut waiting) = (upload.by, self.waiting());
        waiting.push(upload);
        let theirs = || waiting.iter().filter(|upload| upload.by == by);
        let (mut count, mut bytes) = (
            theirs().count(),
            theirs().map(|upload| upload.bytes).sum::<u64>(),
        );
        waiting.retain(|upload| {
            let is_discarded =
                upload.by == by && (count > MOST_WAITING || bytes > MOST_WAITING_BYTES);
            if is_discarded {
                (count, bytes) = (count - 1, bytes - upload.bytes);
            }
            !is_discarded
        });
    }
}

pub async fn receive(
    request: HttpRequest,
    hub: web::Data<Hub>,
    uploads: web::Data<Uploads>,
    turns: web::Data<Turns>,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let by = party(&request).await?;
    body::check_length(&request, MAX_FILE_BYTES)?;
    let _turn = turns.take(Queue::Uploads(by)).await?;
    let upload = Upload::receive(by, &request, payload, &naming, &hub).await?;
    // The caller may have lost their role while the file came in.
    party(&request).await?;
    let id = upload.id;
    uploads.add(upload);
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
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<web::Json<Preview>, Problem> {
    let upload = uploads.named(&request).await?;
    let options: ReadOptions = body::json(&request, payload).await?;
    let _turn = turns.take(Queue::Uploads(upload.by)).await?;
    let read = move || Ok(read_table(&body::contents(&upload.file)?, &options)?.preview());
    turns.run(Queue::Tables, read).await.map(web::Json)
}

/// Makes a workspace from a file that is waiting.
pub async fn create(
    request: HttpRequest,
    hub: web::Data<Hub>,
    uploads: web::Data<Uploads>,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let upload = uploads.named(&request).await?;
    let (id, choices) = (upload.id, body::json(&request, payload).await?);
    let _turn = turns.take(Queue::Uploads(upload.by)).await?;
    let created = create_from(upload, choices, &request, hub, &turns).await;
    created.inspect(|_| uploads.remove(id))
}

/// Makes a workspace from the request's own body, with no preview.
pub async fn create_at_once(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    turns: web::Data<Turns>,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    body::check_length(&request, MAX_FILE_BYTES)?;
    let _turn = turns.take(Queue::Uploads(Party::Creator(creator))).await?;
    let upload = Upload::receive(Party::Creator(creator), &request, payload, &naming, &hub).await?;
    let choices = FromUpload {
        name: naming
            .name
            .clone()
            .unwrap_or_else(|| upload.filename.clone()),
        options: Default::default(),
        privacy: Default::default(),
    };
    create_from(upload, choices, &request, hub, &turns).await
}

async fn create_from(
    upload: Arc<Upload>,
    FromUpload {
        name,
        options,
        privacy,
    }: FromUpload,
    request: &HttpRequest,
    hub: web::Data<Hub>,
    turns: &Turns,
) -> Result<HttpResponse, Problem> {
    // A host may have been removed while the file came in.
    let owner = Creator::required(request)?.owner();
    let name = tidy_name(&name).map_err(Problem::bad_request)?;
    let create = move || {
        let original = body::contents(&upload.file)?;
        Ok(hub.create(NewWorkspace {
            name,
            filename: upload.filename.clone(),
            reading: read_table(&original, &options)?,
            original,
            options,
            privacy,
            owner,
            is_simulated: false,
            is_throwaway: false,
        })?)
    };
    let id = turns.run(Queue::Tables, create).await?;
    Ok(HttpResponse::Created().json(Created { id }))
}

pub async fn replace_table(
    insider: Insider,
    request: HttpRequest,
    uploads: web::Data<Uploads>,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<web::Json<Differences>, Problem> {
    insider.query(MayUpload).await?;
    let Replacing {
        upload: id,
        options,
        key,
        confirm,
    } = body::json(&request, payload).await?;
    let upload = uploads.get(Party::Workspace(insider.workspace), id)?;
    let _turn = turns.take(Queue::Uploads(upload.by)).await?;
    let read = move || {
        let original = body::contents(&upload.file)?;
        Ok(ReplaceTable {
            filename: upload.filename.clone(),
            reading: read_table(&original, &options)?,
            original,
            options,
            key,
            confirm,
        })
    };
    let differences = insider
        .execute(turns.run(Queue::Tables, read).await?)
        .await?;
    if confirm {
        uploads.remove(id);
    }
    Ok(web::Json(differences))
}
