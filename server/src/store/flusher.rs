//! The one thread that writes to sled, and puts the batches that wait for it on disk together.
//!
//! sled takes a lock on everything for a batch, so many workspaces writing at once would only queue.

use std::io;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use sled::IVec;

/// A flush costs much the same for one batch as for fifty, so under load it pays to let them gather.
const GATHERING: Duration = Duration::from_millis(4);

/// Changes to records, in order.
#[derive(Default)]
pub struct Batch(Vec<(IVec, Option<IVec>)>);

impl Batch {
    pub fn insert(&mut self, key: impl Into<IVec>, value: impl Into<IVec>) {
        self.0.push((key.into(), Some(value.into())));
    }

    pub fn remove(&mut self, key: impl Into<IVec>) {
        self.0.push((key.into(), None));
    }
}

struct Job {
    tree: sled::Db,
    batch: Batch,
    done: Sender<sled::Result<()>>,
}

pub struct Flusher(Sender<Job>);

impl Flusher {
    pub fn start() -> io::Result<Self> {
        let (jobs, waiting) = channel();
        thread::Builder::new()
            .name("flusher".into())
            .spawn(move || work(&waiting))?;
        Ok(Self(jobs))
    }

    /// Returns once all of it is on disk. The database must not be swapped meanwhile.
    pub fn write(&self, tree: &sled::Db, batch: Batch) -> sled::Result<()> {
        let (done, outcome) = channel();
        _ = self.0.send(Job {
            tree: tree.clone(),
            batch,
            done,
        });
        outcome
            .recv()
            .unwrap_or_else(|_| Err(io::Error::other("the thread that writes has stopped").into()))
    }
}

fn work(waiting: &Receiver<Job>) {
    while let Ok(Job { tree, batch, done }) = waiting.recv() {
        let (started, mut all, mut callers) = (Instant::now(), sled::Batch::default(), Vec::new());
        for (Batch(changes), done) in [(batch, done)]
            .into_iter()
            .chain(waiting.try_iter().map(|job| (job.batch, job.done)))
        {
            for (key, value) in changes {
                match value {
                    Some(value) => all.insert(key, value),
                    None => all.remove(key),
                }
            }
            callers.push(done);
        }
        let outcome = tree.apply_batch(all).and_then(|()| tree.flush()).map(drop);
        drop(tree);
        callers
            .iter()
            .for_each(|done| _ = done.send(outcome.clone()));
        if callers.len() > 1 {
            thread::sleep(GATHERING.saturating_sub(started.elapsed()));
        }
    }
}
