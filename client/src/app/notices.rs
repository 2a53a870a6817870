//! The notices below the top bar: outages, paused recording, the phase, a new table, a queue and
//! hints.

use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::{Role, ToServer};

use super::connection::Outage;
use crate::browser;
use crate::screens::privacy::use_set_privacy;
use crate::state::{
    Hints, Navigation, People, Permissions, Requests, Reviews, Screen, Workspace, use_store,
};

use crate::widgets::{Glyph, IconButton};

#[component]
pub fn Notices() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let hints = use_store::<Hints>();
    let requests = use_store::<Requests>();
    let people = use_store::<People>();
    let permissions = use_store::<Permissions>();
    let set_privacy = use_set_privacy();
    let hinted = move |(from, text): (_, String)| {
        view! {
            <p class="notice hint">
                <span>
                    <strong>{people.title(from)} ": "</strong>
                    {text}
                </span>
                <IconButton glyph=Glyph::Close label="Dismiss the hint" on_press=move || hints.dismiss() />
            </p>
        }
    };
    let reveal = move |_| {
        set_privacy(Privacy {
            independent: false,
            ..permissions.privacy().clone()
        })
    };
    view! {
        <div role="status" class="notices">
            <Outage />
            <Show when=move || permissions.privacy().closed>
                <p class="notice">
                    "This workspace is closed. You can look around, and nothing more is recorded."
                </p>
            </Show>
            <Show when=move || workspace.session().role == Role::Observer && !permissions.privacy().closed>
                <p class="notice">"You are observing. Nothing you do is recorded."</p>
            </Show>
            <Show when=move || permissions.is_paused() && permissions.may_contribute()>
                <p class="notice">
                    "Your recording is paused, so your exploring does not count and gets no suggestions."
                    <button class="link" on:click=move |_| requests.send(ToServer::Pause(false))>
                        "Resume"
                    </button>
                </p>
            </Show>
            <Show when=move || permissions.privacy().independent>
                <p class="notice">
                    "Everyone is working independently. Nobody sees anyone else's work until the reveal."
                    {workspace.is_facilitator()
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
            {move || hints.current().map(hinted)}
        </div>
    }
}

/// Tells the member that the table has been replaced, if this browser last saw an earlier one.
#[component]
fn Replaced() -> impl IntoView {
    let workspace = &use_store::<Workspace>().session().workspace;
    let key = format!("sightline.edition.{}", workspace.id).leak();
    let known = browser::persisted_signal(key, workspace.edition);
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

/// Points the member to their review queue, until they have rated a row of it.
#[component]
fn Queue() -> impl IntoView {
    let navigation = use_store::<Navigation>();
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let queue = Memo::new(move |_| reviews.summary().queue.clone());
    let is_waiting = move || {
        let queue = queue.read();
        navigation.screen() == Screen::Explore
            && permissions.may_contribute()
            && !queue.is_empty()
            && !queue.iter().any(|&row| reviews.has_judged(row))
    };
    view! {
        <Show when=is_waiting>
            <p class="notice">
                {move || format!("You have {} to read and rate.", counted(queue.read().len(), "row"))}
                <button class="link" on:click=move |_| navigation.go_to(Screen::Shortlist)>
                    "Open your queue"
                </button>
            </p>
        </Show>
    }
}
