//! Threads for slow work that nobody's acknowledgement should wait for.

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use tokio::runtime::{Builder, Runtime};

use crate::metrics::METRICS;

/// Each has a queue of its own, so that a long layout does not hold up a short search.
#[derive(Clone, Copy)]
pub enum Lane {
    Patterns,
    Maps,
    Digests,
}

/// On top of that of the actor which starts the thread.
const BACKGROUND_NICENESS: i32 = 4;
const CROWDED_SOCKETS: i64 = 500;

pub static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));

static LANES: LazyLock<[std::io::Result<Runtime>; 3]> = LazyLock::new(|| {
    [("patterns", *CORES), ("maps", *CORES + 1), ("digests", 1)].map(|(name, threads)| {
        Builder::new_current_thread()
            .max_blocking_threads(threads)
            .thread_name(name)
            .on_thread_start(|| give_way(BACKGROUND_NICENESS))
            .build()
    })
});

/// Lowers the calling thread's priority. Only Linux can do that for one thread alone.
pub fn give_way(niceness: i32) {
    if cfg!(target_os = "linux") {
        _ = rustix::process::nice(niceness);
    }
}

/// Leaves the calling thread only the time that no other wants. That can starve it, so it is done
/// only on a crowded server, and lasts until the thread runs out of work and ends.
fn stand_aside() {
    #[cfg(target_os = "linux")]
    {
        use thread_priority::{NormalThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};
        let idle = ThreadSchedulePolicy::Normal(NormalThreadSchedulePolicy::Idle);
        _ = thread_priority::set_thread_priority_and_policy(
            thread_priority::thread_native_id(),
            ThreadPriority::Min,
            idle,
        );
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
    threads.spawn_blocking(move || {
        // A digest holds the store's locks now and then, so others would starve with it.
        if METRICS.sockets.get() >= CROWDED_SOCKETS && !matches!(lane, Lane::Digests) {
            stand_aside();
        }
        finish(catch_unwind(AssertUnwindSafe(work)).ok());
    });
}
