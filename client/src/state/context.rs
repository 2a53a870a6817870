//! What all stores share: how they reach components through the context, and how they take updates.

use leptos::prelude::*;

/// Makes a store available to every component. It is never freed, because a page shows one
/// workspace until it is unloaded. So timers and requests can safely outlive their components.
pub fn provide_store<T: Send + Sync + 'static>(store: T) -> &'static T {
    let store: &'static T = Box::leak(Box::new(store));
    provide_context(store);
    store
}

/// Returns a store. Call it in a component, an effect or a memo. Timers and futures have no
/// context.
pub fn use_store<T: 'static>() -> &'static T {
    expect_context()
}

/// Applies one field of an update from the server, in which `None` means "unchanged".
pub(super) fn set_if_some<T: Send + Sync + 'static>(signal: RwSignal<T>, value: Option<T>) {
    if let Some(value) = value {
        signal.set(value);
    }
}
