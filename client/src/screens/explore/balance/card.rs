//! One attribute's card: at a glance while closed, and in words and figures when opened.

use leptos::prelude::*;
use sightline_shared::awareness::{AttributeBalance, Verdict};
use sightline_shared::ids::ColumnId;
use sightline_shared::settings::Target;
use sightline_shared::wording;

use super::BalanceState;
use super::bars::{self, Bars};
use super::target::{TargetDialog, target_name};
use crate::state::{Analysis, History, SettingsStore, Workspace, use_store};
use crate::widgets::{Glyph, Icon};

#[component]
pub fn VerdictChip(#[prop(into)] verdict: Signal<Verdict>) -> impl IntoView {
    view! {
        <span
            class="verdict"
            class:leaning=move || verdict.get() == Verdict::Leaning
            class:balanced=move || verdict.get() == Verdict::Balanced
            title=move || wording::meaning(verdict.get())
        >
            {move || verdict.get().name()}
        </span>
    }
}

/// `at` is the attribute's position in a `Balance`.
#[component]
pub fn Card(at: usize, id: ColumnId, state: BalanceState) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let settings = use_store::<SettingsStore>();
    let analysis = use_store::<Analysis>();
    let history = use_store::<History>();
    let column = workspace.table().column(id);
    let [own, team] = [false, true]
        .map(|for_team| Memo::new(move |_| analysis.balance(for_team).attributes.get(at).cloned()));
    let described = Signal::derive(move || {
        if state.for_team.get() {
            team.get()
        } else {
            own.get()
        }
    });
    let verdict = Memo::new(move |_| {
        described
            .read()
            .as_ref()
            .map_or(Verdict::TooEarly, |attribute| attribute.verdict)
    });
    let bars = Memo::new(move |_| match (own.get(), team.get(), described.get()) {
        (Some(own), team, Some(described)) => Bars::new(
            column,
            workspace.card_bins(id),
            [&own, &described],
            team.as_ref(),
            state.raw.get(),
        ),
        _ => Bars::default(),
    });
    let tried = Memo::new(move |_| {
        settings
            .preferences()
            .targets
            .get(&column.name)
            .cloned()
            .filter(|_| !state.for_team.get() && !history.is_replaying())
    });
    let target = Memo::new(move |_| {
        tried
            .get()
            .or_else(|| settings.team().targets.get(&column.name).cloned())
            .unwrap_or_default()
    });
    let sentence = move || {
        described.read().as_ref().map(|attribute| {
            wording::sentence(
                column,
                attribute,
                &state.voice(),
                target.get() == Target::Proportional,
            )
        })
    };
    let is_open = Memo::new(move |_| state.opened.get() == Some(id));
    let is_leaning = move || verdict.get() == Verdict::Leaning;
    let editing = RwSignal::new(false);
    view! {
        <article class="balance-card" class:leaning=is_leaning aria-label=column.name.as_str()>
            <h3>
                <button
                    aria-expanded=move || is_open.get().to_string()
                    on:click=move |_| state.opened.set((!is_open.get()).then_some(id))
                >
                    <span class="name">{column.name.as_str()}</span>
                    <VerdictChip verdict />
                    <Icon glyph=Glyph::Chevron />
                </button>
            </h3>
            <Show when=move || is_open.get() || is_leaning()>
                <p class="sentence">{sentence}</p>
            </Show>
            <Show
                when=move || is_open.get()
                fallback=move || move || bars.read().compact(column.kind().is_continuous())
            >
                <p class="fine">{move || wording::meaning(verdict.get())}</p>
                {move || bars.read().detailed(&state.voice())}
                {move || described.read().as_ref().and_then(|attribute| bars::trend(&attribute.course))}
                <p class="actions">
                    <button on:click=move |_| {
                        editing.set(true)
                    }>
                        "Target: " {move || target_name(&target.read())}
                        {move || tried.read().is_some().then_some(" (mine)")}
                    </button>
                    <button class="quiet" on:click=move |_| state.missed.set(Some(Some(id)))>
                        "Missed rows"
                    </button>
                </p>
                <Scores attribute=described state />
            </Show>
            <Show when=move || editing.get()>
                <TargetDialog id on_close=move || editing.set(false) />
            </Show>
        </article>
    }
}

/// Shows the scores of Narechania et al., "Lumos". They are for reference, and do not affect the
/// verdict.
#[component]
fn Scores(attribute: Signal<Option<AttributeBalance>>, state: BalanceState) -> impl IntoView {
    let analysis = use_store::<Analysis>();
    let lines = move || {
        let (attribute, balance) = (attribute.get()?, analysis.balance(state.for_team.get()));
        let scores = [
            ("Attribute coverage", attribute.coverage),
            ("Attribute distribution (AD)", attribute.distribution),
            ("Distance from the target", attribute.distance),
            ("Point coverage, all rows", balance.point_coverage),
            ("Point distribution, all rows", balance.point_distribution),
        ];
        Some(scores.map(|(name, score)| view! {
            <tr>
                <th scope="row">{name}</th>
                <td class="figure">{score.map_or("–".to_owned(), |score| format!("{score:.3}"))}</td>
            </tr>
        }))
    };
    view! {
        <details>
            <summary>"Published scores"</summary>
            <table class="plain">
                <tbody>{lines}</tbody>
            </table>
            <p class="fine">
                "0 is even and 1 is skewed. Returning to a row inflates them, so they do not decide the verdict."
            </p>
        </details>
    }
}
