//! Members as they appear on every screen, and the list of who is here.

use leptos::prelude::*;

use sightline_shared::figures;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::Origin;

use crate::state::{People, Playback, Replay, Workspace, use_store};
use crate::sync::{Connection, Status};

#[component]
pub fn Avatar(id: MemberId) -> impl IntoView {
    let me = use_store::<Workspace>().me();
    let people = use_store::<People>();
    let person = people.memo(id, |person| Some((person.name.clone(), person.origin)));
    let initials = move || {
        let name = person.get().map(|(name, _)| name).unwrap_or_default();
        if let Some(number) = name
            .strip_prefix("Student ")
            .filter(|_| people.hides_names())
        {
            return number.to_owned();
        }
        name.split(' ')
            .filter_map(|word| word.chars().find(|letter| !letter.is_ascii_punctuation()))
            .take(2)
            .flat_map(char::to_uppercase)
            .collect::<String>()
    };
    view! {
        <span
            class="avatar"
            class:me=id == me
            class:simulated=move || person.get().is_some_and(|(_, origin)| origin == Origin::Simulated)
            title=move || people.name(id)
            aria-hidden="true"
        >
            {initials}
        </span>
    }
}

#[component]
pub fn PersonName(id: MemberId) -> impl IntoView {
    let me = use_store::<Workspace>().me();
    let people = use_store::<People>();
    let person = people.memo(id, |person| {
        Some((person.name.clone(), person.origin.tag()))
    });
    move || {
        person.get().map(|(name, tag)| {
            view! {
                <span class="person-name">
                    <span class="name">{name}</span>
                    {(id == me).then(|| view! { <span class="tag">"you"</span> })}
                    {tag.map(|tag| view! { <span class="tag">{tag}</span> })}
                </span>
            }
        })
    }
}

/// The teammates who are here, what each is viewing, and what each seems to be after.
#[component]
pub fn HereNow() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let connection = use_store::<Connection>();
    let people = use_store::<People>();
    let here = Memo::new(move |_| people.here());
    let teammates = move || {
        here.get()
            .into_iter()
            .filter(|&id| id != workspace.me())
            .collect::<Vec<_>>()
    };
    let nobody = move || match connection.status() {
        Status::Online if !workspace.sees_individuals() => "Who else is here is private.",
        Status::Online => "Nobody else is here yet.",
        _ => "Teammates appear once you are back online.",
    };
    view! {
        <ul class="here-now">
            <For each=teammates key=|id| *id let:id>
                <Teammate id />
            </For>
        </ul>
        <Show when=move || teammates().is_empty()>
            <p class="empty">{nobody}</p>
        </Show>
    }
}

#[component]
fn Teammate(id: MemberId) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let people = use_store::<People>();
    let replay = use_store::<Replay>();
    let view = people.memo(id, |person| person.view.clone());
    let viewing = move || match people.all().get(&id) {
        Some(person) if !people.sees_work_of(person) => person.role.name().to_owned(),
        Some(person) if person.is_paused => "Recording paused".to_owned(),
        _ => view
            .read()
            .as_ref()
            .map_or("Just arrived".to_owned(), |view| {
                view.describe(workspace.live_table())
            }),
    };
    let pursuit = Memo::new(move |_| {
        let all = people.all();
        let pursuit = all.get(&id)?.pursuit.clone()?;
        let alike = all.values().filter(|other| {
            other.id != id
                && other
                    .pursuit
                    .as_ref()
                    .is_some_and(|theirs| theirs.group == pursuit.group)
        });
        let alike: Vec<String> = alike.map(|other| people.name(other.id)).collect();
        Some((pursuit.label, alike))
    });
    view! {
        <li>
            <button
                class="teammate"
                title="Follow live"
                disabled=move || view.read().is_none()
                on:click=move |_| replay.open(id, Playback::Live)
            >
                <Avatar id />
                <PersonName id />
                <span class="viewing">{viewing}</span>
                {move || {
                    pursuit
                        .get()
                        .map(|(label, alike)| {
                            view! {
                                <span class="pursuit">
                                    "Seems to be after: " {label}
                                    {(!alike.is_empty())
                                        .then(|| {
                                            view! {
                                                <strong>
                                                    " Same pattern as " {figures::listed(&alike, "and")}
                                                </strong>
                                            }
                                        })}
                                </span>
                            }
                        })
                }}
            </button>
        </li>
    }
}
