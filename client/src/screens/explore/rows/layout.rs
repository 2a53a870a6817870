//! The row table's arithmetic: its order, its columns' widths, and which columns are visible.

use std::cmp::Ordering;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::table::{Table, Values};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sorting {
    pub column: ColumnId,
    pub descending: bool,
}

/// Sorts all rows. Missing values come last in both directions, and ties keep the table's order.
pub fn sorted(table: &Table, sorting: Option<Sorting>) -> Vec<RowId> {
    let mut rows: Vec<RowId> = (0..table.rows()).map(RowId::at).collect();
    let Some(Sorting { column, descending }) =
        sorting.filter(|sorting| sorting.column.index() < table.columns().len())
    else {
        return rows;
    };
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

/// Estimates a column's width from its header and its first few cells.
pub fn width(header: &str, cells: impl Iterator<Item = String>) -> f64 {
    const SAMPLE: usize = 40;
    let longest = cells
        .take(SAMPLE)
        .map(|cell| cell.chars().count())
        .max()
        .unwrap_or(0);
    width_of(longest.max(header.chars().count() + 1))
}

/// Returns the width of a column that has room for some characters.
pub fn width_of(characters: usize) -> f64 {
    (26.0 + 7.2 * characters as f64).clamp(64.0, 260.0)
}

/// Returns the columns that overlap a range of pixels. `edges` has each left edge, and the last
/// right one.
pub fn columns_in_view(edges: &[f64], from: f64, width: f64) -> Range<usize> {
    let first = edges
        .partition_point(|&edge| edge <= from)
        .saturating_sub(1);
    first
        ..edges
            .partition_point(|&edge| edge < from + width)
            .min(edges.len() - 1)
            .max(first)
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
                Some(Sorting {
                    column: ColumnId(0),
                    descending,
                }),
            )
            .iter()
            .map(|row| row.0)
            .collect::<Vec<_>>()
        };
        assert_eq!([order(false), order(true)], [[2, 0, 3, 1], [0, 3, 2, 1]]);
    }

    #[test]
    fn only_columns_in_sight_are_drawn() {
        assert_eq!(
            columns_in_view(&[0.0, 100.0, 200.0, 300.0, 400.0], 150.0, 100.0),
            1..3
        );
        assert_eq!(columns_in_view(&[0.0], 0.0, 100.0), 0..0);
    }
}
