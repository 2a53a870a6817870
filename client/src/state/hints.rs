//! The last hint that a facilitator sent to this member, until the member dismisses it.

use leptos::prelude::*;
use sightline_shared::ids::MemberId;

#[derive(Default)]
pub struct Hints(RwSignal<Option<(MemberId, String)>>);

impl Hints {
    /// Returns the hint's sender and its text.
    pub fn current(&self) -> Option<(MemberId, String)> {
        self.0.get()
    }

    pub fn dismiss(&self) {
        self.0.set(None);
    }

    pub(super) fn receive(&self, from: MemberId, text: String) {
        self.0.set(Some((from, text)));
    }
}
