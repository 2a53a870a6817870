//! Every pattern with the three scores of Gadhave et al., "Predicting Intent Behind Selections in
//! Scatterplot Visualizations", and its matched, not predicted and not selected rows.

use leptos::prelude::*;
use sightline_shared::figures::count;
use sightline_shared::pattern::Suggestion;
use sightline_shared::protocol::Intent;
use sightline_shared::row_set::RowSet;

use crate::browser::api::capitalised;

use crate::state::{Analysis, SelectionStore, Subscriptions, Workspace, use_store};

/// A heading, what it means, and the score.
type Score = (&'static str, &'static str, fn(&Suggestion) -> f32);

const SCORES: [Score; 3] = [
    (
        "Jaccard",
        "how closely the pattern and your selection overlap",
        |pattern| pattern.jaccard,
    ),
    (
        "Auto-complete",
        "the overlap, forgiving rows that you have yet to select",
        |pattern| pattern.auto_complete,
    ),
    (
        "Probability",
        "a naive Bayes classifier's belief in the pattern",
        |pattern| pattern.probability,
    ),
];

const COUNTS: [(&str, &str); 3] = [
    ("Matched", "Selected, and in the pattern"),
    (
        "Not predicted",
        "Selected, but not in the pattern, which would drop them",
    ),
    ("Not selected", "In the pattern, which would add them"),
];

#[derive(Clone, Copy)]
enum Part {
    Whole,
    Matched,
    NotPredicted,
    NotSelected,
}

fn part_of(part: Part, mut pattern: RowSet, selected: &RowSet) -> RowSet {
    match part {
        Part::Whole => {}
        Part::Matched => pattern.intersect(selected),
        Part::NotSelected => pattern.subtract(selected),
        Part::NotPredicted => {
            pattern = pattern.complement();
            pattern.intersect(selected);
        }
    }
    pattern
}

#[component]
pub fn ScoreTable(#[prop(into)] on_accept: Callback<()>) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let subscriptions = use_store::<Subscriptions>();
    let analysis = use_store::<Analysis>();
    let selection = use_store::<SelectionStore>();
    subscriptions.while_shown(|watch| &mut watch.pattern_details);
    on_cleanup(move || selection.preview(None));
    let sorted_by = RwSignal::new(1);
    let patterns = move || {
        let mut patterns = if let Intent::Ranked { details, .. } = analysis.intent().clone() {
            details
        } else {
            Vec::new()
        };
        let (.., score) = SCORES[sorted_by.get()];
        patterns.sort_by(|a, b| score(b).total_cmp(&score(a)));
        patterns
    };
    let line = move |pattern: Suggestion| {
        let pattern = StoredValue::new(pattern);
        let show = move |part| {
            let rows = pattern.read_value().rows.rows(table).ok();
            let selected = selection.rows().get_untracked();
            selection.preview_rows(rows.map(|rows| part_of(part, rows, &selected)));
        };
        let figure = move |(part, rows): (Part, u32)| {
            view! {
                <td class="figure">
                    <button class="link" on:pointerenter=move |_| show(part) on:focus=move |_| show(part)>
                        {count(rows as usize)}
                    </button>
                </td>
            }
        };
        let accept = move |_| {
            selection.accept(pattern.get_value());
            on_accept.run(());
        };
        let shown = pattern.get_value();
        view! {
            <tr>
                <th scope="row">
                    <button
                        class="link"
                        title=format!("Select {}", shown.label)
                        on:pointerenter=move |_| show(Part::Whole)
                        on:focus=move |_| show(Part::Whole)
                        on:click=accept
                    >
                        {capitalised(&shown.label)}
                    </button>
                    <span class="fine">{shown.definition.method()}</span>
                </th>
                {SCORES
                    .map(|(.., score)| view! { <td class="figure">{format!("{:.2}", score(&shown))}</td> })}
                {[
                    (Part::Matched, shown.matched),
                    (Part::NotPredicted, shown.not_predicted),
                    (Part::NotSelected, shown.not_selected),
                ]
                    .map(figure)}
            </tr>
        }
    };
    let heading = move |(at, (name, meaning, _)): (usize, Score)| {
        view! {
            <th class="figure" aria-sort=move || (sorted_by.get() == at).then_some("descending")>
                <button title=capitalised(meaning) on:click=move |_| sorted_by.set(at)>
                    {name}
                </button>
            </th>
        }
    };
    view! {
        <p class="fine">
            "Point at a name or a count to see its rows, and click a score to sort by it. "
            {move || format!("{}: {}.", SCORES[sorted_by.get()].0, SCORES[sorted_by.get()].1)}
        </p>
        <table class="plain scores" on:pointerleave=move |_| selection.preview(None)>
            <thead>
                <tr>
                    <th>"Pattern"</th>
                    {SCORES.into_iter().enumerate().map(heading).collect_view()}
                    {COUNTS
                        .map(|(name, meaning)| {
                            view! {
                                <th class="figure" title=meaning>
                                    {name}
                                </th>
                            }
                        })}
                </tr>
            </thead>
            <tbody>{move || patterns().into_iter().map(line).collect_view()}</tbody>
        </table>
    }
}
