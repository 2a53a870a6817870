//! The dialog that freezes the current round and starts the next.

use leptos::prelude::*;
use sightline_shared::event::MAX_NAME_CHARS;
use sightline_shared::figures::{counted, listed};
use sightline_shared::form::TEMPLATES;
use sightline_shared::ids::RowId;
use sightline_shared::review::Progress;
use sightline_shared::round::NextRound;

use crate::browser::address;
use crate::screens::settings::HiddenColumns;
use crate::state::{Navigation, Permissions, Requests, Reviews, Screen, Workspace, use_store};
use crate::widgets::{Dialog, check, limit_length, picker};

#[component]
pub fn NextRoundDialog(rows: Vec<RowId>, #[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let (workspace, reviews, requests) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Requests>(),
    );
    let (before, navigation) = (
        untrack(|| use_store::<Permissions>().privacy().clone()),
        use_store::<Navigation>(),
    );
    let (number, last, noun) = (
        reviews.round_id().number() + 1,
        untrack(|| reviews.round().name.clone()),
        workspace.noun(),
    );
    let (name, due) = (
        RwSignal::new(format!("Round {number}")),
        RwSignal::new(String::new()),
    );
    let (template, is_independent, privacy) = (
        RwSignal::new(None::<usize>),
        RwSignal::new(true),
        RwSignal::new(before.clone()),
    );
    let forms = || {
        std::iter::once((None, "The same form".to_owned()))
            .chain(
                TEMPLATES
                    .iter()
                    .enumerate()
                    .map(|(at, of)| (Some(at), of.0.to_owned())),
            )
            .collect()
    };
    let (title, is_sent) = (
        format!("Start round {number} with {}", noun.counted(rows.len())),
        RwSignal::new(false),
    );
    let frozen = format!(
        "This freezes “{last}”: its scores and decisions can no longer change. This cannot be undone."
    );
    let cautions = move || {
        let summary = reviews.summary();
        let unfinished = reviews
            .oversight()
            .progress
            .iter()
            .map(Progress::unrated)
            .sum::<usize>();
        let undecided = reviews
            .pool_of(&summary)
            .iter()
            .filter(|&&row| {
                summary.conflict(row).is_none()
                    && summary.of_row(row).is_none_or(|of| of.decision.is_none())
            })
            .count();
        let shown = Vec::from_iter(before.hidden.difference(&privacy.read().hidden).cloned());
        let cautions = [
            (unfinished > 0).then(|| format!("Still unfinished: {}.", counted(unfinished, "review"))),
            (undecided > 0).then(|| format!("Without a decision for the record: {}.", noun.counted(undecided))),
            before.independent.then(|| "This ends the independent phase of this round, and facilitators will see its reviews.".to_owned()),
            (!summary.conflicts.is_empty()).then(|| format!("You have a conflict of interest on {}. Another facilitator can add them to the new round.", noun.counted(summary.conflicts.len()))),
            (!shown.is_empty()).then(|| format!("Members will get {}, for every {}. That cannot be unseen.", listed(&shown, "and"), noun.one)),
        ];
        let cautions = Vec::from_iter(cautions.into_iter().flatten());
        (!cautions.is_empty()).then(|| view! { <p class="caution">{cautions.join(" ")}</p> })
    };
    let start = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let next = NextRound {
            rows: rows.clone(),
            name: Some(name.get()),
            form: template.get().map(|at| TEMPLATES[at].1()),
            due: Some(due.get()),
            hidden: Some(privacy.get().hidden),
            independent: Some(is_independent.get()),
            after: Some(number - 1),
        };
        // The page loads again when the round has started, and should then show its set-up.
        address::replace(&navigation.path_of(Screen::Rounds));
        is_sent.set(true);
        requests.spawn(async move {
            let answer =
                crate::browser::api::post::<serde_json::Value>(&workspace.route("rounds"), &next)
                    .await;
            answer.map(drop).inspect_err(|_| {
                (
                    address::replace(&navigation.path_of(Screen::Ranking)),
                    _ = is_sent.try_set(false),
                )
                    .0
            })
        });
    };
    view! {
        <Dialog title on_close>
            <form class="question wide" on:submit=start>
                <p class="muted">{frozen}</p>
                <div class="choices">
                    <label class="field">
                        "Name" <input required on:input=limit_length(MAX_NAME_CHARS) bind:value=name />
                    </label>
                    <label class="field">
                        "Form"
                        {picker("Form", forms, move || template.get(), move |chosen| template.set(chosen))}
                    </label>
                    <label class="field">"Due" <input type="date" bind:value=due /></label>
                </div>
                {check(
                    "Members review independently until you reveal",
                    move || is_independent.get(),
                    move |is_on| is_independent.set(is_on),
                )}
                <HiddenColumns privacy columns=workspace.columns() />
                {cautions}
                <footer>
                    <button class="primary" disabled=is_sent>
                        "Start the round"
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}
