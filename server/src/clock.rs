//! The server's clocks.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

/// Unix time in milliseconds.
pub fn now_ms() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

/// How long the calling thread has run, which leaves out the time that it waited for a core.
pub fn thread_time() -> Duration {
    Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap_or_default()
}
