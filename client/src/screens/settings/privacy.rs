//! Who sees what, and closing or deleting the workspace.

use leptos::prelude::*;
use sightline_shared::figures::listed;
use sightline_shared::kind::WorkspaceKind;
use sightline_shared::privacy::{FiguresAudience, Privacy, VisibilitySetting};
use sightline_shared::table::Kind;

use crate::browser::{address, api};
use crate::screens::privacy::use_set_privacy;
use crate::state::{Permissions, Requests, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer, check, named, picker};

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

const AUDIENCES: [(FiguresAudience, &str); 3] = [
    (FiguresAudience::Nobody, "That reviewer alone"),
    (
        FiguresAudience::Facilitators,
        "That reviewer and the facilitators",
    ),
    (FiguresAudience::Everyone, "Everyone"),
];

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
        (!privacy.hidden.is_empty() && privacy.masking().is_none() && !texts.is_empty()).then(
            || {
                let texts = listed(&texts, "and");
                format!(
                    "Members still read {texts}. Check that this does not give away what you hide."
                )
            },
        )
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
pub fn MaskChoices(privacy: RwSignal<Privacy>) -> impl IntoView {
    let choice = move |label, field: fn(&mut Privacy) -> &mut Option<bool>| {
        check(
            label,
            move || *field(&mut privacy.get()) == Some(true),
            move |is_on| *field(&mut privacy.write()) = Some(is_on),
        )
    };
    view! {
        <div class="mask-choices" hidden=move || privacy.read().hidden.is_empty()>
            {choice(
                "Mask hidden names, and email addresses, in texts and documents",
                |privacy| &mut privacy.mask,
            )}
            <div class="choices" hidden=move || privacy.read().masking().is_none()>
                {choice("Pronouns too", |privacy| &mut privacy.mask_pronouns)}
                {choice("Photographs too", |privacy| &mut privacy.mask_photographs)}
            </div>
        </div>
    }
}

#[component]
pub fn WhoSeesWhat() -> impl IntoView {
    let permissions = use_store::<Permissions>();
    let set_privacy = use_set_privacy();
    let stored = Signal::derive(move || permissions.privacy().clone());
    let privacy = RwSignal::new(stored.get_untracked());
    Effect::new(move || privacy.set(stored.get()));
    let columns = use_store::<Workspace>().columns();
    let is_committee = use_store::<Workspace>().kind() == WorkspaceKind::Committee;
    let options = || named(&VISIBILITIES);
    let apply = move |_| set_privacy(privacy.get());
    view! {
        <section class="card">
            <h2>"Who sees what"</h2>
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
            <label class="field" hidden=!is_committee>
                "A reviewer's reading times, harshness and leans are shown to"
                {picker(
                    "A reviewer's reading times, harshness and leans are shown to",
                    move || Vec::from_iter(
                        named(&AUDIENCES)
                            .into_iter()
                            .filter(|of| {
                                of.0
                                    <= Privacy {
                                        figures: Some(of.0),
                                        ..privacy.get()
                                    }
                                        .figures_audience()
                            }),
                    ),
                    move || privacy.read().figures_audience(),
                    move |chosen| privacy.write().figures = Some(chosen),
                )}
            </label>
            <HiddenColumns privacy columns />
            <MaskChoices privacy />
            <p class="actions">
                <button class="primary" disabled=move || privacy.get() == stored.get() on:click=apply>
                    "Apply"
                </button>
                <span class="fine">
                    {move || {
                        if privacy.read().hidden.is_subset(&stored.read().hidden) {
                            "It applies to past work too, and everyone's page reloads."
                        } else {
                            "Exploring and findings so far could give these columns away, so members start afresh. Their reviews stay, and you keep seeing it all."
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
        let (session, workspace) = (workspace.session(), &workspace.session().workspace);
        let confirmation = Confirmation {
            title: format!("Delete “{}”?", workspace.name),
            consequence: format!(
                "Its table and everyone's record go. {}",
                session.server.effect_on_backups()
            ),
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
                "A closed workspace can be read, but not changed. A deleted one is gone at once, apart from its backups."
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
