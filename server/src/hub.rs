//! What every route shares: the store, the server's own tokens, and the workspaces that are open.

use std::net::SocketAddr;
use std::sync::Arc;

use actix_web::HttpRequest;
use sightline_core::token::TokenHash;
use sightline_core::{NewWorkspace, Result};
use sightline_shared::administration::{AuditAction, AuditLine, audit_time};
use sightline_shared::api::{ServerOptions, WaysIn};
use sightline_shared::ids::WorkspaceId;
use sightline_store::Store;
use tokio::sync::OnceCell;

use crate::backups::Backups;
use crate::clock;
use crate::mail::Mailer;
use crate::oidc::Provider;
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

/// The parts of the server that its settings turn on or off.
pub struct Services {
    pub ways_in: WaysIn,
    pub provider: Option<Provider>,
    pub mailer: Option<Arc<Mailer>>,
    pub backups: Option<Arc<Backups>>,
}

pub struct Hub {
    pub store: Arc<Store>,
    pub workspaces: Registry,
    /// The data folder's random name.
    pub instance: String,
    pub keys: Keys,
    pub site: Site,
    pub services: Services,
    /// Unix time in milliseconds.
    pub started_at: i64,
    /// Where this server can be reached from its own machine.
    pub address: SocketAddr,
    /// The workspace of each demo, once it has been started.
    pub demos: [OnceCell<WorkspaceId>; 3],
}

impl Hub {
    /// Deletes the last run's demos, and starts sending mail. It must be called on the runtime.
    pub fn new(
        store: Arc<Store>,
        keys: Keys,
        site: Site,
        services: Services,
        address: SocketAddr,
    ) -> Self {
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
        let (notices, to_send) = tokio::sync::mpsc::unbounded_channel();
        if let Some(mailer) = &services.mailer {
            tokio::spawn(mailer.clone().keep_notifying(to_send));
        }
        Self {
            instance: store.catalog().instance(),
            workspaces: Registry::new(store.clone(), notices),
            services,
            started_at: clock::now_ms(),
            store,
            keys,
            site,
            address,
            demos: Default::default(),
        }
    }

    pub fn options(&self) -> ServerOptions {
        let Services {
            ways_in,
            provider,
            mailer,
            backups,
        } = &self.services;
        ServerOptions {
            provider: provider.as_ref().map(|provider| provider.name.clone()),
            ways_in: *ways_in,
            sends_mail: mailer.is_some(),
            backup_days: backups.as_ref().map(|backups| backups.days()),
        }
    }

    /// Adds a line to the server's audit log. On a full disk the work goes on without it.
    pub fn audit(
        &self,
        request: Option<&HttpRequest>,
        by: &str,
        action: AuditAction,
        detail: impl Into<String>,
    ) {
        let line = AuditLine {
            at: audit_time(clock::now_ms()),
            by: by.to_owned(),
            action,
            member: None,
            detail: detail.into(),
            address: request
                .and_then(|request| self.site.client(request))
                .map(|address| address.to_string()),
        };
        let written = serde_json::to_string(&line)
            .map_err(Into::into)
            .and_then(|line| self.store.append_to_audit_log(&line));
        if let Err(error) = written {
            tracing::error!(%error, "a line is missing from the audit log");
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
