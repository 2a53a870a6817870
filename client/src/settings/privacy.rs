//! Who sees what, and closing or deleting the workspace.

use leptos::prelude::*;
use sightline_shared::figures::listed;
use sightline_shared::privacy::{Preset, Privacy, VisibilitySetting};
use sightline_shared::table::Kind;

use crate::room::room;
use crate::widgets::{Question, check, named, picker, segmented};
use crate::{address, api};

const VISIBILITIES: [(VisibilitySetting, &str); 3] = [
    (VisibilitySetting::Everyone, "Everyone sees everyone"),
    (
        VisibilitySetting::Totals,
        "Teammates appear only in the team's totals",
    ),
    (
        VisibilitySetting::Facilitator,
        "Only facilitators see individuals",
    ),
];

#[component]
pub fn Presets(privacy: RwSignal<Privacy>) -> impl IntoView {
    let current = move || Preset::of(&privacy.read());
    let meaning = move || match current() {
        Some(Preset::OpenTeam) => {
            "Everyone sees everyone's work, live. So does a committee after its reveal."
        }
        Some(Preset::Committee) => {
            "Everyone works independently until you reveal their work, so nobody anchors on the first reader."
        }
        Some(Preset::Classroom) => {
            "You see each student. Students see their own work and the class's totals."
        }
        None => "Your own combination.",
    };
    let choose = move |preset: Option<Preset>| {
        preset
            .into_iter()
            .for_each(|preset| preset.apply(&mut privacy.write()))
    };
    view! {
        <div class="field">
            "Kind of workspace"
            {segmented(
                "Kind of workspace",
                &Preset::ALL.map(|(preset, name)| (Some(preset), name)),
                current,
                choose,
            )} <p class="fine">{meaning}</p>
        </div>
    }
}

#[component]
pub fn HiddenColumns(
    privacy: RwSignal<Privacy>,
    #[prop(into)] columns: Signal<Vec<(String, Kind)>>,
) -> impl IntoView {
    let chip = move |(name, _): (String, Kind)| {
        let name = StoredValue::new(name);
        let is_hidden = move || privacy.read().hidden.contains(&*name.read_value());
        let toggle = move |_| {
            privacy.update(|privacy| {
                _ = privacy.hidden.remove(&*name.read_value())
                    || privacy.hidden.insert(name.get_value())
            })
        };
        view! {
            <button type="button" class="chip" aria-pressed=move || is_hidden().to_string() on:click=toggle>
                <span class="name">{name.get_value()}</span>
            </button>
        }
    };
    let giveaways = move || {
        let (columns, privacy) = (columns.read(), privacy.read());
        let is_shown_text =
            |(name, kind): &&(String, Kind)| *kind == Kind::Text && !privacy.hidden.contains(name);
        let texts = Vec::from_iter(
            columns
                .iter()
                .filter(is_shown_text)
                .map(|(name, _)| name.as_str()),
        );
        (!privacy.hidden.is_empty() && !texts.is_empty()).then(|| {
            let texts = listed(&texts, "and");
            format!("Members still read {texts}. Check that this does not give away what you hide.")
        })
    };
    view! {
        <div class="field">
            "Blind review: columns to hide"
            <div class="chips hidden-columns" role="group" aria-label="Columns to hide">
                <For each=move || columns.get() key=Clone::clone children=chip />
            </div>
            <p class="fine">
                "They never reach a member's browser. Facilitators still see them, and how attention spreads over them."
            </p> {move || giveaways().map(|words| view! { <p class="caution">{words}</p> })}
        </div>
    }
}

#[component]
pub fn WhoSeesWhat() -> impl IntoView {
    let room = room();
    let (stored, privacy) = (
        room.news.privacy,
        RwSignal::new(room.news.privacy.get_untracked()),
    );
    Effect::new(move || privacy.set(stored.get()));
    let columns: Vec<_> = room
        .table
        .columns()
        .iter()
        .map(|column| (column.name.clone(), column.kind()))
        .collect();
    let options = || named(&VISIBILITIES);
    let apply = move |_| room.change_privacy(|now| *now = privacy.get());
    view! {
        <section class="card">
            <h2>"Who sees what"</h2>
            <Presets privacy />
            <label class="field">
                "Visibility"
                {picker(
                    "Visibility",
                    options,
                    move || privacy.read().visibility,
                    move |chosen| privacy.write().visibility = chosen,
                )}
            </label>
            {check(
                "Independent phase: nobody sees anyone else's work, facilitators included",
                move || privacy.read().independent,
                move |is_on| privacy.write().independent = is_on,
            )}
            <HiddenColumns privacy columns />
            <p class="actions">
                <button class="primary" disabled=move || privacy.get() == stored.get() on:click=apply>
                    "Apply"
                </button>
                <span class="fine">
                    {move || {
                        if privacy.read().hidden.is_subset(&stored.read().hidden) {
                            "It applies to past work too, and everyone's page reloads."
                        } else {
                            "Exploring and insights so far could give these columns away, so members start afresh. Their ratings stay, and you keep seeing it all."
                        }
                    }}
                </span>
            </p>
        </section>
    }
}

#[component]
pub fn Ending() -> impl IntoView {
    let room = room();
    let delete = move |_| {
        let workspace = &room.session.workspace;
        let question = Question {
            title: format!("Delete “{}”?", workspace.name),
            consequence: "Its table and everyone's record go, for good.".to_owned(),
            deed: "Delete",
        };
        room.asker.ask(question, move || {
            room.attempt(async move {
                api::delete(&format!("/api/workspaces/{}", workspace.id))
                    .await
                    .map(|()| address::go("/"))
            })
        });
    };
    view! {
        <section class="card">
            <h2>"When you are done"</h2>
            <p class="muted">
                "A closed workspace can be read, but not changed. A deleted one leaves the server's disk at once."
            </p>
            <p class="actions">
                <button on:click=move |_| {
                    room.change_privacy(|privacy| privacy.closed ^= true)
                }>
                    {move || if room.news.privacy.read().closed { "Reopen" } else { "Close to changes" }}
                </button>
                <button class="grave" on:click=delete>
                    "Delete the workspace"
                </button>
            </p>
        </section>
    }
}
