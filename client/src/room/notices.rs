//! The bars below the top one: being offline, not being recorded, the phase, and a hint.

use leptos::prelude::*;
use sightline_shared::protocol::{Role, ToServer};

use super::{person_title, room};
use crate::sync::Status;
use crate::widgets::{Glyph, IconButton};
use crate::{api, browser};

#[component]
pub fn Notices() -> impl IntoView {
    let room = room();
    let (privacy, hint) = (room.news.privacy, room.news.hint);
    let hinted = move |(from, text): (_, String)| {
        view! {
            <p class="notice hint">
                <span><strong>{person_title(room, from)} ": "</strong> {text}</span>
                <IconButton glyph=Glyph::Close label="Dismiss the hint" on_press=move || hint.set(None) />
            </p>
        }
    };
    let reveal = move |_| {
        if browser::confirm("Reveal everyone's work? What has been seen cannot be unseen.") {
            room.change_privacy(|privacy| privacy.independent = false);
        }
    };
    view! {
        <div role="status" class="notices">
            <Outage />
            <Show when=move || privacy.read().closed>
                <p class="notice">"This workspace is closed. You can look around, and nothing more is recorded."</p>
            </Show>
            <Show when=move || room.doorway.role == Role::Observer && !privacy.read().closed>
                <p class="notice">"You are observing. Nothing you do is recorded."</p>
            </Show>
            <Show when=move || room.is_paused() && room.may_contribute()>
                <p class="notice">
                    "Your recording is paused, so your exploring does not count and gets no suggestions."
                    <button class="link" on:click=move |_| room.request(ToServer::Pause(false))>"Resume"</button>
                </p>
            </Show>
            <Show when=move || privacy.read().independent>
                <p class="notice">
                    "Everyone is working independently. Nobody sees anyone else's work until the reveal."
                    {room.is_facilitator().then(|| view! { <button class="link" on:click=reveal>"Reveal"</button> })}
                </p>
            </Show>
            {move || hint.get().map(hinted)}
        </div>
    }
}

#[component]
fn Outage() -> impl IntoView {
    let link = room().link;
    let words = move || {
        let kept = if link.fragile.get() {
            "on this page, so do not close it,"
        } else {
            "in this browser"
        };
        match link.status.get() {
            Status::Connecting => None,
Status::Online => link.deferred.get().map(|why| format!("{} Your work is kept {kept} and is saved as soon as it can be.", api::sentence(&why))),
            Status::Shut => Some(
                "This workspace is gone, or this browser is no longer signed in to it. If it should be, ask a facilitator to restore your access.".to_owned(),
            ),
            Status::Offline => Some(format!(
                "You are offline. Keep exploring: your work is kept {kept} and merges when you are back."
            )),
        }
    };
    move || words().map(|words| view! { <p class="outage">{words}</p> })
}
