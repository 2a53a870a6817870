//! The thread that takes live steps to the disk, those of all workspaces in one batch.
//!
//! Waiting for the disk costs much the same for one step as for fifty, so workspaces that wrote for
//! themselves would only queue.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use sightline_shared::ids::WorkspaceId;

use super::{Result, Store, StoreError};
use crate::scheduling;

/// Under load, batches begin no more often than this.
const GATHERING: Duration = Duration::from_millis(3);

/// How long stored steps gather before sled is given them. A reader does not wait for that.
const FILING_DELAY: Duration = Duration::from_millis(250);
const CLERK_NICENESS: i32 = 10;

type Done = Box<dyn FnOnce(Result<(), &StoreError>) + Send>;

struct Parcel {
    workspace: WorkspaceId,
    step: Vec<u8>,
    done: Done,
}

#[derive(Clone)]
pub struct Courier(Sender<Parcel>);

impl Courier {
    pub fn start(store: Arc<Store>) -> Result<Self> {
        let ((parcels, waiting), (clerk, calls)) = (channel(), sync_channel(1));
        let shared = store.clone();
        thread::Builder::new()
            .name("clerk".into())
            .spawn(move || file(&shared, &calls))?;
        thread::Builder::new()
            .name("courier".into())
            .spawn(move || work(&store, &waiting, &clerk))?;
        Ok(Self(parcels))
    }

    /// Steps are stored in the order of these calls. `done` runs on the courier's thread, once
    /// the step is on disk or has failed.
    pub fn carry(
        &self,
        workspace: WorkspaceId,
        step: Vec<u8>,
        done: impl FnOnce(Result<(), &StoreError>) + Send + 'static,
    ) {
        if let Err(returned) = self.0.send(Parcel {
            workspace,
            step,
            done: Box::new(done),
        }) {
            (returned.0.done)(Err(&std::io::Error::other("its writer has stopped").into()));
        }
    }
}

fn work(store: &Store, waiting: &Receiver<Parcel>, clerk: &SyncSender<()>) {
    scheduling::be_prompt();
    while let Ok(first) = waiting.recv() {
        let (started, parcels) = (
            Instant::now(),
            Vec::from_iter([first].into_iter().chain(waiting.try_iter())),
        );
        let outcome = store.append(
            parcels
                .iter()
                .map(|parcel| (parcel.workspace, &parcel.step[..])),
        );
        if let Err(error) = &outcome {
            tracing::error!(%error, "a write failed");
        }
        let is_busy = parcels.len() > 1;
        parcels
            .into_iter()
            .for_each(|parcel| (parcel.done)(outcome.as_ref().copied()));
        _ = clerk.try_send(());
        if is_busy {
            thread::sleep(GATHERING.saturating_sub(started.elapsed()));
        }
    }
}

/// Hands sled what the courier has put in the journal.
fn file(store: &Store, calls: &Receiver<()>) {
    scheduling::give_way(CLERK_NICENESS);
    for () in calls {
        thread::sleep(FILING_DELAY);
        if let Err(error) = store.database.settle() {
            tracing::error!(%error, "the database is behind the journal");
        }
    }
}
