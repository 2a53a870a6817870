//! What the workspace is set up with: the team's settings and pictures, and this member's preferences.

use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::protocol::{self, Picture, Preferences};
use sightline_shared::row_set::RowSet;
use sightline_shared::settings::Settings;
use sightline_shared::view;

use super::context::{set_if_some, use_store};
use super::workspace::Workspace;
use crate::model::Shared;

pub struct SettingsStore {
    team: RwSignal<Settings>,
    preferences: RwSignal<Preferences>,
    pictures: RwSignal<Vec<Picture>>,
    pool: Memo<Shared<RowSet>>,
}

impl SettingsStore {
    pub(super) fn new() -> Self {
        let workspace = use_store::<Workspace>();
        let team = RwSignal::<Settings>::default();
        let filters = Memo::new(move |_| team.read().pool.clone());
        let rows = move || view::passing(&filters.read()).rows(workspace.live_table());
        Self {
            team,
            preferences: RwSignal::default(),
            pictures: RwSignal::default(),
            pool: Memo::new(move |_| Shared::new(rows().unwrap_or_default())),
        }
    }

    pub fn team(&self) -> impl Deref<Target = Settings> + use<> {
        self.team.read()
    }

    pub fn preferences(&self) -> impl Deref<Target = Preferences> + use<> {
        self.preferences.read()
    }

    pub fn pictures(&self) -> impl Deref<Target = Vec<Picture>> + use<> {
        self.pictures.read()
    }

    /// Returns the rows on which attention is measured. A facilitator can narrow them with filters.
    pub fn pool(&self) -> Memo<Shared<RowSet>> {
        self.pool
    }

    /// Takes this store's parts out of an update.
    pub(super) fn receive(&self, update: &mut protocol::Update) {
        set_if_some(self.team, update.settings.take());
        set_if_some(self.preferences, update.preferences.take());
        set_if_some(self.pictures, update.pictures.take());
    }
}
