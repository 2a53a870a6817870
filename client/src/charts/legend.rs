//! What a chart's colours and sizes stand for.

use leptos::prelude::*;
use sightline_shared::predicate::Predicate;

use super::annotations::guide_color;
use super::coloring::{Coloring, Theme};
use super::guides::Statistic;
use super::plot::Plot;
use super::props::{ChartEvent, ChartProps};
use crate::model::{Edit, Rgb, Shared, Span};

const RAMP_KEYS: usize = 5;

pub struct Key {
    pub label: String,
    pub color: Rgb,
    rows: Option<Predicate>,
}

/// A key for each colour in use, or for a few steps of a ramp, and one for missing values if there are any.
pub fn color_keys(coloring: &Coloring, theme: &Theme) -> Vec<Key> {
    let key = |shade, label, rows| Key {
        label,
        color: coloring.color(shade, theme),
        rows,
    };
    let ramp = |(low, high): Span, show: &dyn Fn(f64) -> String| {
        let last = RAMP_KEYS - 1;
        let label = |step: usize| match step {
            0 => show(low),
            _ if step == last => show(high),
            _ => String::new(),
        };
        Vec::from_iter((0..=last).map(|step| {
            key(
                step * (coloring.missing_shade() - 1) / last,
                label(step),
                None,
            )
        }))
    };
    let (mut keys, blank) = match coloring {
        Coloring::Plain => (Vec::new(), None),
        Coloring::Slots(slots, counts) => {
            let used = (0..slots.count()).filter(|&slot| counts[slot] > 0);
            let keys =
                used.map(|slot| key(slot, slots.label(slot), Some(slots.predicate(slot..=slot))));
            (
                keys.collect(),
                Some(slots.column).filter(|_| counts[slots.count()] > 0),
            )
        }
        Coloring::Ramp(column, span, missing) => (
            ramp(*span, &|value| column.show_briefly(value)),
            Some(*column).filter(|_| *missing > 0),
        ),
        Coloring::Measure(measure, _, span) => (ramp(*span, &|value| measure.show(value)), None),
    };
    keys.extend(blank.map(|column| {
        key(
            coloring.missing_shade(),
            "No value".to_owned(),
            Some(Predicate::Missing(column.name.clone())),
        )
    }));
    keys
}

/// A key for each fitted line, with its slope, r and n.
pub fn fit_keys(plot: &Plot, theme: &Theme) -> Vec<Key> {
    let fits = plot
        .guides
        .iter()
        .filter(|guide| matches!(guide.statistic, Statistic::Fit { .. }));
    fits.map(|guide| Key {
        label: format!("{}: {}", guide.label, guide.figure),
        color: guide_color(guide, &plot.coloring, theme),
        rows: Some(guide.rows.clone()),
    })
    .collect()
}

/// The size channel's column, and its least and greatest values.
pub fn size_key(plot: &Plot) -> Option<(&'static str, String, String)> {
    let (column, (low, high)) = plot.sizing?;
    Some((
        &column.name,
        column.show_briefly(low),
        column.show_briefly(high),
    ))
}

#[component]
pub fn Legend(
    props: ChartProps,
    coloring: Signal<Option<Coloring>>,
    /// The plot, if it is a flat one, which may have sizes and fitted lines.
    plot: Signal<Option<Shared<Plot>>>,
) -> impl IntoView {
    let shown = move |Key { label, color, rows }| {
        let swatch = view! { <span class="swatch" style:background=color.css()></span> };
        let Some(rows) = rows else {
            return view! { <span class="key step">{swatch} {label}</span> }.into_any();
        };
        let rows = StoredValue::new(rows);
        view! {
            <button
                class="key"
                title="Select these rows"
                on:pointerenter=move |_| props.emit(ChartEvent::Previewed(Some(rows.get_value())))
                on:pointerleave=move |_| props.emit(ChartEvent::Previewed(None))
                on:click=move |_| props.emit(ChartEvent::Brushed(Edit::Replace, rows.get_value()))
            >
                {swatch}
                {label}
            </button>
        }
        .into_any()
    };
    move || {
        let (coloring, theme) = (coloring.get()?, Theme::of_page(props.dark.get()));
        let colors = coloring.title().map(|title| {
            view! {
                <span class="legend-title">{title.to_owned()}</span>
                {color_keys(&coloring, &theme).into_iter().map(shown).collect_view()}
            }
        });
        let plot = plot.get();
        let fits = plot
            .as_ref()
            .map(|plot| fit_keys(plot, &theme))
            .unwrap_or_default();
        let sizes = plot
            .and_then(|plot| size_key(&plot))
            .map(|(name, least, most)| {
                view! {
                    <span class="legend-title">{name}</span>
                    <span class="key">
                        <span class="swatch small"></span>
                        {least}
                    </span>
                    <span class="key">
                        <span class="swatch large"></span>
                        {most}
                    </span>
                }
            });
        Some((
            (colors.is_some() || sizes.is_some()).then(|| view! { <div class="legend">{colors} {sizes}</div> }),
            (!fits.is_empty()).then(|| view! { <div class="legend fits">{fits.into_iter().map(shown).collect_view()}</div> }),
        ))
    }
}
