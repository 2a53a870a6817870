//! What is recorded about this member, and what they can do about it.

use leptos::prelude::*;
use sightline_shared::api::Invitation;
use sightline_shared::protocol::ToServer;

use crate::join::Recording;
use crate::room::room;
use crate::widgets::{CopyField, Dialog, QrCode};
use crate::{address, api};

#[component]
pub fn OwnRecord() -> impl IntoView {
    let (room, link) = (room(), RwSignal::new(None::<String>));
    let make_link = move |_| {
        room.attempt(async move {
            let invitation: Invitation =
                api::post(&room.route(&format!("members/{}/link", room.me)), &()).await?;
            link.try_set(Some(address::url(&invitation.path)));
            Ok(())
        });
    };
    let handout = move |text: String| {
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
            {move || view! { <Recording privacy=room.news.privacy.get() role=room.session.role /> }}
            <p class="actions">
                <Show when=move || room.may_contribute()>
                    <button on:click=move |_| {
                        room.request(ToServer::Pause(!room.is_paused()))
                    }>{move || if room.is_paused() { "Resume recording" } else { "Pause recording" }}</button>
                </Show>
                <a class="button" href=room.href("my-record") download>
                    "Download my record"
                </a>
                <button on:click=make_link>"Use another device"</button>
            </p>
            <p class="fine">"History shows your steps. To have your record erased, ask a facilitator."</p>
            {move || link.get().map(handout)}
        </section>
    }
}
