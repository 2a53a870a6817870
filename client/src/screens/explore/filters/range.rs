//! The bounds of a number or date filter, typed or slid.

use leptos::html;
use leptos::prelude::*;
use sightline_shared::bins::grain;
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
fn parse(column: &Column, end: End, text: &str) -> Option<f64> {
    match column.kind() {
        Kind::Date => figures::from_iso_day(text).map(|day| {
            if end == End::High {
                day + DAY_MS - 1.0
            } else {
                day
            }
        }),
        Kind::Duration => column.parse_clock(text),
        _ => text.parse().ok().filter(|value: &f64| value.is_finite()),
    }
}

fn typed(column: &Column, value: f64) -> String {
    match column.kind() {
        Kind::Date => figures::moment(value).date().to_string(),
        Kind::Duration => column.show(value),
        _ => value.to_string(),
    }
}

#[component]
pub fn Bounds(set: FilterSet, column: &'static Column, filter: Memo<Filter>) -> impl IntoView {
    let Some(extent) = column.extent() else {
        return view! { <p class="fine">"This column has no values."</p> }.into_any();
    };
    let kind = column.kind();
    let least_step = if kind == Kind::Date {
        DAY_MS
    } else {
        grain(column)
    };
    let stops = StoredValue::new(Ticks::covering(kind, extent, SLIDER_STEPS, least_step).values);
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
                // The bound that was just set stands, and one that it has passed gives way.
                if min.zip(*max).is_some_and(|(min, max)| min > max) {
                    *(if end == End::Low { max } else { min }) = None;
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
                .and_then(|&stop| parse(column, end, &typed(column, stop)));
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
        // A date field reports a date at nearly every key, such as the year 20 on the way to 2014. So
        // nothing is written into it while it has the focus, and an unlikely date waits until it is left.
        let (input, is_typing) = (NodeRef::<html::Input>::new(), RwSignal::new(false));
        let shown = move || typed(column, bound(end).unwrap_or(edge));
        Effect::new(move || {
            if let (text, Some(input), false) = (shown(), input.get(), is_typing.get()) {
                input.set_value(&text);
            }
        });
        let apply = move |text: String, is_final: bool| {
            let value = parse(column, end, &text);
            let crosses = |value: f64| match end {
                End::Low => bound(End::High).is_some_and(|high| value > high),
                End::High => bound(End::Low).is_some_and(|low| value < low),
            };
            let is_likely = || value.is_some_and(|value| !text.starts_with('0') && !crosses(value));
            if text != shown() && (is_final || kind != Kind::Date || is_likely()) {
                set_bound(end, value);
            }
        };
        view! {
            <input
                node_ref=input
                type=match kind {
                    Kind::Date => "date",
                    Kind::Duration => "text",
                    _ => "number",
                }
                step="any"
                max=(kind == Kind::Date).then_some("9999-12-31")
                aria-label=label(end)
                on:focus=move |_| is_typing.set(true)
                on:change:target=move |event| apply(event.target().value(), false)
                on:keydown:target=move |event| {
                    if event.key() == "Enter" {
                        apply(event.target().value(), true)
                    }
                }
                on:blur:target=move |event| {
                    if is_typing.try_get_untracked().is_some() && filter.try_get_untracked().is_some() {
                        apply(event.target().value(), true);
                        is_typing.try_set(false);
                    }
                }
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
    use sightline_shared::table::Values;

    use super::*;

    #[test]
    fn a_last_day_is_included_to_its_end_and_nonsense_is_no_bound() {
        let [dates, numbers] = [Values::Date(Vec::new()), Values::Number(Vec::new())]
            .map(|values| Column::new("", values));
        let first = parse(&dates, End::Low, "2024-03-14").unwrap();
        let last = parse(&dates, End::High, "2024-03-14").unwrap();
        assert_eq!(
            (last - first, typed(&dates, last).as_str()),
            (DAY_MS - 1.0, "2024-03-14")
        );
        assert_eq!(
            ["", "inf", "-2.5"].map(|text| parse(&numbers, End::Low, text)),
            [None, None, Some(-2.5)]
        );
    }
}
