//! What a chart's colours and sizes stand for.

use leptos::prelude::*;
use sightline_charts::keys::{Key, color_keys, fit_keys, size_key};

use super::props::{ChartEvent, ChartProps};
use super::{Coloring, Plot, page_theme};
use crate::model::{Edit, Shared};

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
        let (coloring, theme) = (coloring.get()?, page_theme(props.dark.get()));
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
