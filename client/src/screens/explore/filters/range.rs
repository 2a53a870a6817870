//! The bounds of a number or date filter, typed or slid.

use leptos::prelude::*;
use sightline_shared::figures;
use sightline_shared::table::{Column, DAY_MS, Kind};
use sightline_shared::ticks::Ticks;
use sightline_shared::view::{Blanks, Filter};

use super::FilterSet;
use crate::widgets::css_share;

const SLIDER_STEPS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum End {
    Low,
    High,
}

/// A typed bound. A last day is included to its end, whatever times of day the rows have.
fn parse(kind: Kind, end: End, text: &str) -> Option<f64> {
    match kind {
        Kind::Date => figures::from_iso_day(text).map(|day| {
            if end == End::High {
                day + DAY_MS - 1.0
            } else {
                day
            }
        }),
        _ => text.parse().ok().filter(|value: &f64| value.is_finite()),
    }
}

fn typed(kind: Kind, value: f64) -> String {
    if kind == Kind::Date {
        figures::moment(value).date().to_string()
    } else {
        value.to_string()
    }
}

#[component]
pub fn Bounds(set: FilterSet, column: &'static Column, filter: Memo<Filter>) -> impl IntoView {
    let Some(extent) = column.extent() else {
        return view! { <p class="fine">"This column has no values."</p> }.into_any();
    };
    let kind = column.kind();
    let stops = StoredValue::new(
        Ticks::covering(
            kind,
            extent,
            SLIDER_STEPS,
            if kind == Kind::Date { DAY_MS } else { 0.0 },
        )
        .values,
    );
    let last = stops.read_value().len() - 1;
    let bound = move |end| match *filter.read() {
        Filter::Range { min, max, .. } => {
            if end == End::Low {
                min
            } else {
                max
            }
        }
        _ => None,
    };
    let set_bound = move |end, value: Option<f64>| {
        set.edit(column, |filter| {
            if let Filter::Range {
                min, max, blanks, ..
            } = filter
            {
                // Someone who sets a first bound does not expect rows without a value to pass it.
                if min.is_none() && max.is_none() {
                    *blanks = Blanks::Drop;
                }
                *(if end == End::Low {
                    &mut *min
                } else {
                    &mut *max
                }) = value;
                if min.zip(*max).is_some_and(|(min, max)| min > max) {
                    std::mem::swap(min, max);
                }
            }
        });
    };
    let stop = move |end| match bound(end) {
        Some(value) => stops
            .read_value()
            .partition_point(|&stop| stop <= value)
            .saturating_sub(1),
        None => {
            if end == End::Low {
                0
            } else {
                last
            }
        }
    };
    let label = move |end| {
        format!(
            "{} {}",
            if end == End::Low { "Least" } else { "Greatest" },
            column.name
        )
    };
    let slider = move |end| {
        let slid = move |position: f64| {
            let at = if end == End::Low {
                (position as usize).min(stop(End::High))
            } else {
                (position as usize).max(stop(End::Low))
            };
            let value = stops
                .read_value()
                .get(at)
                .and_then(|&stop| parse(kind, end, &typed(kind, stop)));
            set_bound(
                end,
                value.filter(|_| at != if end == End::Low { 0 } else { last }),
            );
        };
        // The typed field beside it serves the keyboard and assistive technology.
        view! {
            <input
                type="range"
                tabindex="-1"
                aria-hidden="true"
                max=last
                prop:value=move || stop(end)
                on:input:target=move |event| slid(event.target().value_as_number())
            />
        }
    };
    let field = move |end, edge: f64| {
        view! {
            <input
                type=if kind == Kind::Date { "date" } else { "number" }
                step="any"
                aria-label=label(end)
                prop:value=move || typed(kind, bound(end).unwrap_or(edge))
                on:change:target=move |event| set_bound(end, parse(kind, end, &event.target().value()))
            />
        }
    };
    view! {
        <div
            class="sliders"
            style=("--from", move || css_share(stop(End::Low) as f64 / last as f64))
            style=("--to", move || css_share(stop(End::High) as f64 / last as f64))
        >
            {slider(End::Low)}
            {slider(End::High)}
        </div>
        <div class="bounds" class:dates=kind == Kind::Date>
            {field(End::Low, extent.0)}
            <span>"to"</span>
            {field(End::High, extent.1)}
        </div>
    }
    .into_any()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_last_day_is_included_to_its_end_and_nonsense_is_no_bound() {
        let first = parse(Kind::Date, End::Low, "2024-03-14").unwrap();
        let last = parse(Kind::Date, End::High, "2024-03-14").unwrap();
        assert_eq!(
            (last - first, typed(Kind::Date, last).as_str()),
            (DAY_MS - 1.0, "2024-03-14")
        );
        assert_eq!(
            ["", "inf", "-2.5"].map(|text| parse(Kind::Number, End::Low, text)),
            [None, None, Some(-2.5)]
        );
    }
}
