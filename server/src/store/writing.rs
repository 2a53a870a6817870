//! Every change to the store. Each returns once it is on disk.

use std::sync::atomic::Ordering;

use serde::Serialize;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::table::Table;

use super::database::Batch;
use super::*;
use crate::clock;
use crate::metrics::METRICS;

/// New work is refused while the disk has less room than this, so that sled does not meet its end.
pub(super) const RESERVE_BYTES: u64 = 32 << 20;
/// Signing in and deleting, which are how room is made, may use nearly all of that.
const LAST_RESERVE_BYTES: u64 = 2 << 20;
/// The journal writes a record once, and sled several times over as its pages split.
const WRITTEN_PER_BYTE: u64 = 8;

fn insert_step(batch: &mut Batch, id: WorkspaceId, step: &[u8]) {
    batch.insert(
        key(STEP, id, &batch.position().to_be_bytes()),
        [&clock::now_ms().to_be_bytes(), step].concat(),
    );
}

/// The room that the disk must have, and how many steps they are.
fn weigh<'a>(steps: impl Iterator<Item = &'a [u8]>) -> (u64, u64) {
    steps.fold((RESERVE_BYTES, 0), |(room, count), step| {
        (room + WRITTEN_PER_BYTE * step.len() as u64, count + 1)
    })
}

fn remove_under(tree: &sled::Db, prefix: &[u8], batch: &mut Batch) -> Result<()> {
    tree.scan_prefix(prefix)
        .keys()
        .try_for_each(|key| key.map(|key| batch.remove(&*key)).map_err(StoreError::from))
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

    /// Has `write` done if the disk has this much room, and counts it.
    fn attempt(&self, reserve: u64, write: impl FnOnce() -> Result<()>) -> Result<()> {
        let _timer = METRICS.write_seconds.start_timer();
        self.require_room(reserve)
            .and_then(|()| write())
            .inspect_err(|_| METRICS.failed_writes.inc())
    }

    /// `fill` must not read from the store, whose lock is held. It may be called twice.
    fn apply(
        &self,
        reserve: u64,
        fill: impl Fn(&sled::Db, &mut Batch) -> Result<()>,
    ) -> Result<()> {
        // Part of a batch that fails may have been read for a moment.
        let failed = |_: &_| _ = self.rewrites.fetch_add(1, Ordering::SeqCst);
        self.attempt(reserve, || self.database.write(fill).inspect_err(failed))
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
        self.replace_passes(goes, None)
    }

    pub fn replace_passes(
        &self,
        goes: impl Fn(&Pass) -> bool,
        by: Option<(TokenHash, &Pass)>,
    ) -> Result<()> {
        let passes = self.passes()?;
        self.apply(LAST_RESERVE_BYTES, |_, batch| {
            passes
                .iter()
                .filter(|(_, pass)| goes(pass))
                .for_each(|(token, _)| batch.remove(pass_key(*token)));
            if let Some((token, pass)) = by {
                batch.insert(pass_key(token), json(pass)?);
            }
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
            batch.insert([UNSCRUBBED], []);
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
        self.database.renew(&[(&[UNSCRUBBED], None)])
    }

    /// Adds steps to the ends of several workspaces' logs.
    pub(super) fn append<'a>(
        &self,
        steps: impl Iterator<Item = (WorkspaceId, &'a [u8])> + Clone,
    ) -> Result<()> {
        let (room, count) = weigh(steps.clone().map(|(_, step)| step));
        let fill = |batch: &mut Batch| {
            steps
                .clone()
                .for_each(|(id, step)| insert_step(batch, id, step))
        };
        self.attempt(room, || self.database.append(fill))?;
        METRICS.steps.inc_by(count);
        Ok(())
    }

    /// Carries out all of the writes, in order, or none.
    pub fn commit<'a>(
        &self,
        id: WorkspaceId,
        writes: impl IntoIterator<Item = Write<'a>>,
    ) -> Result<()> {
        let writes = Vec::from_iter(writes);
        let rewrites = writes.iter().any(|write| matches!(write, Write::Scrub));
        let (room, steps) = weigh(writes.iter().filter_map(|write| {
            if let Write::Step(step) = write {
                Some(*step)
            } else {
                None
            }
        }));
        // A picture's file counts only once its record is there, and only while it is.
        for write in &writes {
            if let Write::Picture(picture, bytes) = write {
                self.require_room(RESERVE_BYTES + bytes.len() as u64)?;
                self.files.write_picture(id, picture.id, bytes)?;
            }
        }
        self.apply(room, |tree, batch| {
            self.rewrites.fetch_add(rewrites.into(), Ordering::SeqCst);
            writes
                .iter()
                .try_for_each(|write| enter(write, id, tree, batch))
        })?;
        METRICS.steps.inc_by(steps);
        if rewrites {
            self.forget_digest(id)?;
        }
        for write in &writes {
            if let Write::RemovePicture(picture) = write {
                self.files.remove_picture(id, *picture)?;
            }
        }
        Ok(())
    }
}

/// Puts one write into a batch, as the records that it changes.
fn enter(write: &Write, id: WorkspaceId, tree: &sled::Db, batch: &mut Batch) -> Result<()> {
    let numbered = |kind, numbers: &[u64]| {
        let rest = numbers.iter().flat_map(|number| number.to_be_bytes());
        key(kind, id, &Vec::from_iter(rest))
    };
    match write {
        Write::Record(record) => batch.insert(numbered(WORKSPACE, &[]), json(record)?),
        Write::Settings(settings) => batch.insert(numbered(SETTINGS, &[]), json(settings)?),
        Write::Queues(queues) => batch.insert(numbered(QUEUES, &[]), json(queues)?),
        Write::Member(member, record) => batch.insert(numbered(MEMBER, &[member.0]), json(record)?),
        Write::RemoveMember(member) => batch.remove(numbered(MEMBER, &[member.0])),
        Write::Grant(token, grant) => batch.insert(key(GRANT, id, &token.0), json(grant)?),
        Write::RemoveGrant(token) => batch.remove(key(GRANT, id, &token.0)),
        Write::Step(step) => insert_step(batch, id, step),
        Write::RemoveStep(position) => batch.remove(numbered(STEP, &[*position])),
        Write::Board(board, sender, change) => batch.insert(
            numbered(BOARD, &[board.0, batch.position()]),
            [&sender.0.to_be_bytes(), *change].concat(),
        ),
        Write::RemoveBoard(board) => remove_under(tree, &numbered(BOARD, &[board.0]), batch)?,
        Write::Review(row, member, opinion) => {
            let key = numbered(OPINION, &[row.0.into(), member.0]);
            match opinion {
                Some(opinion) => batch.insert(key, json(opinion)?),
                None => batch.remove(key),
            }
        }
        Write::Picture(picture, _) => {
            batch.insert(numbered(PICTURE, &[picture.id.0]), json(picture)?)
        }
        Write::RemovePicture(picture) => batch.remove(numbered(PICTURE, &[picture.0])),
        Write::Scrub => batch.insert([UNSCRUBBED], []),
    }
    Ok(())
}
