//! A row's cells, as a list of names and values.

use leptos::prelude::*;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::table::Column;

use crate::state::{Applications, Workspace, use_store};
use crate::widgets::prose;

const LONG_FACT_BYTES: usize = 60;

pub(super) fn fetched_text(
    applications: &Applications,
    row: RowId,
    column: &str,
) -> Option<String> {
    Some(
        applications
            .get(row)?
            .ok()?
            .cells
            .get(column)?
            .as_str()?
            .to_owned(),
    )
}

/// Follows a cell. The page's table has only the start of a long text, and none of a preview's masks,
/// so those come from the server.
pub(super) fn cell(row: RowId, column: &'static Column) -> Memo<Option<String>> {
    let (workspace, applications) = (use_store::<Workspace>(), use_store::<Applications>());
    Memo::new(move |_| match () {
        () if column.kind().is_continuous() || column.is_missing(row) => column.cell(row),
        () if applications.is_previewing() => {
            fetched_text(applications, row, &column.name).or(Some("…".to_owned()))
        }
        () if workspace.is_shortened(column) => {
            fetched_text(applications, row, &column.name).or_else(|| column.cell(row))
        }
        () => column.cell(row),
    })
}

/// Shows every cell but the row's name and the columns in `without`.
#[component]
pub fn Facts(row: RowId, #[prop(optional)] without: Vec<&'static str>) -> impl IntoView {
    let (workspace, applications) = (use_store::<Workspace>(), use_store::<Applications>());
    let (table, hidden) = (workspace.table(), workspace.hidden_columns());
    let columns = table.columns().iter().enumerate();
    let columns = columns.filter(|(at, column)| {
        table.label_column() != Some(ColumnId::at(*at)) && !without.contains(&column.name.as_str())
    });
    let fact = |(_, column): (usize, &'static Column)| {
        let (text, is_hidden) = (cell(row, column), hidden.contains(&column.name));
        let shown = move || {
            view! {
                <div class:long=move || text.read().as_ref().is_some_and(|text| text.len() > LONG_FACT_BYTES)>
                    <dt title=column
                        .name
                        .as_str()>{column.name.as_str()} {is_hidden.then_some(" · hidden")}</dt>
                    <dd class:blank=move || {
                        text.read().is_none()
                    }>{move || text.get().map_or_else(|| "missing".into_any(), |text| prose(&text))}</dd>
                </div>
            }
        };
        move || (!(is_hidden && applications.is_previewing())).then(shown)
    };
    view! { <dl class="cells">{columns.map(fact).collect_view()}</dl> }
}
