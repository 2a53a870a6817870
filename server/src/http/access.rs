//! Who is calling, and whether the call comes from our own pages.
//!
//! A member's token is stored under its workspace, so it means nothing in any other. What a caller
//! may then do there is for the workspace to say: see `Standing`.

use std::future::{Ready, ready};

use actix_web::body::MessageBody;
use actix_web::cookie::time::Duration;
use actix_web::cookie::{Cookie, SameSite};
use actix_web::dev::{Payload, ServiceRequest, ServiceResponse};
use actix_web::http::header::{self, HeaderName};
use actix_web::middleware::Next;
use actix_web::{FromRequest, HttpRequest, web};
use sightline_shared::ids::{HostId, MemberId, WorkspaceId};

use super::Problem;
use crate::hub::Hub;
use crate::store::{Grant, Pass};
use crate::token::TokenHash;
use crate::workspace::{Caller, Refusal, Standing, WorkspaceActor};

/// As long as browsers allow.
const COOKIE_LIFE: Duration = Duration::days(400);
const MEMBER_COOKIE: &str = "sightline_in_";

fn header_text(request: &HttpRequest, name: HeaderName) -> Option<&str> {
    request
        .headers()
        .get(name)
        .map(|value| value.to_str().unwrap_or_default())
}

fn bearer(request: &HttpRequest) -> Option<TokenHash> {
    let (scheme, token) = header_text(request, header::AUTHORIZATION)?.split_once(' ')?;
    scheme
        .eq_ignore_ascii_case("bearer")
        .then(|| TokenHash::of(token.trim()))
}

/// A script's bearer token, or else the browser's cookie.
fn presented(request: &HttpRequest, cookie: &str) -> Option<TokenHash> {
    bearer(request).or_else(|| {
        request
            .cookie(cookie)
            .map(|cookie| TokenHash::of(cookie.value()))
    })
}

fn cookie(request: &HttpRequest, name: String, token: String) -> Cookie<'static> {
    let secure = request.connection_info().scheme() == "https";
    Cookie::build(name, token)
        .path("/")
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(secure)
        .max_age(COOKIE_LIFE)
        .finish()
}

fn host_cookie_name(hub: &Hub) -> String {
    format!("sightline_host_{}", hub.instance)
}

pub fn host_cookie(request: &HttpRequest, hub: &Hub, token: String) -> Cookie<'static> {
    cookie(request, host_cookie_name(hub), token)
}

pub fn member_cookie(
    request: &HttpRequest,
    workspace: WorkspaceId,
    token: String,
) -> Cookie<'static> {
    cookie(request, format!("{MEMBER_COOKIE}{workspace}"), token)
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
    let token = presented(request, &format!("{MEMBER_COOKIE}{workspace}"));
    let grant = token
        .map(|token| {
            hub(request)?
                .store
                .grant(workspace, token)
                .map_err(Problem::from)
        })
        .transpose()?;
    Ok(if let Some(Some(Grant::Member(member))) = grant {
        Some(member)
    } else {
        None
    })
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
        let Some(token) = presented(request, &host_cookie_name(hub)) else {
            return Ok(None);
        };
        Ok(match hub.store.pass(token)? {
            _ if token == hub.admin_token => Some(Self::Administrator),
            Some(Pass::Administrator { under }) => (!hub.admin_token_is_fixed
                || under == hub.admin_token.0)
                .then_some(Self::Administrator),
            Some(Pass::Host(host)) => Some(Self::Host(host.id)),
            Some(Pass::Code { .. }) | None => None,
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

extracted!(Creator, |request| Creator::of(request)?.ok_or_else(|| {
    Problem::unauthorized(
        "this needs the administrator's token. Open the link that the server printed",
    )
}));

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
        let record = workspace
            .and_then(|id| id.parse().ok())
            .map(|id| hub.store.workspace(id))
            .transpose()?
            .flatten();
        let workspace = record.as_ref().map(|record| record.summary.id);
        let member = workspace
            .map(|id| member_in(request, id))
            .transpose()?
            .flatten();
        let is_steward = creator
            .is_some_and(|creator| creator.is_steward(record.and_then(|record| record.owner)));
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
                "you have not joined this workspace. Open your invitation link",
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
        work: impl FnOnce(&mut WorkspaceActor, Standing) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Problem> {
        let caller = self.caller;
        self.hub
            .ask(self.workspace, move |actor| {
                work(actor, actor.workspace.standing(caller)?)
            })
            .await
    }

    pub async fn require_facilitator(&self, deed: &'static str) -> Result<(), Problem> {
        self.ask(move |_, standing| standing.require_facilitator(deed))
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
            Some(origin) => {
                let host = origin
                    .strip_prefix("http://")
                    .or_else(|| origin.strip_prefix("https://"));
                host.zip(header_text(http, header::HOST))
                    .is_some_and(|(from, to)| from.eq_ignore_ascii_case(to))
            }
            // Browsers always name the origin of these requests; scripts need not, and use no cookies.
            None => bearer(http).is_some() || !http.headers().contains_key(header::COOKIE),
        };
        if !ours {
            return Err(Problem::forbidden("the request's Origin is not this server. Scripts send a bearer token and no Origin").into());
        }
    }
    next.call(request).await
}
