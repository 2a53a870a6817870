//! The data folder: a catalog, and a folder for each workspace with its log and its files.
//! `migrations/README.md` describes the layout.
//!
//! Nothing here knows what an entry of a log means. Workspaces share no file and no lock that is held
//! for long, so that work on one neither delays nor damages another.

mod audit;
mod backup;
mod catalog;
mod database;
mod disk;
mod error;
mod log;
mod one_time_tokens;
mod restoring;
mod store;
mod workspace;

pub use backup::{BadBackup, restore, verify};
pub use catalog::{Account, Catalog, Hash, HeldToken, Listing, Pass, Session};
pub use disk::require_room;
pub use error::{Error, Result};
pub use one_time_tokens::{ONE_TIME_MINUTES, OneTimeToken, server_addresses};
pub use restoring::Unpacked;
pub use store::{Store, TemporaryFile};
pub use workspace::{WorkspaceFolder, WorkspaceView};
