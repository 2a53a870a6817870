//! The home page: the caller's workspaces, and the ways to join or start one.

mod new_workspace;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, Home, Invitation, ServerOptions, WorkspaceSummary};
use sightline_shared::figures::{self, counted};
use sightline_shared::post::News;

use crate::browser::{self, address, api};
use crate::screens::devices::{Devices, end_session};
use crate::screens::settings::imminent_deletion;
use crate::screens::sign_in::{self, ProviderButton};
use crate::screens::upload::{DropZone, PendingUpload};
use crate::widgets::{Alert, Brand, Sheet};
use new_workspace::NewWorkspace;

/// Asking for a workspace's news opens it on the server, so only the newest few are asked.
const MOST_ASKED_FOR_NEWS: usize = 12;

#[derive(Clone)]
struct Listed {
    workspace: WorkspaceSummary,
    is_joined: bool,
    delete_at: Option<i64>,
}

#[component]
pub fn HomeScreen(home: Home) -> impl IntoView {
    let Home {
        is_administrator,
        may_create,
        workspaces,
        joined,
        damaged,
        deletions,
        account,
        server,
    } = home;
    let workspaces = Vec::from_iter(workspaces.into_iter().map(|workspace| Listed {
        is_joined: joined.contains(&workspace.id),
        delete_at: deletions.get(&workspace.id).copied(),
        workspace,
    }));
    if !may_create {
        return view! { <Guest workspaces account server /> }.into_any();
    }
    let (pending, has_codes) = (RwSignal::new(None::<PendingUpload>), server.ways_in.codes);
    let damage = damaged.into_iter().map(|id| {
        let words = format!("Workspace {id} cannot be opened, because its record is damaged. Restore it from a backup, under Administration.");
        view! {
            <p class="outage" role="alert">
                {words}
            </p>
        }
    });
    view! {
        <header class="top-bar">
            <Brand />
            <div class="actions session">
                {is_administrator
                    .then(|| {
                        view! {
                            <a class="button quiet" href=address::href("/administration")>
                                "Administration"
                            </a>
                        }
                    })} <SessionButtons account provider=server.provider />
            </div>
        </header>
        {sign_in::failure()
            .map(|words| {
                view! {
                    <p class="outage" role="alert">
                        {words}
                    </p>
                }
            })}
        {damage.collect_view()}
        {move || match pending.get() {
            Some(upload) => view! { <NewWorkspace upload on_cancel=move || pending.set(None) /> }.into_any(),
            None => {
                view! { <Start workspaces=workspaces.clone() pending is_administrator has_codes /> }
                    .into_any()
            }
        }}
    }
    .into_any()
}

#[component]
fn Guest(workspaces: Vec<Listed>, account: Option<String>, server: ServerOptions) -> impl IntoView {
    let (has_account, has_workspaces) = (account.is_some(), !workspaces.is_empty());
    let advice = match (has_account, server.ways_in.links) {
        (true, _) if has_workspaces => "",
        (true, _) => {
            "You are in no workspace yet. One that you are invited to at your email address shows here."
        }
        (false, true) => {
            "Sent a link instead? Just open it. If you run this server, open the sign-in link that it printed when it started."
        }
        (false, false) => "",
    };
    view! {
        <Sheet>
            <h1>"See what your team has overlooked"</h1>
            <p class="muted">"Sightline lets several people work on one table together."</p>
            <Alert message=sign_in::failure() />
            {server.provider.filter(|_| !has_account).map(|name| view! { <ProviderButton name /> })}
            <Workspaces workspaces />
            {server.ways_in.codes.then(JoinCode)}
            <p class="fine" hidden=advice.is_empty()>
                {advice}
            </p>
            {(has_account || has_workspaces)
                .then(|| {
                    view! {
                        <div class="actions session">
                            <SessionButtons account provider=None />
                        </div>
                    }
                })}
        </Sheet>
    }
}

/// Says whose account this is, and leads to their devices. `provider` is offered to someone who has no account.
#[component]
fn SessionButtons(account: Option<String>, provider: Option<String>) -> impl IntoView {
    let (is_open, error) = (RwSignal::new(false), RwSignal::new(None));
    let own = match account {
        Some(name) => view! {
            <button class="quiet" on:click=move |_| end_session(error)>
                "Sign out "
                {name}
            </button>
        }
        .into_any(),
        None => provider
            .map(|name| view! { <ProviderButton name /> })
            .into_any(),
    };
    view! {
        <button class="quiet" on:click=move |_| is_open.set(true)>
            "Your devices"
        </button>
        {own}
        <Alert message=error />
        <Devices is_open />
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
                Ok(invitation) => address::go(&invitation.link),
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
                         delete_at,
                     }| {
        asked += usize::from(is_joined);
        listed(
            workspace,
            is_joined && asked <= MOST_ASKED_FOR_NEWS,
            delete_at,
        )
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
    has_codes: bool,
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
                <h1>"Work on one table together"</h1>
                <p>
                    "Review applications, teach with data, or work out what a table says. Sightline shows what was overlooked, and where attention and scores lean."
                </p>
            </div>
            <Workspaces workspaces />
            <DropZone pending />
            <h2 hidden=!is_administrator>"See it at work, with simulated people"</h2>
            {is_administrator
                .then(|| {
                    view! {
                        <div class="starters">
                            {starter(
                                "/api/demo",
                                "A committee",
                                "A blind search in its second round. Nothing is kept.",
                            )}
                            {starter(
                                "/api/demo?of=class",
                                "A class",
                                "Students in the middle of a lesson. Nothing is kept.",
                            )}
                            {starter(
                                "/api/demo?of=team",
                                "A team",
                                "Colleagues with their first findings. Nothing is kept.",
                            )}
                        </div>
                    }
                })}
            <h2>"Try it with your own people, on simulated data"</h2>
            <div class="starters">
                {starter("/api/sample", "Start from the sample", "A table of job applicants.")}
                {starter(
                    "/api/lessons/seedlings",
                    "Does water help plants grow?",
                    "A lesson on a trend that misleads.",
                )}
                {starter("/api/lessons/journeys", "Getting to school", "A lesson on averages and outliers.")}
            </div>
            <Alert message=error />
            <section class="card" hidden=!has_codes>
                <JoinCode />
            </section>
        </main>
    }
}

fn listed(
    workspace: WorkspaceSummary,
    asks_for_news: bool,
    delete_at: Option<i64>,
) -> impl IntoView {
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
                {imminent_deletion(delete_at)
                    .map(|day| view! { <span class="verdict leaning">"To be deleted on " {day}</span> })}
                <span class="muted">{counted(workspace.rows, "row")} " · " {figures::day(local_ms)}</span>
                <span class="news" hidden=move || news.read().is_empty()>
                    "Since you left: "
                    {move || news.read().join(", ")}
                </span>
            </a>
        </li>
    }
}
