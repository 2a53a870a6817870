//! How the file as a whole writes numbers and dates, for columns that do not show it themselves.

use sightline_shared::reading::{DateOrder, DecimalMark};

use super::{choices, role};
use crate::cell::date::{self, Day};
use crate::cell::number::{self, Marks};
use crate::layout::BodyColumn;
use crate::source::Format;

const SAMPLE_ROWS: usize = 300;

pub struct FileConventions {
    /// The decimal mark, if all the file's unambiguous numbers agree on one.
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// Whether cells are separated by semicolons, as spreadsheets do in countries that write a
    /// decimal comma.
    pub semicolons: bool,
    /// Whether the format stores numbers as numbers, so that a point is a decimal point.
    pub typed: bool,
    pub euros_or_pounds: bool,
    /// Whether some header names a day or a date, beside which a time is likely a time of day.
    pub has_days: bool,
}

impl FileConventions {
    pub fn of(columns: &[BodyColumn], format: &Format) -> Self {
        let (mut marks, mut orders, mut euros_or_pounds) = (Vec::new(), Vec::new(), false);
        for BodyColumn { cells, .. } in columns {
            let cells = cells
                .iter()
                .take(SAMPLE_ROWS)
                .filter(|cell| !cell.is_empty());
            if choices::could_be_codes(&Vec::from_iter(cells.clone())) {
                continue;
            }
            let numbers: Vec<_> = cells.clone().filter_map(number::parse).collect();
            if numbers.len() * 2 > cells.clone().count() {
                euros_or_pounds |= numbers
                    .iter()
                    .any(|number| matches!(number.unit, Some("€" | "£")));
                marks.extend(numbers.iter().filter_map(|number| match number.marks {
                    Marks::Certain(mark) => Some(mark),
                    _ => None,
                }));
            } else {
                orders.extend(cells.filter_map(|cell| match date::parse(cell)?.day {
                    Day::Certain(order, _) => Some(order),
                    _ => None,
                }));
            }
        }
        Self {
            decimal_mark: agreed(&marks),
            date_order: agreed(&orders),
            semicolons: format.separator == Some(';'),
            typed: format.has_typed_numbers(),
            euros_or_pounds,
            has_days: columns
                .iter()
                .any(|column| role::has(&column.name, "date day weekday datum")),
        }
    }
}

fn agreed<T: Copy + PartialEq>(votes: &[T]) -> Option<T> {
    votes
        .first()
        .copied()
        .filter(|first| votes.iter().all(|vote| vote == first))
}
