//! The bodies of the HTTP routes that the app calls. `docs/api.md` lists the routes.

use serde::{Deserialize, Serialize};

use crate::ids::{MemberId, UploadId, WorkspaceId};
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
}

/// A workspace as one caller finds it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Doorway {
    pub workspace: WorkspaceSummary,
    /// Absent until the caller has joined.
    pub member: Option<MemberId>,
    pub administrator: bool,
    /// What the reader guessed. Only members and the administrator get them.
    pub notes: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Created<Id = WorkspaceId> {
    pub id: Id,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Invitation {
    /// To be appended to the server's address.
    pub path: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Joining {
    pub name: String,
    /// The administrator needs none.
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
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Imported {
    pub id: WorkspaceId,
    /// How many of its events were new.
    pub stored: usize,
}

pub type Uploaded = Created<UploadId>;
