//! What has been charted and by whom, and which charts are worth a look for this member.

use std::ops::Deref;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::charted::{Charted, TimeSpent};
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::{ColumnId, MemberId};
use sightline_shared::protocol::Update;
use sightline_shared::relation::{Relation, share_out};
use sightline_shared::view::{Chart, View};

use super::context::{set_if_some, use_store};
use super::people::People;
use super::subscriptions::Subscriptions;
use super::view::ViewStore;
use super::workspace::Workspace;
use crate::browser::api;

const OFFERS: usize = 3;

pub struct Charting {
    workspace: &'static Workspace,
    people: &'static People,
    view_store: &'static ViewStore,
    charted: RwSignal<Option<Charted>>,
    /// These are of the version of the table with this number.
    relations: RwSignal<Option<(usize, Vec<Relation>)>>,
}

impl Charting {
    pub(super) fn new() -> Self {
        use_store::<Subscriptions>().change(|watch| watch.charted = true);
        Self {
            workspace: use_store(),
            people: use_store(),
            view_store: use_store(),
            charted: RwSignal::default(),
            relations: RwSignal::default(),
        }
    }

    /// This is `None` until the server has answered.
    pub fn charted(&self) -> impl Deref<Target = Option<Charted>> + use<> {
        self.charted.read()
    }

    /// Tells whether it is known that nobody has had these columns on one chart.
    pub fn is_new(&self, columns: &[ColumnId]) -> bool {
        self.charted()
            .as_ref()
            .is_some_and(|charted| charted.get(columns.iter().copied()).is_none())
    }

    /// Says who has charted some columns, and for how long.
    pub fn describe(&self, columns: &[ColumnId]) -> String {
        match self
            .charted()
            .as_ref()
            .map(|charted| (charted.get(columns.iter().copied()), charted.has_others))
        {
            Some((Some(spent), _)) => format!("charted by {}", self.describe_time(spent)),
            Some((None, true)) => "not charted by anyone".to_owned(),
            Some((None, false)) => "not charted by you".to_owned(),
            None => "who has charted it is not known offline".to_owned(),
        }
    }

    /// Gives who and how long, as in `you, Ana and 2 others, for 4 minutes in all`.
    pub fn describe_time(&self, spent: &TimeSpent) -> String {
        let own = spent.own_seconds.map(|_| self.workspace.me());
        let mut names = Vec::from_iter(
            own.iter()
                .chain(&spent.named)
                .map(|&id| self.people.name(id)),
        );
        let unnamed = (spent.others as usize).saturating_sub(spent.named.len());
        names.extend((unnamed > 0).then(|| counted(unnamed, "other")));
        let time = match spent.seconds() as usize {
            0..60 => "under a minute".to_owned(),
            seconds => counted(seconds / 60, "minute"),
        };
        format!("{}, for {time}", figures::listed(&names, "and"))
    }

    /// Asks the server for the table's relations, unless the page has them.
    pub fn fetch_relations(&'static self) {
        let version = self.workspace.table_version().get_untracked();
        if self
            .relations
            .read_untracked()
            .as_ref()
            .is_none_or(|(of, _)| *of != version)
        {
            self.relations.set(None);
            spawn_local(async move {
                _ = api::get(&self.workspace.route("relations"))
                    .await
                    .map(|found| self.relations.set(Some((version, found))))
            });
        }
    }

    /// Returns this member's share of the relations that nobody has charted, and how many relations there are in all.
    /// Every page shares them out alike, so those who are here get different ones.
    pub fn offers(&self) -> Option<(Vec<Relation>, usize)> {
        let (relations, charted, me) = (self.relations.read(), self.charted(), self.workspace.me());
        let ((_, relations), charted) = (relations.as_ref()?, charted.as_ref()?);
        let columns = |view: &View| {
            Vec::from_iter(
                view.charts()
                    .flat_map(Chart::columns)
                    .filter_map(|name| self.workspace.table().find(name).ok()),
            )
        };
        let own = columns(&self.view_store.current());
        let is_open = |relation: &&Relation| {
            charted.get(relation.columns).is_none()
                && !relation.columns.iter().all(|column| own.contains(column))
        };
        let open = Vec::from_iter(relations.iter().filter(is_open));
        let mut members = untrack(|| {
            if self.workspace.sees_individuals() {
                self.people.here()
            } else {
                self.people.reviewers()
            }
        });
        members.extend((!members.contains(&me)).then_some(me));
        members.sort_unstable();
        let working_on = |&id: &MemberId| {
            if id == me {
                own.clone()
            } else {
                untrack(|| Some(columns(self.people.all().get(&id)?.view.as_ref()?)))
                    .unwrap_or_default()
            }
        };
        let given = share_out(
            &open,
            &Vec::from_iter(members.iter().map(working_on)),
            OFFERS,
        );
        Some((
            given[members.binary_search(&me).ok()?]
                .iter()
                .map(|&at| open[at].clone())
                .collect(),
            relations.len(),
        ))
    }

    pub(super) fn receive(&self, update: &mut Update) {
        set_if_some(self.charted, update.charted.take().map(Some));
    }
}
