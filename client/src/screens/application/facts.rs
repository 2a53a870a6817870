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

/// Returns the address that a cell carried in its workbook. A table can come from an imported file, so
/// only web and mail addresses count.
fn link(column: &Column, row: RowId) -> Option<&str> {
    let address = column.details.links.get(&row)?;
    let (scheme, _) = address.split_once(':')?;
    let mut allowed = ["http", "https", "mailto"].into_iter();
    allowed
        .any(|of| scheme.eq_ignore_ascii_case(of))
        .then_some(address)
}

/// Shows a cell's link with the cell's own text. A facilitator who previews masking gets none, as members do.
pub(super) fn linked(column: &'static Column, row: RowId, text: &str) -> Option<AnyView> {
    let (workspace, applications) = (use_store::<Workspace>(), use_store::<Applications>());
    let is_masked = applications.is_previewing() && workspace.session().privacy.masking().is_some();
    let address = link(column, row).filter(|_| !is_masked)?;
    let link = view! {
        <a href=address title=address target="_blank" rel="noopener noreferrer">
            {text.to_owned()}
        </a>
    };
    Some(link.into_any())
}

/// Shows every cell but those of the columns in `without`. The row's name is left out unless it has a link.
#[component]
pub fn Facts(row: RowId, #[prop(optional)] without: Vec<&'static str>) -> impl IntoView {
    let (workspace, applications) = (use_store::<Workspace>(), use_store::<Applications>());
    let (table, hidden) = (workspace.table(), workspace.hidden_columns());
    let columns = table.columns().iter().enumerate();
    let columns = columns.filter(|(at, column)| {
        let is_title = table.label_column() == Some(ColumnId::at(*at));
        (!is_title || link(column, row).is_some()) && !without.contains(&column.name.as_str())
    });
    let fact = |(_, column): (usize, &'static Column)| {
        let (text, is_hidden) = (cell(row, column), hidden.contains(&column.name));
        let value = move || match text.get() {
            Some(text) => linked(column, row, &text).unwrap_or_else(|| prose(&text)),
            None => "missing".into_any(),
        };
        let description = column.details.description.as_deref();
        let shown = move || {
            view! {
                <div class:long=move || text.read().as_ref().is_some_and(|text| text.len() > LONG_FACT_BYTES)>
                    <dt title=column
                        .name
                        .as_str()>{column.name.as_str()} {is_hidden.then_some(" · hidden")}</dt>
                    {description.map(|wording| view! { <dd class="wording">{wording}</dd> })}
                    <dd class:blank=move || text.read().is_none()>{value}</dd>
                </div>
            }
        };
        move || (!(is_hidden && applications.is_previewing())).then(shown)
    };
    view! { <dl class="cells">{columns.map(fact).collect_view()}</dl> }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_web_and_mail_addresses_are_links() {
        let addresses = [
            "HTTPS://a.org",
            "mailto:b@a.org",
            "javascript:go('http:')",
            " data:,x",
        ];
        let mut column = Column::of_labels("Site", &addresses);
        column.details.links = (0..).map(RowId).zip(addresses.map(str::to_owned)).collect();
        assert_eq!(
            [0, 1, 2, 3].map(|row| link(&column, RowId(row)).is_some()),
            [true, true, false, false]
        );
    }
}
