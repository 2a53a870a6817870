//! Finds the rows that have some words, or a number, date or duration as it is written on the page.

use std::ops::Range;

use jiff::ToSpan;

use crate::figures::{self, MONTHS};
use crate::ids::RowId;
use crate::predicate::labelled;
use crate::row_set::RowSet;
use crate::table::{Column, Table, Values};

/// Returns the rows with the text in some cell, in any letter case and whatever spaces surround it.
pub fn rows(table: &Table, text: &str) -> RowSet {
    let needle = text.trim().to_lowercase();
    let mut lowered = String::new();
    let mut holds = |cell: &str| {
        if cell.is_ascii() {
            cell.clone_into(&mut lowered);
            lowered.make_ascii_lowercase();
        } else {
            lowered = cell.to_lowercase();
        }
        lowered.contains(&needle)
    };
    if needle.is_empty() {
        return RowSet::all(table.rows());
    }
    let mut rows = RowSet::none(table.rows());
    for column in table.columns() {
        match column.values() {
            Values::Category(_) | Values::Choices(_) => {
                let wanted = Vec::from_iter(column.labels().iter().map(|label| holds(label)));
                rows.unite(&labelled(column, &wanted));
            }
            Values::Text(texts) => {
                let found = texts.iter().enumerate().filter(|(_, cell)| holds(cell));
                found.for_each(|(at, _)| _ = rows.insert(RowId::at(at)));
            }
            Values::Number(values) | Values::Date(values) | Values::Duration(values) => {
                if let Some(meant) = meant(column, &needle) {
                    rows.unite(&RowSet::matching(values, |value| meant.contains(value)));
                }
            }
        }
    }
    rows
}

/// Returns the values of a column that a text stands for: `3.1` is also 3.14, and `Mar 2024` is all of that month.
pub fn meant(column: &Column, text: &str) -> Option<Range<f64>> {
    match column.values() {
        Values::Number(_) => number(text),
        Values::Date(_) => period(text),
        Values::Duration(_) if text.contains(':') => {
            let is_time = column.details.is_time_of_day;
            let from = column.parse_clock(text)?;
            Some(
                from..from
                    + if is_time && text.matches(':').count() == 1 {
                        60.0
                    } else {
                        1.0
                    },
            )
        }
        _ => None,
    }
}

fn number(text: &str) -> Option<Range<f64>> {
    let text = text
        .replace([',', ' ', '%', '$', '£', '€', '¥', '₹'], "")
        .replace('−', "-");
    let value: f64 = text
        .parse()
        .ok()
        .filter(|_| !text.contains(char::is_alphabetic))?;
    let decimals = text
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len());
    // The step is a little short, so that rounding cannot let the next number in.
    let step = 0.1f64.powi(decimals as i32) * (1.0 - 1e-6);
    Some(match text.starts_with('-') {
        true => (value - step).min(value)..value.next_up(),
        false => value..(value + step).max(value.next_up()),
    })
}

/// Reads a year, month or day, as in `2024`, `2024-03`, `Mar 2024` or `14 Mar 2024`.
fn period(text: &str) -> Option<Range<f64>> {
    let mut parts = Vec::from_iter(text.split(['-', ' ']).filter(|part| !part.is_empty()));
    if parts.first()?.len() != 4 || text.starts_with(char::is_alphabetic) {
        parts.reverse();
    }
    let month = |word: &str| {
        let named = MONTHS.iter().position(|name| {
            word.get(..3)
                .is_some_and(|start| start.eq_ignore_ascii_case(name))
        });
        named.map(|at| at as i8 + 1).or(word.parse().ok())
    };
    let (month, day, length) = match parts[..] {
        [_] => (1, 1, 1.year()),
        [_, word] => (month(word)?, 1, 1.month()),
        [_, word, day] => (month(word)?, day.parse().ok()?, 1.day()),
        _ => return None,
    };
    let year = parts[0].parse().ok().filter(|_| parts[0].len() == 4)?;
    let first = jiff::civil::Date::new(year, month, day).ok()?;
    let [from, to] =
        [first, first.checked_add(length).ok()?].map(|day| figures::milliseconds(day.into()));
    Some(from..to)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_with_spaces_around_them_numbers_dates_and_durations_are_found() {
        let days = ["2024-03-14", "2024-04-01", "1999-12-31"]
            .map(|day| figures::from_iso_day(day).unwrap());
        let table = Table::new(
            vec![
                Column::of_labels("City", &["Oslo", "Rome", ""]),
                Column::new("Pay", Values::Number(vec![12_500.0, 3.16, -7.25])),
                Column::new("Day", Values::Date(days.into())),
                Column::new("Lap", Values::Duration(vec![245.5, 60.0, f64::NAN])),
            ],
            None,
        )
        .unwrap();
        for (text, expected) in [
            ("oslo ", &[0][..]),
            (" ", &[0, 1, 2]),
            ("$12,500", &[0]),
            ("3.1", &[1]),
            ("3.15", &[]),
            ("-7", &[2]),
            ("2024", &[0, 1]),
            ("2024-04", &[1]),
            ("Mar 2024", &[0]),
            ("31 dec 1999", &[2]),
            ("4:05", &[0]),
            ("inf", &[]),
            ("-", &[]),
            ("é 2024", &[]),
        ] {
            assert_eq!(
                Vec::from_iter(rows(&table, text).iter().map(|row| row.0)),
                expected,
                "{text:?}"
            );
        }
    }
}
