//! Fairness: what needs the chair's attention, and then attention, judgement and outcome in order.

mod attention;
mod findings;
mod judgement;
mod outcome;
mod own;
mod read_again;
mod readers;

use leptos::prelude::*;
use sightline_shared::fairness::wording::Words;
use sightline_shared::fairness::{Fairness, Interval};
use sightline_shared::ids::RoundId;
use sightline_shared::round::Round;

use crate::state::{FairnessStore, Reviews, Workspace, use_store};
use crate::widgets::{css_share, picker};

pub use own::OwnFigures;
pub use read_again::{CutField, ReadAgain, set_adjusted};

/// A round's figures, with what it takes to put them into words.
#[derive(Clone, Copy)]
struct Figures {
    workspace: &'static Workspace,
    answer: Memo<Option<Result<Fairness, String>>>,
    rounds: Memo<Vec<Round>>,
    round: Signal<RoundId>,
}

impl Figures {
    fn watch(round: Signal<RoundId>) -> Self {
        let reviews = use_store::<Reviews>();
        Self {
            workspace: use_store(),
            answer: use_store::<FairnessStore>().watch(round),
            rounds: Memo::new(move |_| reviews.summary().rounds.clone()),
            round,
        }
    }

    /// Derives a part of the figures, which notifies only when that part changes.
    fn part<T: Default + PartialEq + Send + Sync + 'static>(
        self,
        of: impl Fn(&Fairness) -> T + Send + Sync + 'static,
    ) -> Memo<T> {
        Memo::new(move |_| {
            self.answer
                .with(|answer| answer.iter().flatten().next().map(&of).unwrap_or_default())
        })
    }

    fn words(self) -> Words<'static> {
        let form = self
            .rounds
            .read()
            .get(self.round.get().index())
            .map(|round| round.form.total_scale());
        Words {
            noun: self.workspace.noun(),
            scale: form.unwrap_or(sightline_shared::form::Form::default().total_scale()),
        }
    }

    fn are_ready(self) -> bool {
        matches!(*self.answer.read(), Some(Ok(_)))
    }

    /// Says why there are no figures to show.
    fn absence(self) -> AnyView {
        let why = move || {
            self.answer.with(|answer| {
                answer
                    .as_ref()
                    .and_then(|answer| answer.as_ref().err().cloned())
            })
        };
        view! { <p class="empty">{move || why().unwrap_or("Working out the figures…".to_owned())}</p> }.into_any()
    }
}

#[component]
pub fn FairnessScreen() -> impl IntoView {
    let round = RwSignal::new(use_store::<Reviews>().round_id());
    let figures = Figures::watch(round.into());
    let rounds = move || {
        Vec::from_iter(
            figures
                .rounds
                .read()
                .iter()
                .enumerate()
                .map(|(at, round)| (RoundId::at(at), round.name.clone())),
        )
    };
    view! {
        <main class="page fairness">
            <header class="actions">
                <h2>"Fairness"</h2>
                {(round.get_untracked() != RoundId::FIRST)
                    .then(|| picker("Round", rounds, move || round.get(), move |chosen| round.set(chosen)))}
            </header>
            <Show when=move || figures.are_ready() fallback=move || figures.absence()>
                <findings::Findings figures />
                <attention::AttentionStage figures />
                <judgement::JudgementStage figures />
                <outcome::OutcomeStage figures />
            </Show>
        </main>
    }
}

fn stage_header(title: &'static str, question: &'static str) -> AnyView {
    view! {
        <header class="stage-head">
            <h2>{title}</h2>
            <p class="muted">{question}</p>
        </header>
    }
    .into_any()
}

/// Draws an estimate and its interval, on a line from `-reach` to `reach` with a tick at zero.
fn interval_bar(of: Interval, reach: f64, is_marked: bool) -> AnyView {
    let share = |value: f64| (0.5 + value / reach / 2.0).clamp(0.0, 1.0);
    view! {
        <span class="interval" class:marked=is_marked aria-hidden="true">
            <span
                style:left=css_share(share(of.low))
                style:width=css_share(share(of.high) - share(of.low))
            ></span>
            <b style:left=css_share(share(of.value))></b>
        </span>
    }
    .into_any()
}

/// Marks the name of a column that members do not see.
fn hidden_tag(workspace: &Workspace, attribute: &str) -> Option<AnyView> {
    workspace
        .is_hidden(attribute)
        .then(|| view! { <span class="tag">"hidden from members"</span> }.into_any())
}
