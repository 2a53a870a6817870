//! Hands work that the server lacks from one load of a page to the next, as across an upgrade.

use leptos::ev;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::protocol::Outgoing;
use sightline_shared::review::Review;

use super::Room;
use crate::address;

/// The next load may be of a later release, so this keeps its form.
#[derive(Serialize, Deserialize)]
struct Bequest {
    member: MemberId,
    edition: u32,
    changes: Vec<Outgoing>,
    opinions: Vec<(RowId, Review)>,
}

impl Room {
    pub(super) fn take_over(&'static self) {
        window_event_listener(ev::beforeunload, move |_| self.bequeath());
        let bequest =
            address::inherit().and_then(|json| serde_json::from_str::<Bequest>(&json).ok());
        let Some(bequest) = bequest.filter(|bequest| bequest.member == self.me) else {
            return;
        };
        self.link.adopt(bequest.changes);
        if bequest.edition == self.session.workspace.edition {
            self.reviewing.unconfirmed.write().extend(bequest.opinions);
            return;
        }
        // The address may name a row by a number that is now another's.
        address::replace(&address::path());
        if !bequest.opinions.is_empty() {
            self.tell("the table was replaced before your last ratings reached the server, so they are left out");
        }
    }

    pub(super) fn bequeath(&self) {
        let bequest = Bequest {
            member: self.me,
            edition: self.session.workspace.edition,
            changes: self.link.unacknowledged(),
            opinions: self
                .reviewing
                .unconfirmed
                .get_untracked()
                .into_iter()
                .collect(),
        };
        address::bequeath(&serde_json::to_string(&bequest).unwrap_or_default());
    }
}
