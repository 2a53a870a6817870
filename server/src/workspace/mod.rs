//! One workspace: its rules as plain functions (`state`), and the actor that runs them.

mod actor;
mod answers;
mod batch;
mod boards;
mod chronicle;
mod committee;
mod digest;
mod erasing;
mod feed;
mod intent;
mod maps;
mod matching;
mod permissions;
mod replacing;
mod side;
mod state;
mod study;
mod totals;
mod viewer;

#[cfg(test)]
mod convergence;

use sightline_shared::crdt::BadChange;
use sightline_shared::table::Mismatch;

use crate::store::StoreError;
pub use actor::{
    Ask, Collect, Connect, Disconnect, FromSocket, Gate, Intake, Offer, Outlet, Push, SocketId,
    WorkspaceActor,
};
pub use batch::Batch;
pub use chronicle::{Lineage, replay};
pub use permissions::{Caller, Permissions};
pub use replacing::Newer;
pub use state::{Workspace, reaches_the_blind};

/// Why a workspace did not do what it was asked.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Stranger(String),
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    Taken(String),
    #[error("{0}")]
    Unknown(String),
    #[error("{0}")]
    Busy(String),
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
