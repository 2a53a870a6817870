//! Who is calling.
//!
//! The catalog knows each workspace's tokens, so a stranger is turned away here without opening it.
//! What a caller may then do is for the workspace to say.

use std::future::{Ready, ready};
use std::sync::Arc;

use actix_web::cookie::time::Duration;
use actix_web::cookie::{Cookie, CookieBuilder, SameSite};
use actix_web::dev::Payload;
use actix_web::http::header::{self, HeaderName};
use actix_web::{FromRequest, HttpRequest, HttpResponseBuilder, web};
use sightline_core::queries::Precheck;
use sightline_core::token::TokenHash;
use sightline_core::{Caller, Command, Error, Query, StorageError};
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::table::Table;
use sightline_store::Pass;

use super::problem::Problem;
use crate::hub::{Hub, Keys};
use crate::runtime::Handle;

/// As long as browsers allow.
const COOKIE_LIFE: Duration = Duration::days(400);

pub fn header_text(request: &HttpRequest, name: HeaderName) -> Option<&str> {
    request
        .headers()
        .get(name)
        .map(|value| value.to_str().unwrap_or_default())
}

pub fn bearer(request: &HttpRequest) -> Option<TokenHash> {
    let (scheme, token) = header_text(request, header::AUTHORIZATION)?.split_once(' ')?;
    scheme
        .eq_ignore_ascii_case("bearer")
        .then(|| TokenHash::of(token.trim()))
}

/// A script's bearer token. Or else whoever a trusted proxy names, and then the browser's cookie.
fn presented(
    request: &HttpRequest,
    hub: &Hub,
    cookie: &str,
) -> impl Iterator<Item = TokenHash> + use<> {
    let user = hub.site.user(request).map(TokenHash::of_user);
    let cookie = request
        .cookie(cookie)
        .map(|cookie| TokenHash::of(cookie.value()));
    bearer(request)
        .map_or([user, cookie], |token| [Some(token), None])
        .into_iter()
        .flatten()
}

/// What a caller will be known by from now on.
pub struct Credential {
    pub hash: TokenHash,
    /// Absent where a trusted proxy names them, and so signs them out too.
    token: Option<String>,
}

impl Credential {
    /// `token` is for a caller whom no proxy names.
    pub fn new(request: &HttpRequest, hub: &Hub, token: String) -> Self {
        match hub.site.user(request) {
            Some(user) => Self {
                hash: TokenHash::of_user(user),
                token: None,
            },
            None => Self {
                hash: TokenHash::of(&token),
                token: Some(token),
            },
        }
    }

    /// Sets its cookie: for a workspace, or for the server as a whole.
    pub fn hand_over(
        self,
        request: &HttpRequest,
        hub: &Hub,
        workspace: Option<WorkspaceId>,
        response: &mut HttpResponseBuilder,
    ) {
        let Some(token) = self.token else { return };
        let cookie = cookie(hub, workspace, token)
            .secure(hub.site.is_secure(request))
            .max_age(COOKIE_LIFE);
        response.cookie(cookie.finish());
    }
}

fn cookie(hub: &Hub, workspace: Option<WorkspaceId>, token: String) -> CookieBuilder<'static> {
    let path = Some(hub.site.base())
        .filter(|base| !base.is_empty())
        .unwrap_or("/");
    Cookie::build(
        workspace.map_or_else(|| host_cookie_name(hub), member_cookie_name),
        token,
    )
    .path(path.to_owned())
    .http_only(true)
    .same_site(SameSite::Lax)
}

/// Has the browser forget its cookie for a workspace, or for the server as a whole.
pub fn remove_cookie(
    hub: &Hub,
    workspace: Option<WorkspaceId>,
    response: &mut HttpResponseBuilder,
) {
    response.cookie(
        cookie(hub, workspace, String::new())
            .max_age(Duration::ZERO)
            .finish(),
    );
}

fn host_cookie_name(hub: &Hub) -> String {
    format!("sightline_host_{}", hub.instance)
}

fn member_cookie_name(workspace: WorkspaceId) -> String {
    format!("sightline_in_{workspace}")
}

fn hub(request: &HttpRequest) -> Result<&web::Data<Hub>, Problem> {
    request
        .app_data()
        .ok_or_else(|| Problem::internal("the server is not ready"))
}

/// Returns whether the request carries a token that signs a member in to the workspace.
pub fn is_member(request: &HttpRequest, hub: &Hub, workspace: WorkspaceId) -> bool {
    let mut tokens = presented(request, hub, &member_cookie_name(workspace));
    tokens.any(|token| hub.store.catalog().token(workspace, token.0) == Some(true))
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

/// Someone who may create workspaces. A route that takes this is for them alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Creator {
    Administrator,
    Host(HostId),
}

impl Creator {
    pub fn of(request: &HttpRequest) -> Result<Option<Self>, Problem> {
        let hub = hub(request)?;
        let Keys {
            admin_token,
            admin_token_is_fixed,
            ..
        } = hub.keys;
        for token in presented(request, hub, &host_cookie_name(hub)) {
            return Ok(Some(match hub.store.catalog().pass(token.0) {
                _ if token == admin_token => Self::Administrator,
                Some(Pass::Administrator { under })
                    if !admin_token_is_fixed || under == admin_token.0 =>
                {
                    Self::Administrator
                }
                Some(Pass::Host(host)) => Self::Host(host.id),
                _ => continue,
            }));
        }
        Ok(None)
    }

    pub fn required(request: &HttpRequest) -> Result<Self, Problem> {
        Self::of(request)?.ok_or_else(|| {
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

/// Returns what the request shows for a workspace, as the catalog stands now.
fn caller(
    request: &HttpRequest,
    hub: &Hub,
    workspace: Option<WorkspaceId>,
) -> Result<Caller, Problem> {
    let listing = workspace.and_then(|id| hub.store.catalog().listing(id));
    let owner = listing.and_then(|listing| listing.owner);
    let tokens = workspace.map(|id| presented(request, hub, &member_cookie_name(id)));
    Ok(Caller {
        tokens: tokens.into_iter().flatten().collect(),
        is_steward: Creator::of(request)?.is_some_and(|creator| creator.is_steward(owner)),
    })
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
        let is_known = |id| {
            is_member(request, hub, id)
                || invitation.is_some_and(|token| hub.store.catalog().token(id, token.0).is_some())
        };
        if !self.workspace.is_some_and(is_known)
            && !caller(request, hub, self.workspace)?.is_steward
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
    pub fn caller(&self) -> Result<Caller, Problem> {
        caller(&self.request, &self.hub, Some(self.workspace))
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
        Ok(self.open().await?.execute(&self.caller()?, command).await?)
    }

    pub async fn query<Q: Query>(&self, query: Q) -> Result<Q::Output, Problem> {
        Ok(self.open().await?.query(&self.caller()?, query).await?)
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
