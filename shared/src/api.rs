//! The bodies of the HTTP routes that the app calls. `docs/api.md` lists the routes.

use serde::{Deserialize, Serialize};

use crate::ids::{HostId, LinkId, MemberId, UploadId, WorkspaceId};
use crate::privacy::{Privacy, Visibility};
use crate::protocol::Role;
use crate::reading::ReadOptions;

/// Every answer that is not a success.
#[derive(Debug, Serialize, Deserialize)]
pub struct Failure {
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WorkspaceSummary {
    pub id: WorkspaceId,
    pub name: String,
    pub filename: String,
    /// Unix time in milliseconds.
    pub created_at: i64,
    pub rows: usize,
    pub columns: usize,
    /// The rows were generated, and describe nobody.
    pub simulated: bool,
    /// The demo, which is deleted when the server next starts.
    pub throwaway: bool,
    /// Changes whenever the table is replaced.
    pub edition: u32,
}

/// The home page, for anyone.
#[derive(Debug, Serialize, Deserialize)]
pub struct Home {
    pub is_administrator: bool,
    pub may_create: bool,
    /// Those that the caller has joined or made, newest first. The administrator gets all.
    pub workspaces: Vec<WorkspaceSummary>,
    /// Those whose own record cannot be read. For the administrator alone.
    pub damaged: Vec<WorkspaceId>,
}

/// Someone whom the administrator lets create workspaces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Host {
    pub id: HostId,
    pub name: String,
}

/// A workspace as one caller finds it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Session {
    pub workspace: WorkspaceSummary,
    pub privacy: Privacy,
    /// Absent until the caller has joined.
    pub member: Option<MemberId>,
    /// The role that they have, or would join in.
    pub role: Role,
    /// The name that a personal link is for.
    pub invited_as: Option<String>,
    /// Who a trusted proxy says the caller is.
    pub signed_in_as: Option<String>,
    /// They run the server, or made this workspace.
    pub is_steward: bool,
    /// What the reader guessed. The notes quote cells, so they go only to those who may see every column.
    pub notes: Vec<String>,
    /// How the table was read. For facilitators alone.
    pub options: ReadOptions,
    #[serde(rename = "terms")]
    pub access: Access,
}

/// What a page was loaded under. When these change it loads again, and so forgets what it was shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Access {
    pub role: Role,
    #[serde(rename = "sight")]
    pub visibility: Visibility,
    pub hidden: Vec<String>,
    pub edition: u32,
    pub erasures: u32,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Created<Id = WorkspaceId> {
    pub id: Id,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Imported {
    pub id: WorkspaceId,
    /// How many of its events were new.
    pub stored: usize,
}

/// What kind of way in to make. The default is a link for members that lasts two weeks.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Inviting {
    pub role: Option<Role>,
    pub minutes: Option<u32>,
    /// Also make a short code, for a room.
    pub code: bool,
    /// Make a personal link for each of these, instead of one for anyone.
    pub names: Vec<String>,
}

/// The server keeps only hashes, so this is the one time that a link or a code is shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Invitation {
    /// To be appended to the server's address.
    pub path: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    /// Each name with its path. `path` is then the first of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub personal: Vec<(String, String)>,
}

/// A way in that has been handed out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub id: LinkId,
    pub role: Role,
    /// Whom a personal link signs in.
    pub member: Option<MemberId>,
    /// Unix time in milliseconds.
    pub expires_at: i64,
    /// It is spent by its first use.
    pub once: bool,
    pub has_code: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Joining {
    /// A personal link needs none.
    #[serde(default)]
    pub name: String,
    /// A steward needs none.
    pub invitation: Option<String>,
    /// A program that plays a member says so, and is labelled wherever it appears.
    #[serde(default)]
    pub simulated: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct FromUpload {
    pub name: String,
    #[serde(default)]
    pub options: ReadOptions,
    #[serde(default)]
    pub privacy: Privacy,
}

pub type Uploaded = Created<UploadId>;

/// A newer table for a workspace.
#[derive(Debug, Serialize, Deserialize)]
pub struct Replacing {
    pub upload: UploadId,
    #[serde(default)]
    pub options: ReadOptions,
    /// The column whose cell says which row is which, in both tables.
    pub key: String,
    /// Otherwise nothing changes, and the answer is a preview.
    #[serde(default)]
    pub confirm: bool,
}

/// What replacing the table changes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Differences {
    pub unchanged: usize,
    /// Rows that are at another place, and so have another number.
    pub moved: usize,
    /// Each with the keys of its first few rows.
    pub changed: (usize, Vec<String>),
    pub added: (usize, Vec<String>),
    pub removed: (usize, Vec<String>),
    /// Those of them that are on the shortlist, as far as the caller may know it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub removed_shortlisted: Option<(usize, Vec<String>)>,
    /// Ratings and comments on the rows that are removed.
    pub lost_opinions: usize,
    pub added_columns: Vec<String>,
    pub removed_columns: Vec<String>,
    /// Columns that are read as another kind now.
    pub changed_columns: Vec<String>,
}
