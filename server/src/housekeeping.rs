//! What the server does unasked: each workspace's scheduled work, and clearing ended sessions from the catalog.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use sightline_core::commands::{DoScheduledWork, ScheduledWork};
use sightline_core::{Caller, Index, Result};
use sightline_shared::administration::AuditAction;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::table::DAY_MS;
use sightline_store::{Catalog, HeldToken, Pass};

use crate::clock;
use crate::hub::Hub;

const INTERVAL: Duration = Duration::from_secs(5);
const RETRY_AFTER: Duration = Duration::from_mins(10);
const CLEARING_INTERVAL: Duration = Duration::from_hours(1);
/// No browser keeps a cookie for longer.
pub const SESSION_DAYS: i64 = 400;

pub async fn run(hub: Arc<Hub>) {
    let (mut failures, mut cleared_at) = (HashMap::new(), Instant::now());
    loop {
        let catalog = hub.store.catalog();
        let scheduled = catalog
            .workspaces()
            .into_iter()
            .filter_map(|id| Some((id, catalog.listing(id)?.scheduled_at?)));
        for (id, at) in Vec::from_iter(scheduled) {
            let failure: Option<&(Instant, bool)> = failures.get(&id);
            if at > clock::now_ms() || failure.is_some_and(|(at, _)| at.elapsed() < RETRY_AFTER) {
                continue;
            }
            // Opening a workspace takes the mark of a restore out of its listing, so a retry has to remember it.
            let is_restored = at == Index::RESTORED
                || failures
                    .remove(&id)
                    .is_some_and(|(_, was_restored)| was_restored);
            if let Err(error) = do_scheduled_work(&hub, id, is_restored).await {
                tracing::error!(workspace = %id, %error, "its scheduled work failed");
                failures.insert(id, (Instant::now(), is_restored));
            }
        }
        if cleared_at.elapsed() >= CLEARING_INTERVAL {
            let store = hub.store.clone();
            if let Ok(Err(error)) =
                tokio::task::spawn_blocking(move || clear_ended(store.catalog())).await
            {
                tracing::error!(%error, "ended sessions are still in the catalog");
            }
            cleared_at = Instant::now();
        }
        tokio::time::sleep(INTERVAL).await;
    }
}

pub async fn do_scheduled_work(hub: &Hub, id: WorkspaceId, is_restored: bool) -> Result<()> {
    let workspace = hub.workspaces.open(id).await?;
    match workspace
        .execute(&Caller::STEWARD, DoScheduledWork { is_restored })
        .await?
    {
        ScheduledWork::Notify(notices) => notices
            .into_iter()
            .for_each(|notice| hub.workspaces.notify(notice)),
        ScheduledWork::Deleted => hub.audit(
            None,
            "The server",
            AuditAction::WorkspaceDeleted,
            format!("{id}, at the end of its retention period"),
        ),
    }
    Ok(())
}

/// Whether a token may still be of use. The token of a damaged or deleted workspace is kept, since a backup can bring that back.
pub fn may_be_good(catalog: &Catalog, token: &HeldToken) -> bool {
    match token.workspace {
        Some(id) => {
            catalog.token(id, token.hash).is_some()
                || catalog.listing(id).is_none_or(|listing| listing.is_partial)
        }
        None => catalog.pass(token.hash).is_some(),
    }
}

fn clear_ended(catalog: &Catalog) -> sightline_store::Result<()> {
    let now_ms = clock::now_ms();
    let has_ended = |pass: &Pass| match pass {
        Pass::Account(account) => account.expires_at <= now_ms,
        Pass::HostSession { link } => catalog.pass(*link).is_none(),
        Pass::Administrator { .. } | Pass::Host(_) => false,
    };
    let ended = catalog
        .passes()
        .into_iter()
        .filter(|(_, pass)| has_ended(pass));
    catalog.change_passes(&Vec::from_iter(ended.map(|(token, _)| token)), None)?;
    let useless = catalog.sessions().into_iter().filter(|(_, session)| {
        now_ms - session.seen_at > SESSION_DAYS * DAY_MS as i64
            || !session
                .tokens
                .iter()
                .any(|token| may_be_good(catalog, token))
    });
    catalog.set_sessions(&Vec::from_iter(useless.map(|(cookie, _)| (cookie, None))))
}
