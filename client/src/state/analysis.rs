//! The latest results that the server has computed for this member: balances, patterns, forecasts and maps.

use std::ops::Deref;
use std::sync::Arc;

use leptos::prelude::*;
use sightline_shared::awareness::{Balance, Missed, TeamPicture};
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::map::MapSpec;
use sightline_shared::protocol::{self, Forecast, Intent, MapNews, ToServer};

use super::context::{set_if_some, use_store};
use crate::sync::Connection;

const CACHED_MAPS: usize = 6;

pub struct Analysis {
    connection: &'static Connection,
    has_totals: RwSignal<bool>,
    own_balance: RwSignal<Balance>,
    team_balance: RwSignal<Balance>,
    team_picture: RwSignal<Option<TeamPicture>>,
    intent: RwSignal<Intent>,
    forecast: RwSignal<Forecast>,
    /// The last few maps, newest first, so that going back to one is instant.
    maps: RwSignal<Vec<(MapSpec, MapNews)>>,
    missed: RwSignal<Option<Missed>>,
}

impl Analysis {
    pub(super) fn new() -> Self {
        Self {
            connection: use_store(),
            has_totals: RwSignal::default(),
            own_balance: RwSignal::default(),
            team_balance: RwSignal::default(),
            team_picture: RwSignal::default(),
            intent: RwSignal::default(),
            forecast: RwSignal::default(),
            maps: RwSignal::default(),
            missed: RwSignal::default(),
        }
    }

    /// Tells whether the server sends the team's totals. It withholds those that would give someone away.
    pub fn has_totals(&self) -> bool {
        self.has_totals.get()
    }

    /// Returns the team's balance, or else that of this member or of the one being replayed.
    pub fn balance(&self, for_team: bool) -> impl Deref<Target = Balance> + use<> {
        match for_team {
            true => self.team_balance.read(),
            false => self.own_balance.read(),
        }
    }

    pub fn team_picture(&self) -> impl Deref<Target = Option<TeamPicture>> + use<> {
        self.team_picture.read()
    }

    /// Returns the patterns that could explain this member's selection.
    pub fn intent(&self) -> impl Deref<Target = Intent> + use<> {
        self.intent.read()
    }

    pub fn forecast(&self) -> impl Deref<Target = Forecast> + use<> {
        self.forecast.read()
    }

    pub fn map(&self, spec: MapSpec) -> Option<MapNews> {
        let maps = self.maps.read();
        let (_, map) = maps.iter().find(|(cached, _)| *cached == spec)?;
        Some(map.clone())
    }

    /// Returns the answer to the last [`Self::ask_missed`], once it has arrived.
    pub fn missed(&self) -> Option<Missed> {
        self.missed.get()
    }

    /// Asks for unseen rows that would even out attention, on one column or on all of them, `except` some.
    pub fn ask_missed(&self, for_team: bool, column: Option<ColumnId>, except: Vec<RowId>) {
        self.missed.set(None);
        self.connection.send(ToServer::AskMissed {
            for_team,
            column,
            except,
        });
    }

    pub(super) fn receive_missed(&self, missed: Missed) {
        self.missed.set(Some(missed));
    }

    /// Forgets what lists the attributes by their positions, which differ in a newer table.
    pub(super) fn forget_balances(&self) {
        self.own_balance.set(Balance::default());
        self.team_balance.set(Balance::default());
        self.team_picture.set(None);
        self.missed.set(None);
    }

    /// Takes this store's parts out of an update.
    pub(super) fn receive(&self, update: &mut protocol::Update) {
        let balance = |shared: &mut Option<Arc<Balance>>| shared.take().map(Arc::unwrap_or_clone);
        let team_picture = update.team_picture.take().map(Arc::unwrap_or_clone);
        set_if_some(self.has_totals, update.has_totals);
        set_if_some(self.own_balance, balance(&mut update.own));
        set_if_some(self.team_balance, balance(&mut update.team));
        set_if_some(self.team_picture, team_picture.map(Some));
        set_if_some(self.intent, update.intent.take());
        set_if_some(self.forecast, update.forecast.take());
        for (spec, map) in update.maps.drain(..) {
            let mut maps = self.maps.write();
            maps.retain(|(cached, _)| *cached != spec);
            maps.insert(0, (spec, map));
            maps.truncate(CACHED_MAPS);
        }
    }
}
