//! Uploaded files that wait on the disk while their uploader previews what will become of them.

use std::fs::File;
use std::io::BufReader;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use actix_web::{FromRequest, HttpRequest, HttpResponse, web};
use sightline_core::queries::MayUpload;
use sightline_shared::ids::UploadId;
use sightline_shared::table::MAX_FILE_BYTES;

use super::access::{Creator, Insider};
use super::body;
use super::problem::Problem;
use super::turns::Party;

const MAX_FILENAME_CHARS: usize = 200;
/// Beyond either of these, a party's oldest waiting file is discarded. Nobody else's ever is.
const MOST_WAITING_BYTES: u64 = 4 * MAX_FILE_BYTES as u64;
const MOST_WAITING: usize = 20;
const LONGEST_WAIT: Duration = Duration::from_secs(2 * 60 * 60);

/// Returns a file's own name, without a path or anything unprintable.
pub fn file_name(path: Option<&str>, otherwise: &str) -> String {
    let last = path
        .and_then(|path| path.rsplit(['/', '\\']).next())
        .unwrap_or_default();
    let name: String = last
        .chars()
        .filter(|c| !c.is_control())
        .take(MAX_FILENAME_CHARS)
        .collect();
    if name.is_empty() {
        otherwise.to_owned()
    } else {
        name
    }
}

/// Returns the party of a request: the creator, or a workspace for any of its facilitators.
pub async fn party(request: &HttpRequest) -> Result<Party, Problem> {
    if request.match_info().get("id").is_none() {
        return Creator::extract(request).await.map(Party::Creator);
    }
    let insider = Insider::extract(request).await?;
    insider.query(MayUpload).await?;
    Ok(Party::Workspace(insider.workspace))
}

pub struct Upload {
    pub id: UploadId,
    /// Nobody else can use the file.
    pub by: Party,
    pub filename: String,
    pub file: File,
    bytes: u64,
    /// Held by whoever is moving the file's position.
    position: Mutex<()>,
}

impl Upload {
    pub fn new(by: Party, filename: String, file: File) -> Result<Arc<Self>, Problem> {
        let (id, bytes) = (
            UploadId(rand::random()),
            file.metadata().map_err(Problem::internal)?.len(),
        );
        Ok(Arc::new(Self {
            id,
            by,
            filename,
            file,
            bytes,
            position: Mutex::default(),
        }))
    }

    /// Lets one reader at a time seek in the file.
    pub fn read_with<T>(&self, read: impl FnOnce(BufReader<&File>) -> T) -> T {
        let _position = self.position.lock().unwrap_or_else(PoisonError::into_inner);
        read(BufReader::new(&self.file))
    }
}

/// The files that are waiting, oldest first.
#[derive(Default)]
pub struct Uploads(Mutex<Vec<Arc<Upload>>>);

impl Uploads {
    fn waiting(&self) -> MutexGuard<'_, Vec<Arc<Upload>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, by: Party, id: UploadId) -> Result<Arc<Upload>, Problem> {
        let found = self
            .waiting()
            .iter()
            .find(|upload| (upload.by, upload.id) == (by, id))
            .cloned();
        found.ok_or_else(|| Problem::not_found("the upload has expired. Choose the file again"))
    }

    pub(super) async fn named(&self, request: &HttpRequest) -> Result<Arc<Upload>, Problem> {
        self.get(party(request).await?, body::named(request, "upload")?)
    }

    pub(super) fn remove(&self, id: UploadId) {
        self.waiting().retain(|upload| upload.id != id);
    }

    /// Keeps a file for a while, and returns its id.
    pub(super) fn hold(uploads: web::Data<Self>, upload: Arc<Upload>) -> UploadId {
        let id = upload.id;
        uploads.add(upload);
        actix_web::rt::spawn(async move {
            tokio::time::sleep(LONGEST_WAIT).await;
            uploads.remove(id);
        });
        id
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

pub async fn discard(
    request: HttpRequest,
    uploads: web::Data<Uploads>,
) -> Result<HttpResponse, Problem> {
    uploads.remove(uploads.named(&request).await?.id);
    Ok(HttpResponse::NoContent().finish())
}
