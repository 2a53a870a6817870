//! Threads for slow work that nobody's acknowledgement should wait for.

use std::num::NonZero;
use std::sync::LazyLock;

use tokio::runtime::{Builder, Runtime};

/// Each has a queue of its own, so that a long layout does not hold up a short search.
#[derive(Clone, Copy)]
pub enum Lane {
    Patterns,
    Maps,
    Digests,
}

const BACKGROUND_NICENESS: i32 = 6;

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

/// It is queued at once. `None` if the work panicked or could not be started.
pub fn run<T: Send + 'static>(
    lane: Lane,
    work: impl FnOnce() -> T + Send + 'static,
) -> impl Future<Output = Option<T>> {
    let running = LANES[lane as usize]
        .as_ref()
        .ok()
        .map(|threads| threads.spawn_blocking(work));
    async { running?.await.ok() }
}
