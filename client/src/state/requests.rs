//! One-off requests that need the server now. A toast tells the member when one fails.

use leptos::task::spawn_local;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sightline_shared::application::SearchResults;
use sightline_shared::protocol::ToServer;

use super::context::use_store;
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser::api::{self, ApiError};
use crate::sync::Connection;

pub struct Requests {
    workspace: &'static Workspace,
    connection: &'static Connection,
    toasts: &'static Toasts,
}

impl Requests {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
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

    /// Posts to one of the workspace's routes in the background, and gives `then` the answer.
    pub fn post<T: DeserializeOwned>(
        &self,
        route: &str,
        body: impl Serialize + 'static,
        then: impl FnOnce(T) + 'static,
    ) {
        let path = self.workspace.route(route);
        self.spawn(async move { api::post(&path, &body).await.map(then) });
    }

    /// Puts to one of the workspace's routes in the background, and calls `then` if that succeeds.
    pub fn put(&self, route: &str, body: impl Serialize + 'static, then: impl FnOnce() + 'static) {
        let path = self.workspace.route(route);
        self.spawn(async move { api::put(&path, &body).await.map(|()| then()) });
    }

    /// Searches every row's whole texts and documents.
    pub async fn search(&self, text: &str) -> Result<SearchResults, ApiError> {
        api::get(
            &self
                .workspace
                .route(&format!("search?q={}", js_sys::encode_uri_component(text))),
        )
        .await
    }

    /// Runs an HTTP call in the background.
    pub fn spawn(&self, call: impl Future<Output = Result<(), ApiError>> + 'static) {
        let toasts = self.toasts;
        spawn_local(async move { _ = call.await.inspect_err(|error| toasts.show(&error.message)) });
    }
}
