//! The threads that run workspaces' slow jobs. Each kind of job has a queue of its own, so that a
//! long layout does not hold up a short search.

use std::sync::LazyLock;

use sightline_core::{FinishedJob, Job, JobKind};
use tokio::runtime::{Builder, Runtime};

use super::pace::CORES;

/// Returns a pool that starts its threads as it needs them.
fn pool(name: &str, threads: u32) -> std::io::Result<Runtime> {
    Builder::new_current_thread()
        .max_blocking_threads(threads as usize)
        .thread_name(name)
        .build()
}

type Pool = LazyLock<std::io::Result<Runtime>>;

static RANKINGS: Pool = LazyLock::new(|| pool("rankings", *CORES));
static PATTERNS: Pool = LazyLock::new(|| pool("patterns", *CORES));
static MAPS: Pool = LazyLock::new(|| pool("maps", *CORES + 1));
static SNAPSHOTS: Pool = LazyLock::new(|| pool("snapshots", 1));

pub fn start(job: Job, finish: impl FnOnce(FinishedJob) + Send + 'static) {
    let pool = match job.kind {
        JobKind::Ranking => &RANKINGS,
        JobKind::Patterns => &PATTERNS,
        JobKind::Map => &MAPS,
        JobKind::Snapshot => &SNAPSHOTS,
    };
    let work = move || finish(job.run());
    match &**pool {
        Ok(pool) => drop(pool.spawn_blocking(work)),
        Err(_) => work(),
    }
}
