//! Members as they appear on every screen, and the list of who is here.

use leptos::prelude::*;
use sightline_shared::awareness::ANONYMOUS;
use sightline_shared::figures;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{Origin, Person};

use super::{Pace, Room, Visiting, room};
use crate::sync::Status;

/// A member's name for running text. It always says if they are simulated or imported.
pub fn person_name(room: &Room, id: MemberId) -> String {
    match room.news.people.read().get(&id) {
        _ if id == room.me => "you".to_owned(),
        _ if id == ANONYMOUS => "others".to_owned(),
        Some(person) => person.origin.labelled(&person.name),
        None => "someone".to_owned(),
    }
}

/// The same, to stand first or alone. Other people's names stay as they typed them.
pub fn person_title(room: &Room, id: MemberId) -> String {
    if id == room.me {
        "You".to_owned()
    } else {
        person_name(room, id)
    }
}

/// One part of what is known of a member, which changes only when that part does.
pub fn person_part<T: PartialEq + Send + Sync + 'static>(
    id: MemberId,
    part: fn(&Person) -> Option<T>,
) -> Memo<Option<T>> {
    let people = room().news.people;
    Memo::new(move |_| people.read().get(&id).and_then(part))
}

#[component]
pub fn Avatar(id: MemberId) -> impl IntoView {
    let room = room();
    let person = person_part(id, |person| Some((person.name.clone(), person.origin)));
    let initials = move || {
        let name = person.get().map(|(name, _)| name).unwrap_or_default();
        name.split(' ')
            .filter_map(|word| word.chars().next())
            .take(2)
            .flat_map(char::to_uppercase)
            .collect::<String>()
    };
    view! {
        <span
            class="avatar"
            class:me=id == room.me
            class:simulated=move || person.get().is_some_and(|(_, origin)| origin == Origin::Simulated)
            title=move || person_name(room, id)
            aria-hidden="true"
        >
            {initials}
        </span>
    }
}

#[component]
pub fn PersonName(id: MemberId) -> impl IntoView {
    let room = room();
    let person = person_part(id, |person| {
        Some((person.name.clone(), person.origin.tag()))
    });
    move || {
        person.get().map(|(name, tag)| {
            view! {
                <span class="person-name">
                    <span class="name">{name}</span>
                    {(id == room.me).then(|| view! { <span class="tag">"you"</span> })}
                    {tag.map(|tag| view! { <span class="tag">{tag}</span> })}
                </span>
            }
        })
    }
}

/// Those with a socket open, by name. Offline, there is no telling.
pub fn here(room: &'static Room) -> Memo<Vec<MemberId>> {
    Memo::new(move |_| {
        let people = room.news.people.read();
        let online = room.link.status.get() == Status::Online;
        let mut here: Vec<&Person> = people
            .values()
            .filter(|person| person.id == room.me || (person.here && online))
            .collect();
        here.sort_by_key(|person| (person.id != room.me, person.name.to_lowercase()));
        here.iter().map(|person| person.id).collect()
    })
}

/// The teammates who are here, what each is viewing, and what each seems to be after.
#[component]
pub fn HereNow() -> impl IntoView {
    let room = room();
    let here = here(room);
    let teammates = move || {
        here.get()
            .into_iter()
            .filter(|&id| id != room.me)
            .collect::<Vec<_>>()
    };
    let nobody = move || match room.link.status.get() {
        Status::Online if !room.sees_individuals() => "Who else is here is private.",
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
    let room = room();
    let view = person_part(id, |person| person.view.clone());
    let viewing = move || match room.news.people.read().get(&id) {
        Some(person) if !room.sees(person) => person.role.name().to_owned(),
        Some(person) if person.is_paused => "Recording paused".to_owned(),
        _ => view
            .read()
            .as_ref()
            .map_or("Just arrived".to_owned(), |view| view.describe(room.table)),
    };
    let pursuit = Memo::new(move |_| {
        let people = room.news.people.read();
        let pursuit = people.get(&id)?.pursuit.clone()?;
        let alike = people.values().filter(|other| {
            other.id != id
                && other
                    .pursuit
                    .as_ref()
                    .is_some_and(|theirs| theirs.group == pursuit.group)
        });
        let alike: Vec<MemberId> = alike.map(|other| other.id).collect();
        drop(people);
        Some((
            pursuit.label,
            alike
                .into_iter()
                .map(|other| person_name(room, other))
                .collect::<Vec<_>>(),
        ))
    });
    view! {
        <li>
            <button
                class="teammate"
                title="Follow live"
                disabled=move || view.read().is_none()
                on:click=move |_| {
                    room.visit(Visiting {
                        member: id,
                        step: 0,
                        pace: Pace::Live,
                    })
                }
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
