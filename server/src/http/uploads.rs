//! Uploading a table, for a new workspace or to replace a workspace's own. The file can wait on the
//! disk while its uploader previews how it will be read.

use std::sync::Arc;

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::Caller;
use sightline_core::NewWorkspace;
use sightline_core::commands::{DeleteWorkspace, ImportReviews, ReplaceTable};
use sightline_core::files::{split_reviews, suggest_review_columns};
use sightline_core::queries::{MayUpload, Precheck};
use sightline_ingest::read_table;
use sightline_shared::api::{Created, Differences, FromUpload, Replacing, Uploaded};
use sightline_shared::event::tidy_name;
use sightline_shared::reading::{Preview, ReadOptions};
use sightline_shared::table::MAX_FILE_BYTES;

use super::access::{Creator, Insider};
use super::body;
use super::held::{Upload, Uploads, file_name, party};
use super::problem::Problem;
use super::turns::{Party, Queue, Turns};
use crate::hub::Hub;

#[derive(Deserialize)]
pub struct Naming {
    name: Option<String>,
    filename: Option<String>,
}

async fn receive_table(
    by: Party,
    request: &HttpRequest,
    payload: web::Payload,
    naming: &Naming,
    hub: &Hub,
) -> Result<Arc<Upload>, Problem> {
    let file = body::file(request, payload, MAX_FILE_BYTES, &hub.store).await?;
    Upload::new(by, file_name(naming.filename.as_deref(), "table"), file)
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
    let upload = receive_table(by, &request, payload, &naming, &hub).await?;
    // The caller may have lost their role while the file came in.
    party(&request).await?;
    let id = Uploads::hold(uploads, upload);
    Ok(HttpResponse::Created().json(Uploaded { id }))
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
    let read = move || {
        let reading = read_table(&body::contents(&upload.file)?, &options)?;
        Ok(Preview {
            reviews: suggest_review_columns(&reading.table),
            ..reading.preview()
        })
    };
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
    let upload = receive_table(Party::Creator(creator), &request, payload, &naming, &hub).await?;
    let choices = FromUpload {
        name: naming
            .name
            .clone()
            .unwrap_or_else(|| upload.filename.clone()),
        options: Default::default(),
        privacy: Default::default(),
        purpose: None,
        reviews: None,
    };
    create_from(upload, choices, &request, hub, &turns).await
}

async fn create_from(
    upload: Arc<Upload>,
    choices: FromUpload,
    request: &HttpRequest,
    hub: web::Data<Hub>,
    turns: &Turns,
) -> Result<HttpResponse, Problem> {
    // A host may have been removed while the file came in.
    let owner = Creator::required(request)?.owner();
    let name = tidy_name(&choices.name).map_err(Problem::bad_request)?;
    let (creating, is_low_best) = (
        hub.clone(),
        choices.reviews.as_ref().is_some_and(|of| of.is_low_best),
    );
    let create = move || {
        let (mut filename, mut options) = (upload.filename.clone(), choices.options);
        let mut original = body::contents(&upload.file)?;
        let (mut reading, privacy, mut reviews) =
            (read_table(&original, &options)?, choices.privacy, None);
        if let Some(columns) = &choices.reviews {
            let split = split_reviews(&reading.table, &options, columns)?;
            let whole =
                std::mem::replace(&mut reading, read_table(&split.table, &split.options)?).table;
            let is_gone =
                |name: &&String| reading.table.find(name).is_err() && whole.find(name).is_ok();
            if let Some(name) = privacy.hidden.iter().find(is_gone) {
                return Err(sightline_core::Error::Invalid(format!("{name:?} becomes a part of the reviews, so it cannot be hidden as a column. To keep reviewers' names from members, choose who sees a member's work under Settings")).into());
            }
            (filename, original, options, reviews) = (
                "table.csv".to_owned(),
                split.table,
                split.options,
                Some(split.reviews),
            );
        }
        let (purpose, is_simulated, is_throwaway) = (choices.purpose, false, false);
        let workspace = NewWorkspace {
            name,
            filename,
            reading,
            original,
            options,
            privacy,
            purpose,
            owner,
            is_simulated,
            is_throwaway,
        };
        Ok((creating.create(workspace)?, reviews))
    };
    let (id, reviews) = turns.run(Queue::Tables, create).await?;
    if let Some(file) = reviews {
        let (workspace, by) = (hub.workspaces.open(id).await?, &Caller::STEWARD);
        let table = workspace
            .query(by, Precheck::<ImportReviews>::default())
            .await?;
        if let Err(refusal) = workspace
            .execute(
                by,
                ImportReviews {
                    round: None,
                    file,
                    table,
                    is_low_best,
                },
            )
            .await
        {
            workspace.execute(by, DeleteWorkspace).await?;
            return Err(refusal.into());
        }
    }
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
        hide,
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
            hide,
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
