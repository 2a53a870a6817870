//! What a request has to show: a script's bearer token, or else a trusted proxy's word and a browser's cookies.

use actix_web::HttpRequest;
use actix_web::http::header::{self, HeaderName};
use sightline_core::token::TokenHash;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_store::{Account, Hash, Pass, Session};

use crate::clock;
use crate::hub::Hub;

/// Every cookie that holds a token has a name that begins with this.
const COOKIE_PREFIX: &str = "sightline_";
/// No cookie of ours has more tokens than this.
const MOST_PARTS: usize = 12;
const MOST_COOKIE_TOKENS: usize = 300;
const ADMINISTRATOR: &str = "The administrator";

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

/// What a cookie holds.
#[derive(Clone, Copy)]
pub enum CookieKind {
    Session,
    Member(WorkspaceId),
    /// A host's or the administrator's pass.
    Host,
    Account,
}

impl CookieKind {
    /// Browsers send a host name's cookies to all its ports, so the server's own are named for its data folder.
    pub fn name(self, hub: &Hub) -> String {
        match self {
            Self::Session => format!("{COOKIE_PREFIX}session_{}", hub.instance),
            Self::Member(workspace) => format!("{COOKIE_PREFIX}in_{workspace}"),
            Self::Host => format!("{COOKIE_PREFIX}host_{}", hub.instance),
            Self::Account => format!("{COOKIE_PREFIX}account_{}", hub.instance),
        }
    }

    pub fn named(name: &str, hub: &Hub) -> Option<Self> {
        let member = name
            .rsplit('_')
            .next()
            .and_then(|id| id.parse().ok())
            .map(Self::Member);
        [Self::Session, Self::Host, Self::Account]
            .into_iter()
            .chain(member)
            .find(|kind| kind.name(hub) == name)
    }
}

/// Someone who may create workspaces. A route that takes this is for them alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Creator {
    Administrator,
    Host(HostId),
}

pub struct Credentials<'a> {
    hub: &'a Hub,
    /// The browser's session, and the hash of its cookie.
    pub session: Option<(Hash, Session)>,
    /// The tokens in cookies that have no session, each after its cookie's name.
    pub cookie_tokens: Vec<(String, String)>,
    bearer: Option<TokenHash>,
    /// Whom a trusted proxy names.
    pub user: Option<&'a str>,
    /// Whom the identity provider has named, and the hash of that pass.
    pub account: Option<(Hash, Account)>,
}

impl<'a> Credentials<'a> {
    pub fn of(request: &'a HttpRequest, hub: &'a Hub) -> Self {
        let mut credentials = Self {
            hub,
            session: None,
            cookie_tokens: Vec::new(),
            bearer: bearer(request),
            user: None,
            account: None,
        };
        if credentials.bearer.is_none() {
            credentials.user = hub.site.user(request);
            let own_name = CookieKind::Session.name(hub);
            let cookies = request
                .cookies()
                .map(|cookies| cookies.clone())
                .unwrap_or_default();
            for cookie in cookies
                .iter()
                .filter(|cookie| cookie.name().starts_with(COOKIE_PREFIX))
            {
                let (hash, is_own) = (TokenHash::of(cookie.value()).0, cookie.name() == own_name);
                match hub.store.catalog().session(hash).filter(|_| is_own) {
                    Some(session) => credentials.session = Some((hash, session)),
                    None => {
                        let tokens = cookie.value().split('.').take(MOST_PARTS);
                        credentials.cookie_tokens.extend(
                            tokens.map(|token| (cookie.name().to_owned(), token.to_owned())),
                        );
                    }
                }
            }
        }
        // A session's cookie is older than one that has just been set.
        credentials
            .cookie_tokens
            .sort_by_key(|(name, _)| name.starts_with(&format!("{COOKIE_PREFIX}session_")));
        credentials.cookie_tokens.truncate(MOST_COOKIE_TOKENS);
        let account = credentials
            .tokens(None)
            .find_map(|token| Some((token.0, account_of(hub, token.0)?)));
        Self {
            account,
            ..credentials
        }
    }

    /// Lists the tokens that could count in a workspace, or on the server as a whole, the newest first.
    pub fn tokens(&self, workspace: Option<WorkspaceId>) -> impl Iterator<Item = TokenHash> {
        let held = self.session.iter().flat_map(|(_, session)| &session.tokens);
        let held = held
            .filter(move |token| token.workspace == workspace)
            .map(|token| token.hash);
        let cookies = self
            .cookie_tokens
            .iter()
            .map(|(_, token)| TokenHash::of(token));
        self.bearer
            .into_iter()
            .chain(cookies)
            .chain(held.map(TokenHash))
    }

    /// Returns what stands in for a token, for someone who is known by name on any device.
    pub fn identity(&self) -> Option<TokenHash> {
        self.user.map(TokenHash::of_user).or(self
            .account
            .as_ref()
            .map(|(_, account)| TokenHash(account.key)))
    }

    pub fn name(&self) -> Option<&str> {
        self.user
            .or(self.account.as_ref().map(|(_, account)| &*account.name))
    }

    pub fn email(&self) -> Option<&str> {
        match self.user {
            Some(user) => Some(user).filter(|user| user.contains('@')),
            None => self.account.as_ref()?.1.email.as_deref(),
        }
    }

    /// Lists those of the caller's tokens that sign a member in to a workspace.
    pub fn member_tokens(&self, workspace: WorkspaceId) -> impl Iterator<Item = TokenHash> {
        let tokens = self
            .identity()
            .into_iter()
            .chain(self.tokens(Some(workspace)));
        tokens.filter(move |token| self.hub.store.catalog().token(workspace, token.0) == Some(true))
    }

    pub fn is_member(&self, workspace: WorkspaceId) -> bool {
        self.member_tokens(workspace).next().is_some()
    }

    /// Whether the workspace has an invitation to the caller's address, which may have expired.
    pub fn is_invited(&self, workspace: WorkspaceId) -> bool {
        self.email().is_some_and(|email| {
            self.hub
                .store
                .catalog()
                .token(workspace, TokenHash::of_email(email).0)
                .is_some()
        })
    }

    /// Returns the caller's highest rank on the server, and what the audit logs call them.
    pub fn creator(&self) -> Option<(Creator, String)> {
        let tokens = self
            .user
            .map(TokenHash::of_user)
            .into_iter()
            .chain(self.tokens(None));
        let ranks = tokens.filter_map(|token| rank_of(self.hub, token.0));
        ranks.min_by_key(|(rank, _)| *rank != Creator::Administrator)
    }
}

/// Returns the account behind a pass, unless it has expired or the provider has been turned off.
pub fn account_of(hub: &Hub, pass: Hash) -> Option<Account> {
    match hub.store.catalog().pass(pass)? {
        Pass::Account(account)
            if account.expires_at > clock::now_ms() && hub.services.provider.is_some() =>
        {
            Some(account)
        }
        _ => None,
    }
}

/// Returns what an audit log calls someone with an account.
pub fn audit_name(account: &Account) -> String {
    account
        .email
        .as_ref()
        .map_or(account.name.clone(), |email| {
            format!("{} <{email}>", account.name)
        })
}

/// Returns the rank that a token gives on the server, and what the audit logs call its holder.
pub fn rank_of(hub: &Hub, token: Hash) -> Option<(Creator, String)> {
    let (keys, administrator) = (
        &hub.keys,
        (Creator::Administrator, ADMINISTRATOR.to_owned()),
    );
    if token == keys.admin_token.0 {
        return Some(administrator);
    }
    match hub.store.catalog().pass(token)? {
        Pass::Administrator { under } => {
            (!keys.admin_token_is_fixed || under == keys.admin_token.0).then_some(administrator)
        }
        Pass::Host(host) => hub
            .services
            .ways_in
            .links
            .then_some((Creator::Host(host.id), host.name)),
        Pass::HostSession { link } => rank_of(hub, link),
        Pass::Account(_) => {
            let account = account_of(hub, token)?;
            let host = Creator::Host(HostId(u64::from_be_bytes(*account.key.first_chunk()?)));
            let rank = account
                .is_administrator
                .then_some(Creator::Administrator)
                .or(account.is_host.then_some(host))?;
            Some((rank, audit_name(&account)))
        }
    }
}
