//! What the store holds. These types are the store format: changing what they mean takes a migration.

use serde::{Deserialize, Serialize};
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::ids::{InsightId, MemberId, PictureId};
use sightline_shared::protocol::{Origin, Picture, Preferences, Role};
use sightline_shared::reading::ReadOptions;
use sightline_shared::settings::Settings;

use crate::token::TokenHash;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorkspaceRecord {
    #[serde(flatten)]
    pub summary: WorkspaceSummary,
    /// How the original file was read, and what the reader guessed.
    pub options: ReadOptions,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MemberRecord {
    pub name: String,
    pub role: Role,
    pub origin: Origin,
    pub joined_at: i64,
    #[serde(default)]
    pub preferences: Preferences,
}

/// What a workspace's token allows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Grant {
    Invitation { created_at: i64 },
    Member(MemberId),
}

/// One change to a workspace's records.
pub enum Write<'a> {
    Member(MemberId, &'a MemberRecord),
    Grant(TokenHash, Grant),
    Settings(&'a Settings),
    /// A step of some trail, at the end of the log.
    Step(&'a [u8]),
    /// A change at the end of a board, and who sent it.
    Board(InsightId, MemberId, &'a [u8]),
    RemoveBoard(InsightId),
    Picture(&'a Picture, &'a [u8]),
    RemovePicture(PictureId),
}

/// One stored change of a board.
pub struct BoardChange {
    pub board: InsightId,
    pub sender: MemberId,
    pub bytes: Vec<u8>,
}
