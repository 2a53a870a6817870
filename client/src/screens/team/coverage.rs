//! How much of the pool the team has read, by how many readers, and how that has grown.

use leptos::prelude::*;
use sightline_shared::figures::{count, counted, percent};

use super::team_memo;
use crate::widgets::{css_share, svg_points};

#[component]
pub fn Coverage() -> impl IntoView {
    let counts = team_memo(|picture| {
        [
            picture.read_by_several,
            picture.read_by_one,
            picture.pool_rows,
        ]
        .map(|rows| rows as usize)
    });
    let growth = team_memo(|picture| picture.growth.clone());
    let shown = move || {
        let [several, one, pool] = counts.get();
        let share = |rows: usize| rows as f64 / pool.max(1) as f64;
        let figure = |(class, name, rows): (&'static str, &'static str, usize)| {
            view! {
                <div>
                    <dt>
                        <span class=class></span>
                        {name}
                    </dt>
                    <dd>{count(rows)}</dd>
                </div>
            }
        };
        view! {
            <p class="headline">
                <strong>{percent(share(several + one))}</strong>
                " of "
                {counted(pool, "row")}
                " seen by someone"
            </p>
            <div class="meter" aria-hidden="true">
                <span class="strong" style:width=css_share(share(several))></span>
                <span style:width=css_share(share(one))></span>
            </div>
            <dl class="coverage">
                {[
                    ("swatch strong", "Several readers", several),
                    ("swatch half", "One reader", one),
                    ("swatch none", "Nobody", pool.saturating_sub(several + one)),
                ]
                    .map(figure)}
            </dl>
        }
    };
    let curve = move || {
        let growth = growth.get();
        let &(interactions, seen) = growth.last().filter(|(_, seen)| *seen > 0)?;
        let points = growth.iter().map(|&(then, rows)| {
            (
                100.0 * then as f64 / interactions as f64,
                40.0 - 38.0 * f64::from(rows) / f64::from(seen),
            )
        });
        let line = svg_points([(0.0, 40.0)].into_iter().chain(points));
        Some(view! {
            <figure class="course growth">
                <svg viewBox="0 0 100 40" preserveAspectRatio="none" aria-hidden="true">
                    <polygon points=format!("{line} 100,40") />
                    <polyline points=line.clone() />
                </svg>
                <figcaption>
                    "Growth: " {counted(seen as usize, "row")} " after "
                    {counted(interactions as usize, "interaction")}
                    ". Where the line flattens, the team is rereading."
                </figcaption>
            </figure>
        })
    };
    view! {
        <section class="card">
            <h2>"Coverage"</h2>
            {shown}
            {curve}
        </section>
    }
}
