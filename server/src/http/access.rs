//! Who is calling, and whether the call comes from our own pages.
//!
//! A member's token is stored under its workspace, so it means nothing in any other.

use std::future::{Ready, ready};

use actix_web::body::MessageBody;
use actix_web::cookie::time::Duration;
use actix_web::cookie::{Cookie, SameSite};
use actix_web::dev::{Payload, ServiceRequest, ServiceResponse};
use actix_web::http::header::{self, HeaderName};
use actix_web::middleware::Next;
use actix_web::{FromRequest, HttpRequest, web};
use sightline_shared::ids::{MemberId, WorkspaceId};

use super::Problem;
use crate::hub::Hub;
use crate::store::Grant;
use crate::token::TokenHash;
use crate::workspace::Poster;

/// As long as browsers allow.
const COOKIE_LIFE: Duration = Duration::days(400);
const MEMBER_COOKIE: &str = "sightline_member";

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

fn cookie(request: &HttpRequest, name: String, token: String, path: String) -> Cookie<'static> {
    let secure = request.connection_info().scheme() == "https";
    Cookie::build(name, token)
        .path(path)
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(secure)
        .max_age(COOKIE_LIFE)
        .finish()
}

fn admin_cookie_name(hub: &Hub) -> String {
    format!("sightline_admin_{}", hub.instance)
}

pub fn admin_cookie(request: &HttpRequest, hub: &Hub, session: String) -> Cookie<'static> {
    cookie(request, admin_cookie_name(hub), session, "/".to_owned())
}

pub fn member_cookie(
    request: &HttpRequest,
    workspace: WorkspaceId,
    token: String,
) -> Cookie<'static> {
    cookie(
        request,
        MEMBER_COOKIE.to_owned(),
        token,
        format!("/api/workspaces/{workspace}"),
    )
}

fn hub(request: &HttpRequest) -> Result<&Hub, Problem> {
    let hub = request.app_data::<web::Data<Hub>>().map(web::Data::get_ref);
    hub.ok_or_else(|| Problem::internal("the server is not ready"))
}

fn is_administrator(request: &HttpRequest) -> Result<bool, Problem> {
    let hub = hub(request)?;
    let Some(token) = presented(request, &admin_cookie_name(hub)) else {
        return Ok(false);
    };
    let still_valid = |under| !hub.admin_token_is_fixed || under == hub.admin_token;
    Ok(token == hub.admin_token || hub.store.admin_session(token)?.is_some_and(still_valid))
}

/// A route that takes this is for the administrator alone.
pub struct Administrator;

impl FromRequest for Administrator {
    type Error = Problem;
    type Future = Ready<Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let stranger = || {
            Problem::unauthorized(
                "this needs the administrator's token. Open the link that the server printed",
            )
        };
        ready(is_administrator(request).and_then(|is| is.then_some(Self).ok_or_else(stranger)))
    }
}

/// Whoever calls one of a workspace's routes, stranger or not.
pub struct Visitor {
    workspace: Option<WorkspaceId>,
    pub administrator: bool,
    pub member: Option<MemberId>,
}

impl Visitor {
    fn of(request: &HttpRequest, workspace: Option<&str>) -> Result<Self, Problem> {
        let workspace = workspace.and_then(|id| id.parse().ok());
        let grant = match (workspace, presented(request, MEMBER_COOKIE)) {
            (Some(workspace), Some(token)) => hub(request)?.store.grant(workspace, token)?,
            _ => None,
        };
        let member = match grant {
            Some(Grant::Member(member)) => Some(member),
            _ => None,
        };
        Ok(Self {
            workspace,
            administrator: is_administrator(request)?,
            member,
        })
    }

    /// The workspace, for someone who belongs there or holds an invitation to it.
    pub fn let_in(&self, hub: &Hub, invitation: Option<&str>) -> Result<WorkspaceId, Problem> {
        if self.administrator || self.member.is_some() {
            return self.workspace.ok_or_else(Problem::no_workspace);
        }
        let Some(invitation) = invitation else {
            return Err(Problem::unauthorized(
                "you have not joined this workspace. Open your invitation link",
            ));
        };
        match self.workspace {
            Some(id)
                if matches!(
                    hub.store.grant(id, TokenHash::of(invitation))?,
                    Some(Grant::Invitation { .. })
                ) =>
            {
                Ok(id)
            }
            _ => Err(Problem::unauthorized(
                "this invitation is not valid. Check that the whole link was copied, or ask for a new one",
            )),
        }
    }
}

impl FromRequest for Visitor {
    type Error = Problem;
    type Future = Ready<Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        ready(Self::of(request, request.match_info().get("id")))
    }
}

/// A route that takes this is for the workspace's members and the administrator.
pub struct Insider {
    pub workspace: WorkspaceId,
    pub administrator: bool,
    pub member: Option<MemberId>,
}

impl Insider {
    pub fn of(request: &HttpRequest, workspace: Option<&str>) -> Result<Self, Problem> {
        let visitor = Visitor::of(request, workspace)?;
        let workspace = visitor.let_in(hub(request)?, None)?;
        Ok(Self {
            workspace,
            administrator: visitor.administrator,
            member: visitor.member,
        })
    }

    pub fn joined(&self) -> Result<MemberId, Problem> {
        self.member
            .ok_or_else(|| Problem::forbidden("join the workspace with a name first"))
    }

    pub fn poster(&self) -> Result<Poster, Problem> {
        if self.administrator {
            Ok(Poster::Administrator)
        } else {
            self.joined().map(Poster::Member)
        }
    }

    pub fn require_administrator(&self) -> Result<(), Problem> {
        self.administrator
            .then_some(())
            .ok_or_else(|| Problem::forbidden("only the administrator can do this"))
    }
}

impl FromRequest for Insider {
    type Error = Problem;
    type Future = Ready<Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        ready(Self::of(request, request.match_info().get("id")))
    }
}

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
