//! Settings: the members, what attention is measured against, and the table. The server lets only
//! a facilitator change them.

mod files;
mod measuring;

use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::protocol::{Person, Role};

use crate::join::Recording;
use crate::room::{Avatar, InvitationLink, PersonName, room};

#[component]
pub fn SettingsScreen() -> impl IntoView {
    view! {
        <main class="page narrow settings">
            <Members />
            <measuring::Targets />
            <measuring::Pool />
            <files::Pictures />
            <files::Exports />
            <About />
        </main>
    }
}

#[component]
fn Members() -> impl IntoView {
    let room = room();
    let inviting = RwSignal::new(false);
    let members = Memo::new(move |_| {
        let people = room.news.people.read();
        let mut people: Vec<&Person> = people.values().collect();
        people.sort_by_cached_key(|person| person.name.to_lowercase());
        people
            .iter()
            .map(|person| (person.id, person.role == Role::Facilitator, person.here))
            .collect::<Vec<_>>()
    });
    view! {
        <section class="card">
            <header class="spread">
                <h2>"Members"</h2>
                <Show when=move || room.doorway.administrator && !inviting.get()>
                    <button on:click=move |_| inviting.set(true)>"Make an invitation link"</button>
                </Show>
            </header>
            <Show when=move || inviting.get()><InvitationLink /></Show>
            <ul class="members">
                <For each=move || members.get() key=|member| *member let:member>
                    <li>
                        <Avatar id=member.0 />
                        <PersonName id=member.0 />
                        <span class="muted">{if member.1 { "Facilitator" } else { "Member" }} {member.2.then_some(" · here now")}</span>
                    </li>
                </For>
            </ul>
        </section>
    }
}

#[component]
fn About() -> impl IntoView {
    let room = room();
    let (doorway, workspace) = (&room.doorway, &room.doorway.workspace);
    view! {
        <section class="card">
            <header class="spread">
                <h2>"The table"</h2>
                {doorway.administrator.then(|| view! { <a class="button" href=room.route("original") download>"Download the original"</a> })}
            </header>
            <p class="muted">
                {workspace.filename.as_str()} " · " {counted(workspace.rows, "row")} ", " {counted(workspace.columns, "column")}
                {workspace.simulated.then_some(" · simulated, and describing nobody")}
                {workspace.throwaway.then_some(" · deleted when the server stops")}
            </p>
            <ul class="reading-notes">{doorway.notes.iter().map(|note| view! { <li>{note.as_str()}</li> }).collect_view()}</ul>
        </section>
        <section class="card">
            <h2>"Privacy"</h2>
            <Recording />
        </section>
    }
}
