//! Making an invitation link, and copying it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Invitation;

use super::room;
use crate::widgets::Alert;
use crate::{api, browser};

/// The server keeps only a link's hash, so showing this makes a new one. Earlier links stay valid.
#[component]
pub fn InvitationLink() -> impl IntoView {
    let route = room().route("invitations");
    let (link, trouble, copied) = (
        RwSignal::new(String::new()),
        RwSignal::new(None),
        RwSignal::new(false),
    );
    spawn_local(async move {
        match api::post::<Invitation>(&route, &()).await {
            Ok(invitation) => _ = link.try_set(format!("{}{}", browser::origin(), invitation.path)),
            Err(failure) => _ = trouble.try_set(Some(failure.message)),
        }
    });

    let host = window().location().hostname().unwrap_or_default();
    let is_local = ["localhost", "127.0.0.1", "[::1]"].contains(&host.as_str());
    view! {
        <p class="muted">"Anyone with this link can join, and see the whole table."</p>
        <div class="copy-field">
            <input readonly aria-label="Invitation link"  prop:value=link on:focus:target=|event| event.target().select() />
            <button class="primary" on:click=move |_| copied.set(browser::copy(&link.read()))>
                {move || if copied.get() { "Copied" } else { "Copy link" }}
            </button>
        </div>
        <Alert message=trouble />
        {is_local.then(|| view! {
            <p class="fine">
                "This address works only on this machine. For others to join, start the server with "
                <code>"--listen 0.0.0.0:8470"</code>
                " and put this machine's name in the link."
            </p>
        })}
    }
}
