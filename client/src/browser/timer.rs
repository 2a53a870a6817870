//! Work that is put off, where newer work takes the place of what was waiting.

use std::time::Duration;

use leptos::prelude::*;

#[derive(Clone, Copy, Default)]
pub struct Timer(StoredValue<Option<TimeoutHandle>>);

impl Timer {
    /// `work` is done even if the component that set it has gone by then.
    pub fn set(self, after: Duration, work: impl FnOnce() + 'static) {
        self.cancel();
        let handle = set_timeout_with_handle(work, after).ok();
        self.0.try_set_value(handle);
    }

    /// Tells whether it has been set since it was last cancelled.
    pub fn cancel(self) -> bool {
        let handle = self.0.try_update_value(Option::take).flatten();
        handle.inspect(TimeoutHandle::clear).is_some()
    }
}
