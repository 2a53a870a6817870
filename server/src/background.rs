//! Threads for slow work that nobody's acknowledgement should wait for.

use std::sync::LazyLock;

use tokio::runtime::{Builder, Runtime};

/// More than there are cores, so that a long layout does not hold up a short search.
const THREADS: usize = 16;

static POOL: LazyLock<std::io::Result<Runtime>> = LazyLock::new(|| {
    Builder::new_current_thread()
        .max_blocking_threads(THREADS)
        .thread_name("background")
        .on_thread_start(give_way)
        .build()
});

/// On Linux, unlike elsewhere, this lowers the priority of the calling thread alone.
fn give_way() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(15);
}

/// Starts at once. `None` if the work panicked or could not be started.
pub fn run<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> impl Future<Output = Option<T>> {
    let running = POOL.as_ref().ok().map(|pool| pool.spawn_blocking(work));
    async { running?.await.ok() }
}
