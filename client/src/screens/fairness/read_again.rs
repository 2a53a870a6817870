//! The ranking's cut and its adjustment, and dealing further readers where they could change the outcome.

use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::ids::RowId;
use sightline_shared::round::{Assigning, RoundChange};

use super::Figures;
use crate::screens::rounds::use_assign;
use crate::state::{Requests, Reviews, Toasts, Workspace, use_store};
use crate::widgets::Dialog;

/// The dialog first offers this share of the reviews that there are.
const OFFERED_SHARE: f64 = 0.2;

pub fn set_adjusted(requests: &Requests, is_adjusted: bool) {
    requests.put(
        "round",
        RoundChange {
            is_adjusted: Some(is_adjusted),
            ..Default::default()
        },
        || {},
    );
}

#[component]
pub fn CutField() -> impl IntoView {
    let (reviews, requests) = (use_store::<Reviews>(), use_store::<Requests>());
    let set = move |text: String| {
        requests.put(
            "round",
            RoundChange {
                places: Some(text.parse().unwrap_or(0)),
                ..Default::default()
            },
            || {},
        )
    };
    view! {
        <label class="inline muted">
            "Cut after"
            <input
                type="number"
                min="0"
                class="places"
                prop:value=Memo::new(move |_| {
                    reviews.round().places.map(|places| places.to_string()).unwrap_or_default()
                })
                on:change:target=move |event| set(event.target().value())
            />
        </label>
    }
}

#[component]
pub fn ReadAgain(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let (workspace, reviews, toasts, assign) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Toasts>(),
        use_assign(),
    );
    let (figures, typed) = (
        Figures::watch(reviews.round_id().into()),
        RwSignal::new(None::<usize>),
    );
    let offered = figures.part(|all| {
        ((all.attention.reviews as f64 * OFFERED_SHARE).ceil() as usize)
            .min(all.judgement.rereads.len())
    });
    let chosen = figures.part(move |all| {
        Vec::from_iter(
            all.judgement
                .rereads
                .iter()
                .copied()
                .take(typed.get().unwrap_or(offered.get())),
        )
    });
    let obstacle = figures.part(move |all| match all.judgement.unadjustable {
        Some(cause) => cause.to_string(),
        None if reviews.round().places.is_none() => "First say how many will get through.".to_owned(),
        None if all.judgement.rereads.is_empty() => "No further reading is likely to change who is above the cut, or no other member is free to give one.".to_owned(),
        None => String::new(),
    });
    let lines = move || {
        let (summary, chosen) = (reviews.summary(), chosen.read());
        let readers = |row: RowId| chosen.iter().filter(|&&of| of == row).count();
        let line = |(rank, row): (usize, RowId)| {
            view! {
                <li>
                    <bdi>{workspace.row_name(row)}</bdi>
                    <span class="muted">
                        {format!("place {rank}, {}", counted(readers(row), "more reader"))}
                    </span>
                </li>
            }
        };
        summary
            .ranking()
            .iter()
            .map(|(rank, of)| (rank.place, of.row))
            .filter(|of| chosen.contains(&of.1))
            .map(line)
            .collect_view()
    };
    let deal = move |_| {
        toasts.show(&format!(
            "dealing {}. Rounds shows their progress",
            counted(chosen.read().len(), "further review")
        ));
        assign(Assigning::Further(chosen.get()));
        on_close.run(());
    };
    view! {
        <Dialog title="Read these again" on_close>
            <p class="muted">
                "Further readers go where one more score is likeliest to change who is above the cut. They see the other reviews once they have scored, or if they ask to."
            </p>
            <div class="actions reread">
                <CutField />
                <label class="inline muted" hidden=move || offered.get() == 0>
                    "Further reviews"
                    <input
                        type="number"
                        min="1"
                        class="places"
                        prop:value=offered
                        on:input:target=move |event| {
                            typed.set(Some(event.target().value().parse().unwrap_or(0)))
                        }
                    />
                </label>
            </div>
            <Show when=move || figures.are_ready() fallback=move || figures.absence()>
                <p hidden=move || obstacle.read().is_empty()>{obstacle}</p>
                <div class="named-rows" hidden=move || chosen.read().is_empty()>
                    <ul class="matches" tabindex="0" aria-label="To be read again">
                        {lines}
                    </ul>
                </div>
            </Show>
            <footer>
                <button class="primary" disabled=move || chosen.read().is_empty() on:click=deal>
                    "Deal "
                    {move || counted(chosen.read().len(), "review")}
                </button>
            </footer>
        </Dialog>
    }
}
