//! Who sees what, and closing or deleting the workspace.

use leptos::prelude::*;
use sightline_shared::figures::listed;
use sightline_shared::privacy::{Preset, Privacy, VisibilitySetting};
use sightline_shared::table::Kind;

use crate::browser::{address, api};
use crate::screens::privacy::use_set_privacy;
use crate::state::{Permissions, Requests, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer, check, named, picker, segmented};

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
    let table = use_store::<Workspace>().table();
    let permissions = use_store::<Permissions>();
    let set_privacy = use_set_privacy();
    let stored = Signal::derive(move || permissions.privacy().clone());
    let privacy = RwSignal::new(stored.get_untracked());
    Effect::new(move || privacy.set(stored.get()));
    let columns: Vec<_> = table
        .columns()
        .iter()
        .map(|column| (column.name.clone(), column.kind()))
        .collect();
    let options = || named(&VISIBILITIES);
    let apply = move |_| set_privacy(privacy.get());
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
pub fn CloseOrDelete() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let permissions = use_store::<Permissions>();
    let confirmer = use_store::<Confirmer>();
    let set_privacy = use_set_privacy();
    let toggle_closed = move |_| {
        let privacy = permissions.privacy().clone();
        set_privacy(Privacy {
            closed: !privacy.closed,
            ..privacy
        });
    };
    let delete = move |_| {
        let workspace = &workspace.session().workspace;
        let confirmation = Confirmation {
            title: format!("Delete “{}”?", workspace.name),
            consequence: "Its table and everyone's record go, for good.".to_owned(),
            action: "Delete",
        };
        confirmer.ask(confirmation, move || {
            requests.spawn(async move {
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
                <button on:click=toggle_closed>
                    {move || if permissions.privacy().closed { "Reopen" } else { "Close to changes" }}
                </button>
                <button class="danger" on:click=delete>
                    "Delete the workspace"
                </button>
            </p>
        </section>
    }
}
