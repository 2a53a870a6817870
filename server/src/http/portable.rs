//! Exporting a workspace, its events, its graph or one member's record, and importing a workspace.

use actix_web::{HttpRequest, HttpResponse, web};
use serde_json::{Value, json};
use sightline_shared::api::Imported;
use sightline_shared::privacy::{Others, Visibility};

use super::access::{Creator, Insider};
use super::{Problem, body};
use crate::hub::Hub;
use crate::portable::{self, Export, Import, MAX_ARCHIVE_BYTES};
use crate::workspace::Permissions;

/// `narrow` gives the standing to export with, from the caller's own.
async fn exported(
    insider: &Insider,
    form: Export,
    narrow: fn(Permissions) -> Permissions,
) -> Result<(String, Vec<u8>), Problem> {
    let (record, permissions) = insider
        .ask(|actor, permissions| Ok((actor.workspace.record.clone(), permissions)))
        .await?;
    let (name, hub) = (record.summary.name.clone(), insider.hub.clone());
    Ok((
        name,
        web::block(move || portable::export(&hub.store, record, narrow(permissions), form))
            .await??,
    ))
}

async fn download(
    insider: Insider,
    form: Export,
    narrow: fn(Permissions) -> Permissions,
) -> Result<HttpResponse, Problem> {
    let ((name, bytes), (ending, media_type)) =
        (exported(&insider, form, narrow).await?, form.file_type());
    Ok(body::download(
        &format!("{name}.{ending}"),
        media_type,
        bytes,
    ))
}

/// It holds everyone's record, whatever the visibility.
pub async fn workspace(insider: Insider) -> Result<HttpResponse, Problem> {
    if !insider.caller.is_steward {
        return Err(Problem::forbidden(
            "only the administrator, or whoever made the workspace, can export all of it",
        ));
    }
    download(insider, Export::Workspace, |_| Permissions::WHOLE).await
}

pub async fn events(insider: Insider) -> Result<HttpResponse, Problem> {
    download(insider, Export::Events, std::convert::identity).await
}

pub async fn dot(insider: Insider) -> Result<HttpResponse, Problem> {
    download(insider, Export::Dot, std::convert::identity).await
}

pub async fn json(insider: Insider) -> Result<HttpResponse, Problem> {
    download(insider, Export::Json, std::convert::identity).await
}

/// Everything that is recorded about the caller.
pub async fn own_record(insider: Insider) -> Result<HttpResponse, Problem> {
    let asking = insider.ask(|actor, permissions| {
        let (me, workspace) = (permissions.joined()?, &actor.workspace);
        let opinions = workspace.committee.all().filter(|(_, of, _)| *of == me);
        let opinions: Vec<_> = opinions
            .map(|(row, _, opinion)| json!({ "row": row, "opinion": opinion }))
            .collect();
        let written = workspace
            .boards
            .all()
            .iter()
            .filter(|shelved| shelved.is_written_by(me));
        let insights: Vec<_> = written
            .map(|shelved| &shelved.board)
            .filter(|board| workspace.shows_insight(permissions, board.insight()))
            .map(|board| json!({ "insight": board.insight(), "note": board.note() }))
            .collect();
        let (mut member, table) = (
            actor.record_of(me)?,
            &workspace.side(permissions.visibility).table,
        );
        member.preferences.targets =
            sightline_shared::settings::fitting(&member.preferences.targets, table);
        let queue = workspace.committee.queues.get(&me);
        Ok(json!({ "member": member, "opinions": opinions, "queue": queue, "insights": insights }))
    });
    let mut record = asking.await?;
    let (name, events) = exported(&insider, Export::Events, |permissions| Permissions {
        visibility: Visibility {
            others: Others::Nothing,
            ..permissions.visibility
        },
        ..permissions
    })
    .await?;
    record["events"] = serde_json::Deserializer::from_slice(&events)
        .into_iter::<Value>()
        .flatten()
        .collect();
    Ok(body::download(
        &format!("My record in {name}.json"),
        "application/json",
        format!("{record:#}\n").into_bytes(),
    ))
}

pub async fn import(
    creator: Creator,
    request: HttpRequest,
    hub: web::Data<Hub>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let bytes = body::bytes(&request, payload, MAX_ARCHIVE_BYTES).await?;
    let import = web::block(move || Import::read(&bytes)).await??;
    let (id, _one_at_a_time) = (import.id(), hub.importing.lock().await);
    let stored = match hub.store.workspace(id)? {
        Some(record) if !creator.is_steward(record.owner) => {
            return Err(Problem::forbidden(
                "this workspace is here already, and is someone else's",
            ));
        }
        Some(_) => {
            hub.ask(id, |actor| import.merge(&actor.store, &mut actor.workspace))
                .await?
        }
        None => {
            let store = hub.store.clone();
            web::block(move || import.restore(&store, creator.owner())).await??
        }
    };
    Ok(HttpResponse::Ok().json(Imported { id, stored }))
}
