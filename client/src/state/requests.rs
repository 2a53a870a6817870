//! One-off requests that need the server now. A toast tells the member when one fails.

use leptos::task::spawn_local;
use sightline_shared::protocol::ToServer;

use super::context::use_store;
use super::toasts::Toasts;
use crate::browser::api::ApiError;
use crate::sync::Connection;

pub struct Requests {
    connection: &'static Connection,
    toasts: &'static Toasts,
}

impl Requests {
    pub(super) fn new() -> Self {
        Self {
            connection: use_store(),
            toasts: use_store(),
        }
    }

    /// Sends a message on the socket. Offline, it is not kept for later.
    pub fn send(&self, message: ToServer) {
        if !self.connection.send(message) {
            self.toasts
                .show("this needs the server, and you are offline. Try again once you are back");
        }
    }

    /// Runs an HTTP call in the background.
    pub fn spawn(&self, call: impl Future<Output = Result<(), ApiError>> + 'static) {
        let toasts = self.toasts;
        spawn_local(async move { _ = call.await.inspect_err(|error| toasts.show(&error.message)) });
    }
}
