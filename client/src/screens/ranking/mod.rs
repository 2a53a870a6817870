//! Ranking: a round's scores as a table, from which a facilitator decides and starts the next round.

mod actions;
mod adjusted;
mod decision;
mod lines;
mod next_round;
mod table;

use std::collections::BTreeSet;

use leptos::prelude::*;
use sightline_shared::ids::{RoundId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::review::ReviewSummary;

use super::fairness::{CutField, ReadAgain, set_adjusted};
use super::meeting;
use crate::browser::api;
use crate::state::{
    Navigation, Permissions, Reading, Requests, Reviews, Screen, Workspace, use_store,
};
use crate::widgets::{check, picker, segmented};
use lines::Which;

pub use decision::DecisionForm;

/// The summary of the round that is being shown, and the rows that are ticked in it.
#[derive(Clone, Copy)]
struct Shown {
    summary: Memo<ReviewSummary>,
    ticked: RwSignal<BTreeSet<RowId>>,
}

#[component]
pub fn RankingScreen() -> impl IntoView {
    let (workspace, reviews, requests) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Requests>(),
    );
    let (permissions, reading, navigation) = (
        use_store::<Permissions>(),
        use_store::<Reading>(),
        use_store::<Navigation>(),
    );
    let (round, earlier, which) = (
        RwSignal::new(reviews.round_id()),
        RwSignal::new(None::<ReviewSummary>),
        RwSignal::new(Which::All),
    );
    let is_current = move || round.get() == reviews.round_id();
    let summary = Memo::new(move |_| match is_current() {
        true => reviews.summary().clone(),
        false => earlier
            .get()
            .filter(|summary| summary.round == round.get())
            .unwrap_or_default(),
    });
    let shown = Shown {
        summary,
        ticked: RwSignal::default(),
    };
    let choose = move |chosen: RoundId| {
        round.set(chosen);
        shown.ticked.write().clear();
        let path = workspace.route(&format!("ranking?round={}", chosen.number()));
        requests.spawn(async move {
            api::get(&path)
                .await
                .map(|summary| _ = earlier.try_set(Some(summary)))
        });
    };
    let rounds = move || {
        Vec::from_iter(
            reviews
                .summary()
                .rounds
                .iter()
                .enumerate()
                .map(|(at, round)| (RoundId::at(at), round.name.clone())),
        )
    };
    let may_lead =
        move || workspace.is_facilitator() && permissions.may_contribute() && is_current();
    let (may_compare, is_rereading) = (
        move || may_lead() && workspace.sees_individuals(),
        RwSignal::new(false),
    );
    let first_to_discuss = Memo::new(move |_| {
        meeting::agenda(&reviews.summary())
            .first()
            .copied()
            .filter(|_| !permissions.privacy().independent)
    });
    let chart = move |_| {
        reading.charts_scores().set(true);
        navigation.go_to(Screen::Explore);
    };
    let note = move || {
        let (summary, noun) = (summary.read(), workspace.noun());
        let mut sentences = Vec::from_iter(
            summary
                .this_round()
                .map(|round| round.form.describe_total()),
        );
        sentences.extend(match workspace.session().access.visibility.others {
            Others::Nothing if is_current() || !workspace.is_facilitator() => {
                Some("Until the reveal, only your own scores are here.".to_owned())
            }
            Others::Totals => Some(
                "Others' scores count here only where at least two others have given theirs."
                    .to_owned(),
            ),
            _ => None,
        });
        if summary.is_adjusted() {
            sentences.push("Adjusted scores allow for harsh and mild readers, and lie nearer the middle the fewer reviews there are. A range holds the true score nine times in ten, and the chance is that of truly belonging above the cut.".to_owned());
        } else if summary.this_round().is_some_and(|round| round.is_adjusted) {
            sentences.push(
                match workspace.sees_individuals() {
                    true => "These are plain means, since the scores cannot be adjusted yet.",
                    false => {
                        "These are plain means. Those who see every review rank by adjusted scores."
                    }
                }
                .to_owned(),
            );
        }
        let reviews = summary.rows.iter().flat_map(|row| &row.reviews);
        let uncounted = reviews.filter(|review| review.total.is_none()).count();
        sentences.extend((uncounted > 0).then(|| {
            format!(
                "Not counted, for lack of a score: {}.",
                sightline_shared::figures::counted(uncounted, "review")
            )
        }));
        sentences.extend((!is_current()).then(|| "This round is frozen.".to_owned()));
        sentences.extend((!summary.conflicts.is_empty()).then(|| {
            format!(
                "The ranks leave out {} on which you have a conflict of interest, so they and the cut may differ from the committee's.",
                noun.counted(summary.conflicts.len())
            )
        }));
        sentences.join(" ")
    };
    let download = move |route: &'static str| {
        move || workspace.href(&format!("{route}?round={}", round.get().number()))
    };
    view! {
        <main class="ranking">
            <header class="actions">
                <h2>"Ranking"</h2>
                {(reviews.round_id() != RoundId::FIRST)
                    .then(|| picker("Round", rounds, move || round.get(), choose))}
                {segmented(
                    "Rows to list",
                    &[(Which::All, "All"), (Which::Disputed, "Disputed"), (Which::Undecided, "Undecided")],
                    move || which.get(),
                    move |chosen| which.set(chosen),
                )}
                <Show when=may_lead>
                    <CutField />
                </Show>
                <span hidden=move || {
                    !may_compare()
                }>
                    {check(
                        "Adjust for readers",
                        move || reviews.round().is_adjusted,
                        move |is_on| set_adjusted(requests, is_on),
                    )}
                </span>
                <span class="actions end">
                    <button
                        class="quiet"
                        hidden=move || !may_compare()
                        on:click=move |_| is_rereading.set(true)
                    >
                        "Read these again"
                    </button>
                    <button
                        class="quiet"
                        hidden=move || {
                            !is_current() || reviews.summary().rows.iter().all(|row| row.scores.is_none())
                        }
                        on:click=chart
                    >
                        "Chart the scores"
                    </button>
                    <a class="button quiet" href=download("shortlist.csv") download>
                        "Download"
                    </a>
                    <button
                        hidden=move || {
                            !may_lead() || first_to_discuss.get().is_none()
                                || reviews.summary().discussed.is_some()
                        }
                        on:click=move |_| meeting::discuss(requests, first_to_discuss.get())
                    >
                        "Start the meeting"
                    </button>
                </span>
            </header>
            <Show
                when=move || reviews.has_summary()
                fallback=|| {
                    view! { <p class="empty">"The ranking appears once the page has reached the server."</p> }
                }
            >
                <p class="fine">{note}</p>
                <Show when=move || workspace.is_facilitator() && permissions.may_contribute()>
                    <actions::Actions shown />
                </Show>
                <table::RankingTable shown which />
                <Show when=move || is_rereading.get()>
                    <ReadAgain on_close=move || is_rereading.set(false) />
                </Show>
            </Show>
        </main>
    }
}
