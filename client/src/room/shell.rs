//! The top bar, and the place that is open below it.

use std::time::Duration;

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::privacy::VisibilitySetting;

use super::notices::Notices;
use super::people::{self, Avatar};
use super::{Room, room};
use crate::address;
use crate::class::ClassScreen;
use crate::explore::Explore;
use crate::history::{HistoryScreen, Player, UndoButtons};
use crate::review::ReviewScreen;
use crate::settings::{Invite, LastCode, SettingsScreen};
use crate::sync::Status;
use crate::team::TeamScreen;
use crate::timer::Timer;
use crate::widgets::{Asking, Brand, Dialog, Glyph, IconButton};

const TOAST_STAYS: Duration = Duration::from_secs(8);
const MOST_AVATARS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Explore,
    Shortlist,
    Team,
    Class,
    History,
    Settings,
}

impl Place {
    const ALL: [Place; 6] = [
        Place::Explore,
        Place::Shortlist,
        Place::Team,
        Place::Class,
        Place::History,
        Place::Settings,
    ];

    fn name(self) -> &'static str {
        match self {
            Place::Explore => "Explore",
            Place::Shortlist => "Shortlist",
            Place::Team => "Team",
            Place::Class => "Class",
            Place::History => "History",
            Place::Settings => "Settings",
        }
    }

    pub fn of_path(path: &str) -> Self {
        let last = path.split('/').nth(3).unwrap_or_default();
        Self::ALL
            .into_iter()
            .find(|place| place.name().eq_ignore_ascii_case(last))
            .unwrap_or(Place::Explore)
    }
}

impl Room {
    fn path_of(&self, place: Place) -> String {
        format!(
            "/w/{}/{}",
            self.session.workspace.id,
            place.name().to_lowercase()
        )
    }

    pub fn go_to(&self, place: Place) {
        if self.place.get_untracked() != place {
            address::push(&self.path_of(place));
            self.place.set(place);
        }
    }
}

#[component]
pub fn Shell() -> impl IntoView {
    let room = room();
    window_event_listener(ev::popstate, move |_| {
        room.place.set(Place::of_path(&address::path()))
    });
    let workspace = &room.session.workspace;
    let (inviting, last_code) = (RwSignal::new(false), LastCode::default());
    let tab = move |place: Place| {
        let go = move |event: ev::MouseEvent| {
            if !(event.ctrl_key() || event.meta_key()) {
                event.prevent_default();
                room.go_to(place);
            }
        };
        view! {
            <a
                href=address::href(&room.path_of(place))
                aria-current=move || (room.place.get() == place).then_some("page")
                on:click=go
            >
                {place.name()}
            </a>
        }
    };
    let is_committee = Memo::new(move |_| {
        room.session.privacy.visibility == VisibilitySetting::Everyone
            && !room.reviewing.review.read().progress.is_empty()
    });
    let is_offered = move |place: &Place| {
        *place != Place::Class
            || (room.is_facilitator() && room.sees_individuals() && !is_committee.get())
    };
    let (here, is_shut) = (
        people::here(room),
        Memo::new(move |_| room.link.status.get() == Status::Shut),
    );
    view! {
        <header class="top-bar">
            <Brand />
            <h1 class="workspace-name">{workspace.name.clone()}</h1>
            {workspace.simulated.then(|| view! { <span class="tag">"Simulated data"</span> })}
            <nav aria-label="Places" inert=is_shut>
                {move || Place::ALL.into_iter().filter(is_offered).map(tab).collect_view()}
            </nav>
            <UndoButtons />
            <div
                class="avatars"
                role="img"
                aria-label=move || format!("{} here", counted(here.read().len(), "member"))
            >
                <For each=move || here.get().into_iter().take(MOST_AVATARS) key=|id| *id let:id>
                    <Avatar id />
                </For>
                {move || {
                    here.read()
                        .len()
                        .checked_sub(MOST_AVATARS)
                        .filter(|&more| more > 0)
                        .map(|more| view! { <span class="avatar">"+" {more}</span> })
                }}
            </div>
            <Connection />
            {room
                .is_facilitator()
                .then(|| {
                    view! {
                        <button class="primary" hidden=is_shut on:click=move |_| inviting.set(true)>
                            "Invite"
                        </button>
                    }
                })}
        </header>
        <Show when=move || !is_shut.get() fallback=SignedOut>
            <Notices />
            <Show when=move || room.place.get() == Place::Explore>
                <Player />
            </Show>
            // Keyed, so that a place does not take over the last one's element, and its scrolling.
            <For
                each=move || room.news.resumed.get().then(|| room.place.get())
                key=|place| *place
                children=screen
            />
        </Show>
        <Show when=move || inviting.get()>
            <Dialog title="Invite your team" on_close=move || inviting.set(false)>
                <Invite last_code />
            </Dialog>
        </Show>
        <Asking asker=room.asker />
        <Toast />
    }
}

fn screen(place: Place) -> AnyView {
    match place {
        Place::Explore => view! { <Explore /> }.into_any(),
        Place::Shortlist => view! { <ReviewScreen /> }.into_any(),
        Place::Class => view! { <ClassScreen /> }.into_any(),
        Place::Team => view! { <TeamScreen /> }.into_any(),
        Place::History => view! { <HistoryScreen /> }.into_any(),
        Place::Settings => view! { <SettingsScreen /> }.into_any(),
    }
}

#[component]
fn SignedOut() -> impl IntoView {
    view! {
        <main class="sheet">
            <div class="card" role="alert">
                <h2>"You are signed out"</h2>
                <p class="muted">
                    "This browser is no longer signed in to this workspace, or the workspace is gone. To come back, ask a facilitator for a new link."
                </p>
            </div>
        </main>
    }
}

#[component]
fn Connection() -> impl IntoView {
    let (link, reviewing) = (room().link, &room().reviewing);
    let (class, words) = (
        move || match link.status.get() {
            Status::Online => "connection online",
            _ => "connection",
        },
        move || match link.status.get() {
            Status::Connecting => "Connecting…",
            Status::Online => "Live",
            Status::Offline => "Offline",
            Status::Shut => "Signed out",
        },
    );
    view! {
        <span class=class role="status" data-unsent=move || link.unsent.get() + reviewing.unconfirmed()>
            {words}
        </span>
    }
}

#[component]
fn Toast() -> impl IntoView {
    let toast = room().toast;
    let timer = Timer::default();
    Effect::new(move || {
        if toast.read().is_some() {
            timer.set(TOAST_STAYS, move || toast.set(None));
        }
    });
    move || {
        toast.get().map(|message| {
            view! {
                <div class="toast" role="alert">
                    {message}
                    <IconButton glyph=Glyph::Close label="Dismiss" on_press=move || toast.set(None) />
                </div>
            }
        })
    }
}
