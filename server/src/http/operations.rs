//! Routes for whoever runs the server: metrics, backups, the audit log and the administrator's page.

use actix_web::http::StatusCode;
use actix_web::web::{self, Data};
use actix_web::{HttpRequest, HttpResponse};
use sightline_core::commands::{KeepAuditLog, NoteRestore};
use sightline_shared::administration::{Administration, AuditAction, Restoring, StoredWorkspace};
use sightline_shared::figures::counted;
use sightline_store::{BadBackup, OneTimeToken};
use std::sync::Arc;

use super::access::{self, Creator, Insider};
use super::body;
use super::credentials::bearer;
use super::download::{attachment, streamed};
use super::problem::Problem;
use crate::backups::Backups;
use crate::hub::Hub;
use crate::metrics::{self, METRICS};
use crate::runtime::storage::{put_back, read_summary};
use crate::{clock, housekeeping};

const SHOWN_AUDIT_LINES: usize = 20;
const LOW_DISK_BYTES: u64 = 500 << 20;

pub async fn metrics(request: HttpRequest, hub: Data<Hub>) -> Result<HttpResponse, Problem> {
    if hub
        .keys
        .metrics_token
        .is_none_or(|token| Some(token) != bearer(&request))
    {
        Creator::required(&request)?.require_administrator()?;
    }
    METRICS
        .free_bytes
        .set(hub.store.free_bytes()?.try_into().unwrap_or(i64::MAX));
    let backups = hub.services.backups.clone();
    let age = web::block(move || backups?.age()).await?;
    METRICS
        .backup_age
        .set(age.map_or(f64::INFINITY, |age| age.as_secs_f64().floor()));
    Ok(HttpResponse::Ok()
        .content_type(prometheus::TEXT_FORMAT)
        .body(metrics::text().map_err(Problem::internal)?))
}

pub async fn backup(request: HttpRequest, hub: Data<Hub>) -> Result<HttpResponse, Problem> {
    let token = bearer(&request);
    if !token.is_some_and(|token| {
        hub.store
            .spend(OneTimeToken::Backup, token.0, clock::now_ms())
    }) {
        Creator::required(&request)?.require_administrator()?;
        access::audit(&request, &hub, AuditAction::Exported, "a backup");
    } else {
        hub.audit(None, "sightline backup", AuditAction::Exported, "a backup");
    }
    let body = streamed(move |out| {
        hub.store.back_up(out)?;
        tracing::info!("made a backup");
        Ok(())
    });
    Ok(HttpResponse::Ok()
        .content_type("application/gzip")
        .streaming(body.await?))
}

fn backups(hub: &Hub) -> Result<Arc<Backups>, Problem> {
    hub.services
        .backups
        .clone()
        .ok_or_else(|| Problem::not_found("scheduled backups are turned off"))
}

pub async fn make_backup(creator: Creator, hub: Data<Hub>) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let backups = backups(&hub)?;
    web::block(move || backups.make())
        .await?
        .map_err(|error| Problem::internal(format!("{error:#}")))?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn restore_workspace(
    creator: Creator,
    request: HttpRequest,
    hub: Data<Hub>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let Restoring {
        workspace: id,
        replace,
    } = body::json(&request, payload).await?;
    let (backups, store, name) = (
        backups(&hub)?,
        hub.store.clone(),
        request.match_info().query("backup").to_owned(),
    );
    if store.contains(id) && !replace {
        return Err(Problem::new(
            StatusCode::CONFLICT,
            "that workspace is here. Ask to replace it, or delete it first",
        ));
    }
    let file = backups
        .open(&name)
        .ok_or_else(|| Problem::not_found("there is no such backup"))?;
    let unpacked = web::block(move || store.unpack_workspace(file, id))
        .await?
        .map_err(|error| match error {
            BadBackup::Store(error) => error.into(),
            other => Problem::new(StatusCode::UNPROCESSABLE_ENTITY, other),
        })?;
    // A workspace that is gone or damaged has no log to keep.
    let insider = Insider::new(&request, id)?;
    let log = insider.query(KeepAuditLog).await.unwrap_or_default();
    let (suspension, store) = (hub.workspaces.suspend(id).await, hub.store.clone());
    let suspension = suspension.ok_or_else(|| {
        Problem::new(
            StatusCode::CONFLICT,
            "that workspace is being restored already",
        )
    })?;
    web::block(move || {
        // What is replaced is backed up first, so that this can be undone. A backup that reports damage has
        // still been made, and is good enough.
        let newest = || backups.list().first().map(|backup| backup.name.clone());
        let before = newest();
        if store.contains(id)
            && let Err(error) = backups.make()
            && newest() == before
        {
            return Err(Problem::internal(format!(
                "nothing was replaced, since it could not be backed up first: {error:#}"
            )));
        }
        Ok(put_back(&store, id, unpacked)?)
    })
    .await??;
    drop(suspension);
    access::audit(
        &request,
        &hub,
        AuditAction::WorkspaceRestored,
        format!("{id}, from {name}"),
    );
    housekeeping::do_scheduled_work(&hub, id, true).await?;
    insider.execute(NoteRestore { backup: name, log }).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn audit_log(creator: Creator, hub: Data<Hub>) -> Result<HttpResponse, Problem> {
    creator.require_administrator()?;
    let files = web::block(move || hub.store.audit_log())
        .await?
        .map_err(Problem::internal)?;
    Ok(attachment("server-audit.jsonl", "application/x-ndjson").body(files.concat()))
}

pub async fn administration(
    creator: Creator,
    hub: Data<Hub>,
) -> Result<web::Json<Administration>, Problem> {
    creator.require_administrator()?;
    web::block(move || describe(&hub)).await?.map(web::Json)
}

fn describe(hub: &Hub) -> Result<Administration, Problem> {
    let (store, backups) = (&hub.store, hub.services.backups.as_ref());
    let stored = |id| {
        let listing = store
            .catalog()
            .listing(id)
            .filter(|listing| !listing.is_partial);
        let summary = read_summary(store, id).ok().filter(|_| listing.is_some());
        StoredWorkspace {
            id,
            simulated: summary.as_ref().is_some_and(|summary| summary.simulated),
            name: summary.map(|summary| summary.name),
            bytes: store.bytes_of(id),
            delete_at: listing.and_then(|listing| listing.delete_at),
        }
    };
    let mut workspaces = Vec::from_iter(store.catalog().workspaces().into_iter().map(stored));
    workspaces.sort_by_key(|workspace| std::cmp::Reverse(workspace.bytes));
    let (free_bytes, failed_writes) = (store.free_bytes()?, METRICS.failed_writes.get());
    let damaged = workspaces
        .iter()
        .filter(|workspace| workspace.name.is_none());
    let mut faults = Vec::from_iter(damaged.map(|of| {
        format!(
            "Workspace {} is damaged. Restore it from a backup, or run “sightline repair”.",
            of.id
        )
    }));
    faults.extend(
        (free_bytes < LOW_DISK_BYTES).then(|| "The data folder's disk is nearly full.".to_owned()),
    );
    faults.extend((failed_writes > 0).then(|| {
        format!(
            "{} failed since the server started. Its log has the cause.",
            counted(failed_writes as usize, "write")
        )
    }));
    faults.extend(
        backups
            .and_then(|of| of.failure())
            .map(|cause| format!("The last backup failed: {cause}.")),
    );
    faults.extend(
        hub.services
            .mailer
            .as_ref()
            .and_then(|of| of.failure())
            .map(|cause| format!("The last mail was not sent: {cause}.")),
    );
    let log = store.audit_log().map_err(Problem::internal)?.concat();
    let lines = log
        .rsplit(|&byte| byte == b'\n')
        .filter_map(|line| serde_json::from_slice(line).ok());
    Ok(Administration {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        started_at: hub.started_at,
        free_bytes,
        connected_pages: METRICS.sockets.get().max(0) as u64,
        server: hub.options(),
        faults,
        workspaces,
        backup_folder: backups.map(|of| of.folder.display().to_string()),
        backups: backups.map(|of| of.list()).unwrap_or_default(),
        audit: lines.take(SHOWN_AUDIT_LINES).collect(),
    })
}
