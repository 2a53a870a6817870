//! Members against attributes, and reasons to doubt the team's figure.

use leptos::prelude::*;
use sightline_shared::awareness::{Caution, Glance, ScopeSummary, Verdict, Who};
use sightline_shared::figures::{self, count, percent};
use sightline_shared::ids::ColumnId;
use sightline_shared::table::Table;

use super::team_memo;
use crate::screens::explore::VerdictChip;
use crate::screens::people::PersonName;
use crate::state::{People, Workspace, use_store};

fn describe(table: &Table, people: &People, caution: &Caution) -> String {
    let column = |id: &ColumnId| table.column(*id).name.as_str();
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
                people.name(*member),
                percent(f64::from(*share))
            )
        }
        Caution::Cancelling {
            column: id,
            members: [(a, towards_a), (b, towards_b)],
        } => format!(
            "On {}, opposite leans cancel out. The team looks balanced, but attention leans towards {towards_a} for {}, and towards {towards_b} for {}.",
            column(id),
            people.name(*a),
            people.name(*b),
        ),
    }
}

#[component]
pub fn Matrix() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let people = use_store::<People>();
    let summaries = team_memo(|picture| picture.summaries.clone());
    let cautions = team_memo(|picture| picture.cautions.clone());
    let order = Memo::new(move |_| {
        let mut order: Vec<Who> = summaries.read().iter().map(|summary| summary.who).collect();
        order.sort_by_cached_key(|who| match who {
            Who::Team => None,
            Who::Member(id) => Some((*id != workspace.me(), people.name(*id).to_lowercase())),
        });
        order
    });
    let has_queues = move || {
        summaries
            .read()
            .iter()
            .flat_map(|of| &of.attributes)
            .any(|of| of.verdict == Verdict::Assigned)
    };
    let line = move |who: Who| {
        let summary = Memo::new(move |_| {
            summaries
                .read()
                .iter()
                .find(|summary| summary.who == who)
                .cloned()
        });
        let cells = move |ScopeSummary {
                              rows_seen,
                              rows_alone,
                              charted,
                              attributes,
                              ..
                          }| {
            view! {
                <td class="figure">{count(rows_seen as usize)}</td>
                <td class="figure">{(who != Who::Team).then(|| count(rows_alone as usize))}</td>
                <td class="figure">{count(charted.pairs)}</td>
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
                {move || summary.get().map(cells)}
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
                    .map(|caution| {
                        view! { <p class="caution">{describe(workspace.table(), people, caution)}</p> }
                    })
                    .collect_view()
            }}
            <p class="muted" hidden=move || !has_queues()>
                "Where it says “queue”, a queue chose most of the rows, so opening them shows no lean either way. "
                {workspace.is_facilitator().then_some("Fairness compares reading times and scores instead.")}
            </p>
            <div class="scroll-across" tabindex="0" role="region" aria-label="Members against attributes">
                <table class="plain matrix">
                    <thead>
                        <tr>
                            <th>"Member"</th>
                            <th class="figure">"Rows seen"</th>
                            <th class="figure" title="Rows that nobody else has seen">
                                "Only by them"
                            </th>
                            <th class="figure">"Pairs charted"</th>
                            {workspace
                                .table()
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
        Verdict::Assigned => ("glance-cell", "queue".to_owned()),
        Verdict::Deliberate => ("glance-cell", "deliberate".to_owned()),
        Verdict::Leaning => (
            "verdict leaning",
            towards.unwrap_or_else(|| verdict.name().to_owned()),
        ),
    };
    let description = format!(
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
            <span class=class role="img" title=description.clone() aria-label=description>
                {mark}
            </span>
        </td>
    }
}
