//! Runs workspaces. Each open one has an actor on a thread of its own, which gives its engine a disk,
//! a clock and sockets. The rules themselves are in `sightline-core`.

mod actor;
mod handle;
mod jobs;
mod outlet;
mod pace;
mod registry;
pub mod storage;

pub use handle::{Connection, Handle};
pub use outlet::Push;
pub use pace::CORES;
pub use registry::Registry;
