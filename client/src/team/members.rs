//! Members against attributes, reasons to doubt the team's figure, and who has read the same rows.

use leptos::prelude::*;
use sightline_shared::awareness::{Caution, Glance, Standing, Verdict, Who};
use sightline_shared::figures::{self, count, percent};
use sightline_shared::ids::{ColumnId, MemberId};

use super::part;
use crate::explore::VerdictChip;
use crate::room::{Avatar, PersonName, Room, person_name, person_title, room};

fn told(room: &Room, caution: &Caution) -> String {
    let column = |id: &ColumnId| room.table.column(*id).name.as_str();
    match caution {
        Caution::Carried {
            member,
            share,
            columns,
        } => {
            let names: Vec<&str> = columns.iter().map(column).collect();
            let upshot = if names.is_empty() {
                String::new()
            } else {
                format!(
                    " Without those, the team's verdict on {} would differ.",
                    figures::listed(&names, "and")
                )
            };
            format!(
                "One member carries the team's figure: {} made {} of all interactions.{upshot}",
                person_name(room, *member),
                percent(f64::from(*share))
            )
        }
        Caution::Cancelling {
            column: id,
            members: [(a, towards_a), (b, towards_b)],
        } => format!(
            "On {}, opposite leans cancel out. The team looks balanced, but attention leans towards {towards_a} for {}, and towards {towards_b} for {}.",
            column(id),
            person_name(room, *a),
            person_name(room, *b),
        ),
    }
}

#[component]
pub fn Matrix() -> impl IntoView {
    let room = room();
    let (standings, cautions) = (
        part(|picture| picture.standings.clone()),
        part(|picture| picture.cautions.clone()),
    );
    let order = Memo::new(move |_| {
        let mut order: Vec<Who> = standings
            .read()
            .iter()
            .map(|standing| standing.who)
            .collect();
        order.sort_by_cached_key(|who| match who {
            Who::Team => None,
            Who::Member(id) => Some((*id != room.me, person_name(room, *id).to_lowercase())),
        });
        order
    });
    let line = move |who: Who| {
        let standing = Memo::new(move |_| {
            standings
                .read()
                .iter()
                .find(|standing| standing.who == who)
                .cloned()
        });
        let cells = move |Standing {
                              rows_seen,
                              rows_alone,
                              attributes,
                              ..
                          }| {
            view! {
                <td class="figure">{count(rows_seen as usize)}</td>
                <td class="figure">{(who != Who::Team).then(|| count(rows_alone as usize))}</td>
                {attributes.into_iter().map(cell).collect_view()}
            }
        };
        view! {
            <tr class:whole-team=who == Who::Team>
                <th scope="row">
                    {match who {
                        Who::Team => "Whole team".into_any(),
                        Who::Member(id) => view! { <PersonName id /> }.into_any(),
                    }}
                </th>
                {move || standing.get().map(cells)}
            </tr>
        }
    };
    view! {
        <section class="card">
            <header class="spread">
                <h2>"Where attention leans"</h2>
                <p class="chips fine">
                    <span class="key">
                        <span class="glance-cell">"·"</span>
                        "Too early"
                    </span>
                    <span class="key">
                        <span class="glance-cell balanced">"✓"</span>
                        "Balanced"
                    </span>
                    <span class="key">
                        <VerdictChip verdict=Verdict::Leaning />
                        "towards this group"
                    </span>
                </p>
            </header>
            {move || {
                cautions
                    .get()
                    .iter()
                    .map(|caution| view! { <p class="caution">{told(room, caution)}</p> })
                    .collect_view()
            }}
            <div class="scroll-across" tabindex="0" role="region" aria-label="Members against attributes">
                <table class="plain matrix">
                    <thead>
                        <tr>
                            <th>"Member"</th>
                            <th class="figure">"Rows seen"</th>
                            <th class="figure" title="Rows that nobody else has seen">
                                "Only by them"
                            </th>
                            {room
                                .table
                                .attributes()
                                .map(|(_, column)| view! { <th>{column.name.as_str()}</th> })
                                .collect_view()}
                        </tr>
                    </thead>
                    <tbody>
                        <For each=move || order.get() key=|who| *who children=line />
                    </tbody>
                </table>
            </div>
        </section>
    }
}

fn cell(
    Glance {
        verdict,
        distance,
        towards,
    }: Glance,
) -> impl IntoView {
    let gap = distance
        .map(|distance| format!(", with a gap of {}", percent(distance.into())))
        .unwrap_or_default();
    let (class, mark) = match verdict {
        Verdict::TooEarly => ("glance-cell", "·".to_owned()),
        Verdict::Balanced => ("glance-cell balanced", "✓".to_owned()),
        Verdict::Deliberate => ("glance-cell", "deliberate".to_owned()),
        Verdict::Leaning => (
            "verdict leaning",
            towards.unwrap_or_else(|| verdict.name().to_owned()),
        ),
    };
    let told = format!(
        "{}{}{gap}",
        verdict.name(),
        if verdict == Verdict::Leaning {
            format!(" towards {mark}")
        } else {
            String::new()
        }
    );
    view! {
        <td>
            <span class=class role="img" title=told.clone() aria-label=told>
                {mark}
            </span>
        </td>
    }
}

#[component]
pub fn Overlap() -> impl IntoView {
    let room = room();
    let overlaps = part(|picture| picture.overlaps.clone());
    let seen = part(|picture| {
        picture
            .standings
            .iter()
            .map(|standing| (standing.who, standing.rows_seen))
            .collect::<Vec<_>>()
    });
    let members = Memo::new(move |_| {
        let mut members: Vec<MemberId> = overlaps
            .read()
            .iter()
            .flat_map(|&(a, b, _)| [a, b])
            .collect();
        members.sort_by_cached_key(|&id| (id != room.me, person_name(room, id).to_lowercase(), id));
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
                    person_title(room, a),
                    person_name(room, b),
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
                    <span class="unseen">{person_name(room, id)}</span>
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
