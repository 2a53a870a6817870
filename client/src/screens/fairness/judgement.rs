//! The second stage: agreement, each member beside colleagues, and the team's gaps between groups.

use leptos::prelude::*;
use sightline_shared::fairness::{Agreement, GroupGap, wording};
use sightline_shared::figures::count;

use super::readers::{Measure, Readers};
use super::{Figures, hidden_tag, interval_bar, stage_header};
use crate::widgets::css_share;

#[component]
pub(super) fn JudgementStage(figures: Figures) -> impl IntoView {
    let agreement = figures.part(|all| all.judgement.agreement.clone());
    let gaps = figures.part(|all| all.judgement.gaps.clone());
    let withheld = figures.part(|all| all.withheld.map(|of| of.reason()));
    let unadjustable =
        figures.part(|all| all.judgement.unadjustable.map(|cause| cause.to_string()));
    let lacks_members = figures
        .part(|all| all.members.iter().map(|of| of.reviews).sum::<usize>() < all.attention.reviews);
    let agreed = move |(name, of): (String, Option<Agreement>)| {
        view! {
            <li>
                <strong>{name}</strong>
                <div class="meter" aria-hidden="true">
                    <span class="strong" style:width=css_share(of.map_or(0.0, |of| of.icc_of_mean))></span>
                    <span style:width=css_share(
                        of.map_or(0.0, |of| of.with_further_reader() - of.icc_of_mean.max(0.0)),
                    )></span>
                </div>
                <p>{figures.words().agreement(of)}</p>
            </li>
        }
    };
    let details = |(name, of): (String, Option<Agreement>)| {
        of.map(|of| view! {
            <p>
                {format!(
                    "{name}: ICC(1) {:.2}, ICC(1,k) {:.2} with k = {:.1}, Krippendorff's alpha {:.2}.",
                    of.icc,
                    of.icc_of_mean,
                    of.readers,
                    of.alpha,
                )}
            </p>
        })
    };
    view! {
        <section class="card">
            {stage_header(
                "Judgement",
                "Does one of us score the same applications differently from colleagues?",
            )} <Show when=move || withheld.get().is_none() fallback=move || view! { <p>{withheld}</p> }>
                <h3>"How well readers agree"</h3>
                <ul class="agreement">{move || agreement.get().into_iter().map(agreed).collect_view()}</ul>
                <p class="fine" hidden=move || figures.round.get().index() == 0>
                    {wording::SHORTLIST}
                </p>
                <h3>"Each member beside colleagues"</h3>
                <p class="muted" hidden=move || unadjustable.read().is_none()>
                    {unadjustable}
                </p>
                <p class="muted" hidden=move || !lacks_members.get()>
                    "In this workspace, only each reviewer sees their own figures. That is set under Settings."
                </p>
                <Readers figures measure=Measure::Score />
                <p class="fine">{wording::LEAN_LIMITS}</p>
            </Show> <Show when=move || !gaps.read().is_empty()>
                <h3>"Gaps between groups in the team's scores"</h3>
                <div class="group-tables">
                    {move || {
                        gaps.get()
                            .into_iter()
                            .map(|(name, lines)| gap_table(figures, name, lines))
                            .collect_view()
                    }}
                </div>
                <p class="fine">{wording::GAP_LIMITS}</p>
            </Show> <details class="fine" hidden=move || withheld.get().is_some()>
                <summary>"Details"</summary>
                {move || agreement.get().into_iter().map(details).collect_view()}
                <p>
                    "Harshness and adjusted scores come from score = mean + application + member + error, fitted by REML with crossed random effects. “Likely” gives a 90% interval."
                </p>
            </details>
        </section>
    }
}

fn gap_table(figures: Figures, name: String, lines: Vec<GroupGap>) -> AnyView {
    let words = figures.words();
    let line = |of: GroupGap| {
        view! {
            <tr>
                <th scope="row">{of.group.clone()}</th>
                <td class="figure">{count(of.rows)}</td>
                <td class="figure">{words.points(of.mean)}</td>
                <td class="drawn">
                    {of.gap.map(|gap| interval_bar(gap, (words.scale.max - words.scale.min) * 0.4, false))}
                </td>
                <td class="words" class:muted=!of.gap.is_some_and(|gap| gap.excludes_zero())>
                    {words.gap(&of)}
                </td>
            </tr>
        }
    };
    view! {
        <table class="plain">
            <thead>
                <tr>
                    <th>
                        <strong>{name.clone()}</strong>
                        " "
                        {hidden_tag(figures.workspace, &name)}
                    </th>
                    <th class="figure">"Scored"</th>
                    <th class="figure">"Mean"</th>
                    <td class="drawn"></td>
                    <th class="words">"Gap to the rest"</th>
                </tr>
            </thead>
            <tbody>{lines.into_iter().map(line).collect_view()}</tbody>
        </table>
    }
    .into_any()
}
