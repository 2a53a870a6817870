//! The short message that appears at the foot of the page, and goes away by itself.

use std::time::Duration;

use leptos::prelude::*;

use crate::browser::{Timer, api};

const SHOWN_FOR: Duration = Duration::from_secs(8);

#[derive(Default)]
pub struct Toasts {
    message: RwSignal<Option<String>>,
    expiry: Timer,
}

impl Toasts {
    pub fn current(&self) -> Option<String> {
        self.message.get()
    }

    /// Replaces the current message. It gets a capital letter and a full stop if it lacks them.
    pub fn show(&self, message: &str) {
        let shown = self.message;
        shown.set(Some(api::sentence(message)));
        self.expiry.set(SHOWN_FOR, move || shown.set(None));
    }

    pub fn dismiss(&self) {
        self.message.set(None);
    }
}
