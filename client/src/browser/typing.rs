//! Keeps the page from moving on while someone is in the middle of a sentence.

use futures::StreamExt;
use futures::channel::mpsc::unbounded;
use leptos::ev;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use super::{focus, timeout};

const TEXT_FIELDS: &str = "textarea, input:not([type=checkbox], [type=radio], [type=range])";
const INTERRUPTED_KEY: &str = "sightline.interrupted";
const PAUSE_MS: u32 = 2_000;

fn is_text_field(element: &Element) -> bool {
    element.matches(TEXT_FIELDS).unwrap_or(false)
}

fn focused_field() -> Option<Element> {
    document().active_element().filter(is_text_field)
}

pub fn has_text_focus() -> bool {
    focused_field().is_some()
}

/// Tells whether a key was pressed in a text field, where it must not act as a shortcut.
pub fn is_typing(event: &KeyboardEvent) -> bool {
    let target = event.target().and_then(|target| target.dyn_into().ok());
    target.as_ref().is_some_and(is_text_field)
}

/// Ends once no text field has the focus, or nothing has been typed for two seconds.
pub async fn pause_in_typing() {
    let (notify, mut inputs) = unbounded();
    let listener = window_event_listener(ev::input, move |_| _ = notify.unbounded_send(()));
    while focused_field().is_some() && timeout(PAUSE_MS, inputs.next()).await.is_some() {}
    listener.remove();
}

/// The text field that had the focus when the page had to load again.
#[derive(Clone, Serialize, Deserialize)]
pub struct InterruptedField {
    address: String,
    label: String,
}

impl InterruptedField {
    /// Leaves the focused field, if there is one, for the tab's next page.
    pub fn remember() -> Option<()> {
        let field = Self {
            address: window().location().href().ok()?,
            label: focused_field()?.get_attribute("aria-label")?,
        };
        let (storage, json) = (
            window().session_storage().ok()??,
            serde_json::to_string(&field).ok()?,
        );
        storage.set_item(INTERRUPTED_KEY, &json).ok()
    }

    pub fn take() -> Option<Self> {
        let storage = window().session_storage().ok()??;
        let json = storage.get_item(INTERRUPTED_KEY).ok()??;
        storage.remove_item(INTERRUPTED_KEY).ok()?;
        serde_json::from_str(&json).ok()
    }

    /// Gives the field its focus back, if the page is at the address that it had.
    pub fn focus(&self) {
        if window()
            .location()
            .href()
            .is_ok_and(|address| address == self.address)
        {
            focus(&format!(
                "textarea[aria-label={}]",
                serde_json::json!(self.label)
            ));
        }
    }
}
