//! The workspace's privacy settings, and what they and the member's role allow right now.

use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::{Role, Update};

use super::context::{set_if_some, use_store};
use super::workspace::Workspace;
use crate::sync::Connection;

pub struct Permissions {
    workspace: &'static Workspace,
    privacy: RwSignal<Privacy>,
    /// This browser remembers it, so that a page which cannot open a socket does not record either.
    is_paused: RwSignal<bool>,
}

impl Permissions {
    pub(super) fn new() -> Self {
        let workspace = use_store::<Workspace>();
        Self {
            workspace,
            privacy: RwSignal::new(workspace.session().privacy.clone()),
            is_paused: use_store::<Connection>().draft("paused"),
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
        self.is_paused.get()
    }

    pub fn is_recording(&self) -> bool {
        self.may_contribute() && !self.is_paused()
    }

    pub(super) fn receive(&self, update: &mut Update) {
        set_if_some(self.privacy, update.privacy.take());
        let mut people = update.people.iter();
        let me = people.find(|person| person.id == self.workspace.me());
        let is_changed = |&is_paused: &bool| is_paused != self.is_paused.get_untracked();
        set_if_some(self.is_paused, me.map(|me| me.is_paused).filter(is_changed));
    }
}
