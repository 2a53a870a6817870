//! Importing an exported workspace. Whatever exports must import, so the file's only limit is the disk.

use std::io::BufReader;

use actix_web::{HttpRequest, web};
use sightline_core::commands::Import;
use sightline_shared::api::Imported;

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
                if !insider.caller()?.is_steward {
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
