//! Signing in to the server: by the administrator's or a host's link, or at the identity provider.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use actix_web::cookie::time;
use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder, web};
use serde::Deserialize;
use sightline_core::token::{self, TokenHash};
use sightline_shared::administration::AuditAction;
use sightline_shared::api::Secret;
use sightline_shared::ids::WorkspaceId;
use sightline_store::{OneTimeToken, Pass};

use super::credentials::{CookieKind, audit_name, rank_of};
use super::problem::Problem;
use super::{app, body, sessions};
use crate::allowance::Allowance;
use crate::clock;
use crate::hub::Hub;
use crate::oidc::{Attempt, Failure, Provider};

const CALLBACK: &str = "/sign-in/oidc/callback";
const ATTEMPT_COOKIE: &str = "sightline-sign-in";
const ATTEMPT_LIFE: time::Duration = time::Duration::minutes(30);
/// Anyone can cause a refusal, so beyond a burst only one in this time is written to the audit log.
const REFUSAL_COST: Duration = Duration::from_secs(30);
const REFUSAL_BURST: Duration = Duration::from_mins(15);

pub struct Refusals(Mutex<Allowance>);

impl Default for Refusals {
    fn default() -> Self {
        Self(Allowance::new(REFUSAL_BURST, Instant::now()).into())
    }
}

impl Refusals {
    fn audit(&self, request: &HttpRequest, hub: &Hub, cause: &str) {
        let (mut allowance, now) = (
            self.0.lock().unwrap_or_else(PoisonError::into_inner),
            Instant::now(),
        );
        if allowance.wait(now).is_zero() {
            allowance.spend(REFUSAL_COST, now);
            hub.audit(Some(request), "Unknown", AuditAction::SignInRefused, cause);
        }
    }
}

fn redirect(hub: &Hub, response: &mut HttpResponseBuilder, path: &str) -> HttpResponse {
    response
        .insert_header((header::LOCATION, format!("{}{path}", hub.site.base())))
        .finish()
}

async fn add_pass(hub: &Hub, token: TokenHash, pass: Pass) -> Result<(), Problem> {
    let store = hub.store.clone();
    Ok(web::block(move || store.catalog().change_passes(&[], Some((token.0, &pass)))).await??)
}

/// Trades a link's token for a pass, and returns whether it was good.
async fn follow_link(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    refusals: &Refusals,
    link: &str,
    response: &mut HttpResponseBuilder,
) -> Result<bool, Problem> {
    let (link, user) = (TokenHash::of(link), hub.site.user(request));
    let under = hub.keys.admin_token.0;
    let pass = match hub.store.catalog().pass(link.0) {
        _ if link.0 == under
            || hub
                .store
                .spend(OneTimeToken::SignIn, link.0, clock::now_ms()) =>
        {
            Pass::Administrator { under }
        }
        Some(Pass::Host(_)) if hub.services.ways_in.links => Pass::HostSession { link: link.0 },
        _ => {
            refusals.audit(request, hub, "a link that is not valid");
            return Ok(false);
        }
    };
    let token = token::generate();
    let hash = user.map_or(TokenHash::of(&token), TokenHash::of_user);
    add_pass(hub, hash, pass).await?;
    if user.is_none() {
        sessions::add_token(request, hub, CookieKind::Host, token, response).await;
    }
    let name = rank_of(hub, hash.0)
        .map(|(_, name)| name)
        .unwrap_or_default();
    hub.audit(
        Some(request),
        &name,
        AuditAction::SignedIn,
        user.map_or("with a link".to_owned(), |user| {
            format!("with a link, as {user}")
        }),
    );
    Ok(true)
}

#[derive(Deserialize)]
pub struct LinkQuery {
    token: Option<String>,
    workspace: Option<WorkspaceId>,
}

/// A link has its token behind a `#`, so this gives it the app, which posts that. Scripts and the links
/// of earlier releases have it in the query.
pub async fn open_link(
    request: HttpRequest,
    hub: web::Data<Hub>,
    refusals: web::Data<Refusals>,
    query: web::Query<LinkQuery>,
) -> Result<HttpResponse, Problem> {
    let Some(token) = &query.token else {
        return app::page(request, hub).await;
    };
    let mut response = HttpResponse::SeeOther();
    let path = match follow_link(&request, &hub, &refusals, token, &mut response).await? {
        true => query
            .workspace
            .map_or("/".to_owned(), |id| format!("/w/{id}")),
        false => "/?expired".to_owned(),
    };
    Ok(redirect(&hub, &mut response, &path))
}

pub async fn post_link(
    request: HttpRequest,
    hub: web::Data<Hub>,
    refusals: web::Data<Refusals>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let (Secret { token }, mut response) = (
        body::json(&request, payload).await?,
        HttpResponse::NoContent(),
    );
    match follow_link(&request, &hub, &refusals, &token, &mut response).await? {
        true => Ok(response.finish()),
        false => Err(Problem::unauthorized(
            "that sign-in link is no longer valid",
        )),
    }
}

fn provider(hub: &Hub) -> Result<&Provider, Problem> {
    hub.services
        .provider
        .as_ref()
        .ok_or_else(|| Problem::not_found("this server has no identity provider"))
}

/// Logs a failure's cause, and returns the word by which the home page explains it.
fn explain(failure: &Failure) -> &'static str {
    tracing::error!(cause = %failure, "signing in failed");
    match failure {
        Failure::Unreachable(_) => "unreachable",
        Failure::Invalid(_) => "invalid",
    }
}

#[derive(Deserialize)]
pub struct Start {
    /// The page to come back to.
    #[serde(default)]
    next: String,
}

/// Returns a path if it is one of the app's, so that a link cannot send someone on to another site.
fn own_page(path: &str) -> &str {
    let is_plain = path.len() < 200
        && path
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'/');
    if is_plain && path.starts_with('/') && !path.starts_with("//") {
        path
    } else {
        "/"
    }
}

pub async fn go_to_provider(
    request: HttpRequest,
    hub: web::Data<Hub>,
    start: web::Query<Start>,
) -> Result<HttpResponse, Problem> {
    let mut response = HttpResponse::SeeOther();
    Ok(
        match provider(&hub)?
            .begin(hub.site.url(&request, CALLBACK))
            .await
        {
            Ok((
                url,
                Attempt {
                    state,
                    nonce,
                    verifier,
                },
            )) => {
                let value = [&state, &nonce, &verifier, own_page(&start.next)].join(".");
                let cookie = sessions::cookie(&request, &hub, ATTEMPT_COOKIE.to_owned(), value)
                    .max_age(ATTEMPT_LIFE);
                response
                    .cookie(cookie.finish())
                    .insert_header((header::LOCATION, url))
                    .finish()
            }
            Err(failure) => redirect(
                &hub,
                &mut response,
                &format!("/?failed={}", explain(&failure)),
            ),
        },
    )
}

#[derive(Deserialize)]
pub struct Callback {
    code: Option<String>,
    state: Option<String>,
}

pub async fn return_from_provider(
    request: HttpRequest,
    hub: web::Data<Hub>,
    refusals: web::Data<Refusals>,
    callback: web::Query<Callback>,
) -> Result<HttpResponse, Problem> {
    let (provider, Callback { code, state }) = (provider(&hub)?, callback.into_inner());
    let held = request
        .cookie(ATTEMPT_COOKIE)
        .map(|cookie| cookie.value().to_owned())
        .unwrap_or_default();
    let outcome = match (&Vec::from_iter(held.split('.'))[..], code) {
        (&[own_state, nonce, verifier, next], Some(code))
            if state.as_deref() == Some(own_state) =>
        {
            let attempt = Attempt {
                state: own_state.to_owned(),
                nonce: nonce.to_owned(),
                verifier: verifier.to_owned(),
            };
            let account = provider
                .finish(hub.site.url(&request, CALLBACK), code, attempt)
                .await;
            account
                .map(|account| (account, own_page(next)))
                .map_err(|failure| explain(&failure))
        }
        (_, None) => Err("refused"),
        _ => Err("interrupted"),
    };
    let mut response = HttpResponse::SeeOther();
    let path = match outcome {
        Ok((account, next)) => {
            let (token, name) = (token::generate(), audit_name(&account));
            let rank = match (account.is_administrator, account.is_host) {
                (true, _) => ", as an administrator",
                (false, true) => ", as a host",
                (false, false) => "",
            };
            add_pass(&hub, TokenHash::of(&token), Pass::Account(account)).await?;
            sessions::add_token(&request, &hub, CookieKind::Account, token, &mut response).await;
            hub.audit(
                Some(&request),
                &name,
                AuditAction::SignedIn,
                format!("at the identity provider{rank}"),
            );
            next.to_owned()
        }
        Err(word) => {
            refusals.audit(&request, &hub, &format!("at the identity provider: {word}"));
            format!("/?failed={word}")
        }
    };
    sessions::remove_cookie(&request, &hub, ATTEMPT_COOKIE.to_owned(), &mut response);
    Ok(redirect(&hub, &mut response, &path))
}
