//! What the administrator's page shows, and a line of an audit log.

use serde::{Deserialize, Serialize};

use crate::api::ServerOptions;
use crate::ids::WorkspaceId;

/// The state of the whole server. Its times are Unix milliseconds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Administration {
    pub version: String,
    pub started_at: i64,
    pub free_bytes: u64,
    pub connected_pages: u64,
    pub server: ServerOptions,
    /// A sentence for each thing that needs the administrator's attention.
    pub faults: Vec<String>,
    /// The largest comes first.
    pub workspaces: Vec<StoredWorkspace>,
    /// It is `None` if scheduled backups are turned off.
    pub backup_folder: Option<String>,
    /// The newest comes first, as in `audit`.
    pub backups: Vec<Backup>,
    pub audit: Vec<AuditLine>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredWorkspace {
    pub id: WorkspaceId,
    /// It is `None` if the workspace is too damaged to tell.
    pub name: Option<String>,
    pub simulated: bool,
    pub bytes: u64,
    pub delete_at: Option<i64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Backup {
    pub name: String,
    pub made_at: i64,
    pub bytes: u64,
    /// Whether one of its workspaces was damaged when it was made.
    pub has_damage: bool,
    pub workspaces: Vec<(WorkspaceId, String)>,
}

/// A request to bring one workspace back from a backup.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Restoring {
    pub workspace: WorkspaceId,
    /// Whether it may take the place of the workspace as that is now.
    #[serde(default)]
    pub replace: bool,
}

/// One line of a workspace's or the server's audit log.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AuditLine {
    /// The time in UTC, as RFC 3339 writes it.
    pub at: String,
    pub by: String,
    pub action: AuditAction,
    /// The member to whom it was done.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub member: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub detail: String,
    /// Where the request came from. Only the server's log has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub address: Option<String>,
}

/// These are stored and exported: add to them, and rename none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AuditAction {
    SignedIn,
    SignInRefused,
    SignedOut,
    Joined,
    Opened,
    Invited,
    InvitationWithdrawn,
    AccessIssued,
    RoleChanged,
    MemberRemoved,
    PrivacyChanged,
    RetentionChanged,
    Exported,
    Imported,
    TableReplaced,
    MemberErased,
    RowErased,
    DocumentRemoved,
    WorkspaceDeleted,
    WorkspaceRestored,
    HostLinkMade,
    HostRemoved,
}

/// Returns a time in Unix milliseconds as an audit log writes it.
pub fn audit_time(unix_ms: i64) -> String {
    format!(
        "{}Z",
        crate::figures::moment((unix_ms - unix_ms % 1000) as f64)
    )
}
