//! Who is calling, and whether the call comes from our own pages.
//!
//! A member's token is stored under its workspace, so it means nothing in any other. What a caller
//! may then do there is for the workspace to say: see `Permissions`.

use std::future::{Ready, ready};

use actix_web::body::MessageBody;
use actix_web::cookie::time::Duration;
use actix_web::cookie::{Cookie, SameSite};
use actix_web::dev::{Payload, ServiceRequest, ServiceResponse};
use actix_web::http::header::{self, HeaderName};
use actix_web::middleware::Next;
use actix_web::{FromRequest, HttpRequest, HttpResponseBuilder, web};
use sightline_shared::ids::{HostId, MemberId, WorkspaceId};

use super::Problem;
use crate::hub::{Hub, Keys};
use crate::store::{Grant, Pass, StoreError};
use crate::token::TokenHash;
use crate::workspace::{Caller, Permissions, Refusal, WorkspaceActor};

/// As long as browsers allow.
const COOKIE_LIFE: Duration = Duration::days(400);

fn header_text(request: &HttpRequest, name: HeaderName) -> Option<&str> {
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
        let cookie = Cookie::build(
            workspace.map_or_else(|| host_cookie_name(hub), member_cookie_name),
            token,
        )
        .path(
            Some(hub.site.base())
                .filter(|base| !base.is_empty())
                .unwrap_or("/"),
        )
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(hub.site.is_secure(request))
        .max_age(COOKIE_LIFE);
        response.cookie(cookie.finish());
    }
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

pub fn member_in(
    request: &HttpRequest,
    workspace: WorkspaceId,
) -> Result<Option<MemberId>, Problem> {
    let hub = hub(request)?;
    for token in presented(request, hub, &member_cookie_name(workspace)) {
        if let Some(Grant::Member(member)) = hub.store.grant(workspace, token)? {
            return Ok(Some(member));
        }
    }
    Ok(None)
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
#[derive(Clone, Copy, PartialEq)]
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
            return Ok(Some(match hub.store.pass(token)? {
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

/// Whoever calls one of a workspace's routes, stranger or not.
pub struct Visitor {
    hub: web::Data<Hub>,
    /// Absent if the path names no workspace that exists.
    pub workspace: Option<WorkspaceId>,
    pub caller: Caller,
}

impl Visitor {
    pub fn of(request: &HttpRequest, workspace: Option<&str>) -> Result<Self, Problem> {
        let (hub, creator) = (hub(request)?.clone(), Creator::of(request)?);
        let named: Option<WorkspaceId> = workspace.and_then(|id| id.parse().ok());
        let (workspace, owner) = match named.map(|id| hub.store.workspace(id)) {
            None | Some(Ok(None)) => (None, None),
            Some(Ok(Some(record))) => (named, record.owner),
            // Those who belong there are told when they open it, and the administrator can delete it.
            Some(Err(StoreError::DamagedWorkspace(..))) => (named, None),
            Some(Err(error)) => return Err(error.into()),
        };
        let member = workspace
            .map(|id| member_in(request, id))
            .transpose()?
            .flatten();
        let is_steward = creator.is_some_and(|creator| creator.is_steward(owner));
        Ok(Self {
            hub,
            workspace,
            caller: Caller { member, is_steward },
        })
    }

    pub fn belongs(&self) -> bool {
        self.caller.is_steward || self.caller.member.is_some()
    }

    pub fn insider(self) -> Result<Insider, Problem> {
        if !self.belongs() {
            return Err(Problem::unauthorized(
                "you have not joined this workspace, or have been signed out. Open your invitation link, or ask a facilitator for a new one",
            ));
        }
        Ok(Insider {
            workspace: self.workspace.ok_or_else(Problem::no_workspace)?,
            hub: self.hub,
            caller: self.caller,
        })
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
    pub caller: Caller,
}

impl Insider {
    /// Runs on the workspace's actor, with the caller's standing as it is at that moment.
    pub async fn ask<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut WorkspaceActor, Permissions) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Problem> {
        let caller = self.caller;
        self.hub
            .ask(self.workspace, move |actor| {
                work(actor, actor.workspace.permissions(caller)?)
            })
            .await
    }

    pub async fn require_facilitator(&self, deed: &'static str) -> Result<(), Problem> {
        self.ask(move |_, permissions| permissions.require_facilitator(deed))
            .await
    }
}

extracted!(Insider, |request| Visitor::of(
    request,
    request.match_info().get("id")
)?
.insider());

/// Refuses writes and sockets that another site's page could have made with our cookies.
pub async fn same_origin_only(
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let http = request.request();
    if !http.method().is_safe() || http.headers().contains_key(header::UPGRADE) {
        let ours = match header_text(http, header::ORIGIN) {
            Some(origin) => hub(http)?.site.is_our_origin(http, origin),
            // Browsers always name the origin of these requests; scripts need not, and use no cookies.
            None => bearer(http).is_some() || !http.headers().contains_key(header::COOKIE),
        };
        if !ours {
            return Err(Problem::forbidden("the request's Origin is not this server. Behind a proxy, set --public-url. Scripts send a bearer token and no Origin").into());
        }
    }
    next.call(request).await
}
