//! Importing an exported workspace, and copying one. Whatever exports must import, so the file's only limit is the disk.

use std::io::{BufReader, Cursor};

use actix_web::{HttpRequest, HttpResponse, web};
use sightline_core::Error;
use sightline_core::commands::Import;
use sightline_core::queries::ExportBlankCopy;
use sightline_shared::api::{Copying, Created, Imported};
use sightline_shared::event::tidy_name;

use super::access::{Creator, Insider};
use super::body;
use super::problem::Problem;
use super::turns::{Party, Queue, Turns};
use crate::clock;
use crate::hub::Hub;
use crate::runtime::storage::Folder;

enum Outcome {
    Restored(Imported),
    /// The server has the workspace already, so the file is still to be merged into it.
    Exists(Box<Import>),
}

pub async fn import(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<web::Json<Imported>, Problem> {
    let _turn = turns.take(Queue::Uploads(Party::Creator(creator))).await?;
    let file = body::file(&request, payload, usize::MAX, &hub.store).await?;
    // A host may have been removed while the file came in.
    let (creator, store) = (Creator::required(&request)?, hub.store.clone());
    let restore = move || {
        let import = Import::read(BufReader::new(file))?;
        let id = import.id();
        let mut folder = match store.create_workspace(id) {
            Err(sightline_store::Error::Exists) => return Ok(Outcome::Exists(import.into())),
            other => Folder(other?),
        };
        let stored = import.create(creator.owner(), &mut folder, clock::now_ms())?;
        Ok(Outcome::Restored(Imported { id, stored }))
    };
    Ok(web::Json(
        match turns.run(Queue::Imports, restore).await? {
            Outcome::Restored(imported) => imported,
            Outcome::Exists(import) => {
                let id = import.id();
                let insider = Insider::new(&request, id)?;
                if !insider.caller().is_steward {
                    return Err(Problem::forbidden(
                        "this workspace is here already, and is someone else's",
                    ));
                }
                let stored = insider.execute(*import).await?;
                Imported { id, stored }
            }
        },
    ))
}

/// Makes a new workspace with the same table, settings, form and lesson, and without people or their work.
pub async fn copy(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    if !insider.caller().is_steward {
        return Err(Error::NotSteward("copy it").into());
    }
    let Copying { name } = body::json(&request, payload).await?;
    let name = tidy_name(&name).map_err(Problem::bad_request)?;
    let export = insider
        .export("a copy without people", ExportBlankCopy)
        .await?;
    let (owner, store) = (
        Creator::required(&request)?.owner(),
        insider.hub.store.clone(),
    );
    let create = move || {
        let mut file = Vec::new();
        export.write(&mut file)?;
        let import = Import::read(Cursor::new(file))?.named(name);
        let id = import.id();
        import.create(
            owner,
            &mut Folder(store.create_workspace(id)?),
            clock::now_ms(),
        )?;
        Ok(id)
    };
    let id = turns.run(Queue::Imports, create).await?;
    Ok(HttpResponse::Created().json(Created { id }))
}
