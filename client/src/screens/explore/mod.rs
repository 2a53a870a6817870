//! Explore: attributes and filters on the left, charts and details in the middle, awareness on the right.

mod attention_menu;
mod attributes;
mod balance;
mod chart_options;
mod comparison;
mod details;
mod encodings;
pub mod filters;
mod findings;
mod missed;
mod outlook;
mod panel;
mod reversal;
mod rows;
mod scores;
mod slot;
mod suggestions;
mod toolbar;

use leptos::prelude::*;
use sightline_shared::view::{ChartKind, Filter};

use crate::browser;
use crate::charts::{Tool, Tools};
use crate::model::Edit;
use crate::screens::charted::ChartedButton;
use crate::screens::people::HereNow;
use crate::state::{Insights, LessonStore, Reading, Reviews, ViewStore, Workspace, use_store};
use crate::widgets::{Edge, Glyph, Icon, IconButton, Splitter, css_px, rebuilt};
pub use balance::{TargetDialog, VerdictChip, target_name};
use filters::{FilterSet, Filters};
use panel::{OpenTab, SidePanel, Tab};

#[component]
pub fn Explore() -> impl IntoView {
    let view_store = use_store::<ViewStore>();
    let (tab, lesson) = (OpenTab::provide(), use_store::<LessonStore>());
    let is_answering = move || lesson.is_student() && lesson.has_questions();
    let tools = Tools {
        tool: RwSignal::new(Tool::Rectangle),
        edit: RwSignal::new(Edit::Replace),
    };
    let [left, right, below] = [
        ("sightline.left", 224.0),
        ("sightline.right", 324.0),
        ("sightline.below", 148.0),
    ]
    .map(|(key, size)| browser::persisted_signal(key, size));
    let filters = FilterSet {
        current: view_store.filters().into(),
        replace: Callback::new(move |filters| view_store.change(|view| view.filters = filters)),
    };
    let charts = Memo::new(move |_| view_store.current().charts().count());
    let (reviews, charts_scores) = (
        use_store::<Reviews>(),
        use_store::<Reading>().charts_scores(),
    );
    let has_scores = Memo::new(move |_| {
        reviews
            .summary()
            .rows
            .iter()
            .any(|row| row.scores.is_some())
    });
    // When a teammate edits the columns, a chart or the filters are made anew only if they use that column.
    let workspace = use_store::<Workspace>();
    let filtered = Signal::derive(move || {
        let filters = view_store.filters().read();
        Vec::from_iter(filters.iter().filter_map(Filter::column).map(str::to_owned))
    });
    let slot = move |at: usize| {
        let shown = Signal::derive(move || {
            let (chart, mut names) = (view_store.chart(at), filtered.get());
            names.extend(chart.columns().map(str::to_owned));
            if chart.chart == ChartKind::Table {
                names.extend(
                    workspace
                        .live_table()
                        .columns()
                        .iter()
                        .map(|of| of.name.clone()),
                );
            }
            names
        });
        let slot = move || view! { <slot::Slot at tools several=Signal::derive(move || charts.get() > 1) /> };
        let version = workspace.table_version_for(shown);
        rebuilt(
            Signal::derive(move || version.get() + view_store.adoptions()),
            slot.into(),
        )
    };
    let insights = use_store::<Insights>();
    let filter_list = move || view! { <Filters set=filters searchable=true /> };
    let encodings = move || {
        view! {
            <encodings::Encodings>
                <button
                    class="quiet"
                    hidden=move || !has_scores.get() || charts_scores.get()
                    on:click=move |_| charts_scores.set(true)
                >
                    <Icon glyph=Glyph::Plus />
                    "Scores"
                </button>
                <Show when=move || tab.get().is_none()>
                    <IconButton
                        glyph=Glyph::Panel
                        label="Show the side panel"
                        on_press=move || tab.set(panel::tabs(lesson, insights).first().copied())
                    />
                </Show>
            </encodings::Encodings>
        }
    };
    view! {
        <main
            class="explore"
            class:calm=move || tab.get().is_none()
            class:answering-layout=is_answering
            inert=move || lesson.is_paused()
            style=("--left", move || css_px(left.get()))
            style=("--right", move || css_px(right.get()))
        >
            <aside class="side left" aria-label="Attributes and filters">
                <div class="scroll">
                    <attributes::Attributes filters />
                    <ChartedButton />
                    <section>
                        <h2 class="section-title">"Filters"</h2>
                        {rebuilt(workspace.table_version_for(filtered), filter_list.into())}
                    </section>
                </div>
                <section class="presence" hidden=move || lesson.is_student() && !workspace.sees_individuals()>
                    <h2 class="section-title">"Here now"</h2>
                    <HereNow />
                </section>
            </aside>
            <Splitter label="Width of the attributes" edge=Edge::Right size=left limits=170.0..=420.0 />
            <div class="centre">
                {rebuilt(workspace.table_version(), encodings.into())}
                <div class="charts" data-count=move || charts.get() + usize::from(charts_scores.get())>
                    <For each=move || 0..charts.get() key=|at| *at children=slot />
                    <Show when=move || charts_scores.get()>
                        <scores::ScoreChart />
                    </Show>
                </div> <toolbar::Toolbar tools />
                <Splitter label="Height of the details" edge=Edge::Top size=below limits=60.0..=520.0 />
                <section class="details" aria-label="Details" style:height=move || css_px(below.get())>
                    {rebuilt(workspace.table_version(), details::Details.into())}
                </section>
            </div>
            <Show when=move || tab.get().is_some()>
                <Splitter label="Width of the side panel" edge=Edge::Left size=right limits=280.0..=560.0 />
                <SidePanel tab />
            </Show>
        </main>
    }
}
