//! Every change to the store. Each returns once it is on disk.

use std::sync::PoisonError;
use std::sync::atomic::Ordering;

use serde::Serialize;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::table::Table;

use super::*;
use crate::clock;
use crate::metrics::METRICS;

/// New work is refused while the disk has less room than this, so that sled does not meet its end.
pub(super) const RESERVE_BYTES: u64 = 32 << 20;
/// Signing in and deleting, which are how room is made, may use nearly all of that.
const LAST_RESERVE_BYTES: u64 = 2 << 20;
/// sled writes a record several times over, as its pages split.
const WRITTEN_PER_BYTE: u64 = 8;

/// sled's ids only ever rise, across restarts too, so they order the logs. They start again in each
/// new database, which therefore holds where the last one left off.
pub(super) fn next_position(tree: &sled::Db) -> Result<u64> {
    let first: u64 = tree
        .get([FIRST_POSITION])?
        .map_or(Ok(0), |value| parse(&value))?;
    Ok(first + tree.generate_id()?)
}

fn insert_step(
    tree: &sled::Db,
    batch: &mut sled::Batch,
    id: WorkspaceId,
    step: &[u8],
) -> Result<()> {
    batch.insert(
        key(STEP, id, &next_position(tree)?.to_be_bytes()),
        [&clock::now_ms().to_be_bytes(), step].concat(),
    );
    Ok(())
}

/// The room that the disk must have, and how many steps they are.
fn weigh<'a>(steps: impl Iterator<Item = &'a [u8]>) -> (u64, u64) {
    steps.fold((RESERVE_BYTES, 0), |(room, count), step| {
        (room + WRITTEN_PER_BYTE * step.len() as u64, count + 1)
    })
}

fn remove_under(tree: &sled::Db, prefix: &[u8], batch: &mut sled::Batch) -> Result<()> {
    tree.scan_prefix(prefix)
        .keys()
        .try_for_each(|key| key.map(|key| batch.remove(key)).map_err(StoreError::from))
}

impl Store {
    pub fn free_bytes(&self) -> Result<u64> {
        let disk = rustix::fs::statvfs(&self.folder).map_err(std::io::Error::from)?;
        Ok(disk.f_bavail.saturating_mul(disk.f_frsize))
    }

    pub(super) fn require_room(&self, bytes: u64) -> Result<()> {
        if self.free_bytes()? < bytes {
            Err(StoreError::Full)
        } else {
            Ok(())
        }
    }

    /// Opens the database again, if a write has failed.
    pub(super) fn mend(&self) -> Result<()> {
        if self.needs_reopening.load(Ordering::SeqCst) {
            self.require_room(LAST_RESERVE_BYTES)?;
            let mut database = self.exclusive();
            if self.needs_reopening.load(Ordering::SeqCst) {
                self.rewrites.fetch_add(1, Ordering::SeqCst);
                database.reopen(&self.folder)?;
                self.needs_reopening.store(false, Ordering::SeqCst);
            }
        }
        Ok(())
    }

    /// `fill` must not read from the store, whose lock is held.
    fn apply(
        &self,
        reserve: u64,
        fill: impl FnOnce(&sled::Db, &mut sled::Batch) -> Result<()>,
    ) -> Result<()> {
        let _timer = METRICS.write_seconds.start_timer();
        let outcome = self
            .require_room(reserve)
            .and_then(|()| self.mend())
            .and_then(|()| {
                let (database, mut batch) = (self.shared(), sled::Batch::default());
                let tree = database.tree()?;
                fill(tree, &mut batch)?;
                let watermark = self
                    .watermark
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner);
                let mark = next_position(tree)?;
                batch.insert(&[WATERMARK], json(&mark)?);
                let flushed = tree.apply_batch(batch).and_then(|()| tree.flush());
                flushed
                    .map(|_| watermark.raise(mark))
                    .map_err(StoreError::from)
                    .inspect_err(|_| self.needs_reopening.store(true, Ordering::SeqCst))
            });
        outcome.inspect_err(|_| METRICS.failed_writes.inc())
    }

    pub(super) fn put(&self, key: &[u8], value: &impl Serialize) -> Result<()> {
        self.apply(LAST_RESERVE_BYTES, |_, batch| {
            json(value).map(|value| batch.insert(key, value))
        })
    }

    pub fn put_pass(&self, token: TokenHash, pass: &Pass) -> Result<()> {
        self.put(&pass_key(token), pass)
    }

    pub fn remove_passes(&self, goes: impl Fn(&Pass) -> bool) -> Result<()> {
        let passes = self.passes()?;
        self.apply(LAST_RESERVE_BYTES, |_, batch| {
            passes
                .iter()
                .filter(|(_, pass)| goes(pass))
                .for_each(|(token, _)| batch.remove(pass_key(*token)));
            Ok(())
        })
    }

    /// The record is written last, so a workspace that is listed is whole.
    pub fn create_workspace(
        &self,
        record: &WorkspaceRecord,
        table: &Table,
        original: &[u8],
    ) -> Result<()> {
        self.write_edition(record, table, original)
            .inspect_err(|_| _ = self.files.remove(record.summary.id))?;
        self.commit(record.summary.id, [Write::Record(record)])
    }

    /// It counts only once the record that names its edition is stored.
    pub fn write_edition(
        &self,
        record: &WorkspaceRecord,
        table: &Table,
        original: &[u8],
    ) -> Result<()> {
        self.require_room(RESERVE_BYTES + 2 * original.len() as u64)?;
        Ok(self.files.write(&record.summary, table, original)?)
    }

    pub fn remove_other_editions(&self, record: &WorkspaceRecord) -> Result<()> {
        Ok(self.files.remove_other_editions(&record.summary)?)
    }

    pub fn remove_workspace(&self, id: WorkspaceId) -> Result<()> {
        self.remove_passes(
            |pass| matches!(pass, Pass::Code { workspace, .. } if *workspace == id),
        )?;
        self.apply(LAST_RESERVE_BYTES, |tree, batch| {
            self.rewrites.fetch_add(1, Ordering::SeqCst);
            batch.insert(&[UNSCRUBBED], &[]);
            let kinds = [
                WORKSPACE, SETTINGS, MEMBER, GRANT, STEP, BOARD, PICTURE, OPINION, QUEUES,
            ];
            kinds
                .into_iter()
                .try_for_each(|kind| remove_under(tree, &key(kind, id, &[]), batch))
        })?;
        self.forget_digest(id)?;
        Ok(self.files.remove(id)?)
    }

    /// Takes all that has been removed off the disk. Every workspace waits while the rest is copied.
    pub fn scrub(&self) -> Result<()> {
        let (mut database, mut amendments) = (self.exclusive(), sled::Batch::default());
        amendments.insert(&[FIRST_POSITION], json(&next_position(database.tree()?)?)?);
        amendments.remove(&[UNSCRUBBED]);
        database.renew(&self.folder, amendments)
    }

    /// Adds steps to the ends of several workspaces' logs.
    pub(super) fn append<'a>(
        &self,
        mut steps: impl Iterator<Item = (WorkspaceId, &'a [u8])> + Clone,
    ) -> Result<()> {
        let (room, count) = weigh(steps.clone().map(|(_, step)| step));
        self.apply(room, |tree, batch| {
            steps.try_for_each(|(id, step)| insert_step(tree, batch, id, step))
        })?;
        METRICS.steps.inc_by(count);
        Ok(())
    }

    /// Carries out all of the writes, in order, or none.
    pub fn commit<'a>(
        &self,
        id: WorkspaceId,
        writes: impl IntoIterator<Item = Write<'a>>,
    ) -> Result<()> {
        let (writes, mut unlisted) = (Vec::from_iter(writes), Vec::new());
        let rewrites = writes.iter().any(|write| matches!(write, Write::Scrub));
        let (room, steps) = weigh(writes.iter().filter_map(|write| {
            if let Write::Step(step) = write {
                Some(*step)
            } else {
                None
            }
        }));
        let numbered = |kind, numbers: &[u64]| {
            key(
                kind,
                id,
                &numbers
                    .iter()
                    .flat_map(|number| number.to_be_bytes())
                    .collect::<Vec<_>>(),
            )
        };
        self.apply(room, |tree, batch| {
            self.rewrites.fetch_add(rewrites.into(), Ordering::SeqCst);
            for write in writes {
                match write {
                    Write::Record(record) => batch.insert(numbered(WORKSPACE, &[]), json(record)?),
                    Write::Settings(settings) => {
                        batch.insert(numbered(SETTINGS, &[]), json(settings)?)
                    }
                    Write::Queues(queues) => batch.insert(numbered(QUEUES, &[]), json(queues)?),
                    Write::Member(member, record) => {
                        batch.insert(numbered(MEMBER, &[member.0]), json(record)?)
                    }
                    Write::RemoveMember(member) => batch.remove(numbered(MEMBER, &[member.0])),
                    Write::Grant(token, grant) => {
                        batch.insert(key(GRANT, id, &token.0), json(&grant)?)
                    }
                    Write::RemoveGrant(token) => batch.remove(key(GRANT, id, &token.0)),
                    Write::Step(step) => insert_step(tree, batch, id, step)?,
                    Write::RemoveStep(position) => batch.remove(numbered(STEP, &[position])),
                    Write::Board(board, sender, change) => batch.insert(
                        numbered(BOARD, &[board.0, next_position(tree)?]),
                        [&sender.0.to_be_bytes(), change].concat(),
                    ),
                    Write::RemoveBoard(board) => {
                        remove_under(tree, &numbered(BOARD, &[board.0]), batch)?
                    }
                    Write::Opinion(row, member, Some(opinion)) => {
                        batch.insert(numbered(OPINION, &[row.0.into(), member.0]), json(opinion)?)
                    }
                    Write::Opinion(row, member, None) => {
                        batch.remove(numbered(OPINION, &[row.0.into(), member.0]))
                    }
                    // A file counts only once its record is there, and only while it is.
                    Write::Picture(picture, bytes) => {
                        self.files.write_picture(id, picture.id, bytes)?;
                        batch.insert(numbered(PICTURE, &[picture.id.0]), json(picture)?);
                    }
                    Write::RemovePicture(picture) => {
                        batch.remove(numbered(PICTURE, &[picture.0]));
                        unlisted.push(picture);
                    }
                    Write::Scrub => batch.insert(&[UNSCRUBBED], &[]),
                }
            }
            Ok(())
        })?;
        METRICS.steps.inc_by(steps);
        if rewrites {
            self.forget_digest(id)?;
        }
        Ok(unlisted
            .into_iter()
            .try_for_each(|picture| self.files.remove_picture(id, picture))?)
    }
}
