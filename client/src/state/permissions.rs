//! The workspace's privacy settings, and what they and the member's role allow right now.

use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::Role;

use super::context::use_store;
use super::people::People;
use super::workspace::Workspace;

pub struct Permissions {
    workspace: &'static Workspace,
    people: &'static People,
    privacy: RwSignal<Privacy>,
}

impl Permissions {
    pub(super) fn new() -> Self {
        let workspace = use_store::<Workspace>();
        Self {
            workspace,
            people: use_store(),
            privacy: RwSignal::new(workspace.session().privacy.clone()),
        }
    }

    pub fn privacy(&self) -> impl Deref<Target = Privacy> + use<> {
        self.privacy.read()
    }

    /// Tells whether this member may rate, comment and write notes.
    pub fn may_contribute(&self) -> bool {
        self.workspace.session().role != Role::Observer && !self.privacy().closed
    }

    /// Tells whether this member has paused the recording of their exploring.
    pub fn is_paused(&self) -> bool {
        let people = self.people.all();
        let me = people.get(&self.workspace.me());
        me.is_some_and(|me| me.is_paused)
    }

    pub fn is_recording(&self) -> bool {
        self.may_contribute() && !self.is_paused()
    }

    pub(super) fn receive(&self, privacy: Privacy) {
        self.privacy.set(privacy);
    }
}
