//! The server's backups: making one now, and bringing a workspace back from one.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::administration::{Administration, Backup, Restoring};
use sightline_shared::figures::counted;
use sightline_shared::ids::WorkspaceId;

use super::{size, time};
use crate::browser::api;
use crate::widgets::{Alert, Dialog, picker};

#[component]
pub fn Backups(state: RwSignal<Administration>) -> impl IntoView {
    let Some(folder) = state.read_untracked().backup_folder.clone() else {
        return view! {
            <section class="card">
                <h2>"Backups"</h2>
                <p class="caution">"Scheduled backups are turned off."</p>
            </section>
        }
        .into_any();
    };
    let (error, outcome, is_busy) = (RwSignal::new(None), RwSignal::new(""), RwSignal::new(false));
    let send = move |route: String, body: Option<Restoring>| {
        is_busy.set(true);
        outcome.set(if body.is_some() {
            "Restoring…"
        } else {
            "Backing up…"
        });
        spawn_local(async move {
            let answer = api::post::<()>(&route, &body).await;
            _ = api::get("/api/administration")
                .await
                .map(|now| state.set(now));
            outcome.set(match (&answer, body) {
                (Err(_), _) => "",
                (_, Some(_)) => "The workspace is restored.",
                (_, None) => "The backup is made, and has been read back.",
            });
            error.set(answer.err().map(|failure| failure.message));
            is_busy.set(false);
        });
    };
    let chosen = RwSignal::new(None::<Backup>);
    let item = move |backup: Backup| {
        let (made, shown) = (time(backup.made_at), backup.clone());
        view! {
            <li>
                <span class="name">{made.clone()}</span>
                {backup.has_damage.then(|| view! { <span class="tag">"Has damage"</span> })}
                <span class="muted">
                    {counted(backup.workspaces.len(), "workspace")} " · " {size(backup.bytes)}
                </span>
                <button
                    class="link"
                    aria-label=format!("Restore from {made}")
                    disabled=move || is_busy.get() || backup.workspaces.is_empty()
                    on:click=move |_| chosen.set(Some(shown.clone()))
                >
                    "Restore…"
                </button>
            </li>
        }
    };
    let dialog = move |backup: Backup| {
        let route = format!("/api/backups/{}/restore", backup.name);
        let restore = Callback::new(move |restoring| {
            chosen.set(None);
            send(route.clone(), Some(restoring));
        });
        view! {
            <Dialog
                title=format!("Restore a workspace as it was on {}", time(backup.made_at))
                on_close=move || chosen.set(None)
            >
                <Choice workspaces=backup.workspaces state restore />
            </Dialog>
        }
    };
    view! {
        <section class="card backups">
            <header class="spread">
                <h2>"Backups"</h2>
                <button disabled=is_busy on:click=move |_| send("/api/backups".to_owned(), None)>
                    "Back up now"
                </button>
            </header>
            <p class="muted">
                "They are made by themselves, and kept in " <code>{folder}</code>
                ". Copy them to another machine, since a disk can fail."
            </p>
            <p hidden=move || !state.read().backups.is_empty()>"None has been made yet."</p>
            <ul class="members">{move || state.read().backups.iter().cloned().map(item).collect_view()}</ul>
            <p role="status" hidden=move || outcome.read().is_empty()>
                {outcome}
            </p>
            <Alert message=error />
            {move || chosen.get().map(dialog)}
        </section>
    }
    .into_any()
}

#[component]
fn Choice(
    workspaces: Vec<(WorkspaceId, String)>,
    state: RwSignal<Administration>,
    restore: Callback<Restoring>,
) -> impl IntoView {
    let is_here = move |id| {
        state
            .read_untracked()
            .workspaces
            .iter()
            .any(|of| of.id == id)
    };
    let mut options = Vec::from_iter(workspaces.into_iter().map(|(id, name)| {
        (
            id,
            if is_here(id) {
                name
            } else {
                format!("{name} (deleted)")
            },
        )
    }));
    options.sort_by_key(|(id, name)| (is_here(*id), name.to_lowercase()));
    let chosen = RwSignal::new(options.first()?.0);
    let replaces = move || is_here(chosen.get());
    Some(view! {
        <label class="field">
            "Workspace"
            {picker("Workspace", move || options.clone(), move || chosen.get(), move |id| chosen.set(id))}
        </label>
        <p class="caution" hidden=move || !replaces()>
            "This undoes everything that has been done in it since. A backup of it as it is now is made first."
        </p>
        <p>
            "Anyone who has been removed or erased since comes back with it, so tell its facilitators. Whoever has joined since needs a new invitation."
        </p>
        <footer>
            <button
                class="danger"
                on:click=move |_| {
                    restore
                        .run(Restoring {
                            workspace: chosen.get(),
                            replace: replaces(),
                        })
                }
            >
                {move || if replaces() { "Replace it" } else { "Restore it" }}
            </button>
        </footer>
    })
}
