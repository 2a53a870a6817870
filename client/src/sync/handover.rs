//! Passes the outbox from one load of a page to the next in the history's state, which works even
//! where the browser allows no storage. The first release kept its unsent reviews only here.

use leptos::prelude::window;
use serde::{Deserialize, Serialize};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::review::ReviewPart;
use wasm_bindgen::JsValue;

use super::queue::Entry;

/// The next load may be of a later release, so the fields keep their names.
#[derive(Serialize, Deserialize)]
pub struct Handover {
    pub member: MemberId,
    /// The version of the table that the page had.
    pub edition: u32,
    pub changes: Vec<Entry>,
    /// Whole reviews. They all come from a page of the first release.
    #[serde(rename = "opinions")]
    pub reviews: Vec<(RowId, ReviewPart)>,
}

impl Handover {
    pub fn leave(&self) {
        if let (Ok(history), Ok(json)) = (window().history(), serde_json::to_string(self)) {
            _ = history.replace_state(&json.into(), "");
        }
    }

    /// Returns what the page's last load left for this member, and removes it.
    pub fn take(member: MemberId) -> Option<Self> {
        let history = window().history().ok()?;
        let json = history.state().ok()?.as_string()?;
        _ = history.replace_state(&JsValue::NULL, "");
        let handover: Self = serde_json::from_str(&json).ok()?;
        (handover.member == member).then_some(handover)
    }
}
