//! Class: every student on one screen, and the ways to help them.

mod pace;
mod status;
mod tile;

use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::ToServer;

use crate::browser;
use crate::screens::account::CodeForStudent;
use crate::screens::charted::ChartedMatrix;
use crate::screens::hints::{HintForm, HintsMenu};
use crate::screens::unreached::Unreached;
use crate::state::{
    History, LessonStore, People, Playback, Replay, Requests, Subscriptions, Toasts, ViewStore,
    Workspace, use_store,
};
use crate::sync::{Connection, Status};
use crate::widgets::Dialog;
pub use pace::PaceControls;

/// No message says that a student has gone idle, so their status is recomputed this often.
const TICK: Duration = Duration::from_secs(5);

#[component]
pub fn ClassScreen() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let (toasts, connection, lesson) = (
        use_store::<Toasts>(),
        use_store::<Connection>(),
        use_store::<LessonStore>(),
    );
    let requests = use_store::<Requests>();
    let subscriptions = use_store::<Subscriptions>();
    let people = use_store::<People>();
    let history = use_store::<History>();
    let view_store = use_store::<ViewStore>();
    let replay = use_store::<Replay>();
    subscriptions.while_shown(|watch| &mut watch.team_picture);
    // End any replay, or "Bring everyone to my view" would send the replayed student's view.
    Effect::new(move || {
        if untrack(|| history.is_replaying()) {
            replay.close()
        }
    });
    let now = RwSignal::new(browser::now_ms());
    let (opened, shows_coverage) = (RwSignal::new(None::<MemberId>), RwSignal::new(false));
    let ticking = set_interval_with_handle(move || now.set(browser::now_ms()), TICK).ok();
    on_cleanup(move || ticking.iter().for_each(IntervalHandle::clear));
    let students = Memo::new(move |_| people.students());
    let here = move || match connection.status() {
        Status::Online => format!(
            "{} here",
            people
                .here()
                .iter()
                .filter(|id| students.read().contains(id))
                .count()
        ),
        _ => "who is here is not known".to_owned(),
    };
    let gather = move |_| {
        toasts.show("everyone who is here is being brought to your view");
        requests.send(ToServer::Gather(Box::new(view_store.current().clone())));
    };
    let student = move |id: MemberId| {
        view! {
            <Dialog title=untrack(|| people.name(id)) on_close=move || opened.set(None)>
                <tile::Summary id now />
                <div class="actions">
                    <button on:click=move |_| replay.open(id, Playback::Live)>"Open their view"</button>
                    <button on:click=move |_| replay.open(id, Playback::Playing)>"Replay their steps"</button>
                    <CodeForStudent id />
                </div>
                <HintForm to=Some(id) on_sent=move || opened.set(None) />
            </Dialog>
        }
    };
    view! {
        <main class="page class">
            <header class="spread">
                <h2>
                    {move || counted(students.read().len(), "student")}
                    <span class="muted">" · " {here}</span>
                </h2>
                <HintForm to=None on_sent=|| () />
                <HintsMenu />
                <button on:click=move |_| shows_coverage.set(true)>"Coverage"</button>
                <button title=move || view_store.current().describe(workspace.live_table()) on:click=gather>
                    "Bring everyone to my view"
                </button>
                <Show when=move || !lesson.has_questions()>
                    <pace::PauseButton />
                </Show>
            </header>
            <Show when=move || lesson.has_questions()>
                <PaceControls chosen=None />
            </Show>
            <p class="empty" hidden=move || !students.read().is_empty()>
                "Nobody has joined yet. Invite gives a code for the room."
            </p>
            <ul class="tiles">
                <For each=move || students.get() key=|id| *id let:id>
                    <li>
                        <button class="tile" on:click=move |_| opened.set(Some(id))>
                            <tile::Summary id now />
                        </button>
                    </li>
                </For>
            </ul>
            {move || opened.get().map(student)}
            <Show when=move || shows_coverage.get()>
                <Dialog title="What the class has covered" on_close=move || shows_coverage.set(false)>
                    <ChartedMatrix on_open=|| () />
                    <Unreached />
                </Dialog>
            </Show>
        </main>
    }
}
