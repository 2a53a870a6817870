//! Browsers' sessions. A browser has one cookie, and its session lists every token that the browser has been given.
//!
//! A session grants nothing by itself: each of its tokens counts only while its pass or its workspace says so.

use serde::{Deserialize, Serialize};
use sightline_shared::ids::{DeviceId, MemberId, WorkspaceId};

use super::{Catalog, Hash, SESSION, json, scan};
use crate::error::Result;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Session {
    pub device: DeviceId,
    /// Such as `Firefox on Windows`.
    pub description: String,
    /// Unix time in milliseconds.
    pub seen_at: i64,
    /// The newest comes first.
    pub tokens: Vec<HeldToken>,
    /// The cookie that this one replaced. Its session stays for a while, in case the new cookie never arrived.
    pub previous: Option<Hash>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldToken {
    pub hash: Hash,
    /// It is `None` for a pass.
    pub workspace: Option<WorkspaceId>,
    /// The member whom it signs in there, once that is known.
    pub member: Option<MemberId>,
}

pub(super) fn session_key(cookie: &[u8]) -> Vec<u8> {
    [&[SESSION], cookie].concat()
}

impl Catalog {
    pub fn session(&self, cookie: Hash) -> Option<Session> {
        self.get(&session_key(&cookie))
    }

    /// Lists every session, with the hash of its cookie.
    pub fn sessions(&self) -> Vec<(Hash, Session)> {
        let read = |(cookie, session): (&[u8], &[u8])| {
            Some((
                cookie.try_into().ok()?,
                serde_json::from_slice(session).ok()?,
            ))
        };
        scan(&self.records(), &[SESSION]).filter_map(read).collect()
    }

    /// Takes the tokens that a workspace no longer has out of every session, since they name their members.
    pub(crate) fn forget_ended_tokens(&self, workspace: WorkspaceId) -> Result<()> {
        let forget = |(cookie, mut session): (Hash, Session)| {
            session.tokens.retain(|held| {
                held.workspace != Some(workspace) || self.token(workspace, held.hash).is_some()
            });
            (
                cookie,
                Some(session).filter(|session| !session.tokens.is_empty()),
            )
        };
        let sessions = self.sessions().into_iter().filter(|(_, of)| {
            of.tokens
                .iter()
                .any(|held| held.workspace == Some(workspace))
        });
        self.set_sessions(&Vec::from_iter(sessions.map(forget)))
    }

    /// Stores or removes sessions, all at once. The server goes by them even if they cannot be stored.
    pub fn set_sessions(&self, sessions: &[(Hash, Option<Session>)]) -> Result<()> {
        let mut changes = std::collections::BTreeMap::new();
        for (cookie, session) in sessions {
            changes.insert(session_key(cookie), session.as_ref().map(json).transpose()?);
        }
        self.write(Vec::from_iter(changes), true)
    }
}
