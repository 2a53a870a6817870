//! Keeps a browser's one cookie up to date.
//!
//! Each time that a browser joins or signs in, its cookie becomes the new token, and its session goes on
//! listing the earlier ones. So a copy of an earlier cookie gains nothing, and the cookie that joining
//! sets is still a script's token for that workspace alone.

use actix_web::cookie::time::Duration;
use actix_web::cookie::{Cookie, CookieBuilder, SameSite};
use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponseBuilder, web};
use sightline_core::token::{self, TokenHash};
use sightline_shared::ids::{DeviceId, MemberId, WorkspaceId};
use sightline_store::{Hash, HeldToken, Pass, Session};

use super::credentials::{Credentials, header_text, session_cookie_name};
use crate::clock;
use crate::housekeeping::{SESSION_DAYS, may_be_good};
use crate::hub::Hub;

const MOST_TOKENS: usize = 1_000;
/// Each takes a header to remove, and proxies limit an answer's headers too.
const MOST_COOKIES_REMOVED: usize = 12;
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
    Cookie::build(name, value)
        .path(path.to_owned())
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

/// Makes `token` the browser's cookie. It is a pass, unless `joined` says where it signs whom in.
pub async fn add_token(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    token: String,
    joined: Option<(WorkspaceId, MemberId)>,
    response: &mut HttpResponseBuilder,
) {
    let held = HeldToken {
        hash: TokenHash::of(&token).0,
        workspace: joined.map(|of| of.0),
        member: joined.map(|of| of.1),
    };
    replace_cookie(request, hub, token, Some(held), response).await;
}

/// Notes that the browser has opened a page, and moves any cookies of an earlier release into its session.
pub async fn note_visit(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    visited: Option<(WorkspaceId, MemberId)>,
    response: &mut HttpResponseBuilder,
) {
    let credentials = Credentials::of(request, hub);
    if !loose_tokens(&credentials, hub).is_empty() {
        return replace_cookie(request, hub, token::generate(), None, response).await;
    }
    let Some((cookie, before)) = credentials.session.clone() else {
        return;
    };
    let (mut session, mut changes) = (before.clone(), Vec::new());
    if let Some((workspace, member)) = visited {
        let used = credentials.member_tokens(workspace).next();
        let used = session
            .tokens
            .iter_mut()
            .find(|held| held.workspace == Some(workspace) && Some(TokenHash(held.hash)) == used);
        used.into_iter().for_each(|held| held.member = Some(member));
    }
    if clock::now_ms() - session.seen_at >= SEEN_INTERVAL_MS {
        session.seen_at = clock::now_ms();
        changes.extend(session.previous.take().map(|previous| (previous, None)));
    }
    if session != before {
        changes.push((cookie, Some(session)));
        store(hub, changes).await;
    }
}

/// Returns the tokens of this server's cookies that are in no session, each with its cookie's name.
pub fn loose_tokens(credentials: &Credentials, hub: &Hub) -> Vec<(String, HeldToken)> {
    let (catalog, mut loose) = (hub.store.catalog(), Vec::new());
    let own_names = [
        session_cookie_name(hub),
        format!("sightline_host_{}", hub.instance),
    ];
    for (name, hash) in &credentials.other_cookies {
        let workspaces = match name.strip_prefix("sightline_in_") {
            Some(id) => Vec::from_iter(id.parse().ok()),
            None if own_names.contains(name) => catalog.workspaces(),
            None => continue,
        };
        let workspace = workspaces
            .into_iter()
            .find(|&id| catalog.token(id, *hash) == Some(true));
        if workspace.is_some() || catalog.pass(*hash).is_some() {
            loose.push((
                name.clone(),
                HeldToken {
                    hash: *hash,
                    workspace,
                    member: None,
                },
            ));
        }
    }
    // The session's own cookie is about to be overwritten, so it must not be left for later.
    loose.sort_by_key(|(name, _)| *name != own_names[0]);
    loose
}

async fn replace_cookie(
    request: &HttpRequest,
    hub: &web::Data<Hub>,
    token: String,
    new: Option<HeldToken>,
    response: &mut HttpResponseBuilder,
) {
    let (credentials, catalog, name) = (
        Credentials::of(request, hub),
        hub.store.catalog(),
        session_cookie_name(hub),
    );
    let mut loose = loose_tokens(&credentials, hub);
    loose.truncate(MOST_COOKIES_REMOVED);
    let (previous, before) = credentials.session.unzip();
    let is_account = |held: &HeldToken| matches!(catalog.pass(held.hash), Some(Pass::Account(_)));
    // A browser is one member of a workspace, one account, and one host or the administrator.
    let is_replaced = |held: &HeldToken| {
        new.is_some_and(|new| {
            new.workspace == held.workspace && is_account(&new) == is_account(held)
        })
    };
    let earlier = before
        .iter()
        .flat_map(|of| &of.tokens)
        .chain(loose.iter().map(|(_, held)| held));
    let earlier = earlier
        .filter(|held| may_be_good(catalog, held) && !is_replaced(held))
        .copied();
    let session = Session {
        device: before
            .as_ref()
            .map_or(DeviceId(rand::random()), |of| of.device),
        description: describe(header_text(request, header::USER_AGENT).unwrap_or_default()),
        seen_at: clock::now_ms(),
        tokens: new.into_iter().chain(earlier).take(MOST_TOKENS).collect(),
        previous,
    };
    let ended = before
        .and_then(|of| of.previous)
        .map(|cookie| (cookie, None));
    store(
        hub,
        ended
            .into_iter()
            .chain([(TokenHash::of(&token).0, Some(session))])
            .collect(),
    )
    .await;
    response.cookie(
        cookie(request, hub, name.clone(), token)
            .max_age(Duration::days(SESSION_DAYS))
            .finish(),
    );
    for (old, _) in loose.into_iter().filter(|(old, _)| *old != name) {
        remove_cookie(request, hub, old, response);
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
