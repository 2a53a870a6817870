//! What a workspace needs from the place where it is stored.

use std::collections::BTreeMap;
use std::sync::Arc;

use sightline_shared::ids::HostId;

use crate::error::StorageError;
use crate::token::TokenHash;

type Result<T> = std::result::Result<T, StorageError>;

/// One workspace's log and files. The log is the only truth; a file counts only while the log names it.
pub trait Storage: Send {
    /// Adds an entry to the log, whole or not at all. It is durable only after [`Self::flush`].
    fn append(&mut self, entry: &[u8]) -> Result<()>;

    /// Makes every appended entry durable. After a failure, the entries since the last flush are gone.
    fn flush(&mut self) -> Result<()>;

    /// Returns a view of the log as far as it has been flushed, which another thread can read.
    fn source(&self) -> Arc<dyn Source>;

    /// Writes a file durably.
    fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<()>;

    /// Removes every file that has none of these names.
    fn retain_files(&mut self, names: &[String]) -> Result<()>;

    /// Replaces the snapshot. It is only a cache, so it need not be durable.
    fn write_snapshot(&mut self, bytes: &[u8]) -> Result<()>;

    /// Replaces what the server can look up about the workspace without opening it.
    fn write_index(&mut self, index: &Index) -> Result<()>;

    /// Removes the snapshot and begins an empty log, to which `append`, `flush` and `source` then
    /// apply. An erasure may use the room that the disk otherwise keeps in reserve.
    fn begin_rewrite(&mut self, is_erasure: bool) -> Result<()>;

    /// Puts the new log in place of the old one, in one atomic step.
    fn finish_rewrite(&mut self) -> Result<()>;

    /// Discards the new log, and goes back to the old one.
    fn abandon_rewrite(&mut self);

    /// Removes the whole workspace.
    fn delete(&mut self) -> Result<()>;
}

/// A workspace's log up to a fixed position, and its files.
pub trait Source: Send + Sync {
    /// Reads the entries from a position on. The position is 0, or the [`Self::end`] of an earlier
    /// view of the same log.
    fn entries(&self, from: u64) -> Box<dyn Iterator<Item = Result<Vec<u8>>> + '_>;

    /// Returns the position after the last entry.
    fn end(&self) -> u64;

    fn file(&self, name: &str) -> Result<Vec<u8>>;

    fn snapshot(&self) -> Option<Vec<u8>>;
}

/// What the server needs in order to turn strangers away without opening a workspace. It can always
/// be made again from the log, and the log has the last word on every token.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Index {
    pub owner: Option<HostId>,
    pub is_throwaway: bool,
    /// Whether the log is damaged, in which case the index has no tokens.
    pub is_partial: bool,
    /// Each token, with whether it signs a member in. The others are invitations and codes.
    pub tokens: BTreeMap<TokenHash, bool>,
    /// When the workspace is to be deleted, in Unix milliseconds.
    pub delete_at: Option<i64>,
    /// When it next has scheduled work, likewise, or else [`Self::RESTORED`].
    pub scheduled_at: Option<i64>,
}

impl Index {
    /// The index was made again from the log, as after a restore, and the schedule is still to be worked out.
    pub const RESTORED: i64 = 0;
}
