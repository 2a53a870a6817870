//! A member's own reading, and how they compare with colleagues. It is shown on the Team screen.

use leptos::prelude::*;
use sightline_shared::fairness::{GroupTime, wording};

use super::Figures;
use super::attention::{RowList, unopened_line};
use super::readers::{Measure, Readers};
use crate::state::{Permissions, Reviews, use_store};
use crate::widgets::css_share;

#[component]
pub fn OwnFigures() -> impl IntoView {
    let (figures, permissions) = (
        Figures::watch(use_store::<Reviews>().round_id().into()),
        use_store::<Permissions>(),
    );
    let (workspace, me) = (figures.workspace, figures.workspace.me());
    let median = figures.part(move |all| {
        all.members
            .iter()
            .find(|of| of.member == me)?
            .median_seconds
    });
    let groups = figures.part(|all| all.attention.own_groups.clone());
    let unopened =
        figures.part(|all| Vec::from_iter(all.attention.own_unopened.iter().map(unopened_line)));
    // A facilitator has the comparisons under Fairness.
    let compares = figures.part(move |all| {
        all.withheld.is_none() && !all.members.is_empty() && !workspace.is_facilitator()
    });
    let lead = move || {
        median.get().map(|seconds| format!("Your middle reading time for one {} is {}. The clock stops after a minute without activity, and while the page is hidden.", workspace.noun().one, wording::duration(seconds)))
    };
    view! {
        <section class="card own-reading" hidden=move || median.get().is_none()>
            <h2>"Your reading"</h2>
            <p class="muted">{lead}</p>
            <div class="own-groups">{move || groups.get().into_iter().map(times).collect_view()}</div>
            <RowList title="Scored, but not opened" lines=unopened />
            <p class="fine">{move || permissions.privacy().figures_promise()}</p>
        </section>
        <Show when=move || compares.get()>
            <section class="card">
                <h2>"Beside colleagues"</h2>
                <Readers figures measure=Measure::Score />
                <Readers figures measure=Measure::Time />
                <p class="fine">{wording::LEAN_LIMITS}</p>
            </section>
        </Show>
    }
}

fn times((attribute, groups): (String, Vec<GroupTime>)) -> AnyView {
    let longest = groups
        .iter()
        .map(|of| of.median_seconds)
        .fold(0.0, f64::max);
    let line = |of: GroupTime| {
        view! {
            <li>
                <span class="name">{of.group} <span class="muted">" · " {of.rows}</span></span>
                <div class="meter" aria-hidden="true">
                    <span class="strong" style:width=css_share(of.median_seconds / longest)></span>
                </div>
                <span class="figure">{wording::duration(of.median_seconds)}</span>
            </li>
        }
    };
    view! {
        <div>
            <h3>{attribute}</h3>
            <ul class="progress">{groups.into_iter().map(line).collect_view()}</ul>
        </div>
    }
    .into_any()
}
