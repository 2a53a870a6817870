//! A link to pass on: as text to copy, or as a code to scan.

use leptos::prelude::*;
use qrcodegen::QrCodeEcc;

use crate::browser;

#[component]
pub fn CopyField(label: &'static str, text: String) -> impl IntoView {
    let (copied, shown) = (RwSignal::new(false), text.clone());
    let field = NodeRef::<leptos::html::Div>::new();
    field.on_load(|field| request_animation_frame(move || browser::scroll_into_view(&field)));
    view! {
        <div class="copy-field" node_ref=field>
            <input
                readonly
                aria-label=label
                prop:value=shown
                on:focus:target=|event| event.target().select()
            />
            <button on:click=move |_| {
                copied.set(browser::copy(&text))
            }>{move || if copied.get() { "Copied" } else { "Copy" }}</button>
        </div>
    }
}

#[component]
pub fn QrCode(text: String) -> impl IntoView {
    const QUIET_ZONE: i32 = 4;
    let code = qrcodegen::QrCode::encode_text(&text, QrCodeEcc::Low).ok()?;
    let modules = (0..code.size()).flat_map(|y| (0..code.size()).map(move |x| (x, y)));
    let dark: String = modules
        .filter(|&(x, y)| code.get_module(x, y))
        .map(|(x, y)| format!("M{x} {y}h1v1h-1z"))
        .collect();
    let side = code.size() + 2 * QUIET_ZONE;
    Some(view! {
        <svg
            class="qr"
            role="img"
            aria-label="QR code of the link"
            viewBox=format!("-{QUIET_ZONE} -{QUIET_ZONE} {side} {side}")
        >
            <path d=dark />
        </svg>
    })
}
