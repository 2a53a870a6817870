//! Bounds how many large transfers run at once. Those beyond a bound wait their turn, and one host's
//! or workspace's transfers never wait behind the whole queue of another's.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use actix_web::web;
use sightline_shared::ids::WorkspaceId;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::access::Creator;
use super::problem::Problem;

/// Whose transfer it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Party {
    Creator(Creator),
    Workspace(WorkspaceId),
}

/// Each of these has a queue of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Queue {
    /// One party's uploads, from their first byte until they have been dealt with.
    Uploads(Party),
    /// One workspace's files of events, from when they have arrived until they are stored.
    Posts(WorkspaceId),
    Downloads(WorkspaceId),
    /// The whole server's tables that are in memory in order to be parsed.
    Tables,
    /// The same for files of events and for imports, so that no kind waits for another.
    Events,
    Imports,
    /// The same for files of reviews and of decisions.
    Reviews,
    /// One workspace's documents that are being taken in, its pages that are being drawn, and its searches.
    Documents(WorkspaceId),
    Pages(WorkspaceId),
    Searches(WorkspaceId),
    /// One workspace's fairness figures and findings pages that are being worked out.
    Figures(WorkspaceId),
    /// One workspace's formulas that are being previewed.
    Formulas(WorkspaceId),
    /// One workspace's requests for what is worth charting. The first does the work for the rest.
    Relations(WorkspaceId),
    /// The whole server's child processes for documents. One workspace can take only four of these.
    Workers,
}

impl Queue {
    fn at_once(self) -> usize {
        match self {
            Self::Uploads(_)
            | Self::Posts(_)
            | Self::Tables
            | Self::Events
            | Self::Imports
            | Self::Reviews => 2,
            Self::Documents(_) | Self::Pages(_) | Self::Searches(_) | Self::Figures(_) => 2,
            Self::Formulas(_) | Self::Relations(_) => 1,
            Self::Workers => 6,
            Self::Downloads(_) => 4,
        }
    }
}

/// A turn lasts until this is dropped.
pub type Turn = OwnedSemaphorePermit;

#[derive(Default)]
pub struct Turns(Mutex<HashMap<Queue, Arc<Semaphore>>>);

impl Turns {
    pub async fn take(&self, queue: Queue) -> Result<Turn, Problem> {
        let semaphore = {
            let mut queues = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            queues.retain(|_, semaphore| Arc::strong_count(semaphore) > 1);
            queues
                .entry(queue)
                .or_insert_with(|| Semaphore::new(queue.at_once()).into())
                .clone()
        };
        semaphore.acquire_owned().await.map_err(Problem::internal)
    }

    /// Waits for a turn, and then runs `work` on another thread. The turn lasts as long as the work,
    /// even if the caller has gone.
    pub async fn run<T: Send + 'static>(
        &self,
        queue: Queue,
        work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let turn = self.take(queue).await?;
        web::block(move || {
            let _turn = turn;
            work()
        })
        .await?
    }
}
