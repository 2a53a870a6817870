//! Ratings and comments as the server has them, under this member's own that are on their way.

use std::collections::BTreeMap;
use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::ids::RowId;
use sightline_shared::protocol::ToServer;
use sightline_shared::review::{Review, ReviewSummary};

use super::context::use_store;
use super::hover::Hover;
use super::navigation::{Navigation, Screen};
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser::address;
use crate::sync::Link;

pub struct Reviews {
    workspace: &'static Workspace,
    link: &'static Link,
    toasts: &'static Toasts,
    navigation: &'static Navigation,
    hover: &'static Hover,
    summary: RwSignal<ReviewSummary>,
    open: RwSignal<Option<RowId>>,
    has_arrived: RwSignal<bool>,
    pub(super) unconfirmed: RwSignal<BTreeMap<RowId, Review>>,
}

impl Reviews {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            link: use_store(),
            toasts: use_store(),
            navigation: use_store(),
            hover: use_store(),
            summary: RwSignal::default(),
            open: RwSignal::default(),
            has_arrived: RwSignal::default(),
            unconfirmed: RwSignal::default(),
        }
    }

    pub fn summary(&self) -> impl Deref<Target = ReviewSummary> + use<> {
        self.summary.read()
    }

    pub fn has_arrived(&self) -> bool {
        self.has_arrived.get()
    }

    /// Returns the row that is open on the Shortlist screen.
    pub fn open_row(&self) -> Option<RowId> {
        self.open.get()
    }

    pub(super) fn receive(&self, review: ReviewSummary) {
        let me = self.workspace.me();
        self.unconfirmed
            .write()
            .retain(|&row, opinion| *opinion != review.review_by(row, me));
        self.summary.set(review);
        self.has_arrived
            .maybe_update(|arrived| !std::mem::replace(arrived, true));
    }

    pub(super) fn forget_unconfirmed(&self) {
        self.unconfirmed.write().clear();
    }

    pub fn unconfirmed(&self) -> usize {
        self.unconfirmed.read().len()
    }

    pub fn own(&self, row: RowId) -> Review {
        let unconfirmed = self.unconfirmed.read().get(&row).cloned();
        unconfirmed.unwrap_or_else(|| self.summary.read().review_by(row, self.workspace.me()))
    }

    pub fn has_judged(&self, row: RowId) -> bool {
        let opinion = self.own(row);
        opinion.rating.is_some() || opinion.conflict
    }

    pub fn change(&self, row: RowId, change: impl FnOnce(&mut Review)) {
        let before = untrack(|| self.own(row));
        let mut opinion = before.clone();
        change(&mut opinion);
        if opinion == before {
            return;
        }
        if !self.link.send(ToServer::Opine(row, opinion.clone())) {
            self.toasts
                .show("you are offline. Keep this page open, and this is saved when you are back");
        }
        self.unconfirmed.write().insert(row, opinion);
    }

    /// A reload, such as the reveal's, comes back to the row that was open.
    pub(super) fn reopen_row(&self) {
        let row = address::query("row")
            .and_then(|row| row.parse().ok())
            .map(RowId);
        self.open
            .set(row.filter(|&row| self.workspace.table().check_row(row).is_ok()));
    }

    pub(super) fn resend_opinions(&self) {
        self.unconfirmed
            .get_untracked()
            .into_iter()
            .for_each(|(row, opinion)| _ = self.link.send(ToServer::Opine(row, opinion)));
    }

    /// Opening a row to review it is a look.
    pub fn open(&self, row: RowId) {
        self.hover.open_row(row, true);
        self.open.set(Some(row));
        self.navigation.go_to(Screen::Shortlist);
        address::replace(&format!("{}?row={}", address::path(), row.0));
    }
}
