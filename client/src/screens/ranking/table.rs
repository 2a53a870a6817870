//! The ranking as a table that sorts, with its cut line and its ties.

use std::collections::HashMap;

use leptos::prelude::*;
use sightline_shared::fairness::wording::Words;
use sightline_shared::figures::{count, number};
use sightline_shared::form::{Scale, rounded};
use sightline_shared::ids::RowId;
use sightline_shared::wording::capitalised;

use super::lines::{self, Line, SortKey, Which};
use super::{Shown, adjusted};
use crate::state::{People, Permissions, Reading, Reviews, Workspace, use_store};

const PAGE_ROWS: usize = 200;

#[component]
pub(super) fn RankingTable(shown: Shown, which: RwSignal<Which>) -> impl IntoView {
    let (workspace, reviews, permissions) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Permissions>(),
    );
    let (sort, limit) = (
        RwSignal::new((SortKey::Rank, false)),
        RwSignal::new(PAGE_ROWS),
    );
    let round = Memo::new(move |_| shown.summary.read().this_round().cloned());
    let all = Memo::new(move |_| {
        shown
            .summary
            .with(|summary| lines::lines(summary, &reviews.pool_of(summary)))
    });
    let listed = Memo::new(move |_| {
        let mut listed = Vec::from_iter(
            all.read()
                .iter()
                .filter(|(_, line)| line.is(which.get()))
                .cloned(),
        );
        let (table, decisions) = (
            workspace.table(),
            round.get().map(|round| round.decisions).unwrap_or_default(),
        );
        let label = table
            .label_column()
            .map(|label| table.column(label))
            .filter(|label| !workspace.hidden_columns().contains(&label.name));
        lines::sort(&mut listed, sort.get(), &decisions, |row| label?.cell(row));
        listed
    });
    let by_row = Memo::new(move |_| {
        HashMap::<RowId, Line>::from_iter(listed.read().iter().take(limit.get()).cloned())
    });
    // A single criterion would only repeat the total.
    let criteria = Memo::new(move |_| {
        let names = round
            .get()
            .map(|round| Vec::from_iter(round.form.criteria().map(|(item, _)| item.name.clone())));
        names.filter(|names| names.len() > 1).unwrap_or_default()
    });
    // The position of the first row below the cut, and whether the cut falls within a tie.
    let cut = Memo::new(move |_| {
        let (places, all) = (round.read().as_ref()?.places?, all.read());
        let rank = |at: usize| all.get(at)?.1.rank;
        // The ranks leave out a member's conflicts, so their cut would not be the committee's.
        let is_true = shown.summary.read().conflicts.is_empty() || workspace.is_facilitator();
        (is_true && sort.get() == (SortKey::Rank, false) && which.get() == Which::All)
            .then_some((places, rank(places)? == rank(places - 1)?))
    });
    let is_adjusted = Memo::new(move |_| shown.summary.read().is_adjusted());
    let scale = Memo::new(move |_| {
        shown
            .summary
            .read()
            .this_round()
            .filter(|_| is_adjusted.get())
            .map(|round| round.form.total_scale())
    });
    let may_tick =
        Signal::derive(move || workspace.is_facilitator() && permissions.may_contribute());
    let header = move |key: SortKey, name: String, class: &'static str| {
        let order = move || {
            Some(sort.get())
                .filter(|sort| sort.0 == key)
                .map(|sort| if sort.1 { "descending" } else { "ascending" })
        };
        let starts_descending = !matches!(key, SortKey::Rank | SortKey::Name | SortKey::Decision);
        let choose = move |_| {
            sort.update(|sort| {
                *sort = (
                    key,
                    if sort.0 == key {
                        !sort.1
                    } else {
                        starts_descending
                    },
                )
            })
        };
        view! {
            <th class=class aria-sort=order>
                <button title=name.clone() on:click=choose>
                    {name.clone()}
                </button>
            </th>
        }
    };
    let are_all_ticked = move || {
        !listed.read().is_empty()
            && listed
                .read()
                .iter()
                .all(|(row, _)| shown.ticked.read().contains(row))
    };
    let tick_all = move |is_on| {
        shown.ticked.set(
            listed
                .read()
                .iter()
                .map(|(row, _)| *row)
                .filter(|_| is_on)
                .collect(),
        )
    };
    view! {
        <div class="ranking-table" tabindex="0" role="region" aria-label="The ranking">
            <table class="plain">
                <thead>
                    <tr>
                        <th class="tick" hidden=move || !may_tick.get()>
                            <input
                                type="checkbox"
                                aria-label="Select all that are listed"
                                prop:checked=are_all_ticked
                                on:change:target=move |event| tick_all(event.target().checked())
                            />
                        </th>
                        {header(SortKey::Rank, "Rank".into(), "figure")}
                        {header(SortKey::Name, capitalised(&workspace.noun().one), "")}
                        <Show when=move || is_adjusted.get()>
                            <th class="figure">"Adjusted"</th>
                            <th class="figure">"Chance"</th>
                            <th>"Moved"</th>
                        </Show>
                        <th class="figure">{move || if is_adjusted.get() { "Mean" } else { "Total" }}</th>
                        {header(SortKey::Spread, "Spread".into(), "figure")}
                        {move || {
                            criteria
                                .get()
                                .into_iter()
                                .enumerate()
                                .map(|(at, name)| header(SortKey::Criterion(at), name, "figure criterion"))
                                .collect_view()
                        }}
                        {header(SortKey::Readers, "Readers".into(), "readers")}
                        {header(SortKey::Picks, "Recommend".into(), "figure")}
                        {header(SortKey::Decision, "Decision".into(), "decision")}
                    </tr>
                </thead>
                <tbody>
                    <For
                        each=move || Vec::from_iter(
                            listed.read().iter().take(limit.get()).map(|(row, _)| *row),
                        )
                        key=|row| *row
                        let:row
                    >
                        <Row
                            row
                            shown
                            may_tick
                            cut
                            scale
                            line=Memo::new(move |_| by_row.read().get(&row).cloned().unwrap_or_default())
                            criteria=Signal::derive(move || criteria.read().len())
                        />
                    </For>
                </tbody>
            </table>
            <p class="empty" hidden=move || !listed.read().is_empty()>
                "There are none to list."
            </p>
            <button
                hidden=move || { listed.read().len() <= limit.get() }
                on:click=move |_| *limit.write() += PAGE_ROWS
            >
                "Show more of the "
                {move || count(listed.read().len())}
            </button>
        </div>
    }
}

#[component]
fn Row(
    row: RowId,
    shown: Shown,
    line: Memo<Line>,
    criteria: Signal<usize>,
    may_tick: Signal<bool>,
    cut: Memo<Option<(usize, bool)>>,
    /// The scale of the adjusted scores, if the ranking goes by those.
    scale: Memo<Option<Scale>>,
) -> impl IntoView {
    let (workspace, people, reading) = (
        use_store::<Workspace>(),
        use_store::<People>(),
        use_store::<Reading>(),
    );
    let (name, is_ticked) = (workspace.row_name(row), move || {
        shown.ticked.read().contains(&row)
    });
    let tick = move |is_on| {
        shown.ticked.update(|ticked| {
            _ = if is_on {
                ticked.insert(row)
            } else {
                ticked.remove(&row)
            }
        })
    };
    let cut_line = move || {
        let (places, is_in_tie) = cut
            .get()
            .filter(|cut| line.read().position == Some(cut.0))?;
        let words = if is_in_tie {
            "The cut falls inside a tie. The order of tied rows means nothing.".to_owned()
        } else {
            format!("The cut, after {}", count(places))
        };
        Some(view! {
            <tr class="cut" class:tied=is_in_tie>
                <td colspan=move || {
                    8 + criteria.get() + if scale.get().is_some() { 3 } else { 0 }
                }>{words}</td>
            </tr>
        })
    };
    let rank = move || {
        line.read().rank.map(|rank| {
            view! {
                {rank
                    .is_tied
                    .then(|| {
                        view! {
                            <span class="tag">"tie"</span>
                            " "
                        }
                    })}
                {count(rank.place)}
            }
        })
    };
    let spread = move || {
        let scores = line.get().scores?;
        let spread = scores.spread.map_or(
            if scores.is_disputed { "Disputed" } else { "" }.to_owned(),
            |spread| format!("{spread:.2}"),
        );
        Some(view! {
            <span
                class=scores.is_disputed.then_some("verdict leaning")
                title=scores.is_disputed.then_some("The readers disagree")
            >
                {spread}
            </span>
        })
    };
    let means = move || {
        let means = line
            .get()
            .scores
            .map(|scores| scores.criteria)
            .unwrap_or_default();
        (0..criteria.get()).map(|at| view! { <td class="figure muted">{means.get(at).copied().flatten().map(|mean| format!("{mean:.1}"))}</td> }).collect_view()
    };
    let readers = move || {
        let mut readers = line.get().readers;
        readers.sort_by_cached_key(|reader| (reader.1.is_none(), people.name(reader.0)));
        let reader = |(member, total): (_, Option<f64>)| {
            view! {
                <span class="reader" class:muted=total.is_none()>
                    <bdi>{people.title(member)}</bdi>
                    " "
                    <strong>
                        {total
                            .map(|total| {
                                if criteria.get() > 0 {
                                    format!("{total:.1}")
                                } else {
                                    number(rounded(total, 2))
                                }
                            })}
                    </strong>
                </span>
            }
        };
        view! {
            {readers.into_iter().map(reader).collect_view()}
            {line.read().is_short.then(|| view! { <span class="verdict leaning">"Too few readers"</span> })}
        }
    };
    let decision = move || {
        line.get().decision.map(|of| {
            view! {
                <strong>{of.name}</strong>
                " "
                <span class="muted" dir="auto" title=of.reason.clone()>
                    {of.reason.clone()}
                </span>
            }
        })
    };
    view! {
        {cut_line}
        <tr class:ticked=is_ticked>
            <td class="tick" hidden=move || !may_tick.get()>
                <input
                    type="checkbox"
                    aria-label=format!("Select {name}")
                    prop:checked=is_ticked
                    on:change:target=move |event| tick(event.target().checked())
                />
            </td>
            <td class="figure rank">{rank}</td>
            <th scope="row">
                <button class="link" on:click=move |_| reading.open(row)>
                    <bdi>{name.clone()}</bdi>
                </button>
            </th>
            {move || {
                scale
                    .get()
                    .map(|scale| adjusted::cells(
                        &line.read(),
                        Words {
                            noun: workspace.noun(),
                            scale,
                        },
                    ))
            }}
            <td class="figure" class:total=move || scale.get().is_none()>
                {move || line.read().scores.as_ref().map(|scores| format!("{:.2}", scores.mean))}
            </td>
            <td class="figure">{spread}</td>
            {means}
            <td class="readers">
                <div>{readers}</div>
            </td>
            <td class="figure">{move || Some(line.read().picks).filter(|&picks| picks > 0)}</td>
            <td class="decision">
                <div class="name">{decision}</div>
            </td>
        </tr>
    }
}
