//! A facilitator's hold on a workspace: its members, who sees what, its table, and its end.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_shared::api::{Differences, Replacing};
use sightline_shared::ids::MemberId;
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::Role;

use super::access::Insider;
use super::invitations::{self, DAY_MINUTES};
use super::uploads::Uploader;
use super::{Problem, Uploads, body};
use crate::store::MemberRecord;
use crate::workspace::Newer;

const DEVICE_LINK_MINUTES: u32 = 15;
const RESTORING_LINK_MINUTES: u32 = 7 * DAY_MINUTES;

fn done(_: ()) -> HttpResponse {
    HttpResponse::NoContent().finish()
}

pub async fn set_privacy(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let privacy: Privacy = body::json(&request, payload).await?;
    insider
        .ask(move |actor, by| actor.set_privacy(by, privacy))
        .await
        .map(done)
}

/// One that is too damaged to open can still be deleted, and so be imported again.
pub async fn delete(insider: Insider) -> Result<HttpResponse, Problem> {
    if insider.caller.is_steward
        && insider
            .hub
            .open(insider.workspace)
            .await
            .is_err_and(|problem| problem.is_damage)
    {
        let (store, id) = (insider.hub.store.clone(), insider.workspace);
        let deleting = web::block(move || store.remove_workspace(id).and_then(|()| store.scrub()));
        return Ok(done(deleting.await??));
    }
    insider.ask(|actor, by| actor.delete(by)).await.map(done)
}

#[derive(Deserialize)]
struct NewRole {
    role: Role,
}

pub async fn set_role(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let (member, NewRole { role }) = (
        body::named(&request, "member")?,
        body::json(&request, payload).await?,
    );
    insider
        .ask(move |actor, by| actor.set_role(by, member, role))
        .await
        .map(done)
}

/// Their record stays.
pub async fn remove(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let member: MemberId = body::named(&request, "member")?;
    let removal = insider.ask(move |actor, by| {
        actor.sign_out(
            member,
            MemberRecord {
                is_removed: true,
                ..actor.managed(by, member, "remove someone")?
            },
        )
    });
    removal.await.map(done)
}

pub async fn erase(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let member: MemberId = body::named(&request, "member")?;
    insider
        .ask(move |actor, by| actor.erase(by, member))
        .await
        .map(done)
}

/// A member's own link adds a device. A facilitator's link for someone else signs their old devices
/// out: those may be lost, and it means that nobody can borrow a name unnoticed.
pub async fn access_link(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let member: MemberId = body::named(&request, "member")?;
    let link = insider.ask(move |actor, by| {
        if by.member == Some(member) {
            return invitations::issue(
                actor,
                invitations::link_for(by.role, Some(member), DEVICE_LINK_MINUTES, true),
            );
        }
        let record = MemberRecord {
            is_removed: false,
            ..actor.managed(by, member, "restore someone's access")?
        };
        let link = invitations::link_for(record.role, Some(member), RESTORING_LINK_MINUTES, true);
        actor
            .sign_out(member, record)
            .and_then(|()| invitations::issue(actor, link))
    });
    Ok(HttpResponse::Created().json(link.await?))
}

pub async fn replace_table(
    insider: Insider,
    request: HttpRequest,
    uploads: web::Data<Uploads>,
    payload: web::Payload,
) -> Result<web::Json<Differences>, Problem> {
    insider.require_facilitator("replace the table").await?;
    let Replacing {
        upload,
        options,
        key,
        confirm,
    } = body::json(&request, payload).await?;
    let waiting = uploads.get(Uploader::Workspace(insider.workspace), upload)?;
    let newer = web::block(move || {
        let reading = sightline_ingest::read_table(&waiting.bytes, &options)?;
        Ok::<_, Problem>(Newer {
            filename: waiting.filename,
            original: waiting.bytes,
            options,
            reading,
            key,
        })
    });
    let newer = newer.await??;
    let differences = insider
        .ask(move |actor, by| actor.replace_table(by, &newer, confirm))
        .await?;
    if confirm {
        uploads.remove(upload);
    }
    Ok(web::Json(differences))
}
