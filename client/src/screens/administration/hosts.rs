//! The administrator lets other people create workspaces.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Host, Invitation};
use sightline_shared::event::MAX_NAME_CHARS;

use crate::browser::{address, api};
use crate::widgets::{
    Alert, ConfirmDialog, Confirmation, Confirmer, CopyField, Glyph, IconButton, limit_length,
};

const ROUTE: &str = "/api/hosts";

#[component]
pub fn Hosts() -> impl IntoView {
    let hosts = RwSignal::new(Vec::<Host>::new());
    let name = RwSignal::new(String::new());
    let (made, error) = (RwSignal::new(None::<(String, String)>), RwSignal::new(None));
    let refresh = move |outcome: Result<(), api::ApiError>| async move {
        let listed = api::get(ROUTE)
            .await
            .map(|listed| _ = hosts.try_set(listed));
        error.try_set(outcome.and(listed).err().map(|failure| failure.message));
    };
    spawn_local(refresh(Ok(())));
    let ask_for_link = move |route: String, whose: String| {
        spawn_local(async move {
            let answer =
                api::post::<Invitation>(&route, &serde_json::json!({ "name": whose })).await;
            let link = answer.as_ref().ok().map(|link| address::url(&link.link));
            // Refresh the list before showing the link, or the new entry would push the link out of
            // view.
            refresh(answer.map(drop)).await;
            made.try_set(link.map(|link| (whose, link)));
        });
    };
    let add = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let whose = std::mem::take(&mut *name.write());
        ask_for_link(ROUTE.to_owned(), whose);
    };
    let confirmer = Confirmer::default();
    let item = move |Host { id, name }| {
        let whose = StoredValue::new(name.clone());
        let renew = move |_| {
            let confirmation = Confirmation {
                title: format!("Make a new link for {}?", whose.get_value()),
                consequence:
                    "Their old link stops working. With the new one they have the same workspaces."
                        .to_owned(),
                action: "Make a new link",
            };
            confirmer.ask(confirmation, move || {
                ask_for_link(format!("{ROUTE}/{id}/link"), whose.get_value())
            });
        };
        let remove = move || {
            let confirmation = Confirmation {
                title: format!("Stop {} creating workspaces?", whose.get_value()),
                consequence: "Their workspaces stay, with you as their steward. Adding them again does not give those back.".to_owned(),
                action: "Remove",
            };
            confirmer.ask(confirmation, move || {
                made.set(None);
                spawn_local(
                    async move { refresh(api::delete(&format!("{ROUTE}/{id}")).await).await },
                )
            });
        };
        let label = format!("Stop {name} creating workspaces");
        view! {
            <li class="spread">
                <span class="name">{name}</span>
                <button class="link" on:click=renew>
                    "New link"
                </button>
                <IconButton glyph=Glyph::Bin label on_press=remove />
            </li>
        }
    };
    view! {
        <section class="card">
            <h2>"Who else can create workspaces"</h2>
            <p class="muted">
                "Each gets a sign-in link of their own, and sees only the workspaces that they make or join."
            </p>
            <ul class="listing">
                <For each=move || hosts.get() key=|host| host.id children=item />
            </ul>
            <form class="join-form" on:submit=add>
                <label class="field">
                    "Their name"
                    <input
                        name="host"
                        required
                        autocomplete="off"
                        on:input=limit_length(MAX_NAME_CHARS)
                        bind:value=name
                    />
                </label>
                <button>"Add"</button>
            </form>
            {move || {
                made.get()
                    .map(|(name, text)| {
                        view! {
                            <p class="fine">"Send this to " {name} " alone. It is not shown again."</p>
                            <CopyField label="Their sign-in link" text />
                        }
                    })
            }}
            <Alert message=error />
            <ConfirmDialog confirmer />
        </section>
    }
}
