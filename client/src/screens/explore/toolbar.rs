//! Below the charts: how a drag selects, and which traces are shown.

use leptos::prelude::*;

use super::attention_menu::AttentionMenu;
use crate::charts::{Tool, Tools};
use crate::model::traces::{Palette, Scaling, TraceMode};
use crate::model::{Edit, chart_rules};
use crate::state::{
    Analysis, Appearance, History, LessonStore, People, ViewStore, Workspace, use_store,
};
use crate::widgets::{Glyph, Icon, IconButton, Menu, named, picker, segmented};

const BRUSHES: [(Tool, &str); 3] = [
    (Tool::Paint(9), "S"),
    (Tool::Paint(18), "M"),
    (Tool::Paint(34), "L"),
];

#[component]
pub fn Toolbar(tools: Tools) -> impl IntoView {
    let view_store = use_store::<ViewStore>();
    let (Tools { tool, edit }, lesson) = (tools, use_store::<LessonStore>());
    let button = move |(this, glyph, label): (Tool, Glyph, &'static str)| {
        let pressed = Signal::derive(move || {
            std::mem::discriminant(&tool.get()) == std::mem::discriminant(&this)
        });
        view! { <IconButton glyph label pressed on_press=move || tool.set(this) /> }
    };
    let canvases = Memo::new(move |_| {
        view_store
            .current()
            .charts()
            .filter(|chart| chart_rules::is_2d(chart.chart))
            .count()
    });
    view! {
        <div class="toolbar">
            <Show when=move || { canvases.get() > 0 }>
                <div class="tools" role="group" aria-label="What a drag does">
                    {[
                        (Tool::Rectangle, Glyph::Rectangle, "Select with a rectangle"),
                        (Tool::Lasso, Glyph::Lasso, "Select with a lasso"),
                        (BRUSHES[1].0, Glyph::Brush, "Select by painting"),
                        (Tool::Pan, Glyph::Pan, "Pan"),
                    ]
                        .map(button)}
                </div>
                <Show when=move || {
                    matches!(tool.get(), Tool::Paint(_))
                }>{segmented("Brush size", &BRUSHES, move || tool.get(), move |size| tool.set(size))}</Show>
                <span title="Or hold Shift to add, and Alt to subtract">
                    {segmented(
                        "What a selection does",
                        &[(Edit::Replace, "New"), (Edit::Add, "Add"), (Edit::Subtract, "Subtract")],
                        move || edit.get(),
                        move |chosen| edit.set(chosen),
                    )}
                </span>
            </Show>

            <div class="traces" hidden=move || !lesson.aids().traces>
                <Menu
                    upwards=true
                    button=|| {
                        view! {
                            <span class="visually-hidden">"Traces: "</span>
                            <TraceKey />
                            <Icon glyph=Glyph::Chevron />
                        }
                    }
                >
                    <TraceChoices />
                </Menu>
                <AttentionMenu />
            </div>
        </div>
    }
}

#[component]
fn TraceKey() -> impl IntoView {
    let me = use_store::<Workspace>().me();
    let appearance = use_store::<Appearance>();
    let people = use_store::<People>();
    let analysis = use_store::<Analysis>();
    let history = use_store::<History>();
    move || {
        let (style, dark) = (appearance.traces(), appearance.dark().get());
        let whose = match style.shown {
            TraceMode::Off => return Some("Traces off".into_any()),
            TraceMode::Seen => {
                let viewpoint = people.name(history.viewpoint());
                let key = |class, name: &str| {
                    view! {
                        <span class="key">
                            <span class=class></span>
                            {name.to_owned()}
                        </span>
                    }
                };
                if !analysis.has_totals() {
                    return Some(
                        view! {
                            {key("seen me", "Seen")}
                            {key("seen", "Not yet")}
                        }
                        .into_any(),
                    );
                }
                return Some(
                    view! {
                        <span class="muted">"Seen by"</span>
                        {key("seen me", &viewpoint)}
                        {key("seen teammates", "teammates")}
                        {key("seen", "nobody")}
                    }
                    .into_any(),
                );
            }
            TraceMode::Mine if history.viewpoint() != me => people.name(history.viewpoint()),
            TraceMode::Mine => "Your attention".to_owned(),
            TraceMode::Team => "The team's attention".to_owned(),
            TraceMode::Teammate(id) => people.name(id),
        };
        let (levels, least, most): (&[f64], _, _) = match style.scaling {
            Scaling::Binary => (&[1.0], "", "any"),
            Scaling::Relative => (&[0.0, 0.25, 0.5, 0.75, 1.0], "little", "most"),
            Scaling::Absolute => (&[0.0, 0.25, 0.5, 0.75, 1.0], "little", "all"),
        };
        let steps = levels.iter().map(
            |&level| view! { <span class="swatch" style:background=style.css(level, dark)></span> },
        );
        Some(
            view! {
                <span class="muted">{whose}</span>
                <span class="key ramp">{least} {steps.collect_view()} {most}</span>
            }
            .into_any(),
        )
    }
}

#[component]
fn TraceChoices() -> impl IntoView {
    let appearance = use_store::<Appearance>();
    let people = use_store::<People>();

    let options = move || {
        let fixed = [
            (TraceMode::Seen, "Who has seen each row"),
            (TraceMode::Mine, "My attention"),
            (TraceMode::Team, "The team's attention"),
        ];
        let teammates = people
            .teammates()
            .into_iter()
            .map(|id| (TraceMode::Teammate(id), people.name(id)));
        named(&fixed)
            .into_iter()
            .chain(teammates)
            .chain([(TraceMode::Off, "Off".to_owned())])
            .collect()
    };
    let scalings = [
        (Scaling::Relative, "Relative"),
        (Scaling::Absolute, "Absolute"),
        (Scaling::Binary, "Binary"),
    ];
    let scales = [
        (Palette::Blues, "Blue"),
        (Palette::Oranges, "Orange"),
        (Palette::Greys, "Grey"),
        (Palette::Diverging, "Two-tone"),
    ];
    let meaning = move || match appearance.traces().scaling {
        Scaling::Relative => "Compared with whatever got the most.",
        Scaling::Absolute => "As a share of all the attention.",
        Scaling::Binary => "Any attention, or none.",
    };
    view! {
        <label class="field">
            "Show"
            {picker(
                "Show",
                options,
                move || appearance.traces().shown,
                move |shown| appearance.change_traces(|style| style.shown = shown),
            )}
        </label>
        <Show when=move || appearance.traces().shows_weights()>
            <div class="field">
                "Strength"
                {segmented(
                    "Strength",
                    &scalings,
                    move || appearance.traces().scaling,
                    move |scaling| appearance.change_traces(|style| style.scaling = scaling),
                )} <span class="fine">{meaning}</span>
            </div>
            <div class="field">
                "Colours"
                {segmented(
                    "Colours",
                    &scales,
                    move || appearance.traces().scale,
                    move |scale| appearance.change_traces(|style| style.scale = scale),
                )}
            </div>
        </Show>
        <p class="fine">"Turning traces off hides them from you. What you do is still recorded."</p>
    }
}
