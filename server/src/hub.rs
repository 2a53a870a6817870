//! What every route shares: the store, the administrator's token, and the workspaces that are open.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, PoisonError};

use actix::{Actor, Addr, Arbiter};
use actix_web::web;
use sightline_ingest::Reading;
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::reading::ReadOptions;
use sightline_shared::table::Table;
use tokio::sync::OnceCell;

use crate::clock;
use crate::http::Problem;
use crate::store::{Grant, Store, StoreError, WorkspaceRecord, Write};
use crate::token::{self, TokenHash};
use crate::workspace::{Workspace, WorkspaceActor};

/// A workspace whose actor is running.
#[derive(Clone)]
pub struct Open {
    pub actor: Addr<WorkspaceActor>,
    pub table: Arc<Table>,
}

/// Where a new workspace's table came from.
pub struct Source<'a> {
    pub filename: &'a str,
    pub bytes: &'a [u8],
    pub options: ReadOptions,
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
    open: Mutex<HashMap<WorkspaceId, Arc<OnceCell<Open>>>>,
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
    pub async fn open(&self, id: WorkspaceId) -> Result<Open, Problem> {
        self.record(id)?;
        let slot = {
            let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
            let slot = open.entry(id).or_default();
            if slot.get().is_some_and(|open| !open.actor.connected()) {
                tracing::error!(workspace = %id, "its actor stopped; loading it again from the store");
                *slot = Arc::default();
            }
            slot.clone()
        };
        let start = || async {
            let store = self.store.clone();
            let workspace = web::block(move || Workspace::load(&store, id)).await??;
            let (store, table) = (self.store.clone(), workspace.table.clone());
            let actor = WorkspaceActor::start_in_arbiter(&Arbiter::new().handle(), move |_| {
                WorkspaceActor::new(id, store, workspace)
            });
            Ok::<_, Problem>(Open { actor, table })
        };
        slot.get_or_try_init(start).await.cloned()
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
        };
        let record = WorkspaceRecord {
            summary,
            options: source.options,
            notes: reading.notes,
        };
        self.store
            .create_workspace(&record, &reading.table, source.bytes)?;
        Ok(record.summary.id)
    }

    /// A new invitation's token. Earlier ones stay valid. Waits for the disk.
    pub fn invite(&self, id: WorkspaceId) -> Result<String, StoreError> {
        let token = token::generate();
        let grant = Grant::Invitation {
            created_at: clock::now_ms(),
        };
        self.store
            .commit(id, [Write::Grant(TokenHash::of(&token), grant)])
            .map(|()| token)
    }
}
