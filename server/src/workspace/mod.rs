//! One workspace: its rules as plain functions (`state`), and the actor that runs them.

mod actor;
mod batch;
mod boards;
mod chronicle;
mod intent;
mod maps;

mod state;
mod viewer;

#[cfg(test)]
mod convergence;

use sightline_shared::crdt::BadChange;
use sightline_shared::table::Mismatch;

use crate::store::StoreError;
pub use actor::{
    AddInsight, AddPicture, Connect, Disconnect, FromSocket, GetGrid, GetInsight, GetReport, Join,
    Merge, PostEvents, Push, RemovePicture, SocketId, WorkspaceActor,
};
pub use batch::{Batch, Poster};
pub use chronicle::Chronicle;
pub use state::Workspace;

/// Why a workspace did not do what it was asked.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    Taken(String),
    #[error("{0}")]
    Unknown(String),
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl From<Mismatch> for Refusal {
    fn from(mismatch: Mismatch) -> Self {
        Self::Invalid(mismatch.to_string())
    }
}

impl From<BadChange> for Refusal {
    fn from(bad: BadChange) -> Self {
        match bad {
            BadChange::Forged => Self::Forbidden(bad.to_string()),
            _ => Self::Invalid(bad.to_string()),
        }
    }
}
