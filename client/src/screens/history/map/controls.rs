//! What the map shows: its colours, whose journeys, and what makes two states alike.

use leptos::prelude::*;
use sightline_shared::map::{Layout, Weights};

use super::MapState;
use super::drawing::ColorBy;
use crate::screens::history::tree::author_options;
use crate::state::{History, People, use_store};
use crate::widgets::{Glyph, Icon, Menu, named, picker};

const LAYOUTS: [(Layout, &str); 5] = [
    (Layout::Hybrid(50), "Hybrid"),
    (Layout::Topology, "Topology (ForceAtlas2)"),
    (Layout::Tsne, "Similarity (t-SNE)"),
    (Layout::Umap, "Similarity (UMAP)"),
    (Layout::Mds, "Similarity (MDS)"),
];

type Weight = (&'static str, fn(&mut Weights) -> &mut u8);

const WEIGHTS: [Weight; 6] = [
    ("Kind of chart", |weights| &mut weights.chart),
    ("Attributes charted", |weights| &mut weights.attributes),
    ("Whether filtered", |weights| &mut weights.filtered),
    ("What filters keep", |weights| &mut weights.filters),
    ("Where the selection is", |weights| &mut weights.selection),
    ("How many are selected", |weights| &mut weights.selected),
];

#[component]
pub fn Controls(maps: MapState) -> impl IntoView {
    let people = use_store::<People>();
    let history = use_store::<History>();
    let slider = move |(name, weight): Weight| {
        view! {
            <label class="weight">
                {name}
                <input
                    type="range"
                    max="100"
                    step="5"
                    prop:value=move || *weight(&mut maps.weights.get())
                    on:change:target=move |event| {
                        *weight(&mut maps.weights.write()) = event.target().value_as_number() as u8;
                    }
                />
            </label>
        }
    };
    let is_paired = move || maps.layouts.read()[1].is_some();
    let pair = move |_| {
        let second = if maps.layouts.read()[0] == Some(Layout::Hybrid(50)) {
            Layout::Mds
        } else {
            Layout::Hybrid(50)
        };
        maps.layouts
            .update(|layouts| layouts[1] = layouts[1].xor(Some(second)));
    };
    view! {
        <div class="encodings">
            <label class="channel">
                <span>"Colour by"</span>
                {picker(
                    "Colour by",
                    || named(&ColorBy::ALL),
                    move || maps.color_by.get(),
                    move |by| maps.color_by.set(by),
                )}
            </label>
            <label class="channel">
                <span>"Whose journey"</span>
                {picker(
                    "Whose journey",
                    move || author_options(history, people),
                    move || maps.member.get(),
                    move |member| maps.member.set(member),
                )}
            </label>
            <label class="channel kind">
                <span>"Minimum steps"</span>
                <input
                    type="number"
                    min="1"
                    value=maps.min_steps.get_untracked()
                    on:input:target=move |event| {
                        maps.min_steps.set(event.target().value().parse().unwrap_or(1))
                    }
                />
            </label>
            <span class="encodings-end">
                <Menu button=|| {
                    view! {
                        <Icon glyph=Glyph::Filter />
                        "Weights"
                    }
                }>
                    <p class="fine">
                        "How much each part counts when two states are compared. At zero it is ignored, and states merge."
                    </p>
                    {WEIGHTS.map(slider)}
                    <button on:click=move |_| maps.weights.set(Weights::default())>"Reset"</button>
                </Menu>
                <button class="quiet" aria-pressed=move || is_paired().to_string() on:click=pair>
                    <Icon glyph=Glyph::Panel />
                    {move || if is_paired() { "One map" } else { "Compare" }}
                </button>
            </span>
        </div>
    }
}

#[component]
pub fn LayoutChoice(maps: MapState, at: usize, children: Children) -> impl IntoView {
    let layout = Memo::new(move |_| maps.layouts.get()[at].unwrap_or(Layout::Topology));
    let choose = move |layout| maps.layouts.write()[at] = Some(layout);
    let similarity = move || {
        if let Layout::Hybrid(similarity) = layout.get() {
            Some(similarity)
        } else {
            None
        }
    };
    let listed = move || similarity().map_or(layout.get(), |_| LAYOUTS[0].0);
    view! {
        <header class="chart-head">
            {picker("Layout", || named(&LAYOUTS), listed, choose)} <Show when=move || similarity().is_some()>
                <label class="blend">
                    "Order"
                    <input
                        type="range"
                        max="100"
                        step="5"
                        aria-label="From topology to similarity"
                        prop:value=similarity
                        on:change:target=move |event| choose(
                            Layout::Hybrid(event.target().value_as_number() as u8),
                        )
                    /> "Likeness"
                </label>
            </Show> {children()}
        </header>
    }
}
