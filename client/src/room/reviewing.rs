//! Ratings and comments as the server has them, under this member's own that are on their way.

use std::collections::BTreeMap;

use leptos::prelude::*;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::protocol::ToServer;
use sightline_shared::review::{Review, ReviewSummary};

use super::{Place, Room};
use crate::address;

#[derive(Default)]
pub struct Reviewing {
    pub review: RwSignal<ReviewSummary>,
    /// The row that is open on the Shortlist screen.
    pub open: RwSignal<Option<RowId>>,
    pub has_arrived: RwSignal<bool>,
    pub(super) unconfirmed: RwSignal<BTreeMap<RowId, Review>>,
}

impl Reviewing {
    pub(super) fn take_in(&self, me: MemberId, review: ReviewSummary) {
        self.unconfirmed
            .write()
            .retain(|&row, opinion| *opinion != review.review_by(row, me));
        self.review.set(review);
        self.has_arrived
            .maybe_update(|arrived| !std::mem::replace(arrived, true));
    }

    pub(super) fn forget_unconfirmed(&self) {
        self.unconfirmed.write().clear();
    }

    pub fn unconfirmed(&self) -> usize {
        self.unconfirmed.read().len()
    }
}

impl Room {
    pub fn opinion(&self, row: RowId) -> Review {
        let unconfirmed = self.reviewing.unconfirmed.read().get(&row).cloned();
        unconfirmed.unwrap_or_else(|| self.reviewing.review.read().review_by(row, self.me))
    }

    pub fn has_judged(&self, row: RowId) -> bool {
        let opinion = self.opinion(row);
        opinion.rating.is_some() || opinion.conflict
    }

    pub fn opine(&self, row: RowId, change: impl FnOnce(&mut Review)) {
        let before = untrack(|| self.opinion(row));
        let mut opinion = before.clone();
        change(&mut opinion);
        if opinion == before {
            return;
        }
        if !self.link.send(ToServer::Opine(row, opinion.clone())) {
            self.tell("you are offline. Keep this page open, and this is saved when you are back");
        }
        self.reviewing.unconfirmed.write().insert(row, opinion);
    }

    /// A reload, such as the reveal's, comes back to the row that was open.
    pub(super) fn reopen_row(&self) {
        let row = address::query("row")
            .and_then(|row| row.parse().ok())
            .map(RowId);
        self.reviewing
            .open
            .set(row.filter(|&row| self.table.check_row(row).is_ok()));
    }

    pub(super) fn resend_opinions(&self) {
        self.reviewing
            .unconfirmed
            .get_untracked()
            .into_iter()
            .for_each(|(row, opinion)| _ = self.link.send(ToServer::Opine(row, opinion)));
    }

    /// Opening a row to review it is a look.
    pub fn review_row(&'static self, row: RowId) {
        self.open_row(row, true);
        self.reviewing.open.set(Some(row));
        self.go_to(Place::Shortlist);
        address::replace(&format!("{}?row={}", address::path(), row.0));
    }
}
