//! The workspace's members: their names, who is here, and whose work this member may see.

use std::collections::BTreeMap;
use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::awareness::ANONYMOUS;
use sightline_shared::ids::MemberId;
use sightline_shared::names;
use sightline_shared::protocol::{Person, Role};

use super::context::use_store;
use super::workspace::Workspace;
use crate::browser;
use crate::sync::{Connection, Status};

pub struct People {
    workspace: &'static Workspace,
    connection: &'static Connection,
    /// While names are hidden, these have numbers for names, so no screen can show a real one by mistake.
    by_id: RwSignal<BTreeMap<MemberId, Person>>,
    real_names: StoredValue<BTreeMap<MemberId, String>>,
    /// While names are hidden, the members in the order of their numbers, which says nothing of their names.
    numbered: RwSignal<Option<Vec<MemberId>>>,
    /// When each member last did anything, in Unix milliseconds by this device's clock.
    active_at_ms: StoredValue<BTreeMap<MemberId, f64>>,
}

impl People {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            connection: use_store(),
            by_id: RwSignal::default(),
            real_names: StoredValue::default(),
            numbered: use_store::<Connection>().draft("hidden-names"),
            active_at_ms: StoredValue::default(),
        }
    }

    pub fn all(&self) -> impl Deref<Target = BTreeMap<MemberId, Person>> + use<> {
        self.by_id.read()
    }

    /// Derives a value from one member, which notifies only when that value changes.
    pub fn memo<T: PartialEq + Send + Sync + 'static>(
        &'static self,
        id: MemberId,
        derive: fn(&Person) -> Option<T>,
    ) -> Memo<Option<T>> {
        Memo::new(move |_| self.all().get(&id).and_then(derive))
    }

    /// Names a member for the middle of a sentence. The name says if they are simulated or imported.
    pub fn name(&self, id: MemberId) -> String {
        match self.all().get(&id) {
            _ if id == self.workspace.me() => "you".to_owned(),
            _ if id == ANONYMOUS => "others".to_owned(),
            Some(person) => person.origin.labelled(&person.name),
            None => "someone".to_owned(),
        }
    }

    /// Names a member for a label or the start of a sentence. Only "you" gains a capital letter.
    pub fn title(&self, id: MemberId) -> String {
        if id == self.workspace.me() {
            "You".to_owned()
        } else {
            self.name(id)
        }
    }

    /// Tells whether this member may see that person's exploring. The server enforces it.
    pub fn sees_work_of(&self, person: &Person) -> bool {
        // A facilitator's charts could give the hidden columns away.
        let is_withheld =
            self.workspace.session().access.visibility.is_blind && person.role == Role::Facilitator;
        person.id == self.workspace.me()
            || (self.workspace.sees_individuals() && !is_withheld && person.role != Role::Observer)
    }

    /// Lists the others whose exploring this member may see, sorted by name.
    pub fn teammates(&self) -> Vec<MemberId> {
        self.sorted(|person| person.id != self.workspace.me() && self.sees_work_of(person))
    }

    /// Lists this member, and then the others who are connected. Offline, the others are unknown.
    pub fn here(&self) -> Vec<MemberId> {
        let is_online = self.connection.status() == Status::Online;
        self.sorted(|person| person.id == self.workspace.me() || (person.here && is_online))
    }

    /// Lists those who can write reviews.
    pub fn reviewers(&self) -> Vec<MemberId> {
        self.sorted(|person| person.role != Role::Observer && !person.is_removed)
    }

    pub fn students(&self) -> Vec<MemberId> {
        self.sorted(|person| person.role == Role::Member && !person.is_removed)
    }

    pub fn hides_names(&self) -> bool {
        self.numbered.read().is_some()
    }

    /// Hides or shows the name of everyone but the facilitators, on every screen of this browser.
    pub fn hide_names(&self, hides: bool) {
        self.numbered.set(hides.then(Vec::new));
        self.rename(&mut self.by_id.write());
    }

    /// Returns something that a member wrote, without any names that are being hidden.
    pub fn masked(&self, text: &str) -> String {
        let (numbered, names) = (self.numbered.read(), self.real_names.read_value());
        names::masked(
            text,
            numbered
                .iter()
                .flatten()
                .filter_map(|id| names.get(id).map(String::as_str)),
            browser::folded,
        )
    }

    fn rename(&self, people: &mut BTreeMap<MemberId, Person>) {
        let mut numbered = self.numbered.get_untracked();
        for person in people.values_mut() {
            person.name = match numbered
                .as_mut()
                .filter(|_| person.role != Role::Facilitator)
            {
                Some(numbered) => {
                    let known = numbered.iter().position(|&id| id == person.id);
                    numbered.extend(known.is_none().then_some(person.id));
                    format!("Student {}", known.map_or(numbered.len(), |at| at + 1))
                }
                None => self
                    .real_names
                    .read_value()
                    .get(&person.id)
                    .cloned()
                    .unwrap_or_default(),
            };
        }
        if numbered != self.numbered.get_untracked() {
            self.numbered.set(numbered);
        }
    }

    /// Lists the members who pass a test: this one first, and then the others by name.
    pub fn sorted(&self, keep: impl Fn(&Person) -> bool) -> Vec<MemberId> {
        let (all, me) = (self.all(), self.workspace.me());
        let mut kept: Vec<&Person> = all.values().filter(|person| keep(person)).collect();
        let numbered = self.numbered.read_untracked();
        let number = |id| numbered.iter().flatten().position(|&other| other == id);
        kept.sort_by_cached_key(|person| {
            (
                person.id != me,
                number(person.id),
                person.name.to_lowercase(),
            )
        });
        kept.iter().map(|person| person.id).collect()
    }

    pub fn active_at_ms(&self, id: MemberId) -> Option<f64> {
        self.active_at_ms.read_value().get(&id).copied()
    }

    /// Adds or replaces the members who have changed.
    pub(super) fn receive(&self, changed: Vec<Person>) {
        if changed.is_empty() {
            return;
        }
        let active = changed
            .iter()
            .filter_map(|person| Some((person.id, browser::now_ms() - person.quiet_ms? as f64)));
        self.active_at_ms.write_value().extend(active);
        self.real_names.write_value().extend(
            changed
                .iter()
                .map(|person| (person.id, person.name.clone())),
        );
        let mut people = self.by_id.write();
        people.extend(changed.into_iter().map(|person| (person.id, person)));
        self.rename(&mut people);
    }
}
