//! An entry of a workspace's audit log. It names members by their ids, and never names a row, so
//! that it holds nothing of someone who has been erased.

use serde::{Deserialize, Serialize};
use sightline_shared::administration::AuditAction;
use sightline_shared::awareness::ANONYMOUS;
use sightline_shared::ids::MemberId;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Actor {
    Member(MemberId),
    /// A steward who has not joined, by name.
    Steward(String),
    /// The server itself, or a command that was run on its data folder.
    Server,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AuditEntry {
    /// Unix time in milliseconds.
    pub at: i64,
    pub by: Actor,
    pub action: AuditAction,
    /// The member to whom it was done.
    pub member: Option<MemberId>,
    pub detail: String,
}

impl AuditEntry {
    pub fn about(self, member: MemberId) -> Self {
        Self {
            member: Some(member),
            ..self
        }
    }

    /// Takes an erased member out of the entry.
    pub fn forget(&mut self, erased: MemberId) {
        if self.by == Actor::Member(erased) {
            self.by = Actor::Member(ANONYMOUS);
        }
        if self.member == Some(erased) {
            self.member = Some(ANONYMOUS);
        }
    }
}
