//! What every route shares: the store, the server's own tokens, and the workspaces that are open.

use std::net::SocketAddr;
use std::sync::Arc;

use sightline_core::token::TokenHash;
use sightline_core::{NewWorkspace, Result};
use sightline_shared::ids::WorkspaceId;
use sightline_store::Store;
use tokio::sync::OnceCell;

use crate::clock;
use crate::runtime::Registry;
use crate::runtime::storage::{self, Folder};
use crate::site::Site;

pub struct Keys {
    pub admin_token: TokenHash,
    /// Whether the operator chose the token, in which case choosing another signs everyone out.
    pub admin_token_is_fixed: bool,
    /// It opens the metrics and nothing else.
    pub metrics_token: Option<TokenHash>,
}

pub struct Hub {
    pub store: Arc<Store>,
    pub workspaces: Registry,
    /// Browsers send a host's cookies to all its ports, so cookies are named for the data folder.
    pub instance: String,
    pub keys: Keys,
    pub site: Site,
    /// Where this server can be reached from its own machine.
    pub address: SocketAddr,
    /// The workspace of the committee's demo and that of the class's, once they have been started.
    pub demos: [OnceCell<WorkspaceId>; 2],
}

impl Hub {
    /// Deletes the last run's demos.
    pub fn new(store: Arc<Store>, keys: Keys, site: Site, address: SocketAddr) -> Self {
        for id in store.catalog().workspaces() {
            if store
                .catalog()
                .listing(id)
                .is_some_and(|listing| listing.is_throwaway)
                && let Err(error) = store.delete_workspace(id)
            {
                tracing::error!(%error, "the demo's workspace could not be deleted");
            }
        }
        Self {
            instance: store.catalog().instance(),
            workspaces: Registry::new(store.clone()),
            store,
            keys,
            site,
            address,
            demos: Default::default(),
        }
    }

    /// Stores a new workspace. This waits for the disk.
    pub fn create(&self, workspace: NewWorkspace) -> Result<WorkspaceId> {
        let id = WorkspaceId(rand::random());
        let folder = self
            .store
            .create_workspace(id)
            .map_err(storage::opening_error)?;
        workspace.create(id, &mut Folder(folder), clock::now_ms())?;
        Ok(id)
    }
}
