//! The bars below the top one: being offline, not being recorded, the phase, a newer table, a queue, and a hint.

use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::protocol::{Role, ToServer};

use super::{Place, person_title, room};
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
                <span>
                    <strong>{person_title(room, from)} ": "</strong>
                    {text}
                </span>
                <IconButton glyph=Glyph::Close label="Dismiss the hint" on_press=move || hint.set(None) />
            </p>
        }
    };
    let reveal = move |_| room.change_privacy(|privacy| privacy.independent = false);
    view! {
        <div role="status" class="notices">
            <Outage />
            <Show when=move || privacy.read().closed>
                <p class="notice">
                    "This workspace is closed. You can look around, and nothing more is recorded."
                </p>
            </Show>
            <Show when=move || room.session.role == Role::Observer && !privacy.read().closed>
                <p class="notice">"You are observing. Nothing you do is recorded."</p>
            </Show>
            <Show when=move || room.is_paused() && room.may_contribute()>
                <p class="notice">
                    "Your recording is paused, so your exploring does not count and gets no suggestions."
                    <button class="link" on:click=move |_| room.request(ToServer::Pause(false))>
                        "Resume"
                    </button>
                </p>
            </Show>
            <Show when=move || privacy.read().independent>
                <p class="notice">
                    "Everyone is working independently. Nobody sees anyone else's work until the reveal."
                    {room
                        .is_facilitator()
                        .then(|| {
                            view! {
                                <button class="link" on:click=reveal>
                                    "Reveal"
                                </button>
                            }
                        })}
                </p>
            </Show>
            <Replaced />
            <Queue />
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
            Status::Connecting | Status::Shut => None,
            Status::Online => link.deferred.get().map(|why| {
                let why = api::sentence(&why);
                format!("{why} Your work is kept {kept} and is saved as soon as it can be.")
            }),
            Status::Offline => Some(format!(
                "You are offline. Keep exploring: your work is kept {kept} and merges when you are back."
            )),
        }
    };
    move || words().map(|words| view! { <p class="outage">{words}</p> })
}

/// For a browser that knew an earlier table.
#[component]
fn Replaced() -> impl IntoView {
    let workspace = &room().session.workspace;
    let key = format!("sightline.edition.{}", workspace.id).leak();
    let known = browser::remembered(key, workspace.edition);
    let dismiss = move || known.set(workspace.edition);
    view! {
        <Show when=move || known.get() != workspace.edition>
            <p class="notice">
                "The table has been replaced with a newer one. Ratings and notes have stayed with their rows, whose numbers may have changed."
                <IconButton glyph=Glyph::Close label="Dismiss this notice" on_press=dismiss />
            </p>
        </Show>
    }
}

/// Until they have begun on the rows that were dealt to them.
#[component]
fn Queue() -> impl IntoView {
    let room = room();
    let queue = Memo::new(move |_| room.reviewing.review.read().queue.clone());
    let is_waiting = move || {
        let queue = queue.read();
        room.place.get() == Place::Explore
            && room.may_contribute()
            && !queue.is_empty()
            && !queue.iter().any(|&row| room.has_judged(row))
    };
    view! {
        <Show when=is_waiting>
            <p class="notice">
                {move || format!("You have {} to read and rate.", counted(queue.read().len(), "row"))}
                <button class="link" on:click=move |_| room.go_to(Place::Shortlist)>
                    "Open your queue"
                </button>
            </p>
        </Show>
    }
}
