//! The members, and what a facilitator can do about each.

use leptos::prelude::*;
use sightline_shared::api::Invitation;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{Person, Role};

use crate::browser::{address, api};
use crate::screens::people::{Avatar, PersonName};
use crate::state::{People, Requests, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer, CopyField, Dialog, named, picker};

#[component]
pub fn Members() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let people = use_store::<People>();
    let managed = RwSignal::new(None::<MemberId>);
    let members = Memo::new(move |_| {
        let people = people.all();
        let mut people: Vec<&Person> = people.values().collect();
        people.sort_by_cached_key(|person| (person.is_removed, person.name.to_lowercase()));
        people.iter().map(|person| person.id).collect::<Vec<_>>()
    });
    let item = move |id: MemberId| {
        let status = move || {
            people.all().get(&id).map(|person| match person {
                Person {
                    is_removed: true, ..
                } => "Removed".to_owned(),
                Person {
                    here: true, role, ..
                } => format!("{} · here now", role.name()),
                Person { role, .. } => role.name().to_owned(),
            })
        };
        let manage = || {
            view! {
                <button
                    class="link"
                    aria-label=move || format!("Manage {}", people.name(id))
                    on:click=move |_| managed.set(Some(id))
                >
                    "Manage"
                </button>
            }
        };
        view! {
            <li>
                <Avatar id />
                <PersonName id />
                <span class="muted">{status}</span>
                {(workspace.is_facilitator() && id != workspace.me()).then(manage)}
            </li>
        }
    };
    view! {
        <section class="card">
            <h2>"Members"</h2>
            <ul class="members">
                <For each=move || members.get() key=|id| *id children=item />
            </ul>
            {move || {
                managed.get().map(|id| view! { <Manage id on_close=move || _ = managed.try_set(None) /> })
            }}
        </section>
    }
}

#[component]
fn Manage(id: MemberId, #[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let people = use_store::<People>();
    let confirmer = use_store::<Confirmer>();
    let (link, has_links) = (
        RwSignal::new(None::<String>),
        workspace.session().server.ways_in.links,
    );
    let route = move |rest: &str| workspace.route(&format!("members/{id}{rest}"));
    let name = move || untrack(|| people.name(id));
    let role = move || {
        people
            .all()
            .get(&id)
            .map_or(Role::Member, |person| person.role)
    };
    let set_role = move |role: Role| {
        requests
            .spawn(async move { api::put(&route(""), &serde_json::json!({ "role": role })).await })
    };
    let restore = move |_| {
        let consequence = "They are signed out everywhere until they open the new link, and their old links stop working.";
        let confirmation = Confirmation {
            title: format!("Restore access for {}?", name()),
            consequence: consequence.to_owned(),
            action: "Make the link",
        };
        confirmer.ask(confirmation, move || {
            requests.spawn(async move {
                api::post::<Invitation>(&route("/link"), &())
                    .await
                    .map(|made| _ = link.try_set(Some(address::url(&made.link))))
            })
        });
    };
    let remove = move |rest: &'static str, action: &'static str, consequence: &str| {
        let confirmation = Confirmation {
            title: format!("{action} {}?", name()),
            consequence: consequence.to_owned(),
            action,
        };
        confirmer.ask(confirmation, move || {
            requests.spawn(async move { api::delete(&route(rest)).await });
            on_close.try_run(());
        });
    };
    let remove_member = move |_| {
        remove(
            "",
            "Remove",
            "They lose access at once. Restoring their access brings them back.",
        )
    };
    let erase = move |_| {
        remove(
            "/record",
            "Erase",
            "Their exploring, reviews, answers and findings go too, for good.",
        )
    };
    view! {
        <Dialog title=name() on_close>
            <label class="field">"Role" {picker("Role", || named(&Role::ALL), role, set_role)}</label>
            <div class="member-actions">
                <button hidden=!has_links on:click=restore>
                    "Restore access"
                </button>
                <p class="muted" hidden=!has_links>
                    "Makes a link that signs them in once, within a week. Until then they are signed out everywhere."
                </p>
                <button on:click=remove_member>"Remove"</button>
                <p class="muted">"They lose access at once. Their record stays."</p>
                <button class="danger" on:click=erase>
                    "Erase"
                </button>
                <p class="muted">
                    "They and their record leave the workspace. "
                    {workspace.session().server.effect_on_backups()}
                </p>
            </div>
            {move || link.get().map(|text| view! { <CopyField label="Their link" text /> })}
        </Dialog>
    }
}
