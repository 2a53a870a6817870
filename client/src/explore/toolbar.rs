//! Below the charts: how a drag selects, and which traces are shown.

use leptos::prelude::*;

use crate::charts::{Scale, Scaling, Shown, Tool, Tools, rules};
use crate::dwell::AttentionMenu;
use crate::room::{Edit, person_name, room};
use crate::widgets::{Glyph, Icon, IconButton, Menu, named, picker, segmented};

const BRUSHES: [(Tool, &str); 3] = [
    (Tool::Paint(9), "S"),
    (Tool::Paint(18), "M"),
    (Tool::Paint(34), "L"),
];

#[component]
pub fn Toolbar(tools: Tools) -> impl IntoView {
    let room = room();
    let Tools { tool, edit } = tools;
    let button = move |(this, glyph, label): (Tool, Glyph, &'static str)| {
        let pressed = Signal::derive(move || {
            std::mem::discriminant(&tool.get()) == std::mem::discriminant(&this)
        });
        view! { <IconButton glyph label pressed on_press=move || tool.set(this) /> }
    };
    let canvases = Memo::new(move |_| {
        room.exploring
            .view
            .read()
            .charts()
            .filter(|chart| rules::is_flat(chart.chart))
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

            <div class="traces">
                <Menu
                    upwards=true
                    button=|| {
                        view! {
                            <span class="unseen">"Traces: "</span>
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
    let room = room();
    move || {
        let (style, dark) = (room.traces.get(), room.dark.get());
        let whose = match style.shown {
            Shown::Off => return Some("Traces off".into_any()),
            Shown::Seen => {
                let viewpoint = person_name(room, room.viewpoint());
                let key = |class, name: &str| {
                    view! {
                        <span class="key">
                            <span class=class></span>
                            {name.to_owned()}
                        </span>
                    }
                };
                if !room.news.has_totals.get() {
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
            Shown::Mine if room.viewpoint() != room.me => person_name(room, room.viewpoint()),
            Shown::Mine => "Your attention".to_owned(),
            Shown::Team => "The team's attention".to_owned(),
            Shown::Teammate(id) => person_name(room, id),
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
    let room = room();
    let traces = room.traces;
    let options = move || {
        let fixed = [
            (Shown::Seen, "Who has seen each row"),
            (Shown::Mine, "My attention"),
            (Shown::Team, "The team's attention"),
        ];
        let teammates = room
            .teammates()
            .into_iter()
            .map(|id| (Shown::Teammate(id), person_name(room, id)));
        named(&fixed)
            .into_iter()
            .chain(teammates)
            .chain([(Shown::Off, "Off".to_owned())])
            .collect()
    };
    let scalings = [
        (Scaling::Relative, "Relative"),
        (Scaling::Absolute, "Absolute"),
        (Scaling::Binary, "Binary"),
    ];
    let scales = [
        (Scale::Blues, "Blue"),
        (Scale::Oranges, "Orange"),
        (Scale::Greys, "Grey"),
        (Scale::Diverging, "Two-tone"),
    ];
    let meaning = move || match traces.get().scaling {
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
                move || traces.get().shown,
                move |shown| traces.update(|style| style.shown = shown),
            )}
        </label>
        <Show when=move || traces.get().shows_weights()>
            <div class="field">
                "Strength"
                {segmented(
                    "Strength",
                    &scalings,
                    move || traces.get().scaling,
                    move |scaling| traces.update(|style| style.scaling = scaling),
                )} <span class="fine">{meaning}</span>
            </div>
            <div class="field">
                "Colours"
                {segmented(
                    "Colours",
                    &scales,
                    move || traces.get().scale,
                    move |scale| traces.update(|style| style.scale = scale),
                )}
            </div>
        </Show>
        <p class="fine">"Turning traces off hides them from you. What you do is still recorded."</p>
    }
}
