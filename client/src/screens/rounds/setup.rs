//! The current round's name, due date, form and list of decisions.

use leptos::prelude::*;
use sightline_shared::figures::{self, number};
use sightline_shared::form::{Item, ItemKind};
use sightline_shared::round::RoundChange;

use super::Dialogs;
use crate::browser;
use crate::state::{Requests, Reviews, Workspace, use_store};

fn describe(item: &Item) -> String {
    match &item.kind {
        ItemKind::Criterion(criterion) if criterion.weight == 0.0 => {
            format!("{} · not in the total", criterion.scale.describe())
        }
        ItemKind::Criterion(criterion) => format!(
            "{} · weight {}{}",
            criterion.scale.describe(),
            number(criterion.weight),
            if criterion.is_optional {
                " · optional"
            } else {
                ""
            }
        ),
        ItemKind::YesNo => "yes or no".to_owned(),
        ItemKind::Choice(options) => figures::counted(options.len(), "option"),
        ItemKind::Text => "text".to_owned(),
    }
}

#[component]
pub(super) fn Setup(dialogs: Dialogs) -> impl IntoView {
    let (workspace, reviews, requests) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Requests>(),
    );
    let change = move |change: RoundChange| requests.put("round", change, || {});
    let field = |read: fn(&sightline_shared::round::Round) -> String| {
        Memo::new(move |_| read(&reviews.round()))
    };
    let earlier = Memo::new(move |_| {
        let summary = reviews.summary();
        let frozen = summary.rounds.iter().filter_map(|round| {
            Some(format!(
                "“{}” was frozen on {}.",
                round.name,
                figures::day(browser::local_ms(round.frozen.as_ref()?.at))
            ))
        });
        Vec::from_iter(frozen).join(" ")
    });
    let names = |text: String| {
        text.split(',')
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect()
    };
    let item = |item: &Item| {
        view! {
            <li class="spread">
                <bdi>{item.name.clone()}</bdi>
                <span class="fine">{describe(item)}</span>
            </li>
        }
    };
    view! {
        <section class="card">
            <header class="spread">
                <h2>"Round " {reviews.round_id().number()}</h2>
                <span class="muted">
                    {move || workspace.noun().counted(reviews.pool_of(&reviews.summary()).len())}
                </span>
            </header>
            <p class="fine" hidden=move || earlier.read().is_empty()>
                {earlier}
            </p>
            <div class="choices">
                <label class="field">
                    "Name"
                    <input
                        prop:value=field(|round| round.name.clone())
                        on:change:target=move |event| change(RoundChange {
                            name: Some(event.target().value()),
                            ..Default::default()
                        })
                    />
                </label>
                <label class="field">
                    "Due"
                    <input
                        type="date"
                        prop:value=untrack(|| reviews.round().due.clone().unwrap_or_default())
                        on:blur:target=move |event| change(RoundChange {
                            due: Some(event.target().value()),
                            ..Default::default()
                        })
                    />
                </label>
            </div>
            <label class="field">
                "Decisions, between commas. The first is the shortlist."
                <input
                    prop:value=field(|round| round.decisions.join(", "))
                    on:change:target=move |event| change(RoundChange {
                        decisions: Some(names(event.target().value())),
                        ..Default::default()
                    })
                />
            </label>
            <header class="spread">
                <h3>"The form"</h3>
                <button on:click=move |_| dialogs.form.set(true)>"Edit the form"</button>
            </header>
            <ul class="listing">{move || reviews.form().items.iter().map(item).collect_view()}</ul>
        </section>
    }
}
