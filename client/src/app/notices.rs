//! The notices below the top bar: outages, paused recording, the phase, a new table, a meeting, rows that
//! lack readers, and hints.

use leptos::prelude::*;
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::{Role, ToServer};

use super::connection::Outage;
use crate::browser;
use crate::screens::hints::UnreadHints;
use crate::screens::privacy::use_set_privacy;
use crate::screens::rounds::ShortOfReaders;
use crate::screens::settings::DeletionWarning;
use crate::state::{Navigation, Permissions, Requests, Reviews, Screen, Workspace, use_store};

use crate::widgets::{Glyph, IconButton};

#[component]
pub fn Notices() -> impl IntoView {
    let workspace = use_store::<Workspace>();

    let requests = use_store::<Requests>();

    let permissions = use_store::<Permissions>();
    let set_privacy = use_set_privacy();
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
                    "This workspace is closed. You can look around, and your exploring is no longer recorded."
                </p>
            </Show>
            <Show when=move || workspace.session().role == Role::Observer && !permissions.privacy().closed>
                <p class="notice">"You are observing. Your exploring is not recorded."</p>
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
                    {workspace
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
            <DeletionWarning />
            <Replaced />
            <Meeting />
            <ShortOfReaders />
            <UnreadHints />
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
                "The table has been replaced, or a row erased. Reviews and notes have stayed with their rows, whose numbers may have changed."
                <IconButton glyph=Glyph::Close label="Dismiss this notice" on_press=dismiss />
            </p>
        </Show>
    }
}

/// Points the member to a meeting that is under way.
#[component]
fn Meeting() -> impl IntoView {
    let (navigation, reviews) = (use_store::<Navigation>(), use_store::<Reviews>());
    view! {
        <Show when=move || reviews.summary().discussed.is_some() && navigation.screen() != Screen::Meeting>
            <p class="notice">
                "A meeting is under way."
                <button class="link" on:click=move |_| navigation.go_to(Screen::Meeting)>
                    "Join it"
                </button>
            </p>
        </Show>
    }
}
