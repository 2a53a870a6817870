//! What the store holds. These types are the store format: changing what they mean takes a migration.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use sightline_shared::api::{Host, Link, WorkspaceSummary};
use sightline_shared::ids::{
    HiddenColumnsId, HostId, InsightId, MemberId, PictureId, RowId, WorkspaceId,
};
use sightline_shared::privacy::{self, Privacy};
use sightline_shared::protocol::{Origin, Picture, Preferences, Role};
use sightline_shared::reading::ReadOptions;
use sightline_shared::review::Review;
use sightline_shared::settings::Settings;

use crate::clock;
use crate::token::TokenHash;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorkspaceRecord {
    #[serde(flatten)]
    pub summary: WorkspaceSummary,
    /// How the original file was read, and what the reader guessed.
    pub options: ReadOptions,
    pub notes: Vec<String>,
    pub privacy: Privacy,
    /// Absent if the administrator made it.
    pub owner: Option<HostId>,
    /// How many members' records have been erased.
    pub erasures: u32,
    /// Every other set of columns that has been hidden.
    #[serde(default)]
    pub once_hidden: BTreeSet<BTreeSet<String>>,
}

#[derive(Default)]
pub struct Workspaces {
    pub sound: Vec<WorkspaceRecord>,
    /// Those whose own record cannot be read.
    pub damaged: Vec<WorkspaceId>,
}

impl WorkspaceRecord {
    /// Whether work was done without sight of any column that is hidden now. Even which rows someone
    /// opens can follow a column that they see, so no other work reaches the blind.
    pub fn is_blind_work(&self, hidden_columns: Option<HiddenColumnsId>) -> bool {
        let hidden = &self.privacy.hidden;
        [hidden].into_iter().chain(&self.once_hidden).any(|then| {
            then.is_superset(hidden) && hidden_columns == Some(privacy::hidden_columns_id(then))
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MemberRecord {
    pub name: String,
    pub role: Role,
    pub origin: Origin,
    pub joined_at: i64,
    #[serde(default)]
    pub preferences: Preferences,
    /// They have no access, and their record stays.
    pub is_removed: bool,
    pub is_paused: bool,
}

impl MemberRecord {
    pub fn new(name: String, role: Role, origin: Origin) -> Self {
        Self {
            name,
            role,
            origin,
            joined_at: clock::now_ms(),
            preferences: Preferences::default(),
            is_removed: false,
            is_paused: false,
        }
    }
}

/// What a token allows on the server as a whole.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pass {
    /// A browser's session. `under` is the hash of the administrator's token at the time.
    Administrator {
        under: [u8; 32],
    },
    Host(Host),
    /// A room's short code.
    Code {
        workspace: WorkspaceId,
        link: Link,
    },
}

/// The rows that were dealt to each member.
pub type Queues = BTreeMap<MemberId, Vec<RowId>>;

/// What a workspace's token allows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Grant {
    Link(Link),
    Member(MemberId),
}

/// One change to a workspace's records.
pub enum Write<'a> {
    Record(&'a WorkspaceRecord),
    RemoveMember(MemberId),
    RemoveGrant(TokenHash),
    /// By its position in the log.
    RemoveStep(u64),
    Review(RowId, MemberId, Option<&'a Review>),
    Queues(&'a Queues),
    /// What this batch removes must leave the disk, at the next start if a crash comes first.
    Scrub,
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
