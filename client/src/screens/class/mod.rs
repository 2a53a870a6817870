//! Class: every student on one screen, and the ways to help them.

mod status;
mod tile;

use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{MAX_HINT_CHARS, Role, ToServer};

use crate::browser;
use crate::state::{
    History, People, Playback, Replay, Requests, Subscriptions, Toasts, ViewStore, Workspace,
    use_store,
};
use crate::widgets::{Dialog, limit_length};

/// No message says that a student has gone idle, so their status is recomputed this often.
const TICK: Duration = Duration::from_secs(5);

#[component]
pub fn ClassScreen() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let toasts = use_store::<Toasts>();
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
    let opened = RwSignal::new(None::<MemberId>);
    let ticking = set_interval_with_handle(move || now.set(browser::now_ms()), TICK).ok();
    on_cleanup(move || ticking.iter().for_each(IntervalHandle::clear));
    let students = Memo::new(move |_| {
        let mut students = people.teammates();
        students.retain(|id| {
            people
                .all()
                .get(id)
                .is_some_and(|person| person.role == Role::Member && !person.is_removed)
        });
        students
    });
    let here = move || {
        students
            .read()
            .iter()
            .filter(|id| people.all().get(id).is_some_and(|person| person.here))
            .count()
    };
    let gather = move |_| {
        toasts.show("everyone who is here is being brought to your view");
        requests.send(ToServer::Gather(Box::new(view_store.current().clone())));
    };
    let student = move |id: MemberId| {
        view! {
            <Dialog title=untrack(|| people.name(id)) on_close=move || opened.set(None)>
                <tile::Summary id now />
                <p class="actions">
                    <button on:click=move |_| replay.open(id, Playback::Live)>"Open their view"</button>
                    <button on:click=move |_| replay.open(id, Playback::Playing)>"Replay their steps"</button>
                </p>
                <HintForm to=Some(id) on_sent=move || opened.set(None) />
            </Dialog>
        }
    };
    view! {
        <main class="page class">
            <header class="spread">
                <h2>
                    {move || counted(students.read().len(), "student")}
                    <span class="muted">" · " {here} " here"</span>
                </h2>
                <HintForm to=None on_sent=|| () />
                <button title=move || view_store.current().describe(workspace.live_table()) on:click=gather>
                    "Bring everyone to my view"
                </button>
            </header>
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
        </main>
    }
}

#[component]
fn HintForm(to: Option<MemberId>, #[prop(into)] on_sent: Callback<()>) -> impl IntoView {
    let toasts = use_store::<Toasts>();
    let requests = use_store::<Requests>();
    let people = use_store::<People>();
    let text = RwSignal::new(String::new());
    let label = if to.is_some() {
        "A hint for them"
    } else {
        "A hint for everyone"
    };
    let send = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        if to.is_some_and(|to| people.all().get(&to).is_none_or(|person| !person.here)) {
            return toasts.show("they are away, so a hint would not reach them");
        }
        toasts.show("hint sent");
        requests.send(ToServer::Hint {
            to,
            text: std::mem::take(&mut *text.write()),
        });
        on_sent.run(());
    };
    view! {
        <form class="copy-field" on:submit=send>
            <input
                required
                aria-label=label
                placeholder=label
                on:input=limit_length(MAX_HINT_CHARS)
                bind:value=text
            />
            <button class:primary=to.is_some()>"Send"</button>
        </form>
    }
}
