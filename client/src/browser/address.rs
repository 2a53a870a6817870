//! Reads and changes the page's address. The app's paths are relative to Sightline's root, which a
//! proxy may put below the host's root.

use leptos::prelude::{document, window};
use wasm_bindgen::JsValue;
use web_sys::UrlSearchParams;

/// Reads a value that the server wrote into a `meta` element of the page.
fn meta_content(name: &str) -> String {
    let element = document()
        .query_selector(&format!("meta[name=sightline-{name}]"))
        .ok()
        .flatten();
    element
        .and_then(|element| element.get_attribute("content"))
        .unwrap_or_default()
}

/// Returns the id of the build that this page runs.
pub fn build() -> String {
    meta_content("build")
}

/// Prefixes one of the app's paths with the root, for a link or a request.
pub fn href(path: &str) -> String {
    meta_content("base") + path
}

/// Turns one of the app's paths into an absolute URL, to give to someone else.
pub fn url(path: &str) -> String {
    window().location().origin().unwrap_or_default() + &href(path)
}

pub fn path() -> String {
    let whole = window().location().pathname().unwrap_or_default();
    whole
        .strip_prefix(&meta_content("base"))
        .unwrap_or(&whole)
        .to_owned()
}

pub fn query(name: &str) -> Option<String> {
    UrlSearchParams::new_with_str(&window().location().search().ok()?)
        .ok()?
        .get(name)
}

/// Returns what follows the `#`, where a link has its secret.
pub fn fragment() -> String {
    window()
        .location()
        .hash()
        .unwrap_or_default()
        .trim_start_matches('#')
        .to_owned()
}

pub fn in_fragment(name: &str) -> Option<String> {
    UrlSearchParams::new_with_str(&fragment()).ok()?.get(name)
}

/// Loads another page of the app, and leaves this one out of the browser's history.
pub fn leave_for(path: &str) {
    _ = window().location().replace(&href(path));
}

/// Loads another page of the app.
pub fn go(path: &str) {
    _ = window().location().assign(&href(path));
}

pub fn push(path: &str) {
    _ = window()
        .history()
        .and_then(|history| history.push_state_with_url(&JsValue::NULL, "", Some(&href(path))));
}

pub fn replace(path: &str) {
    _ = window()
        .history()
        .and_then(|history| history.replace_state_with_url(&JsValue::NULL, "", Some(&href(path))));
}

pub fn reload() {
    _ = window().location().reload();
}
