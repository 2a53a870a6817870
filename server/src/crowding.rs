//! How busy the server is, and what it gives up as it gets busier.

use std::num::NonZero;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

const SHORTEST_TICK: Duration = Duration::from_millis(30);
/// These three count the sockets for each core.
const TICK_PER_SOCKET: Duration = Duration::from_micros(48);
const SOCKETS_PER_UNANSWERED: u32 = 25;
const CROWDED_SOCKETS: u32 = 250;
const MOST_UNANSWERED: u32 = 30;
const MOST_STRAIN: f64 = 8.0;

/// A running mean is over about this many samples.
const REMEMBERED: u32 = 16;

/// A count of things that exist at the moment.
pub struct Census(AtomicU32);

/// Counts as one until it is dropped.
pub struct Counted(&'static Census);

impl Census {
    pub const fn new() -> Self {
        Self(AtomicU32::new(0))
    }

    pub fn count(&self) -> u32 {
        self.0.load(Ordering::Relaxed)
    }

    pub fn enter(&'static self) -> Counted {
        self.0.fetch_add(1, Ordering::Relaxed);
        Counted(self)
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.0.fetch_sub(1, Ordering::Relaxed);
    }
}

pub static SOCKETS: Census = Census::new();

pub static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));

fn sockets_per_core() -> u32 {
    SOCKETS.count() / *CORES as u32
}

/// Changes within a tick go out as one update.
pub fn tick() -> Duration {
    SHORTEST_TICK + TICK_PER_SOCKET * sockets_per_core()
}

/// How many updates in a row need no `Ready`.
pub fn leeway() -> u32 {
    MOST_UNANSWERED.min(sockets_per_core() / SOCKETS_PER_UNANSWERED)
}

/// The sockets, as a multiple of those that make a crowd.
pub fn crowds() -> f64 {
    f64::from(sockets_per_core()) / f64::from(CROWDED_SOCKETS)
}

pub fn is_crowded() -> bool {
    crowds() >= 1.0
}

/// How late some work is taken up. More than is usual shows that the machine is short of time.
pub struct Lateness {
    mean_micros: AtomicU32,
    usual_micros: u32,
}

/// Of all workspaces' ticks.
pub static ACTORS: Lateness = Lateness::usually(3_000);
/// Of their updates, by the threads that serve sockets.
pub static WORKERS: Lateness = Lateness::usually(2_000);

impl Lateness {
    const fn usually(usual_micros: u32) -> Self {
        Self {
            mean_micros: AtomicU32::new(0),
            usual_micros,
        }
    }

    /// Two at once may lose one of them, which does no harm.
    pub fn note(&self, lateness: Duration) {
        let micros = lateness.min(SHORTEST_TICK).as_micros() as u32;
        let before = self.mean_micros.load(Ordering::Relaxed);
        let mean = (before * (REMEMBERED - 1) + micros) / REMEMBERED;
        self.mean_micros.store(mean, Ordering::Relaxed);
    }

    fn excess(&self) -> f64 {
        f64::from(self.mean_micros.load(Ordering::Relaxed)) / f64::from(self.usual_micros)
    }
}

/// By what factor the work that can wait should slow down.
pub fn strain() -> f64 {
    let excess = ACTORS.excess().max(WORKERS.excess());
    excess.powi(2).clamp(1.0, MOST_STRAIN)
}
