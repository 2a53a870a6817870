//! The frame around a workspace: the top bar, the open screen, dialogs and the toast.

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::kind::WorkspaceKind;

use super::connection::{ConnectionBadge, RefusedTexts, UnsentTexts};
use super::notices::Notices;
use crate::browser::address;
use crate::screens::account::AccountMenu;
use crate::screens::answers::AnswersScreen;
use crate::screens::class::ClassScreen;
use crate::screens::explore::Explore;
use crate::screens::fairness::FairnessScreen;
use crate::screens::findings::FindingsScreen;
use crate::screens::hints::HintsMenu;
use crate::screens::history::{HistoryScreen, Player, UndoButtons};
use crate::screens::meeting::MeetingScreen;
use crate::screens::people::Avatar;
use crate::screens::ranking::RankingScreen;
use crate::screens::review::ReviewScreen;
use crate::screens::rounds::RoundsScreen;
use crate::screens::settings::{Invite, InviteDialog, SettingsScreen};
use crate::screens::sign_in::ProviderButton;
use crate::screens::team::TeamScreen;
use crate::state::{
    LessonStore, Navigation, People, Resume, Reviews, Screen, Toasts, Workspace, use_store,
};
use crate::sync::{Connection, Status};
use crate::widgets::{Brand, ConfirmDialog, Confirmer, Dialog, Glyph, IconButton, rebuilt};

const MAX_AVATARS: usize = 6;

#[component]
pub fn Shell() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let connection = use_store::<Connection>();
    let navigation = use_store::<Navigation>();
    let people = use_store::<People>();
    let resume = use_store::<Resume>();
    let reviews = use_store::<Reviews>();
    let confirmer = use_store::<Confirmer>();
    let lesson = use_store::<LessonStore>();

    let summary = &workspace.session().workspace;
    let inviting = *use_store::<InviteDialog>();
    let tab = move |screen: Screen| {
        let go = move |event: ev::MouseEvent| {
            if !(event.ctrl_key() || event.meta_key()) {
                event.prevent_default();
                navigation.go_to(screen);
            }
        };
        view! {
            <a
                href=address::href(&navigation.path_of(screen))
                aria-current=move || (navigation.screen() == screen).then_some("page")
                on:click=go
            >
                {screen.name()}
            </a>
        }
    };
    let has_meeting = Memo::new(move |_| reviews.summary().discussed.is_some());
    let here = Memo::new(move |_| people.here());
    let is_signed_out = Memo::new(move |_| connection.status() == Status::SignedOut);
    view! {
        <header class="top-bar">
            <Brand />
            <h1 class="workspace-name">{summary.name.clone()}</h1>
            {summary.simulated.then(|| view! { <span class="tag">"Simulated data"</span> })}
            <nav aria-label="Places" inert=is_signed_out>
                {move || has_meeting.get().then(|| tab(Screen::Meeting))}
                {navigation.tabs().into_iter().map(tab).collect_view()}
            </nav>
            <UndoButtons />
            <div
                class="avatars"
                hidden=workspace.kind() == WorkspaceKind::Classroom
                role="img"
                aria-label=move || format!("{} here", counted(here.read().len(), "member"))
            >
                <For each=move || here.get().into_iter().take(MAX_AVATARS) key=|id| *id let:id>
                    <Avatar id />
                </For>
                {move || {
                    here.read()
                        .len()
                        .checked_sub(MAX_AVATARS)
                        .filter(|&more| more > 0)
                        .map(|more| view! { <span class="avatar">"+" {more}</span> })
                }}
            </div>
            <ConnectionBadge />
            {(!workspace.is_facilitator()).then(HintsMenu)}
            // The switch stays within reach if the workspace stops being a class while it is on.
            <Show when=move || lesson.is_teacher() || people.hides_names()>
                <button
                    class="chip"
                    aria-pressed=move || people.hides_names().to_string()
                    on:click=move |_| people.hide_names(!people.hides_names())
                >
                    "Hide names"
                </button>
            </Show>
            <Show when=move || !is_signed_out.get()>
                <AccountMenu />
            </Show>
            {workspace
                .is_facilitator()
                .then(|| {
                    view! {
                        <button class="primary" hidden=is_signed_out on:click=move |_| inviting.open()>
                            "Invite"
                        </button>
                    }
                })}
        </header>
        <RefusedTexts />
        <Show when=move || !is_signed_out.get() fallback=SignedOut>
            <Notices />
            <Show when=move || navigation.screen() == Screen::Explore>
                <Player />
            </Show>
            // The list is keyed so that a screen does not reuse the last one's element and scroll
            // position.
            <For
                each=move || resume.is_done().then(|| navigation.screen())
                key=|screen| *screen
                children=open_screen
            />
        </Show>
        <Show when=move || inviting.is_open()>
            <Dialog
                title=if lesson.is_teacher() { "Invite your class" } else { "Invite your team" }
                on_close=move || inviting.close()
            >
                <Invite />
            </Dialog>
        </Show>
        <Show when=move || lesson.is_paused() && navigation.screen() == Screen::Explore>
            <div class="paused" role="alert">
                <h2>"Paused"</h2>
                <p>"Your teacher has paused the class. Your work is as you left it."</p>
            </div>
        </Show>
        <ConfirmDialog confirmer=*confirmer />
        <Toast />
    }
}

fn open_screen(screen: Screen) -> AnyView {
    let version = use_store::<Workspace>().table_version();
    match screen {
        Screen::Explore => view! { <Explore /> }.into_any(),
        Screen::Review => view! { <ReviewScreen /> }.into_any(),
        Screen::Ranking => view! { <RankingScreen /> }.into_any(),
        Screen::Meeting => view! { <MeetingScreen /> }.into_any(),
        Screen::Rounds => view! { <RoundsScreen /> }.into_any(),
        Screen::Fairness => view! { <FairnessScreen /> }.into_any(),
        Screen::Class => rebuilt(version, ClassScreen.into()),
        Screen::Answers => rebuilt(version, AnswersScreen.into()),
        Screen::Findings => view! { <FindingsScreen /> }.into_any(),
        Screen::Team => rebuilt(version, TeamScreen.into()),
        Screen::History => view! { <HistoryScreen /> }.into_any(),
        Screen::Settings => view! { <SettingsScreen /> }.into_any(),
    }
}

#[component]
fn SignedOut() -> impl IntoView {
    let session = use_store::<Workspace>().session();
    let provider = session
        .server
        .provider
        .clone()
        .filter(|_| session.has_account);
    view! {
        <main class="sheet">
            <div class="card" role="alert">
                <h2>"You are signed out"</h2>
                <p class="muted">
                    "This browser is no longer signed in to this workspace, or the workspace is gone. "
                    {match &provider {
                        Some(_) => "To come back, sign in again.",
                        None => {
                            "To come back, type your code on the home page, or ask a facilitator for a new link."
                        }
                    }}
                </p>
                {provider.map(|name| view! { <ProviderButton name /> })}
                <UnsentTexts />
            </div>
        </main>
    }
}

#[component]
fn Toast() -> impl IntoView {
    let toasts = use_store::<Toasts>();

    move || {
        toasts.current().map(|message| {
            view! {
                <div class="toast" role="alert">
                    {message}
                    <IconButton glyph=Glyph::Close label="Dismiss" on_press=move || toasts.dismiss() />
                </div>
            }
        })
    }
}
