//! What is recorded about this member, and what they can do about it.

use leptos::prelude::*;
use sightline_shared::api::Invitation;
use sightline_shared::protocol::ToServer;

use crate::browser::{address, api};
use crate::screens::join::Recording;
use crate::state::{Permissions, Requests, Workspace, use_store};
use crate::widgets::{CopyField, Dialog, QrCode, check};

#[component]
pub fn OwnRecord() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let permissions = use_store::<Permissions>();
    let link = RwSignal::new(None::<String>);
    let session = workspace.session();
    let member = session
        .signed_in
        .as_ref()
        .filter(|_| session.server.sends_mail);
    let mail = member.and_then(|member| {
        let (address, wants_mail) = (member.email.as_ref()?, RwSignal::new(!member.declines_mail));
        let choose = move |wanted: bool| {
            requests.put("mail", serde_json::json!({ "wanted": wanted }), move || {
                _ = wants_mail.try_set(wanted)
            })
        };
        Some(check(
            format!("Send me reminders and mentions at {address}"),
            move || wants_mail.get(),
            choose,
        ))
    });
    let make_link = move |_| {
        requests.spawn(async move {
            let invitation: Invitation = api::post(
                &workspace.route(&format!("members/{}/link", workspace.me())),
                &(),
            )
            .await?;
            link.try_set(Some(address::url(&invitation.link)));
            Ok(())
        });
    };
    let show_invitation = move |text: String| {
        view! {
            <Dialog title="Use another device" on_close=move || link.set(None)>
                <p class="muted">
                    "Open this on your other device. It signs in as you, once, within 15 minutes, so show it to nobody."
                </p>
                <QrCode text=text.clone() />
                <CopyField label="Your link" text />
            </Dialog>
        }
    };
    view! {
        <section class="card">
            <h2>"Your record"</h2>
            {move || {
                view! {
                    <Recording
                        privacy=permissions.privacy().clone()
                        role=workspace.session().role
                        kind=workspace.kind()
                    />
                }
            }}
            <p class="actions">
                <Show when=move || permissions.may_contribute()>
                    <button on:click=move |_| {
                        requests.send(ToServer::Pause(!permissions.is_paused()))
                    }>
                        {move || if permissions.is_paused() { "Resume recording" } else { "Pause recording" }}
                    </button>
                </Show>
                <a class="button" href=workspace.href("my-record") download>
                    "Download my record"
                </a>
                <button
                    hidden=!session.server.ways_in.links || session.signed_in_as.is_some()
                    on:click=make_link
                >
                    "Use another device"
                </button>
            </p>
            {mail}
            <p class="fine">"History shows your steps. To have your record erased, ask a facilitator."</p>
            {move || link.get().map(show_invitation)}
        </section>
    }
}
