//! What needs the chair's attention, each with its next step.

use std::collections::BTreeSet;

use leptos::prelude::*;
use sightline_shared::fairness::{Finding, Step, wording};
use sightline_shared::figures::count;
use sightline_shared::groups::Groups;
use sightline_shared::ids::{MemberId, RoundId, RowId};
use sightline_shared::reading_time::Place;
use sightline_shared::review::ReviewSummary;
use sightline_shared::round::Assigning;

use super::attention::RowList;
use super::{Figures, ReadAgain, set_adjusted};
use crate::browser::{self, api};
use crate::screens::people::PersonName;
use crate::screens::rounds::use_assign;
use crate::state::{
    Navigation, People, Permissions, Requests, Reviews, Screen, SettingsStore, Workspace, use_store,
};
use crate::widgets::{Dialog, check};

const PAGE_FINDINGS: usize = 12;

#[component]
pub(super) fn Findings(figures: Figures) -> impl IntoView {
    let (reviews, permissions) = (use_store::<Reviews>(), use_store::<Permissions>());
    let (requests, navigation) = (use_store::<Requests>(), use_store::<Navigation>());
    let findings = figures.part(move |all| all.findings(figures.words(), &figures.rounds.read()));
    let note = figures.part(move |all| {
        let quiet = match all.withheld {
            Some(withheld) => withheld.reason(),
            None if all.attention.reviews == 0 => "This round has no scores yet.",
            None => wording::NO_ALARM,
        };
        let quiet =
            (all.withheld.is_some() || findings.read().is_empty()).then(|| quiet.to_owned());
        let conflicts = (all.conflicts > 0).then(|| figures.words().conflicts(all.conflicts));
        Vec::from_iter(quiet.into_iter().chain(conflicts)).join(" ")
    });
    let (open, limit) = (RwSignal::new(None::<Step>), RwSignal::new(PAGE_FINDINGS));
    let take = move |step: Step| match step {
        Step::Talk(member) => reveal(&format!("reader-{member}")),
        Step::SeeUnopened => reveal("unread"),
        Step::Adjust => {
            set_adjusted(requests, true);
            navigation.go_to(Screen::Ranking);
        }
        step => open.set(Some(step)),
    };
    let line = move |Finding {
                         stage,
                         member,
                         sentence,
                         detail,
                         step,
                     }| {
        let (label, changes_round) = match step {
            Step::SecondOpinion { .. } | Step::RereadGlances => ("Get a second opinion", true),
            Step::Talk(_) => ("See figures to discuss", false),
            Step::SeeUnopened => ("See which", false),
            Step::Adjust => ("Use adjusted scores", true),
            Step::ReadAgain => ("Read these again", true),
            Step::Reconsider { .. } => ("See who just missed", false),
        };
        let is_possible = move || {
            !changes_round
                || (permissions.may_contribute() && figures.round.get() == reviews.round_id())
        };
        view! {
            <li>
                <span class="verdict leaning">{stage.name()}</span>
                <div>
                    <p>
                        {member
                            .map(|id| {
                                view! {
                                    <strong>
                                        <PersonName id />
                                    </strong>
                                    ": "
                                }
                            })} {sentence}
                    </p>
                    <p class="muted">{detail}</p>
                </div>
                <button hidden=move || !is_possible() on:click=move |_| take(step.clone())>
                    {label}
                </button>
            </li>
        }
    };
    let on_close = Callback::new(move |()| open.set(None));
    let dialog = move || {
        Some(match open.get()? {
            Step::ReadAgain => view! { <ReadAgain on_close /> }.into_any(),
            Step::Reconsider {
                attribute,
                group,
                rounds,
            } => view! { <JustMissed attribute group rounds on_close /> }.into_any(),
            Step::SecondOpinion {
                member,
                attribute,
                group,
            } => view! { <SecondOpinion member attribute group on_close /> }.into_any(),
            _ => {
                let rows = figures
                    .part(|all| BTreeSet::from_iter(all.attention.glances.iter().map(|of| of.row)));
                view! {
                    <FurtherReaders rows on_close>
                        "These were scored after a glance."
                    </FurtherReaders>
                }
                .into_any()
            }
        })
    };
    view! {
        <section class="card">
            <h2>{move || if findings.read().is_empty() { "So far" } else { "Needs your attention" }}</h2>
            <ul class="concerns" hidden=move || findings.read().is_empty()>
                <For
                    each=move || Vec::from_iter(findings.get().into_iter().take(limit.get()))
                    key=|of| (of.member, of.sentence.clone(), of.detail.clone())
                    children=line
                />
            </ul>
            <button
                class="link"
                hidden=move || { findings.read().len() <= limit.get() }
                on:click=move |_| *limit.write() += PAGE_FINDINGS
            >
                "Show more of the "
                {move || count(findings.read().len())}
            </button>
            <p class="muted" hidden=move || note.read().is_empty()>
                {note}
            </p>
            {dialog}
        </section>
    }
}

fn reveal(id: &str) {
    if let Some(element) = document().get_element_by_id(id) {
        _ = element.set_attribute("open", "");
        browser::scroll_into_view(&element);
        browser::focus(&format!("#{id} :is(summary, button)"));
    }
}

#[component]
fn SecondOpinion(
    member: MemberId,
    attribute: String,
    group: String,
    on_close: Callback<()>,
) -> impl IntoView {
    let (workspace, reviews, name) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        untrack(|| use_store::<People>().name(member)),
    );
    let groups = workspace.table().named(&attribute).ok().map(Groups::halves);
    // Members would see which rows had got a further reader, and so who is in a hidden group.
    let is_hidden = workspace.is_hidden(&attribute);
    let (is_narrowed, only) = (
        RwSignal::new(!is_hidden),
        format!("Only those with {attribute} “{group}”"),
    );
    let rows = Memo::new(move |_| {
        let is_chosen = |row: RowId| {
            !is_narrowed.get()
                || groups.as_ref().and_then(|groups| groups.label_of(row)) == Some(&group)
        };
        let summary = reviews.summary();
        let reviewed = summary.rows.iter().filter(|row| {
            row.reviews
                .iter()
                .any(|of| of.member == member && of.total.is_some())
        });
        reviewed
            .map(|row| row.row)
            .filter(|&row| is_chosen(row))
            .collect()
    });
    view! {
        <FurtherReaders rows on_close>
            "These were reviewed by "
            <bdi>{name}</bdi>
            ", whose reviews stay and count. It is worth talking the figures over with them too. "
            {match is_hidden {
                true => {
                    format!(
                        "All of them are included, since choosing by {attribute} would give it away to members.",
                    )
                        .into_any()
                }
                false => {
                    check(only, move || is_narrowed.get(), move |is_on| is_narrowed.set(is_on)).into_any()
                }
            }}
        </FurtherReaders>
    }
}

/// Offers to deal one further reader to each of some rows. Those that are already waiting for a reader are left out.
#[component]
fn FurtherReaders(
    rows: Memo<BTreeSet<RowId>>,
    on_close: Callback<()>,
    children: Children,
) -> impl IntoView {
    let (noun, reviews, assign) = (
        use_store::<Workspace>().noun(),
        use_store::<Reviews>(),
        use_assign(),
    );
    let free = Memo::new(move |_| {
        let (summary, mut rows) = (reviews.summary(), rows.get());
        for (&member, queue) in summary
            .oversight
            .iter()
            .flat_map(|of| &of.assignment.queues)
        {
            let has_scored = |row: RowId| {
                summary.of_row(row).is_some_and(|of| {
                    of.reviews
                        .iter()
                        .any(|of| of.member == member && of.total.is_some())
                })
            };
            let is_barred = |row: RowId| {
                summary
                    .oversight
                    .iter()
                    .flat_map(|of| &of.conflicts)
                    .any(|of| (of.0, of.1) == (row, member))
            };
            queue
                .iter()
                .filter(|&&row| !has_scored(row) && !is_barred(row))
                .for_each(|row| _ = rows.remove(row));
        }
        Vec::from_iter(rows)
    });
    let status = move || match rows.with(BTreeSet::len) - free.read().len() {
        0 => "They go to the members with the least to read.".to_owned(),
        waiting => format!("Already waiting for a reader: {}.", count(waiting)),
    };
    let deal = move |_| {
        assign(Assigning::Further(free.get()));
        on_close.run(());
    };
    view! {
        <Dialog title="Get a second opinion" on_close>
            <div class="explanation">{children()}</div>
            <footer>
                <span class="fine" role="status">
                    {status}
                </span>
                <button class="primary" disabled=move || free.read().is_empty() on:click=deal>
                    {move || match free.read().len() {
                        0 => "No further reader is needed".to_owned(),
                        rows => format!("Deal a further reader to {}", noun.counted(rows)),
                    }}
                </button>
            </footer>
        </Dialog>
    }
}

/// Lists the best of a group who were not selected, in the last of some rounds that they reached.
#[component]
fn JustMissed(
    attribute: String,
    group: String,
    rounds: (RoundId, RoundId),
    on_close: Callback<()>,
) -> impl IntoView {
    let (workspace, requests) = (use_store::<Workspace>(), use_store::<Requests>());
    let protected = untrack(|| {
        Groups::protected(
            workspace.table(),
            &use_store::<SettingsStore>().team().protected,
        )
    });
    let groups = protected
        .into_iter()
        .flatten()
        .find(|groups| groups.name == attribute);
    let (title, summaries) = (
        format!("Not selected, with {attribute} “{group}”"),
        RwSignal::new(Vec::<ReviewSummary>::new()),
    );
    let last = untrack(|| use_store::<Reviews>().round_id()).min(RoundId::at(rounds.1.index() + 1));
    requests.spawn(async move {
        let mut fetched = Vec::new();
        for round in (rounds.0.number()..=last.number()).rev() {
            fetched.push(api::get(&workspace.route(&format!("ranking?round={round}"))).await?);
        }
        summaries.try_set(fetched);
        Ok(())
    });
    let lines = Memo::new(move |_| {
        let (mut lines, mut passed) = (Vec::new(), BTreeSet::new());
        for summary in summaries.read().iter() {
            if summary.round == last && last == rounds.1 {
                passed.extend(summary.selection(true, None).1);
            }
            let missed = summary
                .ranking()
                .into_iter()
                .filter(|(_, of)| summary.round <= rounds.1 && !passed.contains(&of.row));
            for (rank, of) in missed.filter(|(_, of)| {
                groups.as_ref().and_then(|groups| groups.label_of(of.row)) == Some(&group)
            }) {
                let (score, round) = (
                    of.scores.as_ref().map_or(0.0, |of| of.ranked()),
                    summary.this_round().map_or("", |round| &round.name),
                );
                lines.push((
                    of.row,
                    Place::default(),
                    format!("{round}: place {}, with {score:.2}", count(rank.place)),
                ));
            }
            passed.extend(summary.pool.iter().flatten());
        }
        lines
    });
    view! {
        <Dialog title on_close>
            <p class="muted">
                "Read the reviews of those nearest to the cut, and check that they were held to the same criteria. Those without a score are not listed."
            </p>
            <RowList title="Best first" lines />
        </Dialog>
    }
}
