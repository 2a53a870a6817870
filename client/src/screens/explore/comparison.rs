//! The mean and median of a selection, beside those of the other rows that pass the filters.

use leptos::prelude::*;
use sightline_shared::figures::count;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Column;

use crate::model::opening::default_rank;
use crate::model::statistics::{mean, quantile, values_of};
use crate::state::{SelectionStore, ViewStore, Workspace, use_store};

const MAX_COLUMNS: usize = 2;

#[component]
pub fn Comparison() -> impl IntoView {
    let (table, view_store) = (use_store::<Workspace>().table(), use_store::<ViewStore>());
    let selected = use_store::<SelectionStore>().rows();
    let names = Memo::new(move |_| {
        let view = view_store.current();
        let mut columns: Vec<&Column> = Vec::new();
        for column in view
            .charts()
            .flat_map(|chart| chart.columns())
            .filter_map(|name| table.named(name).ok())
        {
            let is_new = column.kind().is_continuous()
                && columns.iter().all(|known| known.name != column.name);
            columns.extend(is_new.then_some(column));
        }
        // A chart of categories alone still gets the number that tells most about the rows.
        let best = || {
            table
                .columns()
                .iter()
                .filter(|column| column.kind().is_continuous() && default_rank(column) <= 2)
                .min_by_key(|column| default_rank(column))
        };
        columns.extend(columns.is_empty().then(best).flatten());
        Vec::from_iter(
            columns
                .iter()
                .take(MAX_COLUMNS)
                .map(|column| column.name.clone()),
        )
    });
    move || {
        let (mut others, selected) = (RowSet::clone(&view_store.visible().read()), selected.get());
        others.subtract(&selected);
        let columns = Vec::from_iter(
            names
                .read()
                .iter()
                .filter_map(|name| table.named(name).ok()),
        );
        let names = columns
            .iter()
            .map(|column| column.name.as_str())
            .map(|name| {
                view! {
                    <th scope="colgroup" colspan="3" title=name>
                        {name}
                    </th>
                }
            });
        let mut headers = ["Rows", "Mean", "Median"].repeat(columns.len());
        headers.extend(columns.is_empty().then_some("Rows"));
        let line = |name: &'static str, rows: &RowSet| {
            // Each column counts the rows that have a value in it.
            let figures = columns.iter().flat_map(|column| {
                let mut values = values_of(column.numbers().unwrap_or_default(), rows.iter());
                let show = |value: f64| {
                    if value.is_finite() {
                        column.show_statistic(value)
                    } else {
                        "–".to_owned()
                    }
                };
                [
                    count(values.len()),
                    show(mean(&values)),
                    show(quantile(&mut values, 0.5)),
                ]
            });
            let cells = figures
                .chain(columns.is_empty().then(|| count(rows.count())))
                .map(|figure| view! { <td>{figure}</td> });
            view! {
                <tr>
                    <th scope="row">{name}</th>
                    {cells.collect_view()}
                </tr>
            }
        };
        let headers = headers
            .into_iter()
            .map(|name| view! { <th scope="col">{name}</th> });
        view! {
            <table class="comparison" aria-label="The selection beside the rest">
                <tr>
                    <td></td>
                    {names.collect_view()}
                </tr>
                <tr>
                    <td></td>
                    {headers.collect_view()}
                </tr>
                {line("Selected", &selected)}
                {line("The rest", &others)}
            </table>
        }
    }
}
