//! Sightline's browser app.
//!
//! The modules form layers, and each uses only those listed before it: `browser`, `model`, `sync`,
//! `state`, `widgets`, `charts`, `screens` and `app`. Widgets and charts take props and callbacks,
//! and use neither `sync` nor `state`.

mod app;
mod browser;
mod charts;
mod model;
mod screens;
mod state;
mod sync;
mod widgets;

use leptos::prelude::document;
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(start)]
pub fn start() {
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        // After a panic no signal can be trusted, so the notice is written straight into the page.
        let notice = r#"<p class="broken" role="alert">Something went wrong on this page. Your work so far is kept. <a href="">Reload</a></p>"#;
        _ = document()
            .body()
            .map(|body| body.insert_adjacent_html("afterbegin", notice));
    }));
    wasm_bindgen_futures::spawn_local(app::open_page());
}
