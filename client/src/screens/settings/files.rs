//! The settings that deal with files: pictures, exports, and importing a copy to merge.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, Imported};
use sightline_shared::event::MAX_NAME_CHARS;
use sightline_shared::figures::counted;
use sightline_shared::ids::PictureId;
use sightline_shared::protocol::Picture;
use sightline_shared::view::{Chart, ChartKind};
use web_sys::File;

use crate::browser::{address, api};
use crate::state::{Requests, SettingsStore, Toasts, ViewStore, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer, FileButton, Glyph, IconButton};

#[component]
pub fn Pictures() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let settings = use_store::<SettingsStore>();
    let view_store = use_store::<ViewStore>();
    let confirmer = use_store::<Confirmer>();
    let add = move |file: File| {
        let name: String = api::stem(&file.name())
            .chars()
            .take(MAX_NAME_CHARS)
            .collect();
        let path = workspace.route(&format!(
            "pictures?name={}",
            js_sys::encode_uri_component(&name)
        ));
        requests.spawn(async move {
            api::upload::<Created<PictureId>>(&path, &file, drop)
                .await
                .map(drop)
        });
    };
    let item = move |Picture { id, name }| {
        let route = workspace.route(&format!("pictures/{id}"));
        let show = move |_| {
            view_store.explore(|view| {
                view.first = Chart {
                    chart: ChartKind::Picture,
                    picture: Some(id),
                    ..Chart::default()
                }
            })
        };
        let title = format!("Remove {name}?");
        let remove = move || {
            let confirmation = Confirmation {
                title: title.clone(),
                consequence: "The picture goes for everyone.".to_owned(),
                action: "Remove",
            };
            confirmer.ask(confirmation, move || {
                requests.spawn(async move {
                    api::delete(&workspace.route(&format!("pictures/{id}"))).await
                })
            });
        };
        let label = format!("Remove {name}");
        view! {
            <li>
                <img src=address::href(&route) alt="" />
                <button class="link name" on:click=show>
                    {name}
                </button>
                {move || {
                    workspace
                        .is_facilitator()
                        .then(|| {
                            view! {
                                <IconButton glyph=Glyph::Bin label=label.clone() on_press=remove.clone() />
                            }
                        })
                }}
            </li>
        }
    };
    view! {
        <section class="card pictures">
            <header class="spread">
                <h2>"Pictures"</h2>
                <Show when=move || workspace.is_facilitator()>
                    <FileButton label="Add a picture" accept="image/png,image/jpeg" on_file=add />
                </Show>
            </header>
            <p class="muted">
                "A map or a printed figure, as PNG or JPEG. Members open it as a chart, and it shows where everyone has looked."
            </p>
            <ul>
                <For each=move || settings.pictures().clone() key=|picture| picture.id children=item />
            </ul>
        </section>
    }
}

#[component]
pub fn Exports() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let toasts = use_store::<Toasts>();
    let import = move |file: File| {
        spawn_local(async move {
            match api::upload::<Imported>("/api/workspaces/import", &file, drop).await {
                Ok(Imported { id, stored: 0 }) if id == workspace.session().workspace.id => {
                    toasts.show("nothing to merge: all the exploring in that copy is here already")
                }
                Ok(Imported { id, stored }) if id == workspace.session().workspace.id => {
                    toasts.show(&format!("merged {}", counted(stored, "new event")))
                }
                Ok(Imported { id, .. }) => address::go(&format!("/w/{id}")),
                Err(failure) => toasts.show(&failure.message),
            }
        });
    };
    let link = |route: &str, name: &'static str| {
        view! {
            <a class="button" href=workspace.href(route) download>
                {name}
            </a>
        }
    };
    view! {
        <section class="card exports">
            <h2>"Export"</h2>
            <p class="actions">
                <a class="button" href=workspace.href("report.html") target="_blank">
                    "Open the report"
                </a>
                {link("events", "Events (JSON Lines)")}
                {link("graph.dot", "Graph (DOT)")}
                {link("graph.json", "Graph (JSON)")}
                {workspace.is_facilitator().then(|| link("audit", "Audit log"))}
            </p>
            {workspace
                .session()
                .is_steward
                .then(|| {
                    view! {
                        <p class="muted">
                            "The whole workspace is one file, with the table and everyone's record. Importing a copy that was worked on elsewhere merges the two histories."
                        </p>
                        <p class="actions">
                            {link("export", "Export the workspace")}
                            <FileButton label="Import a copy" accept=".sightline" on_file=import />
                        </p>
                    }
                })}
        </section>
    }
}
