//! What the server has said, and how the room takes it in.

use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;
use sightline_shared::awareness::{Balance, Missed, TeamPicture};
use sightline_shared::crdt::Step;
use sightline_shared::event::{Action, Touch};
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::map::MapSpec;
use sightline_shared::predicate::Predicate;
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::{
    self, Forecast, Intent, MapNews, Person, Picture, Preferences, ToServer,
};
use sightline_shared::settings::Settings;
use sightline_shared::view::View;

use super::{Room, Shared, person_name};
use crate::sync::Heard;
use crate::{address, browser};

const KEPT_MAPS: usize = 6;

#[derive(Default)]
pub struct News {
    pub people: RwSignal<BTreeMap<MemberId, Person>>,
    /// When each member last did anything, by this device's clock.
    pub active_at: StoredValue<BTreeMap<MemberId, f64>>,
    pub privacy: RwSignal<Privacy>,
    /// The team's totals are not being withheld.
    pub has_totals: RwSignal<bool>,
    /// The last hint, and who sent it, until it is dismissed.
    pub hint: RwSignal<Option<(MemberId, String)>>,
    pub settings: RwSignal<Settings>,
    pub preferences: RwSignal<Preferences>,
    pub own: RwSignal<Balance>,
    pub team: RwSignal<Balance>,
    pub team_picture: RwSignal<Option<TeamPicture>>,
    pub intent: RwSignal<Intent>,
    pub forecast: RwSignal<Forecast>,
    /// The last few maps, so that going back to one is instant.
    pub maps: RwSignal<Vec<(MapSpec, MapNews)>>,
    pub pictures: RwSignal<Vec<Picture>>,
    /// The answer to the last request for missed rows.
    pub missed: RwSignal<Option<Missed>>,
    /// The member has been put back where they left off, so the screens can be shown.
    pub resumed: RwSignal<bool>,
}

impl Room {
    pub(super) fn hear(&'static self, heard: Heard) {
        match heard {
            Heard::Welcome {
                node,
                view,
                selection,
            } => {
                self.boards.restart();
                self.resend_opinions();
                self.link.send(ToServer::Watch(self.watch.get_untracked()));
                self.resume(node, view.map(|view| *view), selection);
            }
            Heard::Silence => {
                self.dwelling.pointers.set(Vec::new());
                self.resume(None, None, Predicate::default());
            }
            Heard::Outdated => {
                // Leaving a field is what saves the text in it.
                browser::blur();
                self.bequeath();
                address::reload();
            }
            Heard::Retrying => self.resend_opinions(),
            Heard::Update(update) => self.take_in(*update),
            Heard::Missed(missed) => self.news.missed.set(Some(missed)),
            Heard::Hint(from, text) => self.news.hint.set(Some((from, text))),
            Heard::Gather(from, view) => {
                self.end_visit();
                let before = self.exploring.view.get_untracked();
                self.adopt_view(*view);
                let is_same = *self.exploring.view.read_untracked() == before;
                let undoing = if is_same { "" } else { ". Undo takes you back" };
                let who = person_name(self, from);
                self.tell(&format!("{who} brought everyone to this view{undoing}"));
            }
            Heard::Refused { message, board } => {
                self.reviewing.forget_unconfirmed();
                board
                    .into_iter()
                    .for_each(|board| self.boards.rebuild(board, self.link));
                self.tell(&message);
            }
        }
    }

    /// Once for each page load. Work that is still unsent is newer than what the server knows.
    fn resume(
        &'static self,
        node: Option<NodeId>,
        mut view: Option<View>,
        mut selection: Predicate,
    ) {
        if self.news.resumed.get_untracked() {
            return;
        }
        self.history.head.set(node);
        let unsent = self
            .link
            .unacknowledged()
            .into_iter()
            .filter(|outgoing| outgoing.board.is_none());
        for event in unsent
            .filter_map(|outgoing| Step::decode(&outgoing.change.0).ok())
            .flat_map(|step| step.events)
        {
            if let Some(Touch::Look(row)) = event.action.touch() {
                self.attention.look(row);
            }
            self.foresee(&event);
            match event.action {
                Action::View { view: newer } => view = Some(newer),
                Action::Select { rows } => selection = rows,
                Action::Move { to, .. } => {
                    if let Some(node) = self.history.graph.read_untracked().node(to) {
                        (view, selection) = (
                            node.state.view.as_deref().cloned().or(view),
                            (*node.state.selection).clone(),
                        );
                    }
                }
                _ => {}
            }
        }
        self.restore(view, selection);
        self.news.resumed.set(true);
    }

    fn take_in(&'static self, update: protocol::Update) {
        fn set<T: Send + Sync + 'static>(signal: RwSignal<T>, value: Option<T>) {
            value.into_iter().for_each(|value| signal.set(value));
        }
        let news = &self.news;
        if let Some(has_totals) = update.has_totals {
            self.history.graph.write_untracked().forget_paths();
            self.attention.restart();
            news.has_totals.set(has_totals);
        }
        set(news.privacy, update.privacy);
        update
            .review
            .into_iter()
            .for_each(|review| self.reviewing.take_in(self.me, review));
        if !update.people.is_empty() {
            let active = update.people.iter().filter_map(|person| {
                Some((person.id, browser::now_ms() - person.quiet_ms? as f64))
            });
            news.active_at.write_value().extend(active);
            news.people.update(|people| {
                people.extend(update.people.into_iter().map(|person| (person.id, person)))
            });
        }
        self.attention.extend(update.interactions);
        self.boards
            .receive(update.insights, update.boards, self.link);
        self.take_in_entries(update.entries);
        for (spec, map) in update.maps {
            news.maps.update(|maps| {
                maps.retain(|(drawn, _)| *drawn != spec);
                maps.insert(0, (spec, map));
                maps.truncate(KEPT_MAPS);
            });
        }
        set(
            self.dwelling.maps,
            update.dwell.map(|maps| Some(Shared::new(maps))),
        );
        set(self.dwelling.pointers, update.pointers);
        set(news.pictures, update.pictures);
        set(news.settings, update.settings);
        set(news.preferences, update.preferences);
        set(news.own, update.own.map(Arc::unwrap_or_clone));
        set(news.team, update.team.map(Arc::unwrap_or_clone));
        set(
            news.team_picture,
            update.team_picture.map(Arc::unwrap_or_clone).map(Some),
        );
        set(news.intent, update.intent);
        set(news.forecast, update.forecast);
    }
}
