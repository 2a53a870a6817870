//! The home page: the administrator's workspaces, and the ways to start one.

mod columns;
mod preview;
mod upload;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, WorkspaceSummary};
use sightline_shared::figures::{self, counted};

use crate::widgets::{Alert, Brand, Sheet};
use crate::{api, browser};
use preview::PreviewScreen;
use upload::{DropZone, Waiting};

/// `workspaces` is absent for anyone but the administrator.
#[component]
pub fn Home(workspaces: Option<Vec<WorkspaceSummary>>) -> impl IntoView {
    let Some(workspaces) = workspaces else {
        return view! { <Stranger /> }.into_any();
    };
    let waiting = RwSignal::new(None::<Waiting>);
    view! {
        <header class="top-bar"><Brand /></header>
        {move || match waiting.get() {
            Some(upload) => view! { <PreviewScreen upload on_cancel=move || waiting.set(None) /> }.into_any(),
            None => view! { <Start workspaces=workspaces.clone() waiting /> }.into_any(),
        }}
    }
    .into_any()
}

#[component]
fn Stranger() -> impl IntoView {
    let expired = browser::query("expired").is_some();
    let trouble = expired.then(|| "That sign-in link is no longer valid. Use the one that the server printed when it last started.".to_owned());
    view! {
        <Sheet>
            <h1>"See what your team has overlooked"</h1>
            <p class="muted">"Sightline lets several people explore one table together."</p>
            <Alert message=trouble />
            <dl class="recording">
                <dt>"Invited?"</dt>
                <dd>"Open the invitation link that you were sent. It also takes you back in later."</dd>
                <dt>"Running this server?"</dt>
                <dd>"Open the sign-in link that it printed when it started."</dd>
            </dl>
        </Sheet>
    }
}

#[component]
fn Start(workspaces: Vec<WorkspaceSummary>, waiting: RwSignal<Option<Waiting>>) -> impl IntoView {
    let (trouble, busy) = (RwSignal::new(None), RwSignal::new(false));
    let begin = move |route: &'static str| {
        busy.set(true);
        spawn_local(async move {
            match api::post::<Created>(route, &()).await {
                Ok(Created { id }) => browser::go(&format!("/w/{id}")),
                Err(failure) => _ = trouble.try_set(Some(failure.message)),
            }
            busy.try_set(false);
        });
    };
    view! {
        <main class="page narrow">
            <div class="hero">
                <h1>"Explore one table together"</h1>
                <p>"Sightline shows each member and the team which rows were overlooked, where attention leans, and what a selection means."</p>
            </div>
            <DropZone waiting />
            <div class="starters">
                <button class="starter" disabled=busy on:click=move |_| begin("/api/demo")>
                    <strong>"Try the demo"</strong>
                    <span>"Three simulated teammates explore with you. Nothing is kept."</span>
                </button>
                <button class="starter" disabled=busy on:click=move |_| begin("/api/sample")>
                    <strong>"Start from the sample"</strong>
                    <span>"Simulated job applicants, to try with your own team."</span>
                </button>
            </div>
            <Alert message=trouble />
            {(!workspaces.is_empty()).then(|| view! {
                <h2>"Your workspaces"</h2>
                <ul class="workspaces">{workspaces.into_iter().map(listed).collect_view()}</ul>
            })}
        </main>
    }
}

fn listed(workspace: WorkspaceSummary) -> impl IntoView {
    let local_ms = browser::local_ms(workspace.created_at);
    view! {
        <li>
            <a href=format!("/w/{}", workspace.id)>
                <strong>{workspace.name}</strong>
                {workspace.simulated.then(|| view! { <span class="tag">"Simulated data"</span> })}
                <span class="muted">{counted(workspace.rows, "row")} " · " {figures::day(local_ms)}</span>
            </a>
        </li>
    }
}
