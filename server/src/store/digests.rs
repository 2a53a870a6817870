//! Keeping a workspace's digest: a cache of its log, which must never outlive what it was made from.

use std::sync::PoisonError;
use std::sync::atomic::Ordering;

use sightline_shared::ids::WorkspaceId;

use super::{Result, Store};

/// Taken before reading the steps that a digest is made from.
pub struct Reading(u64);

impl Store {
    pub fn begin_reading(&self) -> Reading {
        Reading(self.rewrites.load(Ordering::SeqCst))
    }

    /// `None` if there is none, or it is not whole.
    pub fn digest(&self, id: WorkspaceId) -> Option<Vec<u8>> {
        let mut bytes = std::fs::read(self.files.digest(id)).ok()?;
        let (content, checksum) = bytes.split_last_chunk()?;
        let length =
            (crc32fast::hash(content) == u32::from_be_bytes(*checksum)).then_some(content.len())?;
        bytes.truncate(length);
        Some(bytes)
    }

    /// Does nothing if steps may have left the store since the reading began.
    pub fn keep_digest(&self, id: WorkspaceId, reading: Reading, mut bytes: Vec<u8>) -> Result<()> {
        self.require_room(bytes.len() as u64 + super::writing::RESERVE_BYTES)?;
        bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
        let _alone = self
            .digesting
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if reading.0 == self.rewrites.load(Ordering::SeqCst) {
            self.files.write_digest(id, &bytes)?;
        }
        Ok(())
    }

    /// As when some of its steps have been removed.
    pub fn forget_digest(&self, id: WorkspaceId) -> Result<()> {
        self.rewrites.fetch_add(1, Ordering::SeqCst);
        let _alone = self
            .digesting
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        Ok(self.files.remove_digest(id)?)
    }
}
