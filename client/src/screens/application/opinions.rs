//! What has been said and decided about one row, in every round, as far as this member may know.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::figures::{counted, number};
use sightline_shared::form::{Form, rounded};
use sightline_shared::ids::{ItemId, MemberId, RowId};
use sightline_shared::review::{Review, RoundReviews};

use crate::browser::api;
use crate::state::{Applications, People, Reviews, Workspace, use_store};
use crate::widgets::prose;

/// `with_own` says whether this member's review in the current round is shown too.
#[component]
pub fn Opinions(row: RowId, with_own: bool) -> impl IntoView {
    let (workspace, reviews) = (use_store::<Workspace>(), use_store::<Reviews>());
    let applications = use_store::<Applications>();
    let rounds = RwSignal::new(Vec::<RoundReviews>::new());
    let version = Memo::new(move |_| {
        let summary = reviews.summary();
        let shown = summary.of_row(row).filter(|of| {
            of.decision.is_some()
                || of
                    .reviews
                    .iter()
                    .any(|review| with_own || review.member != workspace.me())
        });
        let version = shown.map(|of| {
            (
                of.edits,
                of.decision.clone(),
                of.reviews.len(),
                with_own.then(|| of.reviews.clone()),
            )
        });
        (version.is_some() || summary.rounds.len() > 1).then(|| (version, applications.query()))
    });
    Effect::new(move || {
        let asked = version.get();
        let Some((_, query)) = asked else {
            return rounds.set(Vec::new());
        };
        spawn_local(async move {
            let answer =
                api::get(&workspace.route(&format!("rows/{}/reviews{query}", row.0))).await;
            if let (Ok(answer), true) = (answer, version.try_get_untracked() == Some(asked)) {
                rounds.set(answer);
            }
        });
    });
    let scores = Memo::new(move |_| {
        reviews
            .summary()
            .of_row(row)?
            .scores
            .clone()
            .filter(|scores| scores.count > 1)
    });
    let setups = Memo::new(move |_| reviews.summary().rounds.clone());
    let round = move |mut shown: RoundReviews| {
        let (setup, is_current) = (
            setups.read().get(shown.round.index())?.clone(),
            shown.round == reviews.round_id(),
        );
        shown
            .reviews
            .retain(|(member, _)| with_own || !is_current || *member != workspace.me());
        (!shown.reviews.is_empty() || shown.decision.is_some()).then(|| {
            let decision = shown.decision.map(|of| view! {
                <div class="decided">
                    <strong>"Decided: " {of.name}</strong>
                    {prose(&of.reason)}
                </div>
            });
            let list = shown.reviews.iter().map(|(member, review)| opinion(*member, &setup.form, review)).collect_view();
            view! {
                <h3 class="section-title">
                    {if is_current && !with_own { "Other reviews".to_owned() } else { setup.name.clone() }}
                </h3>
                {decision}
                <ul>{list}</ul>
            }
        })
    };
    let mean = move || {
        scores.get().map(|scores| view! {
            <p class="mean">
                <strong>{format!("{:.2}", scores.mean)}</strong>
                <span class="muted">" mean of " {counted(scores.count as usize, "review")} " "</span>
                {scores.is_disputed.then(|| view! { <span class="verdict leaning">"Disputed"</span> })}
            </p>
        })
    };
    view! {
        <section class="opinions">
            {mean} {move || rounds.get().into_iter().rev().map(round).collect_view()}
        </section>
    }
}

fn opinion(member: MemberId, form: &Form, review: &Review) -> impl IntoView + use<> {
    let total = form.total(review).map(|total| number(rounded(total, 2)));
    let is_alone = form.items.len() == 1;
    let answers = form
        .items
        .iter()
        .filter(|_| !is_alone)
        .filter_map(|item| Some((item.name.clone(), item.show(review.part(item.id).rating?)?)));
    let answers = answers
        .map(|(name, value)| {
            view! {
                <span>
                    <bdi>{name}</bdi>
                    " "
                    <strong>{value}</strong>
                </span>
            }
        })
        .collect_view();
    let comments = form
        .items
        .iter()
        .filter(|item| item.id != ItemId::OVERALL && !review.part(item.id).comment.is_empty());
    let comments = comments
        .map(|item| {
            view! {
                <p class="fine">{item.name.clone()}</p>
                {prose(&review.part(item.id).comment)}
            }
        })
        .collect_view();
    view! {
        <li>
            <p class="inline">
                <strong class="name">{use_store::<People>().title(member)}</strong>
                {review.overall().picked.then(|| view! { <span class="tag picked">"Recommends"</span> })}
                {(!form.is_complete(review)).then(|| view! { <span class="tag">"Unfinished"</span> })}
                <strong class="figure">{total}</strong>
            </p>
            <p class="answers">{answers}</p>
            {comments}
            {prose(&review.overall().comment)}
        </li>
    }
}
