//! The current round's scores, charted against an attribute. They are no columns of the table, since
//! each member may know different ones, so this chart follows the filters and the selection but is not
//! a part of the recorded view.

use leptos::prelude::*;
use sightline_shared::ids::RowId;
use sightline_shared::table::Column;

use crate::browser;
use crate::charts::{Axis, scatter};
use crate::model::Subject;
use crate::state::{Hover, Reading, Reviews, SelectionStore, ViewStore, Workspace, use_store};
use crate::widgets::{Glyph, IconButton, picker};

/// The room for the axes' labels, at the left and at the bottom, and the room at the other edges.
const MARGINS: (f64, f64, f64) = (40.0, 26.0, 10.0);
const MOST_MARKS: usize = 5_000;

#[component]
pub fn ScoreChart() -> impl IntoView {
    let (workspace, reviews, reading) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Reading>(),
    );
    let (view_store, selection, hover) = (
        use_store::<ViewStore>(),
        use_store::<SelectionStore>(),
        use_store::<Hover>(),
    );
    let table = workspace.table();
    let first = table
        .attributes()
        .find(|(_, column)| column.categories().is_some())
        .or(table.attributes().next());
    // `None` is the total, and a number is a criterion's position.
    let (measure, across) = (
        RwSignal::new(None::<usize>),
        RwSignal::new(first.map(|(id, _)| id)),
    );
    let measures = move || {
        let form = reviews.form();
        let criteria = form
            .criteria()
            .enumerate()
            .filter(|_| form.criteria().count() > 1)
            .map(|(at, (item, _))| (Some(at), item.name.clone()));
        std::iter::once((None, "Total".to_owned()))
            .chain(criteria)
            .collect()
    };
    let attributes = || {
        table
            .attributes()
            .map(|(id, column)| (Some(id), column.name.clone()))
            .collect()
    };
    let scale = Memo::new(move |_| {
        measure
            .get()
            .and_then(|at| Some(reviews.form().criteria().nth(at)?.1.scale))
            .unwrap_or_else(|| reviews.form().total_scale())
    });
    let marks = Memo::new(move |_| {
        let (summary, visible) = (reviews.summary(), view_store.visible().read());
        let score = |scores: &sightline_shared::review::Scores| {
            measure
                .get()
                .map_or(Some(scores.mean), |at| *scores.criteria.get(at)?)
        };
        let marks = summary
            .rows
            .iter()
            .filter(|of| visible.contains(of.row))
            .filter_map(|of| Some((of.row, score(of.scores.as_ref()?)?)));
        Vec::from_iter(marks.take(MOST_MARKS))
    });
    let stage = NodeRef::<leptos::html::Div>::new();
    let size = browser::size_of(stage);
    let drawing = move || {
        let (column, (width, height), scale): (Option<&'static Column>, _, _) = (
            across.get().map(|id| table.column(id)),
            size.get(),
            scale.get(),
        );
        let (axis, (left, bottom, edge)) = (
            column.map(|column| {
                Axis::of(
                    column,
                    &view_store.visible().read(),
                    &view_store.filters().read(),
                    false,
                )
            }),
            MARGINS,
        );
        let (low, high) = axis.as_ref().map_or((0.0, 1.0), |axis| axis.domain);
        let x = move |value: f64| left + (value - low) / (high - low) * (width - left - edge);
        // The best scores are at the top, whichever end of the scale they are.
        let y =
            move |score: f64| edge + (1.0 - scale.merit(score)) * (height - bottom - 2.0 * edge);
        let place = |row: RowId| {
            axis.as_ref()
                .map_or_else(|| scatter(row, 1), |axis| axis.place(row, Some(1)))
        };
        let placed = Vec::from_iter(
            marks
                .get()
                .into_iter()
                .map(|(row, score)| (row, place(row), score))
                .filter(|mark| mark.1.is_finite()),
        );
        let levels = (0..=4)
            .map(|quarter| scale.min + (scale.max - scale.min) * f64::from(quarter) / 4.0)
            .map(|score| {
                view! {
                    <line x1=left x2=width - edge y1=y(score) y2=y(score) />
                    <text x=left - 6.0 y=y(score) + 4.0 text-anchor="end">
                        {sightline_shared::figures::brief(score)}
                    </text>
                }
            });
        let ticks = axis
            .iter()
            .flat_map(|axis| axis.ticks(axis.domain, (width / 90.0).max(2.0) as usize));
        let ticks = ticks
            .map(|(value, label)| {
                view! {
                    <text x=x(value) y=height - 8.0 text-anchor="middle">
                        {label}
                    </text>
                }
            })
            .collect_view();
        let bands = (0..high as usize)
            .filter(|_| axis.as_ref().is_some_and(Axis::is_banded))
            .filter_map(|band| {
                let scores = Vec::from_iter(
                    placed
                        .iter()
                        .filter(|mark| mark.1 as usize == band)
                        .map(|mark| mark.2),
                );
                let (mean, band) = (
                    scores.iter().sum::<f64>() / scores.len() as f64,
                    band as f64,
                );
                mean.is_finite().then(|| view! {
                    <line class="mean" x1=x(band + 0.1) x2=x(band + 0.9) y1=y(mean) y2=y(mean) />
                    <text class="mean" x=x(band + 0.9) y=y(mean) - 5.0 text-anchor="end">
                        {format!("{mean:.2}")}
                    </text>
                })
            })
            .collect_view();
        let mark = |&(row, place, score): &(RowId, f64, f64)| {
            view! {
                <circle
                    cx=x(place)
                    cy=y(score)
                    r="4"
                    class:dimmed=move || selection.rows().with(|rows| !rows.is_empty() && !rows.contains(row))
                    class:ringed=move || hover.highlighted() == Some(row)
                    on:pointerenter=move |_| hover.point_at(Some(Subject::Row(row)), false)
                    on:pointerleave=move |_| hover.point_at(None, false)
                    on:click=move |_| hover.open_row(row, false)
                />
            }
        };
        (width > 0.0).then(|| view! {
            <svg
                role="img"
                aria-label="Mean scores by the chosen attribute. The Ranking screen has them as a table."
            >
                {levels.collect_view()}
                {ticks}
                {placed.iter().map(mark).collect_view()}
                {bands}
            </svg>
        })
    };
    view! {
        <section class="chart score-chart">
            <header class="inline">
                {picker("Score", measures, move || measure.get(), move |chosen| measure.set(chosen))}
                <span class="muted">"by"</span>
                {picker("Scores by", attributes, move || across.get(), move |chosen| across.set(chosen))}
                <span class="fine name">
                    {move || workspace.noun().counted(marks.read().len())} " with scores"
                </span>
                <IconButton
                    glyph=Glyph::Close
                    label="Close the chart of scores"
                    on_press=move || reading.charts_scores().set(false)
                />
            </header>
            <div node_ref=stage>{drawing}</div>
        </section>
    }
}
