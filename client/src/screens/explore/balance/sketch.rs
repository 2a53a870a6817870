//! The editor for a custom target: bars to drag one by one, or a curve to draw in one stroke.

use leptos::prelude::*;
use sightline_shared::figures::percent;
use web_sys::{KeyboardEvent, PointerEvent};

use crate::browser;
use crate::widgets::{css_share, svg_points};

const KEY_STEP: f64 = 0.05;

/// Sets every height between two points of a stroke, each a position and a height.
fn stroke(heights: &mut [f64], from: (usize, f64), to: (usize, f64)) {
    let (left, right) = if from.0 <= to.0 {
        (from, to)
    } else {
        (to, from)
    };
    for (step, height) in heights[left.0..=right.0].iter_mut().enumerate() {
        *height = left.1 + (right.1 - left.1) * step as f64 / (right.0 - left.0).max(1) as f64;
    }
    heights[to.0] = to.1;
}

/// `heights` run from 0 to 1. `backdrop` has each bin's share of the rows, and is drawn to the same scale.
#[component]
pub fn Sketch(
    labels: Vec<String>,
    backdrop: Vec<f64>,
    heights: RwSignal<Vec<f64>>,
    is_curve: bool,
    #[prop(into)] on_draw: Callback<()>,
) -> impl IntoView {
    let count = labels.len();
    let last = StoredValue::new(None);
    let draw = move |event: &PointerEvent| {
        let ((x, y), (width, height)) = browser::position(event);
        let under = ((x / width * count as f64) as usize).min(count.saturating_sub(1));
        // A dragged bar stays the same bar, even if the hand strays sideways.
        let at = last
            .get_value()
            .filter(|_| !is_curve)
            .map_or(under, |(at, _)| at);
        let point = (at, (1.0 - y / height).clamp(0.0, 1.0));
        heights.update(|heights| stroke(heights, last.get_value().unwrap_or(point), point));
        last.set_value(Some(point));
        on_draw.run(());
    };
    let whole = move || heights.read().iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let share = move |at: usize| heights.read()[at] / whole();
    let column = |(at, (label, behind)): (usize, (&String, f64))| {
        let on_key = move |event: KeyboardEvent| {
            let step = match event.key().as_str() {
                "ArrowUp" | "ArrowRight" => KEY_STEP,
                "ArrowDown" | "ArrowLeft" => -KEY_STEP,
                _ => return,
            };
            event.prevent_default();
            heights.update(|heights| heights[at] = (heights[at] + step).clamp(0.0, 1.0));
            on_draw.run(());
        };
        view! {
            <span
                class="bin"
                role="slider"
                tabindex="0"
                title=label.clone()
                aria-label=label.clone()
                aria-valuenow=move || (share(at) * 100.0).round()
                on:keydown=on_key
            >
                <span class="series target" style:height=move || css_share(behind * whole())></span>
                <span class="handle" style:height=move || css_share(heights.read()[at])>
                    {(!is_curve).then(|| view! { <span>{move || percent(share(at))}</span> })}
                </span>
            </span>
        }
    };
    let line = move || {
        svg_points(heights.read().iter().enumerate().map(|(at, height)| {
            (
                100.0 * (at as f64 + 0.5) / count as f64,
                100.0 - 100.0 * height,
            )
        }))
    };
    let named = labels
        .iter()
        .enumerate()
        .filter(|(at, _)| !is_curve || [0, count / 2, count - 1].contains(at));
    view! {
        <div
            class="sketch"
            class:curve=is_curve
            on:pointerdown=move |event| {
                browser::capture_pointer(&event);
                draw(&event);
            }
            on:pointermove=move |event| {
                if last.get_value().is_some() {
                    draw(&event)
                }
            }
            on:lostpointercapture=move |_| last.set_value(None)
        >
            {labels.iter().zip(backdrop).enumerate().map(column).collect_view()}
            {is_curve
                .then(|| {
                    view! {
                        <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
                            <polyline points=line />
                        </svg>
                    }
                })}
        </div>
        <div class="glance-labels" class:ends=is_curve aria-hidden="true">
            {named.map(|(_, label)| view! { <span>{label.clone()}</span> }).collect_view()}
        </div>
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quick_stroke_fills_the_heights_it_skipped() {
        let mut heights = [0.9; 4];
        stroke(&mut heights, (2, 1.0), (0, 0.0));
        assert_eq!(heights, [0.0, 0.5, 1.0, 0.9]);
    }
}
