//! Containers and placeholders: a single-card page, a dialog, a menu and an alert.

use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::{Glyph, Icon, IconButton};
use crate::browser::address;

#[component]
pub fn Brand() -> impl IntoView {
    view! {
        <a class="brand" href=address::href("/") aria-label="Sightline's home page">
            <span class="brand-mark">
                <Icon glyph=Glyph::Sightline />
            </span>
            <span class="brand-name">"Sightline"</span>
        </a>
    }
}

/// A screen that is one card.
#[component]
pub fn Sheet(children: Children) -> impl IntoView {
    view! {
        <main class="sheet">
            <Brand />
            <div class="card">{children()}</div>
        </main>
    }
}

#[component]
pub fn Alert(#[prop(into)] message: Signal<Option<String>>) -> impl IntoView {
    move || {
        message.get().map(|message| {
            view! {
                <p class="alert" role="alert">
                    {message}
                </p>
            }
        })
    }
}

/// Shows a message in place of content that is missing.
pub fn empty(why: &'static str) -> AnyView {
    view! { <p class="empty">{why}</p> }.into_any()
}

pub fn progress(work: &'static str, percent: u8) -> AnyView {
    view! { <label class="searching">{work} <progress max="100" value=percent></progress></label> }
        .into_any()
}

/// Shows a view, and makes it anew whenever `key` changes.
pub fn rebuilt(key: Signal<usize>, view: ViewFn) -> AnyView {
    view! { <For each=move || [key.get()] key=|key| *key children=move |_| view.run() /> }
        .into_any()
}

/// A modal dialog that is open for as long as it is shown.
#[component]
pub fn Dialog(
    #[prop(into)] title: String,
    #[prop(into)] on_close: Callback<()>,
    /// Puts the dialog at the bottom of the window, so that the charts stay visible.
    #[prop(optional)]
    docked: bool,
    children: Children,
) -> impl IntoView {
    let dialog = NodeRef::<html::Dialog>::new();
    Effect::new(move || _ = dialog.get().map(|dialog| dialog.show_modal()));
    let close = move || {
        dialog
            .get_untracked()
            .iter()
            .for_each(|dialog| dialog.close())
    };
    view! {
        <dialog
            node_ref=dialog
            class:docked=docked
            aria-label=title.clone()
            on:close=move |_: web_sys::Event| on_close.run(())
        >
            <header>
                <h2>{title.clone()}</h2>
                <IconButton glyph=Glyph::Close label="Close" on_press=close />
            </header>
            {children()}
        </dialog>
    }
}

/// A button that opens a small panel, which Escape or a click elsewhere closes.
#[component]
pub fn Menu(
    #[prop(into)] button: ViewFn,
    #[prop(optional)] upwards: bool,
    children: ChildrenFn,
) -> impl IntoView {
    let (open, menu) = (RwSignal::new(false), NodeRef::<html::Div>::new());
    let outside = window_event_listener(leptos::ev::pointerdown, move |event| {
        let target = event.target().and_then(|target| target.dyn_into().ok());
        if open.get_untracked()
            && menu
                .get_untracked()
                .is_some_and(|menu| !menu.contains(target.as_ref()))
        {
            open.set(false);
        }
    });
    on_cleanup(move || outside.remove());
    view! {
        <div
            class="menu"
            node_ref=menu
            on:keydown=move |event| {
                if event.key() == "Escape" {
                    open.set(false)
                }
            }
        >
            <button
                type="button"
                class="quiet"
                aria-expanded=move || open.get().to_string()
                on:click=move |_| open.update(|open| *open = !*open)
            >
                {button.run()}
            </button>
            {move || {
                open.get()
                    .then(|| {
                        view! {
                            <div class="menu-panel" class:upwards=upwards>
                                {children()}
                            </div>
                        }
                    })
            }}
        </div>
    }
}
