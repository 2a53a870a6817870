//! The workspaces that are in memory. Each is loaded on first use, and let go once it is idle.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sightline_core::{Error, Notice, Result, StorageError};
use sightline_shared::ids::WorkspaceId;
use sightline_store::Store;
use tokio::sync::OnceCell;
use tokio::sync::mpsc::UnboundedSender;

use super::handle::Handle;
use super::storage::open_engine;

/// Everyone who wants a workspace while it is loading waits on the same slot.
type Slot = Arc<OnceCell<Handle>>;

pub struct Registry {
    store: Arc<Store>,
    /// Each slot has the time at which it was last known to be in use.
    slots: Mutex<HashMap<WorkspaceId, (Slot, Instant)>>,
    is_closed: AtomicBool,
    /// The workspaces that are being replaced, and cannot be opened meanwhile.
    suspended: Mutex<HashSet<WorkspaceId>>,
    notices: UnboundedSender<Notice>,
}

impl Registry {
    pub fn new(store: Arc<Store>, notices: UnboundedSender<Notice>) -> Self {
        Self {
            notices,
            suspended: Mutex::default(),
            store,
            slots: Mutex::default(),
            is_closed: AtomicBool::new(false),
        }
    }

    fn slots(&self) -> MutexGuard<'_, HashMap<WorkspaceId, (Slot, Instant)>> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn open(&self, id: WorkspaceId) -> Result<Handle> {
        if self.is_closed.load(Ordering::SeqCst) || self.suspended().contains(&id) {
            return Err(Error::Stopped);
        }
        let slot = {
            let mut slots = self.slots();
            let (slot, used_at) = slots
                .entry(id)
                .or_insert_with(|| (Slot::default(), Instant::now()));
            if slot.get().is_some_and(Handle::is_stopped) {
                *slot = Slot::default();
            }
            *used_at = Instant::now();
            slot.clone()
        };
        let handle = slot
            .get_or_try_init(|| load(self.store.clone(), id, self.notices.clone()))
            .await?;
        if self.suspended().contains(&id) {
            handle.clone().stop().await;
        }
        Ok(handle.clone())
    }

    /// Has a notice mailed, if the server sends mail.
    pub fn notify(&self, notice: Notice) {
        _ = self.notices.send(notice);
    }

    fn suspended(&self) -> MutexGuard<'_, HashSet<WorkspaceId>> {
        self.suspended
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops a workspace, and keeps it from being opened until the returned guard is dropped.
    /// Returns `None` if it is suspended already.
    pub async fn suspend(&self, id: WorkspaceId) -> Option<Suspension<'_>> {
        self.suspended().insert(id).then_some(())?;
        let (suspension, slot) = (Suspension(self, id), self.slots().remove(&id));
        if let Some(handle) = slot.and_then(|(slot, _)| slot.get().cloned()) {
            handle.stop().await;
        }
        Some(suspension)
    }

    /// Has every workspace store what it holds and hang up its sockets, and opens none again.
    pub async fn close(&self) {
        self.is_closed.store(true, Ordering::SeqCst);
        let open = Vec::from_iter(
            self.slots()
                .values()
                .filter_map(|(slot, _)| slot.get().cloned()),
        );
        futures_util::future::join_all(open.into_iter().map(Handle::stop)).await;
    }

    /// Lets go of the workspaces that have stopped, and of those that nobody has used for this long.
    /// Returns how many they were.
    pub fn release_idle(&self, idle: Duration) -> usize {
        let mut slots = self.slots();
        let before = slots.len();
        slots.retain(|_, (slot, used_at)| {
            if Arc::strong_count(slot) > 1 || slot.get().is_some_and(Handle::is_shared) {
                *used_at = Instant::now();
                return true;
            }
            used_at.elapsed() < idle && slot.get().is_some_and(|handle| !handle.is_stopped())
        });
        before - slots.len()
    }
}

pub struct Suspension<'a>(&'a Registry, WorkspaceId);

impl Drop for Suspension<'_> {
    fn drop(&mut self) {
        self.0.suspended().remove(&self.1);
    }
}

async fn load(
    store: Arc<Store>,
    id: WorkspaceId,
    notices: UnboundedSender<Notice>,
) -> Result<Handle> {
    let started = Instant::now();
    let loading = tokio::task::spawn_blocking(move || open_engine(&store, id));
    let panicked = |_| StorageError::Damaged("loading it stopped unexpectedly".to_owned());
    Ok(Handle::start(
        id,
        loading.await.map_err(panicked)??,
        started,
        notices,
    ))
}
