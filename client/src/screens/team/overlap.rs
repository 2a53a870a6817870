//! Who has read the same rows.

use leptos::prelude::*;
use sightline_shared::awareness::Who;
use sightline_shared::figures::{self, percent};
use sightline_shared::ids::MemberId;

use super::team_memo;
use crate::screens::people::{Avatar, PersonName};
use crate::state::{People, Workspace, use_store};

#[component]
pub fn Overlap() -> impl IntoView {
    let me = use_store::<Workspace>().me();
    let people = use_store::<People>();
    let overlaps = team_memo(|picture| picture.overlaps.clone());
    let seen = team_memo(|picture| {
        picture
            .summaries
            .iter()
            .map(|summary| (summary.who, summary.rows_seen))
            .collect::<Vec<_>>()
    });
    let members = Memo::new(move |_| {
        let mut members: Vec<MemberId> = overlaps
            .read()
            .iter()
            .flat_map(|&(a, b, _)| [a, b])
            .collect();
        members.sort_by_cached_key(|&id| (id != me, people.name(id).to_lowercase(), id));
        members.dedup();
        members
    });
    let cell = move |a: MemberId, b: MemberId| {
        let shared = move || {
            overlaps
                .read()
                .iter()
                .find(|(x, y, _)| [(a, b), (b, a)].contains(&(*x, *y)))
                .map(|(.., shared)| *shared)
        };
        let share = move || {
            f64::from(shared().unwrap_or(0))
                / seen
                    .read()
                    .iter()
                    .find(|(who, _)| *who == Who::Member(a))
                    .map_or(1, |(_, rows)| *rows.max(&1)) as f64
        };
        let title = move || {
            shared().map(|rows| {
                format!(
                    "{} and {} have both seen {}",
                    people.title(a),
                    people.name(b),
                    figures::counted(rows as usize, "row")
                )
            })
        };
        view! {
            <td title=title style=("--strength", move || format!("{:.0}%", 45.0 * share()))>
                {move || shared().map(|_| percent(share()))}
            </td>
        }
    };
    let table = move || {
        let members = members.get();
        let line = |&a: &MemberId| {
            view! {
                <tr>
                    <th scope="row">
                        <PersonName id=a />
                    </th>
                    {members.iter().map(|&b| cell(a, b)).collect_view()}
                </tr>
            }
        };
        let head = |&id: &MemberId| {
            view! {
                <th>
                    <Avatar id />
                    <span class="visually-hidden">{people.name(id)}</span>
                </th>
            }
        };
        view! {
            <table class="plain overlap">
                <thead>
                    <tr>
                        <td></td>
                        {members.iter().map(head).collect_view()}
                    </tr>
                </thead>
                <tbody>{members.iter().map(line).collect_view()}</tbody>
            </table>
        }
    };
    view! {
        <section class="card">
            <h2>"Overlap"</h2>
            <p class="muted">"Of the rows that each member has seen, the share that another has seen too."</p>
            <Show
                when=move || !members.read().is_empty()
                fallback=|| view! { <p class="empty">"This needs two members who have read some rows."</p> }
            >
                <div class="scroll-across" tabindex="0" role="region" aria-label="Overlap between members">
                    {table}
                </div>
            </Show>
        </section>
    }
}
