//! Joining a workspace with a name, after being told what is recorded and who sees it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, Joining, Session};
use sightline_shared::event::MAX_NAME_CHARS;
use sightline_shared::figures::{counted, listed};
use sightline_shared::ids::MemberId;
use sightline_shared::kind::WorkspaceKind;
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::Role;

use crate::browser::{address, api};
use crate::screens::sign_in::ProviderButton;
use crate::widgets::{Alert, Sheet, limit_length};

#[component]
pub fn Join(session: Session, invitation: Option<String>) -> impl IntoView {
    let Session {
        workspace,
        privacy,
        role,
        invited_as,
        signed_in_as,
        is_steward,
        access,
        server,
        ..
    } = session;
    let is_personal = invited_as.is_some();
    let name = RwSignal::new(invited_as.or(signed_in_as.clone()).unwrap_or_default());
    let error = RwSignal::new(None);
    let busy = RwSignal::new(false);
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let joining = Joining {
            name: name.get(),
            invitation: invitation.clone(),
            simulated: false,
        };
        busy.set(true);
        spawn_local(async move {
            match api::post::<Created<MemberId>>(
                &format!("/api/workspaces/{}/members", workspace.id),
                &joining,
            )
            .await
            {
                Ok(_) => address::go(&format!("/w/{}", workspace.id)),
                Err(failure) => error.set(Some(failure.message)),
            }
            busy.set(false);
        });
    };
    let provider = server.provider.filter(|_| signed_in_as.is_none());
    let keeping = signed_in_as.map_or_else(
        || "A cookie keeps you signed in on this browser.".to_owned(),
        |user| format!("You come back as this member wherever you are signed in as {user}."),
    );
    let task = match access.kind {
        WorkspaceKind::Committee => {
            format!("Review {} together. ", access.noun.counted(workspace.rows))
        }
        _ => format!(
            "Explore a table of {} and {} together. ",
            counted(workspace.rows, "row"),
            counted(workspace.columns, "column")
        ),
    };
    view! {
        <Sheet>
            <p class="eyebrow">
                {match role {
                    Role::Facilitator if is_steward => "Join as the facilitator",
                    Role::Facilitator => "You are invited to facilitate",
                    Role::Observer => "You are invited to observe",
                    Role::Member => "You are invited to",
                }}
            </p>
            <h1>{workspace.name}</h1>
            <p class="muted">
                {task} {workspace.simulated.then_some("The rows are simulated, and describe nobody.")}
            </p>
            <Recording privacy role kind=access.kind />
            {provider
                .map(|name| {
                    view! {
                        <div class="other-way">
                            <ProviderButton name />
                            <p class="fine">
                                "With an account you can come back on any device. Without one, join here:"
                            </p>
                        </div>
                    }
                })}
            <form class="join-form" on:submit=submit>
                <label class="field">
                    "Your name"
                    <input
                        name="name"
                        required
                        autofocus
                        readonly=is_personal
                        autocomplete="name"
                        on:input=limit_length(MAX_NAME_CHARS)
                        bind:value=name
                    />
                </label>
                <button class="primary" disabled=busy>
                    "Join"
                </button>
            </form>
            <Alert message=error />
            <p class="fine">
                {is_personal.then_some("This link is personal. If that is not your name, ask for your own. ")}
                {keeping}
            </p>
        </Sheet>
    }
}

#[component]
pub fn Recording(privacy: Privacy, role: Role, kind: WorkspaceKind) -> impl IntoView {
    let work = match kind {
        WorkspaceKind::Committee => {
            "how long you read each part of an application, your notes, your reviews and each change to a score"
        }
        WorkspaceKind::Classroom => {
            "your answers and their drafts, whether you are typing, your notes"
        }
        WorkspaceKind::Team => "your findings, notes and replies",
    };
    let (recorded, audience) = match role {
        Role::Observer => (
            "Your name, and nothing of your exploring.".to_owned(),
            "Everyone in this workspace.".to_owned(),
        ),
        _ => (
            format!(
                "Your name, the rows you pause on, click or select, where your pointer rests on a chart, the charts and filters you use, {work}, and when you do these things. You can pause the recording, and download it."
            ),
            privacy.promise(),
        ),
    };
    let answers = (kind == WorkspaceKind::Classroom && role == Role::Member)
        .then_some(" Your teacher sees what you hand in, and can show it to the class.");
    let hidden: Vec<_> = privacy.hidden.iter().collect();
    view! {
        <dl class="recording">
            <dt>"What is recorded"</dt>
            <dd>{recorded}</dd>
            <dt>"Who sees it"</dt>
            <dd>
                {audience} {answers}
                " A facilitator can change this, and sees when you sign in, open the workspace or download something. Whoever made the workspace or runs this server can export all of it."
            </dd>
            {(kind == WorkspaceKind::Committee && role != Role::Observer)
                .then(|| {
                    view! {
                        <dt>"Figures about you"</dt>
                        <dd>
                            {privacy.figures_promise()}
                            {(!hidden.is_empty())
                                .then_some(" Only facilitators can see those on hidden columns.")}
                        </dd>
                    }
                })}
            {(!hidden.is_empty())
                .then(|| {
                    view! {
                        <dt>"Blind review"</dt>
                        <dd>
                            "Only facilitators see " {listed(&hidden, "and")}
                            ", and how attention spreads over "
                            {if hidden.len() == 1 { "it." } else { "them." }}
                        </dd>
                    }
                })}
            <dt>"Where it stays"</dt>
            <dd>
                "On this server, and in its backups. Nothing of the table or of your work is sent anywhere else."
            </dd>
        </dl>
    }
}
