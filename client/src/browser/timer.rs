//! A restartable timeout, for debouncing.

use std::pin::pin;
use std::time::Duration;

use futures::future::{Either, select};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;

/// Waits for a future, and drops it if it has not finished in time.
pub async fn timeout<T>(ms: u32, future: impl Future<Output = T>) -> Option<T> {
    match select(pin!(future), TimeoutFuture::new(ms)).await {
        Either::Left((output, _)) => Some(output),
        Either::Right(_) => None,
    }
}

#[derive(Clone, Copy, Default)]
pub struct Timer(StoredValue<Option<TimeoutHandle>>);

impl Timer {
    /// Schedules `work` in place of whatever was waiting. It runs even if the component is gone by
    /// then.
    pub fn set(self, after: Duration, work: impl FnOnce() + 'static) {
        self.cancel();
        let handle = set_timeout_with_handle(work, after).ok();
        self.0.try_set_value(handle);
    }

    /// Cancels any waiting work. Returns true if the timer was set since the last cancel, even if
    /// it has fired.
    pub fn cancel(self) -> bool {
        let handle = self.0.try_update_value(Option::take).flatten();
        handle.inspect(TimeoutHandle::clear).is_some()
    }
}
