//! Who is calling.
//!
//! The catalog knows each workspace's tokens, so a stranger is turned away here without opening it.
//! What a caller may then do is for the workspace to say.

use std::future::{Ready, ready};
use std::sync::Arc;

use actix_web::dev::Payload;
use actix_web::{FromRequest, HttpRequest, web};
use sightline_core::commands::Audit;
use sightline_core::queries::Precheck;
use sightline_core::token::TokenHash;
use sightline_core::{Caller, Command, Error, Query, StorageError};
use sightline_shared::administration::AuditAction;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::table::Table;

pub use super::credentials::Creator;
use super::credentials::Credentials;
use super::problem::Problem;
use crate::hub::Hub;
use crate::runtime::Handle;

fn hub(request: &HttpRequest) -> Result<&web::Data<Hub>, Problem> {
    request
        .app_data()
        .ok_or_else(|| Problem::internal("the server is not ready"))
}

/// Adds a line by the caller to the server's audit log.
pub fn audit(request: &HttpRequest, hub: &Hub, action: AuditAction, detail: impl Into<String>) {
    let credentials = Credentials::of(request, hub);
    let name = credentials.creator().map(|(_, name)| name);
    hub.audit(
        Some(request),
        name.as_deref()
            .or(credentials.name())
            .unwrap_or("A facilitator"),
        action,
        detail,
    );
}

/// Makes a type a route's argument.
macro_rules! extracted {
    ($type:ty, $extract:expr) => {
        impl FromRequest for $type {
            type Error = Problem;
            type Future = Ready<Result<Self, Problem>>;

            fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
                let extract: fn(&HttpRequest) -> Result<Self, Problem> = $extract;
                ready(extract(request))
            }
        }
    };
}

impl Creator {
    pub fn required(request: &HttpRequest) -> Result<Self, Problem> {
        Credentials::of(request, hub(request)?)
            .creator()
            .map(|(rank, _)| rank)
            .ok_or_else(|| {
                Problem::unauthorized(
                    "this needs the administrator's token. Open the link that the server printed",
                )
            })
    }

    pub fn owner(self) -> Option<HostId> {
        if let Self::Host(id) = self {
            Some(id)
        } else {
            None
        }
    }

    pub fn is_steward(self, owner: Option<HostId>) -> bool {
        self == Self::Administrator || self.owner() == owner
    }

    pub fn require_administrator(self) -> Result<(), Problem> {
        (self == Self::Administrator)
            .then_some(())
            .ok_or_else(|| Problem::forbidden("only the administrator can do this"))
    }
}

extracted!(Creator, Creator::required);

/// Returns what the credentials show for a workspace, as the catalog stands now.
fn caller(credentials: &Credentials, hub: &Hub, workspace: Option<WorkspaceId>) -> Caller {
    let owner = workspace.and_then(|id| hub.store.catalog().listing(id)?.owner);
    let steward = credentials
        .creator()
        .filter(|(rank, _)| rank.is_steward(owner));
    Caller {
        tokens: workspace
            .into_iter()
            .flat_map(|id| credentials.member_tokens(id))
            .collect(),
        is_steward: steward.is_some(),
        steward_name: steward.map(|(_, name)| name.into()),
    }
}

/// Whoever calls one of a workspace's routes, stranger or not.
pub struct Visitor {
    request: HttpRequest,
    /// This is `None` if the path names no workspace that exists.
    workspace: Option<WorkspaceId>,
}

impl Visitor {
    pub fn of(request: &HttpRequest, workspace: Option<&str>) -> Result<Self, Problem> {
        let (catalog, named) = (
            hub(request)?.store.catalog(),
            workspace.and_then(|id| id.parse().ok()),
        );
        Ok(Self {
            request: request.clone(),
            workspace: named.filter(|&id| catalog.listing(id).is_some()),
        })
    }

    /// Lets in a member or a steward, or someone with an invitation that the workspace has issued.
    /// Whether that invitation is still good is for the workspace to say.
    pub fn admit(self, invitation: Option<TokenHash>) -> Result<Insider, Problem> {
        let (request, hub) = (&self.request, hub(&self.request)?);
        let credentials = Credentials::of(request, hub);
        let is_known = |id| {
            credentials.is_member(id)
                || credentials.is_invited(id)
                || invitation.is_some_and(|token| hub.store.catalog().token(id, token.0).is_some())
        };
        if !self.workspace.is_some_and(is_known)
            && !caller(&credentials, hub, self.workspace).is_steward
        {
            return Err(invitation
                .map_or(Error::NotSignedIn, |_| Error::BadInvitation)
                .into());
        }
        Insider::new(request, self.workspace.ok_or_else(Problem::no_workspace)?)
    }
}

extracted!(Visitor, |request| Visitor::of(
    request,
    request.match_info().get("id")
));

/// A route that takes this is for the workspace's members and its stewards.
pub struct Insider {
    pub hub: web::Data<Hub>,
    pub workspace: WorkspaceId,
    request: HttpRequest,
}

impl Insider {
    /// The route must have checked that the caller has business in the workspace.
    pub fn new(request: &HttpRequest, workspace: WorkspaceId) -> Result<Self, Problem> {
        Ok(Self {
            hub: hub(request)?.clone(),
            workspace,
            request: request.clone(),
        })
    }

    /// This is worked out for each command, since a host can be removed while a body is read.
    pub fn caller(&self) -> Caller {
        caller(
            &Credentials::of(&self.request, &self.hub),
            &self.hub,
            Some(self.workspace),
        )
    }

    /// Adds a line to the workspace's audit log. On a full disk the request goes on without it.
    pub async fn audit(&self, action: AuditAction, detail: impl Into<String>) {
        if let Err(error) = self.execute(Audit(action, detail.into())).await {
            tracing::error!(workspace = %self.workspace, %error, "a line is missing from its audit log");
        }
    }

    /// Answers a query whose answer leaves the server as a file, and notes that in the audit log.
    pub async fn export<Q: Query>(
        &self,
        what: impl Into<String>,
        query: Q,
    ) -> Result<Q::Output, Problem> {
        let output = self.query(query).await?;
        self.audit(AuditAction::Exported, what).await;
        Ok(output)
    }

    pub async fn open(&self) -> Result<Handle, Problem> {
        let opened = self.hub.workspaces.open(self.workspace).await;
        opened.map_err(|error| match error {
            Error::Storage(StorageError::Damaged(_)) => Problem::internal(format!(
                "workspace {} cannot be opened, because {error}. Its administrator can recover what \
                 precedes the damage with `sightline repair`, or restore a backup",
                self.workspace
            )),
            other => other.into(),
        })
    }

    pub async fn execute<C: Command>(&self, command: C) -> Result<C::Output, Problem> {
        Ok(self.open().await?.execute(&self.caller(), command).await?)
    }

    pub async fn query<Q: Query>(&self, query: Q) -> Result<Q::Output, Problem> {
        Ok(self.open().await?.query(&self.caller(), query).await?)
    }

    /// Refuses a caller who may not send the command, before its body is read. Returns their table.
    pub async fn precheck<C: Command>(&self) -> Result<Arc<Table>, Problem> {
        self.query(Precheck::<C>::default()).await
    }
}

extracted!(Insider, |request| Visitor::of(
    request,
    request.match_info().get("id")
)?
.admit(None));
