//! What every route shares: the store, the administrator's token, and the workspaces that are open.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, PoisonError};

use actix::{Actor, Addr, Arbiter};
use actix_web::web;
use sightline_ingest::Reading;
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::privacy::Privacy;
use sightline_shared::reading::ReadOptions;
use tokio::sync::OnceCell;

use crate::clock;
use crate::http::Problem;
use crate::store::{Store, StoreError, WorkspaceRecord};
use crate::token::TokenHash;
use crate::workspace::{Ask, Refusal, Workspace, WorkspaceActor};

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

pub struct Hub {
    pub store: Arc<Store>,
    /// Browsers send a host's cookies to all its ports, so cookies are named for the data folder.
    pub instance: String,
    pub admin_token: TokenHash,
    /// The token was chosen by the operator, so choosing another signs everyone out.
    pub admin_token_is_fixed: bool,
    /// Where this server can be reached from its own machine.
    pub address: SocketAddr,
    /// The demo's workspace, once there is one.
    pub demo: OnceCell<WorkspaceId>,
    /// Held while importing, so that two imports cannot both restore one workspace.
    pub importing: tokio::sync::Mutex<()>,
    open: Mutex<HashMap<WorkspaceId, Arc<OnceCell<Addr<WorkspaceActor>>>>>,
}

impl Hub {
    pub fn new(
        store: Store,
        admin_token: &str,
        admin_token_is_fixed: bool,
        address: SocketAddr,
    ) -> Result<Self, StoreError> {
        for record in store
            .workspaces()?
            .iter()
            .filter(|record| record.summary.throwaway)
        {
            store.remove_workspace(record.summary.id)?;
        }
        Ok(Self {
            instance: store.instance()?,
            store: Arc::new(store),
            admin_token: TokenHash::of(admin_token),
            admin_token_is_fixed,
            address,
            demo: OnceCell::new(),
            importing: Default::default(),
            open: Mutex::default(),
        })
    }

    pub fn record(&self, id: WorkspaceId) -> Result<WorkspaceRecord, Problem> {
        self.store.workspace(id)?.ok_or_else(Problem::no_workspace)
    }

    /// Starts the workspace's actor on first use.
    pub async fn open(&self, id: WorkspaceId) -> Result<Addr<WorkspaceActor>, Problem> {
        self.record(id)?;
        let slot = {
            let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
            let slot = open.entry(id).or_default();
            if slot.get().is_some_and(|actor| !actor.connected()) {
                tracing::error!(workspace = %id, "its actor stopped; loading it again from the store");
                *slot = Arc::default();
            }
            slot.clone()
        };
        let start = || async {
            let store = self.store.clone();
            let workspace = web::block(move || Workspace::load(&store, id)).await??;
            let store = self.store.clone();
            let actor = WorkspaceActor::start_in_arbiter(&Arbiter::new().handle(), move |_| {
                WorkspaceActor::new(id, store, workspace)
            });
            Ok::<_, Problem>(actor)
        };
        slot.get_or_try_init(start).await.cloned()
    }

    /// Runs `work` on the workspace's actor.
    pub async fn ask<T: Send + 'static>(
        &self,
        id: WorkspaceId,
        work: impl FnOnce(&mut WorkspaceActor) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Problem> {
        Ok(self.open(id).await?.send(Ask(Box::new(work))).await??)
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
