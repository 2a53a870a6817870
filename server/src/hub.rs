//! What every route shares: the store, the server's own tokens, and the workspaces that are open.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use actix_web::http::StatusCode;
use sightline_ingest::Reading;
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::privacy::Privacy;
use sightline_shared::reading::ReadOptions;
use tokio::sync::OnceCell;

use crate::clock;
use crate::http::{Problem, Site};
use crate::residents::{Lease, Residents};
use crate::store::{Store, StoreError, WorkspaceRecord};
use crate::token::TokenHash;
use crate::workspace::{Ask, Refusal, WorkspaceActor};

/// Where a new workspace's table came from.
pub struct Source<'a> {
    pub filename: &'a str,
    pub bytes: &'a [u8],
    pub options: ReadOptions,
    pub privacy: Privacy,
    pub owner: Option<HostId>,
    pub simulated: bool,
    pub throwaway: bool,
}

pub struct Keys {
    pub admin_token: TokenHash,
    /// The token was chosen by the operator, so choosing another signs everyone out.
    pub admin_token_is_fixed: bool,
    /// It opens the metrics and nothing else.
    pub metrics_token: Option<TokenHash>,
}

pub struct Hub {
    pub store: Arc<Store>,
    /// Browsers send a host's cookies to all its ports, so cookies are named for the data folder.
    pub instance: String,
    pub keys: Keys,
    pub site: Site,
    /// Where this server can be reached from its own machine.
    pub address: SocketAddr,
    /// The demo's workspace, once there is one.
    pub demo: OnceCell<WorkspaceId>,
    /// Held while importing, so that two imports cannot both restore one workspace.
    pub importing: tokio::sync::Mutex<()>,
    pub residents: Residents,
    is_stopping: AtomicBool,
}

impl Hub {
    pub fn new(
        store: Store,
        keys: Keys,
        site: Site,
        address: SocketAddr,
    ) -> Result<Self, StoreError> {
        let all = store.workspaces()?;
        for id in all.damaged {
            tracing::error!(workspace = %id, "its record is damaged, so it cannot be opened");
        }
        // A full disk must not keep the server from starting, or nothing could be deleted.
        let tidying = all
            .sound
            .iter()
            .filter(|record| record.summary.throwaway)
            .try_for_each(|record| store.remove_workspace(record.summary.id));
        if let Err(error) = tidying {
            tracing::error!(%error, "the data folder cannot be written to");
        }
        let store = Arc::new(store);
        Ok(Self {
            instance: store.instance()?,
            residents: Residents::new(store.clone())?,
            store,
            keys,
            site,
            address,
            demo: OnceCell::new(),
            importing: Default::default(),

            is_stopping: AtomicBool::default(),
        })
    }

    pub fn record(&self, id: WorkspaceId) -> Result<WorkspaceRecord, Problem> {
        self.store.workspace(id)?.ok_or_else(Problem::no_workspace)
    }

    /// Starts the workspace's actor on first use.
    pub async fn open(&self, id: WorkspaceId) -> Result<Lease, Problem> {
        if self.is_stopping.load(Ordering::SeqCst) {
            return Err(Problem::new(
                StatusCode::SERVICE_UNAVAILABLE,
                "the server is stopping. Try again shortly",
            ));
        }
        self.record(id)?;
        self.residents.lease(id).await
    }

    /// Has every workspace store what it holds and close its sockets, and opens none again.
    pub async fn adjourn(&self) {
        self.is_stopping.store(true, Ordering::SeqCst);
        let adjourning = self.residents.actors().into_iter().map(|actor| {
            actor.send(Ask(Box::new(|actor| {
                actor.adjourn();
                Ok(())
            })))
        });
        futures_util::future::join_all(adjourning).await;
    }

    /// Runs `work` on the workspace's actor.
    pub async fn ask<T: Send + 'static>(
        &self,
        id: WorkspaceId,
        work: impl FnOnce(&mut WorkspaceActor) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Problem> {
        let lease = self.open(id).await?;
        // The work holds the lease, since it goes on even if its caller has gone.
        let answer = lease.actor.clone().send(Ask(Box::new(move |actor| {
            let _lease = lease;
            work(actor)
        })));
        Ok(answer.await??)
    }

    /// Waits for the disk.
    pub fn create(
        &self,
        name: String,
        source: Source,
        reading: Reading,
    ) -> Result<WorkspaceId, StoreError> {
        let summary = WorkspaceSummary {
            id: WorkspaceId(rand::random()),
            name,
            filename: source.filename.to_owned(),
            created_at: clock::now_ms(),
            rows: reading.table.rows(),
            columns: reading.table.columns().len(),
            simulated: source.simulated,
            throwaway: source.throwaway,
            edition: 0,
        };
        let record = WorkspaceRecord {
            summary,
            options: source.options,
            notes: reading.notes,
            privacy: source.privacy,
            owner: source.owner,
            erasures: 0,
            once_hidden: Default::default(),
        };
        self.store
            .create_workspace(&record, &reading.table, source.bytes)?;
        Ok(record.summary.id)
    }
}
