//! The home page: the caller's workspaces, and the ways to join or start one.

mod hosts;
mod new_workspace;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, Home, Invitation, WorkspaceSummary};
use sightline_shared::figures::{self, counted};
use sightline_shared::post::News;

use crate::browser::{self, address, api};
use crate::screens::upload::{DropZone, PendingUpload};
use crate::widgets::{Alert, Brand, Sheet};
use new_workspace::NewWorkspace;

/// Asking for a workspace's news opens it on the server, so only the newest few are asked.
const MOST_ASKED_FOR_NEWS: usize = 12;

#[derive(Clone)]
struct Listed {
    workspace: WorkspaceSummary,
    is_joined: bool,
}

#[component]
pub fn HomeScreen(home: Home) -> impl IntoView {
    let Home {
        is_administrator,
        may_create,
        workspaces,
        joined,
        damaged,
    } = home;
    let workspaces = Vec::from_iter(workspaces.into_iter().map(|workspace| Listed {
        is_joined: joined.contains(&workspace.id),
        workspace,
    }));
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
fn Guest(workspaces: Vec<Listed>) -> impl IntoView {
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
fn Workspaces(workspaces: Vec<Listed>) -> impl IntoView {
    let mut asked = 0;
    let item = move |Listed {
                         workspace,
                         is_joined,
                     }| {
        asked += usize::from(is_joined);
        listed(workspace, is_joined && asked <= MOST_ASKED_FOR_NEWS)
    };
    (!workspaces.is_empty()).then(|| {
        view! {
            <h2>"Your workspaces"</h2>
            <ul class="workspaces">{workspaces.into_iter().map(item).collect_view()}</ul>
        }
    })
}

#[component]
fn Start(
    workspaces: Vec<Listed>,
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
    let starter = move |route: &'static str, name: &'static str, about: &'static str| {
        view! {
            <button class="starter" disabled=busy on:click=move |_| begin(route)>
                <strong>{name}</strong>
                <span>{about}</span>
            </button>
        }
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
                {is_administrator
                    .then(|| starter(
                        "/api/demo",
                        "Try the demo",
                        "A simulated committee in the middle of a search. Nothing is kept.",
                    ))}
                {starter(
                    "/api/sample",
                    "Start from the sample",
                    "Simulated job applicants, to try with your own team.",
                )}
            </div>
            <h2>"For a class"</h2>
            <div class="starters lessons">
                {is_administrator
                    .then(|| starter(
                        "/api/demo?of=class",
                        "See a class at work",
                        "Simulated students in the middle of a lesson. Nothing is kept.",
                    ))}
                {starter(
                    "/api/lessons/seedlings",
                    "Does water help plants grow?",
                    "A ready lesson on a trend that misleads. Simulated data.",
                )}
                {starter(
                    "/api/lessons/journeys",
                    "Getting to school",
                    "A ready lesson on averages and outliers. Simulated data.",
                )}
            </div>
            <Alert message=error />
            {is_administrator.then(hosts::Hosts)}
            <section class="card">
                <JoinCode />
            </section>
        </main>
    }
}

fn listed(workspace: WorkspaceSummary, asks_for_news: bool) -> impl IntoView {
    let (news, id) = (RwSignal::new(Vec::new()), workspace.id);
    if asks_for_news {
        spawn_local(async move {
            _ = api::get::<News>(&format!("/api/workspaces/{id}/news"))
                .await
                .map(|got| news.try_set(got.phrases()))
        });
    }
    let local_ms = browser::local_ms(workspace.created_at);
    view! {
        <li>
            <a href=address::href(&format!("/w/{}", workspace.id))>
                <strong>{workspace.name}</strong>
                {workspace.simulated.then(|| view! { <span class="tag">"Simulated data"</span> })}
                <span class="muted">{counted(workspace.rows, "row")} " · " {figures::day(local_ms)}</span>
                <span class="news" hidden=move || news.read().is_empty()>
                    "Since you left: "
                    {move || news.read().join(", ")}
                </span>
            </a>
        </li>
    }
}
