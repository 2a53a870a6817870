//! Threads for slow work that nobody's acknowledgement should wait for.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};

use crate::crowding::{self, CORES};
use crate::{clock, scheduling};

/// Each has a queue of its own, so that a long layout does not hold up a short search.
#[derive(Clone, Copy)]
pub enum Lane {
    Patterns,
    Rankings,
    Maps,
    Digests,
}

/// On top of that of the actor which starts the thread.
const BACKGROUND_NICENESS: i32 = 4;

/// On a crowded server, long work rests once it has run for this long.
const STINT: Duration = Duration::from_millis(2);
/// No more of it is made up for by one rest.
const LONGEST_STINT: Duration = Duration::from_millis(50);

static LANES: LazyLock<[std::io::Result<Runtime>; 4]> = LazyLock::new(|| {
    [
        ("patterns", *CORES),
        ("rankings", *CORES),
        ("maps", *CORES + 1),
        ("digests", 1),
    ]
    .map(|(name, threads)| {
        Builder::new_current_thread()
            .max_blocking_threads(threads)
            .thread_name(name)
            .on_thread_start(|| scheduling::give_way(BACKGROUND_NICENESS))
            .build()
    })
});

/// For long work to call between its steps. On a crowded server it then rests for at least as long
/// as it worked. A low priority is not enough, since Linux is slow to move a waiting thread to a core
/// that is in use, however humble its user.
pub fn breathe() {
    thread_local!(static RESTED_AT: Cell<Duration> = const { Cell::new(Duration::ZERO) });
    if !crowding::is_crowded() {
        return;
    }
    let used = clock::thread_time();
    let worked = used.saturating_sub(RESTED_AT.get());
    if worked >= STINT {
        RESTED_AT.set(used);
        // Balances matter more, and slow down less.
        let rest = worked
            .min(LONGEST_STINT)
            .mul_f64(crowding::crowds() * crowding::strain().powi(2));
        std::thread::sleep(rest);
    }
}

/// `finish` gets `None` if the work panicked or could not be started.
pub fn run<T>(
    lane: Lane,
    work: impl FnOnce() -> T + Send + 'static,
    finish: impl FnOnce(Option<T>) + Send + 'static,
) {
    let Ok(threads) = &LANES[lane as usize] else {
        return finish(None);
    };
    threads.spawn_blocking(move || finish(catch_unwind(AssertUnwindSafe(work)).ok()));
}
