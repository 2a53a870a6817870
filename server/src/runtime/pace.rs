//! How often workspaces send updates, and how much time they spend on derived views in between.
//! Both depend on the load of the whole server.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use crate::metrics::METRICS;

pub static CORES: LazyLock<u32> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32));

/// How many workspaces had derived views to compute in their last tick.
static BUSY_WORKSPACES: AtomicU32 = AtomicU32::new(0);

const SHORTEST_TICK: Duration = Duration::from_millis(5);
const LONGEST_TICK: Duration = Duration::from_millis(45);
/// Each tick may send every socket a message, so more sockets need longer ticks.
const TICK_PER_SOCKET: Duration = Duration::from_micros(300);
/// Derived views may take this share of the server's cores, less what its sockets need.
const MOST_DERIVED_SHARE: f64 = 0.5;
const SHARE_PER_SOCKET: f64 = 0.0012;
const LEAST_DERIVED_SHARE: f64 = 0.12;
/// However many cores there are, a workspace keeps the rest of its own time for messages.
const MOST_OF_A_TICK: f64 = 0.8;
const SOCKETS_PER_SKIPPED_READY: u32 = 25;
const MOST_SKIPPED_READIES: u32 = 30;

#[derive(Default)]
pub struct Pace {
    is_busy: bool,
}

fn sockets_per_core() -> u32 {
    u32::try_from(METRICS.sockets.get()).unwrap_or(0) / *CORES
}

impl Pace {
    pub fn tick(&self) -> Duration {
        (SHORTEST_TICK + TICK_PER_SOCKET * sockets_per_core()).min(LONGEST_TICK)
    }

    /// Returns how many updates a socket is sent after each `Ready`, beyond the first.
    pub fn leeway(&self) -> u32 {
        (sockets_per_core() / SOCKETS_PER_SKIPPED_READY).min(MOST_SKIPPED_READIES)
    }

    /// Returns the processor time that one tick may spend on derived views.
    pub fn budget(&self) -> Duration {
        let sharing = BUSY_WORKSPACES.load(Ordering::Relaxed) + u32::from(!self.is_busy);
        let cores = f64::from(*CORES) / f64::from(sharing.max(1));
        let share = MOST_DERIVED_SHARE - SHARE_PER_SOCKET * f64::from(sockets_per_core());
        self.tick()
            .mul_f64((share.max(LEAST_DERIVED_SHARE) * cores).min(MOST_OF_A_TICK))
    }

    pub fn set_busy(&mut self, is_busy: bool) {
        match (std::mem::replace(&mut self.is_busy, is_busy), is_busy) {
            (false, true) => _ = BUSY_WORKSPACES.fetch_add(1, Ordering::Relaxed),
            (true, false) => _ = BUSY_WORKSPACES.fetch_sub(1, Ordering::Relaxed),
            _ => {}
        }
    }
}

impl Drop for Pace {
    fn drop(&mut self) {
        self.set_busy(false);
    }
}
