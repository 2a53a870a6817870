//! The third stage: the selection rate of each group, and which attributes are protected.

use leptos::prelude::*;
use sightline_shared::fairness::{AttributeRates, GroupRate, Impact, wording};
use sightline_shared::figures::{count, percent};
use sightline_shared::table::{Column, Kind};

use super::{Figures, hidden_tag, stage_header};
use crate::state::{Permissions, Requests, SettingsStore, Workspace, use_store};
use crate::widgets::{css_share, picker};

#[component]
pub(super) fn OutcomeStage(figures: Figures) -> impl IntoView {
    let (chosen, outcomes) = (RwSignal::new(0), figures.part(|all| all.outcomes.clone()));
    let at = move || chosen.get().min(outcomes.read().len().saturating_sub(1));
    let options = move || {
        Vec::from_iter(
            outcomes
                .read()
                .iter()
                .map(|of| wording::rounds(of, &figures.rounds.read()))
                .enumerate(),
        )
    };
    let tables = move |impact: Impact| {
        let table = |of: &AttributeRates| rate_table(figures.workspace, of);
        let is_flagged = impact
            .pairs
            .iter()
            .flat_map(|of| &of.groups)
            .any(|group| group.flagged);
        view! {
            <p>{figures.words().selection(&impact)}</p>
            <div class="group-tables">{impact.attributes.iter().map(table).collect_view()}</div>
            <details hidden=impact.pairs.is_empty() open=is_flagged>
                <summary>"Pairs of attributes"</summary>
                <div class="group-tables">{impact.pairs.iter().map(table).collect_view()}</div>
            </details>
            <p class="fine">{wording::FOUR_FIFTHS}</p>
        }
    };
    view! {
        <section class="card outcome">
            {stage_header("Outcome", "Who got through?")} <Protected />
            <Show when=move || { outcomes.read().len() > 1 }>
                <label class="inline muted">
                    "Rates for" {picker("Rates for", options, at, move |at| chosen.set(at))}
                </label>
            </Show>
            {move || match outcomes.read().get(at()) {
                Some(impact) => tables(impact.clone()).into_any(),
                None => {
                    view! {
                        <p class="empty">
                            "Selection rates appear once you decide, or set a cut in the ranking after the reveal."
                        </p>
                    }
                        .into_any()
                }
            }}
        </section>
    }
}

#[component]
fn Protected() -> impl IntoView {
    let (workspace, settings) = (use_store::<Workspace>(), use_store::<SettingsStore>());
    let (requests, permissions) = (use_store::<Requests>(), use_store::<Permissions>());
    // A second press may come before the server has answered the first.
    let marked = RwSignal::new(settings.team().protected.clone());
    let stored = Memo::new(move |_| settings.team().protected.clone());
    Effect::new(move || marked.set(stored.get()));
    let chip = move |column: &'static Column| {
        let toggle = move |_| {
            marked.update(|marked| {
                _ = marked.remove(&column.name) || marked.insert(column.name.clone())
            });
            let (path, names) = (workspace.route("protected"), marked.get());
            requests.spawn(async move {
                crate::browser::api::put(&path, &names)
                    .await
                    .inspect_err(|_| {
                        _ = stored.try_get_untracked().map(|stored| marked.set(stored))
                    })
            });
        };
        view! {
            <button
                class="chip"
                disabled=move || !permissions.may_contribute()
                aria-pressed=move || marked.read().contains(&column.name).to_string()
                on:click=toggle
            >
                <span class="name">{column.name.as_str()}</span>
            </button>
        }
    };
    let mut columns = Vec::from_iter(workspace.table().attributes().map(|(_, column)| column));
    columns.sort_by_key(|column| column.kind() != Kind::Category);
    view! {
        <div class="field">
            "Protected attributes" <div class="chips" role="group" aria-label="Protected attributes">
                {columns.into_iter().map(chip).collect_view()}
            </div> <p class="fine" hidden=move || !marked.read().is_empty()>
                "Mark what must not decide, such as gender or age, but not scores or submission times. Until you do, every category is shown."
            </p>
        </div>
    }
}

fn rate_table(workspace: &Workspace, of: &AttributeRates) -> AnyView {
    let highest = of.groups.iter().map(GroupRate::rate).fold(0.0, f64::max);
    let line = |group: &GroupRate| {
        view! {
            <tr>
                <th scope="row">{group.name.clone()}</th>
                <td class="figure">{count(group.selected)} " of " {count(group.pool)}</td>
                <td class="drawn">
                    <div class="meter" class:marked=group.flagged aria-hidden="true">
                        <span class="strong" style:width=css_share(group.rate() / highest)></span>
                    </div>
                </td>
                <td class="figure">{percent(group.rate())}</td>
                <td class="figure">{wording::ratio(group)}</td>
                <td class="words">
                    <span class=if group.flagged {
                        "verdict leaning"
                    } else {
                        "fine"
                    }>{wording::rate_verdict(group)}</span>
                </td>
            </tr>
        }
    };
    view! {
        <table class="plain">
            <thead>
                <tr>
                    <th>
                        <strong>{of.name.clone()}</strong>
                        " "
                        {hidden_tag(workspace, &of.name)}
                    </th>
                    <th class="figure">"Selected"</th>
                    <td class="drawn"></td>
                    <th class="figure">"Rate"</th>
                    <th class="figure">"Ratio"</th>
                    <td class="words"></td>
                </tr>
            </thead>
            <tbody>
                {of.groups.iter().map(line).collect_view()}
                {(of.missing > 0)
                    .then(|| {
                        view! {
                            <tr class="muted">
                                <th scope="row">"No value"</th>
                                <td class="figure">
                                    {count(of.missing_selected)} " of " {count(of.missing)}
                                </td>
                                <td class="drawn"></td>
                                <td colspan="3"></td>
                            </tr>
                        }
                    })}
            </tbody>
        </table>
    }
    .into_any()
}
