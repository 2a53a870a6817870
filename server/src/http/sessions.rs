//! Keeps a browser down to one cookie.
//!
//! Joining or signing in sets a cookie with the new token, as scripts expect. The next page that the browser
//! opens moves that token into its session, whose cookie then changes, so a copy of the earlier one gains nothing.
//!
//! A session's cookie is a secret, followed by the tokens of the last few workspaces, all parted by dots. With
//! those, members stay signed in if the catalog is lost or their workspace is imported on a new server.

use actix_web::cookie::time::Duration;
use actix_web::cookie::{Cookie, CookieBuilder, SameSite};
use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponseBuilder, web};
use sightline_core::token::TokenHash;
use sightline_shared::ids::{DeviceId, MemberId, WorkspaceId};
use sightline_store::{Hash, HeldToken, Pass, Session};

use super::credentials::{CookieKind, Credentials, header_text};
use crate::clock;
use crate::housekeeping::{SESSION_DAYS, may_be_good};
use crate::hub::Hub;

const MOST_TOKENS: usize = 1_000;
const MOST_TOKENS_IN_THE_COOKIE: usize = 10;
/// Each takes a header to remove, and proxies limit an answer's headers too.
const MOST_MOVED_AT_ONCE: usize = 12;
const SEEN_INTERVAL_MS: i64 = 3_600_000;

pub fn cookie(
    request: &HttpRequest,
    hub: &Hub,
    name: String,
    value: String,
) -> CookieBuilder<'static> {
    let path = Some(hub.site.base())
        .filter(|base| !base.is_empty())
        .unwrap_or("/");
    let cookie = Cookie::build(name, value)
        .path(path.to_owned())
        .max_age(Duration::days(SESSION_DAYS));
    cookie
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(hub.site.is_secure(request))
}

pub fn remove_cookie(
    request: &HttpRequest,
    hub: &Hub,
    name: String,
    response: &mut HttpResponseBuilder,
) {
    response.cookie(
        cookie(request, hub, name, String::new())
            .max_age(Duration::ZERO)
            .finish(),
    );
}

/// Gives the browser a new token, and moves any others that it has into its session.
pub async fn add_token(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    kind: CookieKind,
    token: String,
    response: &mut HttpResponseBuilder,
) {
    let name = kind.name(hub);
    response.cookie(cookie(request, hub, name.clone(), token).finish());
    let credentials = Credentials::of(request, hub);
    let mut loose = loose_tokens(&credentials, hub);
    loose.retain(|token| token.cookie != name);
    move_into_session(request, hub, credentials, loose, response).await;
}

/// Notes that the browser has opened a page, as a member if `visited` says so, and moves its tokens into its session.
pub async fn note_visit(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    visited: Option<(WorkspaceId, MemberId)>,
    response: &mut HttpResponseBuilder,
) {
    let credentials = Credentials::of(request, hub);
    let used = visited.and_then(|(workspace, _)| credentials.member_tokens(workspace).next());
    let name_member = |held: &mut HeldToken| {
        if let Some((_, member)) = visited.filter(|_| Some(TokenHash(held.hash)) == used) {
            held.member = Some(member);
        }
    };
    let mut loose = loose_tokens(&credentials, hub);
    if !loose.is_empty() {
        loose
            .iter_mut()
            .for_each(|token| name_member(&mut token.held));
        return move_into_session(request, hub, credentials, loose, response).await;
    }
    let Some((cookie, before)) = credentials.session else {
        return;
    };
    let (mut session, mut changes) = (before.clone(), Vec::new());
    session.tokens.iter_mut().for_each(name_member);
    if clock::now_ms() - session.seen_at >= SEEN_INTERVAL_MS {
        session.seen_at = clock::now_ms();
        changes.extend(session.previous.take().map(|previous| (previous, None)));
    }
    if session != before {
        changes.push((cookie, Some(session)));
        store(hub, changes).await;
    }
}

/// A token of this server that a browser has in a cookie, and not in a session.
pub struct LooseToken {
    cookie: String,
    token: String,
    pub held: HeldToken,
}

/// Lists them with those of a lost session first, since that cookie is about to be overwritten.
pub fn loose_tokens(credentials: &Credentials, hub: &Hub) -> Vec<LooseToken> {
    let (catalog, mut loose) = (hub.store.catalog(), Vec::new());
    for (cookie, token) in &credentials.cookie_tokens {
        let workspaces = match CookieKind::named(cookie, hub) {
            Some(CookieKind::Member(workspace)) => vec![workspace],
            Some(CookieKind::Session) => catalog.workspaces(),
            Some(CookieKind::Host | CookieKind::Account) => Vec::new(),
            None => continue,
        };
        let hash = TokenHash::of(token).0;
        let workspace = workspaces
            .into_iter()
            .find(|&id| catalog.token(id, hash) == Some(true));
        if workspace.is_some() || catalog.pass(hash).is_some() {
            loose.push(LooseToken {
                cookie: cookie.clone(),
                token: token.clone(),
                held: HeldToken {
                    hash,
                    workspace,
                    member: None,
                },
            });
        }
    }
    loose.sort_by_key(|token| token.cookie != CookieKind::Session.name(hub));
    loose
}

async fn move_into_session(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    credentials: Credentials<'_>,
    mut loose: Vec<LooseToken>,
    response: &mut HttpResponseBuilder,
) {
    if loose.is_empty() {
        return;
    }
    let (catalog, name) = (hub.store.catalog(), CookieKind::Session.name(hub));
    loose.truncate(MOST_MOVED_AT_ONCE);
    loose.sort_by_key(|token| token.cookie == name);
    let (previous, before) = credentials.session.unzip();
    // A browser is one member of a workspace, one account, and one host or the administrator.
    let place = |held: &HeldToken| {
        (
            held.workspace,
            matches!(catalog.pass(held.hash), Some(Pass::Account(_))),
        )
    };
    let (earlier, mut taken) = (
        before.iter().flat_map(|of| &of.tokens),
        std::collections::HashSet::new(),
    );
    let tokens = loose
        .iter()
        .map(|token| &token.held)
        .chain(earlier)
        .filter(|held| may_be_good(catalog, held) && taken.insert(place(held)));
    let tokens = Vec::from_iter(tokens.take(MOST_TOKENS).copied());

    let old_value = request
        .cookie(&name)
        .map(|cookie| cookie.value().to_owned())
        .unwrap_or_default();
    let known = Vec::from_iter(
        loose
            .iter()
            .map(|of| &*of.token)
            .chain(old_value.split('.')),
    );
    // The secret follows from what was shown, so a script that ignores it adds one session, and not one for each request.
    let secret = hex::encode(TokenHash::of(&format!("session {}", known.join("."))).0);
    let in_clear = |held: &HeldToken| {
        known
            .iter()
            .find(|token| held.workspace.is_some() && TokenHash::of(token).0 == held.hash)
            .copied()
    };
    let value = Vec::from_iter(
        [&*secret].into_iter().chain(
            tokens
                .iter()
                .filter_map(in_clear)
                .take(MOST_TOKENS_IN_THE_COOKIE),
        ),
    )
    .join(".");
    let hash = TokenHash::of(&value).0;
    if catalog.session(hash).is_none() {
        let session = Session {
            device: before
                .as_ref()
                .map_or(DeviceId(rand::random()), |of| of.device),
            description: describe(header_text(request, header::USER_AGENT).unwrap_or_default()),
            seen_at: clock::now_ms(),
            tokens,
            previous,
        };
        let ended = before
            .and_then(|of| of.previous)
            .map(|cookie| (cookie, None));
        store(
            hub,
            ended.into_iter().chain([(hash, Some(session))]).collect(),
        )
        .await;
    }
    response.cookie(cookie(request, hub, name.clone(), value).finish());
    for token in loose.into_iter().filter(|token| token.cookie != name) {
        remove_cookie(request, hub, token.cookie, response);
    }
}

/// The catalog goes by the changes even if they cannot be stored, so a failure is only logged.
pub async fn store(hub: &web::Data<Hub>, changes: Vec<(Hash, Option<Session>)>) {
    let store = hub.store.clone();
    if let Ok(Err(error)) = web::block(move || store.catalog().set_sessions(&changes)).await {
        tracing::error!(%error, "a session could not be stored");
    }
}

/// Names a browser and its system. Browsers also claim to be those that they descend from, so the order matters.
fn describe(agent: &str) -> String {
    let find = |names: &[(&str, &'static str)]| {
        names
            .iter()
            .find(|(mark, _)| agent.contains(mark))
            .map(|(_, name)| *name)
    };
    let browser = find(&[
        ("Edg", "Edge"),
        ("Firefox", "Firefox"),
        ("FxiOS", "Firefox"),
        ("Chrom", "Chrome"),
        ("CriOS", "Chrome"),
        ("Safari", "Safari"),
    ]);
    let system = find(&[
        ("iPhone", "an iPhone"),
        ("iPad", "an iPad"),
        ("Android", "Android"),
        ("CrOS", "a Chromebook"),
        ("Windows", "Windows"),
        ("Mac", "a Mac or an iPad"),
        ("Linux", "Linux"),
    ]);
    match browser.zip(system) {
        Some((browser, system)) => format!("{browser} on {system}"),
        None => browser.unwrap_or("Another program").to_owned(),
    }
}
