//! The button that shows attention, and its one small menu.

use leptos::prelude::*;
use sightline_shared::dwell::Term;
use sightline_shared::view::ChartKind;

use crate::model::dwell::{Display, Source, Style, Trigger, Whose};
use crate::state::{DwellStore, People, Permissions, ViewStore, use_store};
use crate::sync::{Connection, Status};
use crate::widgets::{Glyph, Icon, Menu, check, named, picker};

const DISPLAYS: [(Display, &str); 9] = [
    (Display::Heat, "Heat map"),
    (Display::Contours, "Contours"),
    (Display::Mesh, "Mesh"),
    (Display::BorderBars, "Bars on the borders"),
    (Display::BorderArea, "Area on the borders"),
    (Display::BorderStrip, "Strip on the borders"),
    (Display::Minimap, "Minimap"),
    (Display::Saturation, "Marks: fade the studied"),
    (Display::Blur, "Marks: blur the studied"),
];
const TRIGGERS: [(Trigger, &str); 5] = [
    (Trigger::Explicit, "When I ask"),
    (Trigger::Always, "Always"),
    (Trigger::Threshold, "When I linger on one spot"),
    (Trigger::Idleness, "When I pause"),
    (Trigger::Interval, "Every minute"),
];
const SOURCES: [(Option<Source>, &str); 5] = [
    (None, "Everything"),
    (Some(Source::Pointer), "Pointer"),
    (Some(Source::Touch), "Touch"),
    (Some(Source::Gaze), "Eye tracker"),
    (Some(Source::Centre), "Centre of a 3D view"),
];
const TERMS: [(Term, &str); 2] = [
    (Term::Cumulative, "All time"),
    (Term::ShortTerm, "Just now"),
];

fn choice<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    options: impl Fn() -> Vec<(T, String)> + Send + Sync + 'static,
    part: fn(&mut Style) -> &mut T,
) -> impl IntoView {
    let dwell = use_store::<DwellStore>();

    view! {
        <label class="choice">
            {label}
            {picker(
                label,
                options,
                move || *part(&mut dwell.style()),
                move |value| dwell.change_style(|style| *part(style) = value),
            )}
        </label>
    }
}

#[component]
pub fn AttentionMenu() -> impl IntoView {
    let connection = use_store::<Connection>();
    let people = use_store::<People>();
    let permissions = use_store::<Permissions>();
    let view_store = use_store::<ViewStore>();
    let dwell = use_store::<DwellStore>();

    let whose = move || {
        let teammates = people
            .teammates()
            .into_iter()
            .map(|id| (Whose::Teammate(id), people.title(id)));
        named(&[
            (Whose::Team, "The team"),
            (Whose::Mine, "Me"),
            (Whose::Nobody, "Where nobody looked"),
        ])
        .into_iter()
        .chain(teammates)
        .collect()
    };
    let status = move || {
        let words = match dwell.style().whose {
            _ if connection.status() != Status::Online => {
                "Attention is shown once you are back online".to_owned()
            }
            _ if view_store
                .current()
                .charts()
                .all(|chart| chart.chart == ChartKind::Table) =>
            {
                "Attention maps are drawn on charts and pictures".to_owned()
            }
            Whose::Team | Whose::Nobody if permissions.privacy().independent => {
                "The team's attention appears after the reveal".to_owned()
            }
            _ if dwell.is_withheld() => {
                "This map is not shown, because it could single someone out".to_owned()
            }
            Whose::Nobody => "Where nobody has looked".to_owned(),
            Whose::Team => "Where the team has looked".to_owned(),
            Whose::Mine => "Where you have looked".to_owned(),
            Whose::Teammate(id) => format!("Where {} has looked", people.name(id)),
        };
        let paused = dwell.is_capture_paused().then_some(" · capture is paused");
        dwell
            .is_shown()
            .then(|| view! { <span>{words} {paused}</span> })
    };
    view! {
        <div class="attention-menu">
            <button
                class="quiet"
                title="Or hold the A key"
                aria-pressed=move || dwell.is_requested().to_string()
                on:click=move |_| dwell.set_requested(!dwell.is_requested())
            >
                <Icon glyph=Glyph::Eye />
                "Attention"
            </button>
            <Menu
                upwards=true
                button=|| {
                    view! {
                        <Icon glyph=Glyph::Chevron />
                        <span class="visually-hidden">"Attention options"</span>
                    }
                }
            >
                <p class="fine">
                    "Where pointers and eyes have rested. Hold A to see it. It never counts towards balance."
                </p>
                {choice("Display", || named(&DISPLAYS), |style| &mut style.display)}
                {choice("Whose", whose, |style| &mut style.whose)}
                {choice("Span", || named(&TERMS), |style| &mut style.term)}
                {choice("Source", || named(&SOURCES), |style| &mut style.source)}
                {choice("When", || named(&TRIGGERS), |style| &mut style.trigger)}
                {check(
                    "Show teammates' pointers and brushes",
                    move || dwell.style().pointers,
                    move |is_on| dwell.change_style(|style| style.pointers = is_on),
                )}
            </Menu>
            <p class="attention-status" role="status">
                {status}
            </p>
        </div>
    }
}
