//! Thin wrappers around browser APIs. All of them work on plain HTTP, without a secure context.

pub mod address;
pub mod api;
mod timer;
mod typing;

use leptos::html::ElementType;
use leptos::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::{Closure, JsCast};
use web_sys::{
    Element, HtmlAnchorElement, HtmlDocument, HtmlTextAreaElement, MouseEvent, PointerEvent,
    ResizeObserver, ScrollIntoViewOptions, ScrollLogicalPosition,
};

pub use timer::{Timer, timeout};
pub use typing::{InterruptedField, has_text_focus, is_typing, pause_in_typing};

pub fn focus(selector: &str) {
    _ = document()
        .query_selector(selector)
        .ok()
        .flatten()
        .map(|element| element.unchecked_into::<web_sys::HtmlElement>().focus());
}

/// Call this before parts of the page are made anew. If the focused control is among them, its
/// successor with the same label gets the focus.
pub fn keep_focus() {
    let focused = document().active_element();
    let Some((label, focused)) = focused.and_then(|of| Some((of.get_attribute("aria-label")?, of)))
    else {
        return;
    };
    request_animation_frame(move || {
        if !focused.is_connected() {
            focus(&format!("[aria-label={}]", serde_json::json!(label)));
        }
    });
}

pub fn click(selector: &str) {
    let element = document().query_selector(selector).ok().flatten();
    element
        .into_iter()
        .for_each(|element| element.unchecked_into::<web_sys::HtmlElement>().click());
}

/// Returns the Unix time in milliseconds, by this device's clock.
pub fn now_ms() -> f64 {
    js_sys::Date::now()
}

/// Shifts a Unix time by this device's time zone, so that it formats as local time.
pub fn local_ms(unix_ms: i64) -> f64 {
    unix_ms as f64 - js_sys::Date::new(&(unix_ms as f64).into()).get_timezone_offset() * 60_000.0
}

/// Returns a random number for an id. It is not fit for secrets.
pub fn random() -> u64 {
    let half = || (js_sys::Math::random() * f64::from(u32::MAX)) as u64;
    half() << 32 | half()
}

/// Returns the device pixels per CSS pixel, capped at 2 because more costs much and shows little.
pub fn pixel_ratio() -> f64 {
    window().device_pixel_ratio().clamp(1.0, 2.0)
}

/// Makes a signal that is saved in localStorage. Without storage, it lasts until the page is
/// closed.
pub fn persisted_signal<T: Serialize + DeserializeOwned + Send + Sync + 'static>(
    key: &'static str,
    default: T,
) -> RwSignal<T> {
    stored_signal(|| window().local_storage().ok().flatten(), key, default)
}

/// Makes a signal that outlasts a reload, and goes with the tab.
pub fn tab_signal<T: Serialize + DeserializeOwned + Send + Sync + 'static>(
    key: &'static str,
    default: T,
) -> RwSignal<T> {
    stored_signal(|| window().session_storage().ok().flatten(), key, default)
}

fn stored_signal<T: Serialize + DeserializeOwned + Send + Sync + 'static>(
    storage: fn() -> Option<web_sys::Storage>,
    key: &'static str,
    default: T,
) -> RwSignal<T> {
    let stored = storage().and_then(|storage| storage.get_item(key).ok().flatten());
    let signal = RwSignal::new(
        stored
            .and_then(|json| serde_json::from_str(&json).ok())
            .unwrap_or(default),
    );
    Effect::new(move || {
        if let (Ok(json), Some(storage)) = (signal.with(serde_json::to_string), storage()) {
            _ = storage.set_item(key, &json);
        }
    });
    signal
}

/// Returns a signal that follows the system's preference for dark colours.
pub fn prefers_dark() -> Signal<bool> {
    let Ok(Some(query)) = window().match_media("(prefers-color-scheme: dark)") else {
        return false.into();
    };
    let dark = RwSignal::new(query.matches());
    let watched = query.clone();
    let on_change = Closure::<dyn Fn()>::new(move || dark.set(watched.matches())).into_js_value();
    query.set_onchange(Some(on_change.unchecked_ref()));
    dark.into()
}

/// Returns a signal that follows an element's width and height, in CSS pixels.
pub fn size_of<E>(element: NodeRef<E>) -> Signal<(f64, f64)>
where
    E: ElementType + 'static,
    E::Output: JsCast + Clone + 'static,
{
    let size = RwSignal::new((0.0, 0.0));
    let observing = StoredValue::new_local(None::<(ResizeObserver, Closure<dyn Fn()>)>);
    element.on_load(move |element| {
        let element: Element = element.unchecked_into();
        let measured = element.clone();
        let on_resize = Closure::<dyn Fn()>::new(move || {
            _ = size.try_set((
                measured.client_width().into(),
                measured.client_height().into(),
            ))
        });
        if let Ok(observer) = ResizeObserver::new(on_resize.as_ref().unchecked_ref()) {
            observer.observe(&element);
            observing.set_value(Some((observer, on_resize)));
        }
    });
    on_cleanup(move || {
        _ = observing.try_with_value(|observing| {
            observing
                .iter()
                .for_each(|(observer, _)| observer.disconnect())
        })
    });
    Memo::new(move |_| size.get()).into()
}

/// Returns an event's position within the element that is handling it, and that element's size.
pub fn position(event: &MouseEvent) -> ((f64, f64), (f64, f64)) {
    let Some(bounds) = handler_of(event).map(|element| element.get_bounding_client_rect()) else {
        return Default::default();
    };
    (
        (
            f64::from(event.client_x()) - bounds.left(),
            f64::from(event.client_y()) - bounds.top(),
        ),
        (bounds.width(), bounds.height()),
    )
}

/// Keeps a drag's events coming to this element when the pointer leaves it.
pub fn capture_pointer(event: &PointerEvent) {
    if let Some(element) = handler_of(event) {
        _ = element.set_pointer_capture(event.pointer_id());
    }
}

fn handler_of(event: &MouseEvent) -> Option<Element> {
    event.current_target()?.dyn_into().ok()
}

/// Copies text to the clipboard, and tells whether that worked.
pub fn copy(text: &str) -> bool {
    let focused = document().active_element();
    // Safari copies only what is selected, and nothing outside an open dialog can be.
    let copying = || {
        let parent = focused.as_ref().and_then(|of| of.closest("dialog").ok()?);
        let parent = parent
            .or_else(|| document().query_selector("dialog[open]").ok()?)
            .or_else(|| Some(document().body()?.into()))?;
        let field: HtmlTextAreaElement =
            document().create_element("textarea").ok()?.unchecked_into();
        field.set_class_name("visually-hidden");
        field.set_read_only(true);
        field.set_value(text);
        parent.append_child(&field).ok()?;
        _ = field.focus();
        field.select();
        let is_copied = document()
            .unchecked_ref::<HtmlDocument>()
            .exec_command("copy");
        field.remove();
        is_copied.ok()
    };
    let is_copied = copying().unwrap_or(false);
    _ = focused.map(|element| element.unchecked_into::<web_sys::HtmlElement>().focus());
    is_copied
}

/// Keeps a text until the tab is closed.
pub fn keep_in_tab(key: &str, text: &str) {
    _ = window()
        .session_storage()
        .ok()
        .flatten()
        .map(|storage| storage.set_item(key, text));
}

/// Returns a text that [`keep_in_tab`] kept, and forgets it.
pub fn take_from_tab(key: &str) -> Option<String> {
    let storage = window().session_storage().ok()??;
    let text = storage.get_item(key).ok()?;
    _ = storage.remove_item(key);
    text
}

pub fn save_as(filename: &str, url: &str) {
    if let Ok(link) = document()
        .create_element("a")
        .map(JsCast::unchecked_into::<HtmlAnchorElement>)
    {
        link.set_download(filename);
        link.set_href(url);
        link.click();
    }
}

/// Downloads a text as a file.
pub fn save_text(filename: &str, text: &str) {
    let blob = web_sys::Blob::new_with_str_sequence(&js_sys::Array::of1(&text.into()));
    if let Ok(url) = blob.and_then(|blob| web_sys::Url::create_object_url_with_blob(&blob)) {
        save_as(filename, &url);
        // The browser may still be asking where to save it.
        set_timeout(
            move || _ = web_sys::Url::revoke_object_url(&url),
            std::time::Duration::from_secs(120),
        );
    }
}

/// Scrolls just enough to show an element.
pub fn scroll_into_view(element: &Element) {
    let options = ScrollIntoViewOptions::new();
    options.set_block(ScrollLogicalPosition::Nearest);
    element.scroll_into_view_with_scroll_into_view_options(&options);
}

/// Drops a text's capitals and accents, which whoever looks for it may not have typed.
pub fn folded(text: &str) -> String {
    let parted = if text.is_ascii() {
        text.to_owned()
    } else {
        js_sys::JsString::from(text).normalize("NFD").into()
    };
    parted
        .to_lowercase()
        .replace(|mark| ('\u{300}'..='\u{36f}').contains(&mark), "")
}
