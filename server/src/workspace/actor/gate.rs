//! Whether a socket has taken in its last update. It is shared with the socket, so that a `Ready`
//! need not wake the workspace unless something is waiting for it.

use std::sync::atomic::{AtomicU8, Ordering};

const SHUT: u8 = 0;
const AWAITED: u8 = 1;
const OPEN: u8 = 2;

#[derive(Default)]
pub struct Gate(AtomicU8);

impl Gate {
    /// Tells whether the workspace has to hear of it.
    pub fn open(&self) -> bool {
        self.0.swap(OPEN, Ordering::SeqCst) == AWAITED
    }

    /// If it is not, the workspace will hear when it opens.
    pub(super) fn is_open(&self) -> bool {
        self.0.fetch_max(AWAITED, Ordering::SeqCst) == OPEN
    }

    pub(super) fn shut(&self, is_awaited: bool) {
        let state = if is_awaited { AWAITED } else { SHUT };
        self.0.store(state, Ordering::SeqCst);
    }
}
