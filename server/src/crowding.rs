//! How busy the server is, and what it gives up as it gets busier.

use std::num::NonZero;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

const SHORTEST_TICK: Duration = Duration::from_millis(30);
/// These three count the sockets for each core.
const TICK_PER_SOCKET: Duration = Duration::from_micros(48);
const SOCKETS_PER_UNANSWERED: u32 = 50;
const CROWDED_SOCKETS: u32 = 250;
const MOST_UNANSWERED: u32 = 7;
/// Ticks that come later than this, on average, show that the machine is short of time.
const USUAL_LATENESS_MICROS: f64 = 3_000.0;
const MOST_STRAIN: f64 = 8.0;
/// The running mean is over about this many ticks.
const TICKS_REMEMBERED: u32 = 16;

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

pub fn is_crowded() -> bool {
    sockets_per_core() >= CROWDED_SOCKETS
}

/// A running mean of how late all workspaces' ticks come.
static LATENESS_MICROS: AtomicU32 = AtomicU32::new(0);

/// Two at once may lose one of them, which does no harm.
pub fn note_lateness(of_a_tick: Duration) {
    let (mean, micros) = (
        LATENESS_MICROS.load(Ordering::Relaxed),
        of_a_tick.min(SHORTEST_TICK).as_micros() as u32,
    );
    LATENESS_MICROS.store(
        (mean * (TICKS_REMEMBERED - 1) + micros) / TICKS_REMEMBERED,
        Ordering::Relaxed,
    );
}

/// By what factor the work that can wait should slow down.
pub fn strain() -> f64 {
    let lateness = f64::from(LATENESS_MICROS.load(Ordering::Relaxed));
    (lateness / USUAL_LATENESS_MICROS)
        .powi(2)
        .clamp(1.0, MOST_STRAIN)
}
