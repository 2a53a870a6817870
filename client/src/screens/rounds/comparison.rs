//! Pool, read and shortlisted for each attribute, against the four-fifths rule of thumb.

use leptos::prelude::*;
use sightline_shared::figures::{count, percent};
use sightline_shared::funnel::{self, Funnel};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Column;
use sightline_shared::wording;

use crate::state::{Attention, Reviews, Workspace, use_store};

#[component]
pub fn Comparison() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let attention = use_store::<Attention>();
    let reviews = use_store::<Reviews>();
    let table = workspace.table();
    let pool = Memo::new(move |_| RowSet::of(table.rows(), reviews.pool_of(&reviews.summary())));
    let shortlist = Memo::new(move |_| {
        RowSet::of(
            table.rows(),
            reviews.summary().shortlist().map(|row| row.row),
        )
    });
    let read = Memo::new(move |_| {
        let mut read = RowSet::of(
            table.rows(),
            reviews
                .summary()
                .rows
                .iter()
                .filter(|row| row.scores.is_some())
                .map(|row| row.row),
        );
        read.unite(&attention.log().read().seen_by_anyone());
        read
    });
    let attribute = move |column: &'static Column| {
        let funnels = Memo::new(move |_| {
            funnel::funnels(column, &pool.read(), &read.read(), &shortlist.read())
        });
        view! {
            <article>
                <table class="plain">
                    <caption>
                        {column.name.as_str()}
                        {workspace
                            .hidden_columns()
                            .contains(&column.name)
                            .then(|| view! { <span class="tag">"hidden from members"</span> })}
                    </caption>
                    <thead>
                        <tr>
                            <th>
                                <span class="visually-hidden">"Group"</span>
                            </th>
                            {["Pool", "Read", "Shortlisted", "Rate", "Ratio"]
                                .map(|name| view! { <th class="figure">{name}</th> })}
                        </tr>
                    </thead>
                    <tbody>{move || funnels.get().into_iter().map(line).collect_view()}</tbody>
                </table>
            </article>
        }
    };
    view! {
        <section class="card comparison" hidden=move || shortlist.read().is_empty()>
            <h2>"Pool, read and shortlisted"</h2>
            <p class="muted">
                "The rate is the share of a group that is shortlisted, and the ratio compares it with the highest rate among groups that are large enough to go by. "
                {wording::FOUR_FIFTHS}
            </p>
            <p class="fine">
                {move || match reviews.summary().rows.iter().any(|row| row.decision.is_some()) {
                    true => {
                        format!(
                            "The shortlist is those with the decision “{}”. ",
                            reviews.round().decisions[0],
                        )
                    }
                    false => "Until you decide, the shortlist is those that anyone recommends. ".to_owned(),
                }} {wording::SMALL_NUMBERS}
            </p>
            <div class="funnels">
                {table.attributes().map(|(_, column)| attribute(column)).collect_view()}
            </div>
        </section>
    }
}

fn line(funnel: Funnel) -> impl IntoView {
    let is_flagged = funnel.is_below_four_fifths() && !funnel.is_small;
    view! {
        <tr>
            <th scope="row">{funnel.label.clone()}</th>
            {[funnel.pool, funnel.read, funnel.shortlisted]
                .map(|rows| view! { <td class="figure">{count(rows as usize)}</td> })}
            <td class="figure">{percent(funnel.rate())}</td>
            <td class="figure" class:muted=funnel.is_small>
                <span class=is_flagged
                    .then_some(
                        "verdict leaning",
                    )>
                    {wording::ratio(&funnel)}
                    {is_flagged.then(|| view! { <span class="visually-hidden">", below four-fifths"</span> })}
                </span>
            </td>
        </tr>
    }
}
