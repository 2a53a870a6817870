//! The home page: the caller's workspaces, and the ways to join or start one.

mod hosts;
mod new_workspace;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, Home, Invitation, WorkspaceSummary};
use sightline_shared::figures::{self, counted};

use crate::browser::{self, address, api};
use crate::screens::upload::{DropZone, PendingUpload};
use crate::widgets::{Alert, Brand, Sheet};
use new_workspace::NewWorkspace;

#[component]
pub fn HomeScreen(home: Home) -> impl IntoView {
    let Home {
        is_administrator,
        may_create,
        workspaces,
        damaged,
    } = home;
    if !may_create {
        return view! { <Guest workspaces /> }.into_any();
    }
    let pending = RwSignal::new(None::<PendingUpload>);
    let damage = damaged.into_iter().map(|id| {
        let words = format!("Workspace {id} cannot be opened, because its record is damaged. Restore it from a backup.");
        view! {
            <p class="outage" role="alert">
                {words}
            </p>
        }
    });
    view! {
        <header class="top-bar">
            <Brand />
        </header>
        {damage.collect_view()}
        {move || match pending.get() {
            Some(upload) => view! { <NewWorkspace upload on_cancel=move || pending.set(None) /> }.into_any(),
            None => view! { <Start workspaces=workspaces.clone() pending is_administrator /> }.into_any(),
        }}
    }
    .into_any()
}

#[component]
fn Guest(workspaces: Vec<WorkspaceSummary>) -> impl IntoView {
    let expired = address::query("expired").map(|_| "That sign-in link is no longer valid. Ask whoever sent it for a new one. If you run the server, use the one that it printed when it last started, or run “sightline recover”.".to_owned());
    view! {
        <Sheet>
            <h1>"See what your team has overlooked"</h1>
            <p class="muted">"Sightline lets several people explore one table together."</p>
            <Alert message=expired />
            <Workspaces workspaces />
            <JoinCode />
            <p class="fine">
                "Sent a link instead? Just open it. If you run this server, open the sign-in link that it printed when it started."
            </p>
        </Sheet>
    }
}

#[component]
fn JoinCode() -> impl IntoView {
    let (code, error) = (RwSignal::new(String::new()), RwSignal::new(None));
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let guess = serde_json::json!({ "code": code.get() });
        spawn_local(async move {
            match api::post::<Invitation>("/api/code", &guess).await {
                Ok(invitation) => address::go(&invitation.path),
                Err(failure) => _ = error.try_set(Some(failure.message)),
            }
        });
    };
    view! {
        <form class="join-form" on:submit=submit>
            <label class="field">
                "Join with a code"
                <input
                    name="code"
                    required
                    autocomplete="off"
                    autocapitalize="characters"
                    spellcheck="false"
                    bind:value=code
                />
            </label>
            <button>"Continue"</button>
        </form>
        <Alert message=error />
    }
}

#[component]
fn Workspaces(workspaces: Vec<WorkspaceSummary>) -> impl IntoView {
    (!workspaces.is_empty()).then(|| {
        view! {
            <h2>"Your workspaces"</h2>
            <ul class="workspaces">{workspaces.into_iter().map(listed).collect_view()}</ul>
        }
    })
}

#[component]
fn Start(
    workspaces: Vec<WorkspaceSummary>,
    pending: RwSignal<Option<PendingUpload>>,
    is_administrator: bool,
) -> impl IntoView {
    let (error, busy) = (RwSignal::new(None), RwSignal::new(false));
    let begin = move |route: &'static str| {
        busy.set(true);
        spawn_local(async move {
            match api::post::<Created>(route, &()).await {
                Ok(Created { id }) => address::go(&format!("/w/{id}")),
                Err(failure) => _ = error.try_set(Some(failure.message)),
            }
            busy.try_set(false);
        });
    };
    view! {
        <main class="page narrow">
            <div class="hero">
                <h1>"Explore one table together"</h1>
                <p>
                    "Sightline shows each member and the team which rows were overlooked, where attention leans, and what a selection means."
                </p>
            </div>
            <Workspaces workspaces />
            <DropZone pending />
            <div class="starters">
                <button
                    class="starter"
                    hidden=!is_administrator
                    disabled=busy
                    on:click=move |_| begin("/api/demo")
                >
                    <strong>"Try the demo"</strong>
                    <span>"A simulated committee in the middle of a search. Nothing is kept."</span>
                </button>
                <button class="starter" disabled=busy on:click=move |_| begin("/api/sample")>
                    <strong>"Start from the sample"</strong>
                    <span>"Simulated job applicants, to try with your own team."</span>
                </button>
            </div>
            <Alert message=error />
            {is_administrator.then(hosts::Hosts)}
            <section class="card">
                <JoinCode />
            </section>
        </main>
    }
}

fn listed(workspace: WorkspaceSummary) -> impl IntoView {
    let local_ms = browser::local_ms(workspace.created_at);
    view! {
        <li>
            <a href=address::href(&format!("/w/{}", workspace.id))>
                <strong>{workspace.name}</strong>
                {workspace.simulated.then(|| view! { <span class="tag">"Simulated data"</span> })}
                <span class="muted">{counted(workspace.rows, "row")} " · " {figures::day(local_ms)}</span>
            </a>
        </li>
    }
}
