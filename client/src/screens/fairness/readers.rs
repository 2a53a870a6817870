//! Each member beside their colleagues, on scores or on reading time.

use leptos::prelude::*;
use sightline_shared::fairness::wording::{self, TOO_FEW};
use sightline_shared::fairness::{Lean, MemberFigures};
use sightline_shared::figures::{count, counted, listed};
use sightline_shared::ids::MemberId;

use super::{Figures, interval_bar};
use crate::screens::people::PersonName;
use crate::state::{People, use_store};

const PAGE_MEMBERS: usize = 30;
/// The bar of a reading-time lean runs from an eighth of the time to eight times it.
const TIME_REACH: f64 = 3.0 * std::f64::consts::LN_2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Time,
    Score,
}

impl Measure {
    fn leans(self, of: &MemberFigures) -> impl Iterator<Item = &Lean> {
        let (leans, drift) = if self == Self::Time {
            (&of.time_leans, &None)
        } else {
            (&of.leans, &of.drift)
        };
        leans.iter().chain(drift)
    }
}

#[component]
pub(super) fn Readers(figures: Figures, measure: Measure) -> impl IntoView {
    let (people, limit) = (use_store::<People>(), RwSignal::new(PAGE_MEMBERS));
    let order = figures.part(move |all| {
        let mut members = Vec::from_iter(all.members.iter().filter(|of| {
            all.withheld.is_none() && (measure == Measure::Score || of.median_seconds.is_some())
        }));
        members.sort_by_cached_key(|of| {
            (
                !measure.leans(of).any(|lean| lean.is_marked),
                people.name(of.member).to_lowercase(),
            )
        });
        Vec::from_iter(members.iter().map(|of| of.member))
    });
    let headers = if measure == Measure::Time {
        ["Middle time", "", "Reading-time lean"]
    } else {
        ["Harshness", "Use of the scale", "Scoring lean"]
    };
    view! {
        <div class="compared" hidden=move || order.read().is_empty()>
            <p class="reader-line fine" aria-hidden="true">
                <span>"Member"</span>
                <span>"Reviews"</span>
                {headers.map(|name| view! { <span>{name}</span> })}
            </p>
            <For each=move || Vec::from_iter(order.get().into_iter().take(limit.get())) key=|id| *id let:id>
                <Reader figures measure id />
            </For>
            <button
                class="link"
                hidden=move || { order.read().len() <= limit.get() }
                on:click=move |_| *limit.write() += PAGE_MEMBERS
            >
                "Show more of the "
                {move || count(order.read().len())}
            </button>
        </div>
    }
}

#[component]
fn Reader(figures: Figures, measure: Measure, id: MemberId) -> impl IntoView {
    let member = figures.part(move |all| all.members.iter().find(|of| of.member == id).cloned());
    let cells = move || {
        let (of, words) = (member.get()?, figures.words());
        let marked = Vec::from_iter(
            measure
                .leans(&of)
                .filter(|lean| lean.is_marked)
                .map(|lean| lean.attribute.as_str()),
        );
        let (class, verdict) = match measure.leans(&of).next() {
            None => ("muted", TOO_FEW.to_owned()),
            Some(_) if marked.is_empty() => ("muted", "None found".to_owned()),
            Some(_) => ("verdict leaning", listed(&marked, "and")),
        };
        let [first, second] = match measure {
            Measure::Time => [
                of.median_seconds.map(wording::duration).unwrap_or_default(),
                String::new(),
            ],
            Measure::Score => [words.harshness(&of), words.use_of_scale(&of)],
        };
        Some(view! {
            <span>{counted(of.reviews, "review")}</span>
            <span>{first}</span>
            <span>{second}</span>
            <span>
                <span class=class>{verdict}</span>
            </span>
        })
    };
    view! {
        <details id=(measure == Measure::Score).then(|| format!("reader-{id}"))>
            <summary class="reader-line">
                <PersonName id />
                {cells}
            </summary>
            {move || member.get().map(|of| comparisons(figures, measure, &of))}
        </details>
    }
}

/// Lists every comparison of one member with their colleagues.
fn comparisons(figures: Figures, measure: Measure, of: &MemberFigures) -> AnyView {
    let words = figures.words();
    let reach = if measure == Measure::Time {
        TIME_REACH
    } else {
        (words.scale.max - words.scale.min) * 0.75
    };
    let line = |bar: AnyView, sentence: String, detail: String| view! { <li>{bar} <p>{sentence} " " <span class="muted">{detail}</span></p></li> };
    let lean = |lean: &Lean| {
        let (sentence, size) = match measure {
            Measure::Time => (words.time_lean(lean), words.time_lean_size(lean)),
            Measure::Score if of.drift.as_ref() == Some(lean) => {
                (words.drift(lean), words.lean_size(lean))
            }
            Measure::Score => (words.lean(lean), words.lean_size(lean)),
        };
        line(
            interval_bar(lean.gap, reach, lean.is_marked),
            sentence,
            size,
        )
    };
    let offset = of
        .offset
        .filter(|_| measure == Measure::Score)
        .map(|offset| {
            let sentence = format!(
                "Overall, {} beside a usual member (likely {}).",
                words.signed(offset.value),
                words.interval(offset)
            );
            line(
                interval_bar(offset, reach, false),
                sentence,
                "Adjusted scores allow for this.".to_owned(),
            )
        });
    let untold = figures.answer.with_untracked(|answer| {
        let attributes = answer.iter().flatten().flat_map(|all| &all.attributes);
        let untold = Vec::from_iter(
            attributes.filter(|name| measure.leans(of).all(|lean| lean.attribute != **name)),
        );
        (!untold.is_empty()).then(|| words.too_few(&untold))
    });
    view! {
        <ul class="comparisons">
            {offset} {measure.leans(of).map(lean).collect_view()}
            {untold
                .map(|words| {
                    view! {
                        <li>
                            <span></span>
                            <p class="muted">{words}</p>
                        </li>
                    }
                })}
        </ul>
    }
    .into_any()
}
