//! The order of the rows in a table that is sorted by a column.

use std::cmp::Ordering;

use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Table, Values};
use sightline_shared::view::Chart;

#[derive(Clone, Copy, PartialEq)]
pub struct Sorting {
    pub column: ColumnId,
    pub descending: bool,
}

impl Sorting {
    /// Returns the order of a chart that is a table of rows, if it has one.
    pub fn of(table: &Table, chart: &Chart) -> Option<Self> {
        Some(Self {
            column: table.find(chart.sorted_by.as_ref()?).ok()?,
            descending: chart.descending,
        })
    }
}

/// Returns the first few of some rows, as a chart that is a table of rows lists them.
pub fn first_rows(table: &Table, chart: &Chart, rows: &RowSet, most: usize) -> Vec<RowId> {
    let Some(sorting) = Sorting::of(table, chart) else {
        return rows.iter().take(most).collect();
    };
    let all = sorted(table, sorting).into_iter();
    all.filter(|&row| rows.contains(row)).take(most).collect()
}

/// Sorts all rows. Missing values come last in both directions, and ties keep the table's order.
pub fn sorted(table: &Table, Sorting { column, descending }: Sorting) -> Vec<RowId> {
    let mut rows: Vec<RowId> = (0..table.rows()).map(RowId::at).collect();
    let column = table.column(column);
    let folded = |text: &'_ str| {
        text.chars()
            .flat_map(char::to_lowercase)
            .collect::<String>()
    };
    let texts: Vec<String> = match column.values() {
        Values::Text(texts) => texts.iter().map(folded).collect(),
        Values::Choices(choices) => (0..choices.rows())
            .map(|row| folded(&choices.joined(row)))
            .collect(),
        _ => Vec::new(),
    };
    let compare = |a: usize, b: usize| -> Ordering {
        match column.values() {
            Values::Number(values) | Values::Date(values) | Values::Duration(values) => {
                values[a].total_cmp(&values[b])
            }
            Values::Category(categories) => categories.codes[a].cmp(&categories.codes[b]),
            Values::Text(_) | Values::Choices(_) => texts[a].cmp(&texts[b]),
        }
    };
    let blanks: Vec<RowId> = rows.extract_if(.., |row| column.is_missing(*row)).collect();
    rows.sort_by(|a, b| {
        if descending {
            compare(b.index(), a.index())
        } else {
            compare(a.index(), b.index())
        }
    });
    rows.extend(blanks);
    rows
}

#[cfg(test)]
mod tests {
    use sightline_shared::table::Column;

    use super::*;

    #[test]
    fn missing_values_sort_last_either_way() {
        let table = Table::new(
            vec![Column::new(
                "n",
                Values::Number(vec![2.0, f64::NAN, -1.0, 2.0]),
            )],
            None,
        )
        .unwrap();
        let order = |descending| {
            sorted(
                &table,
                Sorting {
                    column: ColumnId(0),
                    descending,
                },
            )
            .iter()
            .map(|row| row.0)
            .collect::<Vec<_>>()
        };
        assert_eq!([order(false), order(true)], [[2, 0, 3, 1], [0, 3, 2, 1]]);
    }
}
