//! Joining a workspace with a name, after being told what is recorded and who sees it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, Doorway, Joining};
use sightline_shared::event::MAX_NAME_CHARS;
use sightline_shared::figures::counted;
use sightline_shared::ids::MemberId;

use crate::widgets::{Alert, Sheet};
use crate::{api, browser};

#[component]
pub fn Join(doorway: Doorway, invitation: Option<String>) -> impl IntoView {
    let workspace = doorway.workspace;
    let (name, trouble, busy) = (
        RwSignal::new(String::new()),
        RwSignal::new(None),
        RwSignal::new(false),
    );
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
                Ok(_) => browser::go(&format!("/w/{}", workspace.id)),
                Err(failure) => trouble.set(Some(failure.message)),
            }
            busy.set(false);
        });
    };
    let size = format!(
        "{} and {}",
        counted(workspace.rows, "row"),
        counted(workspace.columns, "column")
    );
    view! {
        <Sheet>
            <p class="eyebrow">{if doorway.administrator { "Join as the facilitator" } else { "You are invited to" }}</p>
            <h1>{workspace.name}</h1>
            <p class="muted">
                "Explore a table of " {size} " together. "
                {workspace.simulated.then_some("The rows are simulated, and describe nobody.")}
            </p>
            <Recording />
            <form class="join-form" on:submit=submit>
                <label class="field">
                    "Your name"
                    <input name="name" required autofocus autocomplete="name" maxlength=MAX_NAME_CHARS bind:value=name />
                </label>
                <button class="primary" disabled=busy>"Join"</button>
            </form>
            <Alert message=trouble />
            <p class="fine">"A cookie keeps you signed in, so come back with this browser."</p>
        </Sheet>
    }
}

#[component]
pub fn Recording() -> impl IntoView {
    view! {
        <dl class="recording">
            <dt>"What is recorded"</dt>
            <dd>"Your name, the rows you pause on, click or select, where your pointer rests on a chart, the charts and filters you use, your notes, and when you do these things."</dd>
            <dt>"Who sees it"</dt>
            <dd>"Everyone in this workspace, live and under your name, and whoever runs this server. That includes where your attention leans."</dd>
            <dt>"Where it stays"</dt>
            <dd>"On this server. Nothing is sent anywhere else."</dd>
        </dl>
    }
}
