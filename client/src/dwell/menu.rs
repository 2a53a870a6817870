//! The button that shows attention, and its one small menu.

use leptos::prelude::*;
use sightline_shared::dwell::Term;
use sightline_shared::view::ChartKind;

use super::style::{Display, Source, Style, Trigger, Whose};
use crate::room::{person_name, person_title, room};
use crate::sync::Status;
use crate::widgets::{Glyph, Icon, Menu, named, picker};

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
    let style = room().dwelling.style;
    view! {
        <label class="choice">
            {label}
            {picker(
                label,
                options,
                move || *part(&mut style.get()),
                move |value| *part(&mut style.write()) = value,
            )}
        </label>
    }
}

#[component]
pub fn AttentionMenu() -> impl IntoView {
    let room = room();
    let dwelling = &room.dwelling;
    let whose = move || {
        let teammates = room
            .teammates()
            .into_iter()
            .map(|id| (Whose::Teammate(id), person_title(room, id)));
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
        let words = match dwelling.style.get().whose {
            _ if room.link.status.get() != Status::Online => {
                "Attention is shown once you are back online".to_owned()
            }
            _ if room
                .exploring
                .view
                .read()
                .charts()
                .all(|chart| chart.chart == ChartKind::Table) =>
            {
                "Attention maps are drawn on charts and pictures".to_owned()
            }
            Whose::Team | Whose::Nobody if room.news.privacy.read().independent => {
                "The team's attention appears after the reveal".to_owned()
            }
            Whose::Nobody => "Where nobody has looked".to_owned(),
            Whose::Team => "Where the team has looked".to_owned(),
            Whose::Mine => "Where you have looked".to_owned(),
            Whose::Teammate(id) => format!("Where {} has looked", person_name(room, id)),
        };
        dwelling.is_shown().then(|| view! { <span>{words} {dwelling.is_paused().then_some(" · capture is paused")}</span> })
    };
    view! {
        <div class="attention-menu">
            <button
                class="quiet"
                title="Or hold the A key"
                aria-pressed=move || dwelling.asked.get().to_string()
                on:click=move |_| dwelling.asked.update(|asked| *asked ^= true)
            >
                <Icon glyph=Glyph::Eye />
                "Attention"
            </button>
            <Menu
                upwards=true
                button=|| {
                    view! {
                        <Icon glyph=Glyph::Chevron />
                        <span class="unseen">"Attention options"</span>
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
                <label class="check">
                    <input
                        type="checkbox"
                        prop:checked=move || dwelling.style.read().pointers
                        on:change=move |_| dwelling.style.write().pointers ^= true
                    />
                    "Show teammates' pointers and brushes"
                </label>
            </Menu>
            <p class="attention-status" role="status">
                {status}
            </p>
        </div>
    }
}
