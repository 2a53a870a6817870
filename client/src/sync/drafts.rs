//! Drafts: what this browser remembers for a member and never sends, such as a half-typed title or
//! the undo stack.
//!
//! They are in `localStorage`, which is read without waiting, so a field has its draft when it appears.

use leptos::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Returns a signal that starts with the stored value, and stores each new one. The default value
/// takes no room. Where the browser has no storage, the draft lasts as long as the signal.
pub fn draft<T>(prefix: &str, name: &str) -> RwSignal<T>
where
    T: Default + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static,
{
    let key = format!("sightline.draft.{prefix}{name}");
    let storage = window().local_storage().ok().flatten();
    let stored = storage
        .as_ref()
        .and_then(|storage| serde_json::from_str(&storage.get_item(&key).ok()??).ok());
    let draft = RwSignal::<T>::new(stored.unwrap_or_default());
    Effect::new(move || {
        let value = draft.read();
        let (Some(storage), Ok(json)) = (&storage, serde_json::to_string(&*value)) else {
            return;
        };
        // Without room for the new value, the old one would come back after a reload.
        if *value == T::default() || storage.set_item(&key, &json).is_err() {
            _ = storage.remove_item(&key);
        }
    });
    draft
}
