//! A handle that resizes the panel beside it, by drag or by arrow keys.

use std::ops::RangeInclusive;

use leptos::prelude::*;
use web_sys::{KeyboardEvent, PointerEvent};

use crate::browser;

const KEY_STEP_PX: f64 = 24.0;

/// The side of its panel that the handle is on.
#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Left,
    Right,
    Top,
}

#[component]
pub fn Splitter(
    label: &'static str,
    edge: Edge,
    size: RwSignal<f64>,
    limits: RangeInclusive<f64>,
) -> impl IntoView {
    let (least, most) = limits.into_inner();
    let growth = if edge == Edge::Right { 1.0 } else { -1.0 };
    let along = move |event: &PointerEvent| {
        growth
            * f64::from(if edge == Edge::Top {
                event.client_y()
            } else {
                event.client_x()
            })
    };
    let offset = StoredValue::new(None);
    let on_key = move |event: KeyboardEvent| {
        let direction = match event.key().as_str() {
            "ArrowRight" | "ArrowDown" => growth,
            "ArrowLeft" | "ArrowUp" => -growth,
            _ => return,
        };
        size.update(|size| *size = (*size + direction * KEY_STEP_PX).clamp(least, most));
    };
    view! {
        <div
            class="splitter"
            role="separator"
            tabindex="0"
            aria-label=label
            aria-orientation=if edge == Edge::Top { "horizontal" } else { "vertical" }
            aria-valuemin=least
            aria-valuemax=most
            aria-valuenow=move || size.get()
            on:pointerdown=move |event| {
                browser::capture_pointer(&event);
                offset.set_value(Some(size.get_untracked() - along(&event)));
            }
            on:pointermove=move |event| {
                if let Some(offset) = offset.get_value() {
                    size.set((offset + along(&event)).clamp(least, most));
                }
            }
            on:lostpointercapture=move |_| offset.set_value(None)
            on:keydown=on_key
        ></div>
    }
}
