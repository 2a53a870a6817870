//! The rules of one workspace. Nothing here uses a network, a disk, a thread or a clock: the caller
//! passes in the time and a [`Storage`], and runs the [`Job`]s that come out.
//!
//! An [`Engine`] owns the workspace. The only ways in are its [`commands`], its [`queries`] and the
//! messages of a socket.

pub mod commands;
mod engine;
mod error;
pub mod fairness;
pub mod files;
mod fits;
pub mod insights;
mod live;
mod matching;
mod notices;
mod permissions;
mod pictures;
pub mod portable;
pub mod queries;
mod records;
pub mod report;
mod request;
pub mod spreadsheet;
mod state;
mod storage;
pub mod token;

pub use engine::{Engine, NewWorkspace, Repair, read_index, read_summary, repair};
pub use error::{Error, ErrorKind, Result, StorageError};
pub use live::{ConnectionId, FinishedJob, Job, JobKind, Output};
pub use notices::{Notice, NoticeKind};
pub use permissions::Caller;
pub use pictures::{MAX_PICTURE_BYTES, media_type as picture_media_type};
pub use request::{Command, Query};
pub use state::{Invitee, require_codes, require_links};
pub use storage::{Index, Source, Storage};
