//! What a chart's colours and sizes stand for.

use leptos::prelude::*;
use sightline_shared::predicate::Predicate;

use super::coloring::{Coloring, Theme};
use super::plot::{Body, Plot};
use super::props::{ChartEvent, ChartProps};
use crate::model::{Edit, Rgb};

const RAMP_KEYS: usize = 5;

pub struct Key {
    pub label: String,
    pub color: Rgb,
    rows: Option<Predicate>,
}

/// A key for each category, or for a few steps of a ramp, and one for missing values if there are any.
pub fn color_keys(coloring: &Coloring, theme: &Theme) -> Vec<Key> {
    let key = |shade, label, rows| Key {
        label,
        color: coloring.color(shade, theme),
        rows,
    };
    let mut keys: Vec<Key> = match coloring {
        Coloring::Plain => Vec::new(),
        Coloring::Categories(column, bins) => (0..bins.count())
            .map(|bin| {
                key(
                    bin,
                    bins.label(column, bin),
                    Some(bins.predicate(column, bin..=bin)),
                )
            })
            .collect(),
        Coloring::Ramp(column, (low, high)) => {
            let shares = (0..RAMP_KEYS).map(|step| step as f64 / (RAMP_KEYS - 1) as f64);
            let label = |share: f64| {
                if share % 1.0 == 0.0 {
                    column.show_briefly(low + share * (high - low))
                } else {
                    String::new()
                }
            };
            shares
                .map(|share| {
                    key(
                        (share * (coloring.missing_shade() - 1) as f64) as usize,
                        label(share),
                        None,
                    )
                })
                .collect()
        }
    };
    if let Some(column) = coloring.column().filter(|column| column.missing() > 0) {
        keys.push(key(
            coloring.missing_shade(),
            "No value".to_owned(),
            Some(Predicate::Missing(column.name.clone())),
        ));
    }
    keys
}

/// The size channel's column, and its least and greatest values.
pub fn size_key(plot: &Plot) -> Option<(&'static str, String, String)> {
    match plot.body {
        Body::Rows {
            sizing: Some((column, (low, high))),
            ..
        } => Some((
            &column.name,
            column.show_briefly(low),
            column.show_briefly(high),
        )),
        _ => None,
    }
}

#[component]
pub fn Legend(
    props: ChartProps,
    coloring: Signal<Option<Coloring>>,
    sizing: Signal<Option<(&'static str, String, String)>>,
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
        let colors = coloring.column().map(|column| {
            view! {
                <span class="legend-title">{column.name.as_str()}</span>
                {color_keys(&coloring, &theme).into_iter().map(shown).collect_view()}
            }
        });
        let sizes = sizing.get().map(|(name, least, most)| {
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
        (colors.is_some() || sizes.is_some())
            .then(|| view! { <div class="legend">{colors} {sizes}</div> })
    }
}
