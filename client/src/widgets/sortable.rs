//! A list that is put in order by dragging, with a mouse or a finger, or with the arrow keys.

use leptos::prelude::*;
use web_sys::{KeyboardEvent, PointerEvent};

use super::{Glyph, Icon};
use crate::browser;

/// The list's length must not change. Its lines stay in place and the texts move among them, since a
/// browser ends the drag of an element that is moved.
pub fn sortable(label: &'static str, items: RwSignal<Vec<String>>) -> AnyView {
    let (count, dragged) = (items.read_untracked().len(), RwSignal::new(None::<usize>));
    let place = move |from: usize, to: usize| {
        if from != to && to < count {
            items.update(|items| {
                let item = items.remove(from);
                items.insert(to, item);
            });
            browser::focus(&format!(".sortable li:nth-child({}) button", to + 1));
        }
    };
    let line_at = move |event: &PointerEvent| {
        let ((_, y), (_, height)) = browser::position(event);
        ((y / height * count as f64) as usize).min(count.saturating_sub(1))
    };
    let on_down = move |event: PointerEvent| {
        browser::capture_pointer(&event);
        dragged.set((event.button() == 0).then(|| line_at(&event)));
    };
    let on_move = move |event: PointerEvent| {
        if let Some(from) = dragged.get_untracked() {
            let to = line_at(&event);
            place(from, to);
            dragged.set(Some(to));
        }
    };
    let line = move |at: usize| {
        let text = move || items.read()[at].clone();
        let on_key = move |event: KeyboardEvent| {
            let to = match event.key().as_str() {
                "ArrowUp" => at.saturating_sub(1),
                "ArrowDown" => at + 1,
                _ => return,
            };
            event.prevent_default();
            place(at, to);
        };
        view! {
            <li class:dragged=move || dragged.get() == Some(at)>
                <button
                    type="button"
                    class="icon-button"
                    aria-label=move || format!("Move {}, {} of {count}", text(), at + 1)
                    on:keydown=on_key
                >
                    <Icon glyph=Glyph::Grip />
                </button>
                <span class="name">{text}</span>
            </li>
        }
    };
    view! {
        <ol
            class="sortable"
            aria-label=label
            on:pointerdown=on_down
            on:pointermove=on_move
            on:lostpointercapture=move |_| dragged.set(None)
        >
            {(0..count).map(line).collect_view()}
        </ol>
    }
    .into_any()
}
