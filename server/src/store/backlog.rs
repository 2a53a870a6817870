//! Steps that the journal has made durable, and that sled has yet to be given.
//!
//! sled copies a page for each record. That costs several times less when one workspace's steps
//! come one after another, and no acknowledgement needs to wait for it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Result;
use super::journal::Record;

/// What sled makes of this much has to fit into the disk's reserve.
const MOST_BYTES: usize = 2 << 20;

pub type OwnedRecord = (Vec<u8>, Option<Vec<u8>>);

#[derive(Default)]
struct Stretch {
    /// No two have the same key.
    records: Vec<OwnedRecord>,
    bytes: usize,
    /// Where the journal has got to with them.
    end: u64,
}

#[derive(Default)]
pub struct Backlog {
    waiting: Mutex<Stretch>,
    /// Kept until sled has all of it, so that after a failure nobody reads a log with a gap.
    taken: Mutex<Stretch>,
}

fn lock(stretch: &Mutex<Stretch>) -> MutexGuard<'_, Stretch> {
    stretch.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Backlog {
    pub fn add(&self, records: Vec<OwnedRecord>, end: u64) {
        let mut waiting = lock(&self.waiting);
        waiting.bytes += records
            .iter()
            .flat_map(|(_, value)| value)
            .map(Vec::len)
            .sum::<usize>();
        waiting.records.extend(records);
        waiting.end = end;
    }

    pub fn is_full(&self) -> bool {
        lock(&self.waiting).bytes >= MOST_BYTES
    }

    /// Returns once `apply` has had everything that was added before, by key, with the journal's end.
    pub fn settle(&self, apply: impl FnOnce(&[Record], u64) -> Result<()>) -> Result<()> {
        let mut taken = lock(&self.taken);
        let newer = std::mem::take(&mut *lock(&self.waiting));
        taken.records.extend(newer.records);
        taken.end = taken.end.max(newer.end);
        if !taken.records.is_empty() {
            let mut records = borrowed(&taken.records);
            records.sort_unstable_by_key(|&(key, _)| key);
            apply(&records, taken.end)?;
            *taken = Stretch::default();
        }
        Ok(())
    }
}

pub fn borrowed(records: &[OwnedRecord]) -> Vec<Record<'_>> {
    Vec::from_iter(
        records
            .iter()
            .map(|(key, value)| (&key[..], value.as_deref())),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::StoreError;

    fn step(key: &str) -> Vec<OwnedRecord> {
        vec![(key.into(), Some(b"step".into()))]
    }

    #[test]
    fn what_sled_failed_to_take_is_offered_again_with_what_came_since() {
        let (backlog, mut given) = (Backlog::default(), Vec::new());
        backlog.add(step("b"), 10);
        assert!(backlog.settle(|_, _| Err(StoreError::Closed)).is_err());
        backlog.add(step("a"), 20);
        for _ in 0..2 {
            let apply = |records: &[Record], end| {
                given.extend(records.iter().map(|(key, _)| (key.to_vec(), end)));
                Ok(())
            };
            backlog.settle(apply).unwrap();
        }
        assert_eq!(given, [(b"a".to_vec(), 20), (b"b".to_vec(), 20)]);
    }
}
