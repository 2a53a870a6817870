//! The row table's arithmetic: its order, its columns' widths, and what is in sight.

use std::cmp::Ordering;
use std::ops::Range;

use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::table::{Table, Values};

pub const ROW_PX: f64 = 28.0;
/// Browsers cannot lay out a much taller element, so a longer table scrolls faster than its rows.
const TALLEST_PX: f64 = 8_000_000.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Sorting {
    pub column: ColumnId,
    pub descending: bool,
}

/// Every row, with missing values last either way, and ties in the table's order.
pub fn sorted(table: &Table, sorting: Option<Sorting>) -> Vec<RowId> {
    let mut rows: Vec<RowId> = (0..table.rows()).map(RowId::at).collect();
    let Some(Sorting { column, descending }) = sorting else {
        return rows;
    };
    let column = table.column(column);
    let folded = |text: &'_ str| {
        text.chars()
            .flat_map(char::to_lowercase)
            .collect::<String>()
    };
    let texts: Vec<String> = if let Values::Text(texts) = &column.values {
        texts.iter().map(folded).collect()
    } else {
        Vec::new()
    };
    let compare = |a: usize, b: usize| -> Ordering {
        match &column.values {
            Values::Number(values) | Values::Date(values) => values[a].total_cmp(&values[b]),
            Values::Category(categories) => categories.codes[a].cmp(&categories.codes[b]),
            Values::Text(_) => texts[a].cmp(&texts[b]),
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

/// Wide enough for a header and for most of some first cells.
pub fn width(header: &str, cells: impl Iterator<Item = String>) -> f64 {
    const SAMPLE: usize = 40;
    let longest = cells
        .take(SAMPLE)
        .map(|cell| cell.chars().count())
        .max()
        .unwrap_or(0);
    (26.0 + 6.9 * longest.max(header.chars().count() + 1) as f64).clamp(64.0, 260.0)
}

/// The columns that meet a stretch of pixels, given each column's left edge and the last one's right.
pub fn columns_in_sight(edges: &[f64], from: f64, width: f64) -> Range<usize> {
    let first = edges
        .partition_point(|&edge| edge <= from)
        .saturating_sub(1);
    first
        ..edges
            .partition_point(|&edge| edge < from + width)
            .min(edges.len() - 1)
            .max(first)
}

/// How a list of rows scrolls through a window.
#[derive(Clone, Copy, PartialEq)]
pub struct Scrolling {
    pub rows: usize,
    pub window_px: f64,
}

impl Scrolling {
    pub fn height(self) -> f64 {
        (self.rows as f64 * ROW_PX).min(TALLEST_PX)
    }

    /// How many pixels of rows pass for each pixel scrolled.
    fn pace(self) -> f64 {
        ((self.rows as f64 * ROW_PX - self.window_px) / (self.height() - self.window_px).max(1.0))
            .max(1.0)
    }

    /// The positions in sight, and where in the scrolled element the first one starts.
    pub fn in_sight(self, scrolled: f64) -> (Range<usize>, f64) {
        let passed = scrolled * self.pace();
        let first = ((passed / ROW_PX) as usize).min(self.rows);
        (
            first..(first + (self.window_px / ROW_PX) as usize + 2).min(self.rows),
            scrolled - (passed - first as f64 * ROW_PX),
        )
    }

    /// The nearest scroll position that shows a row whole.
    pub fn showing(self, position: usize, scrolled: f64) -> f64 {
        let top = position as f64 * ROW_PX;
        (scrolled * self.pace())
            .max(top + ROW_PX - self.window_px)
            .min(top)
            / self.pace()
    }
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
    fn the_last_of_two_million_rows_can_be_scrolled_to() {
        let scrolling = Scrolling {
            rows: 2_000_000,
            window_px: 280.0,
        };
        let bottom = scrolling.showing(1_999_999, 0.0);
        assert!((bottom - (scrolling.height() - 280.0)).abs() < 0.01);
        assert_eq!(scrolling.in_sight(bottom).0.end, 2_000_000);
        assert_eq!(scrolling.in_sight(0.0), (0..12, 0.0));
    }

    #[test]
    fn only_columns_in_sight_are_drawn() {
        assert_eq!(
            columns_in_sight(&[0.0, 100.0, 200.0, 300.0, 400.0], 150.0, 100.0),
            1..3
        );
        assert_eq!(columns_in_sight(&[0.0], 0.0, 100.0), 0..0);
    }
}
