//! Which costly results this page wants the server to compute and keep up to date.

use leptos::prelude::*;
use sightline_shared::protocol::{ToServer, Watch};

use super::context::use_store;
use crate::sync::Connection;

pub struct Subscriptions {
    connection: &'static Connection,
    watch: RwSignal<Watch>,
}

impl Subscriptions {
    pub(super) fn new() -> Self {
        let (connection, watch) = (use_store::<Connection>(), RwSignal::<Watch>::default());
        Effect::new(move || _ = connection.send(ToServer::Watch(watch.get())));
        Self { connection, watch }
    }

    pub fn has_outlook(&self) -> bool {
        self.watch.read().outlook
    }

    pub fn change(&self, change: impl FnOnce(&mut Watch)) {
        self.watch.update(change);
    }

    /// Turns one subscription on until the calling component is removed.
    pub fn while_shown(&'static self, flag: fn(&mut Watch) -> &mut bool) {
        self.change(|watch| *flag(watch) = true);
        on_cleanup(move || self.change(|watch| *flag(watch) = false));
    }

    /// Sends the subscriptions again, because a new socket starts with none.
    pub(super) fn resend(&self) {
        self.connection
            .send(ToServer::Watch(self.watch.get_untracked()));
    }
}
