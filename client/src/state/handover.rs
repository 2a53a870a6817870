//! Hands work that the server lacks from one load of a page to the next, as across an upgrade.

use leptos::ev;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::protocol::Outgoing;
use sightline_shared::review::Review;

use super::context::use_store;
use super::reviews::Reviews;
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser::address;
use crate::sync::Link;

/// The next load may be of a later release, so this keeps its form.
#[derive(Serialize, Deserialize)]
struct Bequest {
    member: MemberId,
    edition: u32,
    changes: Vec<Outgoing>,
    opinions: Vec<(RowId, Review)>,
}

pub struct Handover {
    workspace: &'static Workspace,
    link: &'static Link,
    reviews: &'static Reviews,
}

impl Handover {
    pub(super) fn new() -> Self {
        Self {
            workspace: use_store(),
            link: use_store(),
            reviews: use_store(),
        }
    }

    pub(super) fn take_over(&'static self) {
        window_event_listener(ev::beforeunload, move |_| self.bequeath());
        let bequest =
            address::inherit().and_then(|json| serde_json::from_str::<Bequest>(&json).ok());
        let Some(bequest) = bequest.filter(|bequest| bequest.member == self.workspace.me()) else {
            return;
        };
        self.link.adopt(bequest.changes);
        if bequest.edition == self.workspace.session().workspace.edition {
            self.reviews.unconfirmed.write().extend(bequest.opinions);
            return;
        }
        // The address may name a row by a number that is now another's.
        address::replace(&address::path());
        if !bequest.opinions.is_empty() {
            use_store::<Toasts>().show("the table was replaced before your last ratings reached the server, so they are left out");
        }
    }

    pub(super) fn bequeath(&self) {
        let bequest = Bequest {
            member: self.workspace.me(),
            edition: self.workspace.session().workspace.edition,
            changes: self.link.unacknowledged(),
            opinions: self
                .reviews
                .unconfirmed
                .get_untracked()
                .into_iter()
                .collect(),
        };
        address::bequeath(&serde_json::to_string(&bequest).unwrap_or_default());
    }
}
