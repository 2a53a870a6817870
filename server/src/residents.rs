//! The workspaces that are in memory: each is loaded on first use, and let go once it is idle.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use actix::{Actor, Addr, Arbiter};
use actix_web::web;
use sightline_shared::ids::WorkspaceId;
use tokio::sync::OnceCell;

use crate::http::Problem;
use crate::metrics::METRICS;
use crate::scheduling;
use crate::store::{Courier, Store, StoreError};
use crate::workspace::{Intake, Workspace, WorkspaceActor};

/// The few threads that serve every socket must not get the same turn as each of many actors.
const ACTOR_NICENESS: i32 = 10;

/// A workspace's actor, and the thread that it has to itself.
struct Resident {
    id: WorkspaceId,
    actor: Addr<WorkspaceActor>,
    intake: Arc<Intake>,
    thread: Arbiter,
}

impl Drop for Resident {
    fn drop(&mut self) {
        self.thread.stop();
        METRICS.open_workspaces.dec();
        tracing::info!(workspace = %self.id, "closed a workspace");
    }
}

type Slot = Arc<OnceCell<Resident>>;

/// Keeps a workspace in memory.
#[derive(Clone)]
pub struct Lease {
    pub actor: Addr<WorkspaceActor>,
    pub intake: Arc<Intake>,
    _slot: Slot,
}

/// Each with when it was last known to be in use.
type Slots = HashMap<WorkspaceId, (Slot, Instant)>;

pub struct Residents {
    store: Arc<Store>,
    courier: Courier,
    slots: Mutex<Slots>,
}

impl Residents {
    pub fn new(store: Arc<Store>) -> Result<Self, StoreError> {
        Ok(Self {
            courier: Courier::start(store.clone())?,
            store,
            slots: Mutex::default(),
        })
    }

    fn slots(&self) -> MutexGuard<'_, Slots> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn lease(&self, id: WorkspaceId) -> Result<Lease, Problem> {
        let slot = {
            let mut slots = self.slots();
            let (slot, used_at) = slots
                .entry(id)
                .or_insert_with(|| (Slot::default(), Instant::now()));
            if slot
                .get()
                .is_some_and(|resident| !resident.actor.connected())
            {
                tracing::warn!(workspace = %id, "its actor stopped; loading it again from the store");
                *slot = Slot::default();
            }
            *used_at = Instant::now();
            slot.clone()
        };
        let resident = slot
            .get_or_try_init(|| load(self.store.clone(), self.courier.clone(), id))
            .await?;
        Ok(Lease {
            actor: resident.actor.clone(),
            intake: resident.intake.clone(),
            _slot: slot,
        })
    }

    pub fn actors(&self) -> Vec<Addr<WorkspaceActor>> {
        self.slots()
            .values()
            .filter_map(|(slot, _)| Some(slot.get()?.actor.clone()))
            .collect()
    }

    /// Lets go of those that nobody has held for this long, and of those that were deleted. Returns how many.
    pub fn release_idle(&self, idle: Duration) -> usize {
        let mut slots = self.slots();
        let before = slots.len();
        slots.retain(|_, (slot, used_at)| {
            if Arc::strong_count(slot) > 1 {
                *used_at = Instant::now();
                return true;
            }
            used_at.elapsed() < idle
                && slot
                    .get()
                    .is_some_and(|resident| resident.actor.connected())
        });
        before - slots.len()
    }
}

async fn load(store: Arc<Store>, courier: Courier, id: WorkspaceId) -> Result<Resident, Problem> {
    let (started, reader) = (Instant::now(), store.clone());
    let workspace = web::block(move || Workspace::load(&reader, id)).await??;
    let (thread, intake) = (Arbiter::new(), Intake::new(&workspace, courier));
    let shared = intake.clone();
    let actor = WorkspaceActor::start_in_arbiter(&thread.handle(), move |_| {
        scheduling::give_way(ACTOR_NICENESS);
        WorkspaceActor::new(id, store, shared, workspace)
    });
    METRICS.open_workspaces.inc();
    tracing::info!(workspace = %id, ms = started.elapsed().as_millis() as u64, "opened a workspace");
    Ok(Resident {
        id,
        actor,
        intake,
        thread,
    })
}
