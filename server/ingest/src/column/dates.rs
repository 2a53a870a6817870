//! A column of dates: whether day or month comes first, and on which clock.

use sightline_shared::figures;
use sightline_shared::reading::DateOrder::{self, DayFirst, MonthFirst};
use sightline_shared::reading::DecimalMark;
use sightline_shared::table::{Column, Values};

use super::misfits::Misfits;
use super::{Conventions, RawColumn, role};
use crate::cell::date::{self, CENTURY_PIVOT, Day, Moment};
use crate::cell::missing::is_placeholder;
use crate::error::{ReadError, quoted};
use crate::notes::Notes;

pub fn is_likely(raw: &RawColumn, sample: &[&str]) -> bool {
    let cells = sample.iter().filter(|cell| !is_placeholder(cell));
    let dates = cells
        .clone()
        .filter(|cell| date::parse(cell).is_some())
        .count();
    let numbered = || role::is_date(raw.name) && cells.clone().all(|cell| is_day_number(cell));
    cells.clone().next().is_some() && (dates * 4 >= cells.clone().count() || numbered())
}

/// Whether a cell is a spreadsheet's count of days, or like `20240314`, for a date from 1930 to
/// 2080.
fn is_day_number(cell: &str) -> bool {
    const MS_1930_TO_2080: std::ops::Range<f64> = -1.262e12..3.47e12;
    let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
    matches!(digits, 5 | 8)
        && date::from_number(cell).is_some_and(|day| MS_1930_TO_2080.contains(&day.value(DayFirst)))
}

/// What the cells show about how the column is written.
#[derive(Default)]
struct Evidence<'a> {
    day_first: usize,
    month_first: usize,
    /// The first cell that the two orders read differently.
    ambiguous: Option<(&'a str, Moment)>,
    numbered: Option<(&'a str, Moment)>,
    offset_ms: Option<f64>,
    offsets_differ: bool,
    short_years: bool,
    whole_months: bool,
}

impl<'a> Evidence<'a> {
    fn add(&mut self, cell: &'a str, moment: Moment) {
        match moment.day {
            Day::Certain(DayFirst, _) => self.day_first += 1,
            Day::Certain(MonthFirst, _) => self.month_first += 1,
            Day::Ambiguous {
                day_first,
                month_first,
            } if day_first != month_first => _ = self.ambiguous.get_or_insert((cell, moment)),
            _ => {}
        }
        if let Some(offset) = moment.offset_ms {
            self.offsets_differ |= *self.offset_ms.get_or_insert(offset) != offset;
        }
        self.short_years |= moment.short_year;
        self.whole_months |= moment.whole_month;
    }

    fn order(&self, raw: &RawColumn) -> DateOrder {
        let file_conventions = &raw.context.file_conventions;
        let european = file_conventions.semicolons
            || file_conventions.euros_or_pounds
            || file_conventions.decimal_mark == Some(DecimalMark::Comma);
        let slashed = self.ambiguous.is_some_and(|(cell, _)| cell.contains('/'));
        match raw.context.options.date_orders.get(raw.name) {
            Some(&chosen) => chosen,
            None if self.day_first > self.month_first => DayFirst,
            None if self.month_first > self.day_first => MonthFirst,
            None => file_conventions
                .date_order
                .unwrap_or(if slashed && !european {
                    MonthFirst
                } else {
                    DayFirst
                }),
        }
    }
}

/// Reads a column as dates. Returns `None` if it turns out not to hold dates.
pub fn read(
    raw: &RawColumn,
    notes: &mut Notes,
) -> Result<Option<(Column, Conventions)>, ReadError> {
    let as_number = |cell: &str| {
        (raw.forced.is_some() || is_day_number(cell))
            .then(|| date::from_number(cell))
            .flatten()
    };
    let (mut evidence, mut misfits) = (Evidence::default(), Misfits::default());
    let mut values = Vec::with_capacity(raw.cells.len());
    for (cell, &line) in raw.cells().zip(raw.context.lines) {
        values.push(cell.map_or(f64::NAN, |cell| {
            if let Some(moment) = date::parse(cell) {
                evidence.add(cell, moment);
                moment.value(DayFirst)
            } else if let Some(moment) = as_number(cell) {
                evidence.numbered.get_or_insert((cell, moment));
                moment.value(DayFirst)
            } else {
                misfits.add(line, cell);
                f64::NAN
            }
        }));
    }
    if !misfits.allow(raw, &values, "dates", notes)? {
        return Ok(None);
    }
    let order = evidence.order(raw);
    if evidence.offsets_differ || (order == MonthFirst && evidence.ambiguous.is_some()) {
        for (value, cell) in values.iter_mut().zip(raw.cells()) {
            if let Some(moment) = cell.and_then(date::parse) {
                *value = moment.value(order)
                    - moment
                        .offset_ms
                        .filter(|_| evidence.offsets_differ)
                        .unwrap_or(0.0);
            }
        }
    }
    note(raw, &evidence, order, notes);
    let has_order = evidence.ambiguous.is_some() || evidence.day_first + evidence.month_first > 0;
    let conventions = Conventions {
        date_order: has_order.then_some(order),
        ..Conventions::default()
    };
    Ok(Some((
        Column::new(raw.name, Values::Date(values)),
        conventions,
    )))
}

fn note(raw: &RawColumn, evidence: &Evidence, order: DateOrder, notes: &mut Notes) {
    let (first, other, with, against) = match order {
        DayFirst => ("day", "month", evidence.day_first, evidence.month_first),
        MonthFirst => ("month", "day", evidence.month_first, evidence.day_first),
    };
    let chosen = raw.context.options.date_orders.contains_key(raw.name);
    if against > 0 {
        let remark = format!(
            "dates were read with the {first} first, except for {} that can only have the \
             {other} first; check the file",
            figures::count(against)
        );
        notes.on_column(
            raw.name,
            "some dates have the day first and some the month; check the file",
            remark,
        );
    } else if let Some((cell, moment)) = evidence.ambiguous.filter(|_| with == 0 && !chosen) {
        let remark = format!(
            "the dates could have the day or the month first; they were read with the {first} \
             first, so {} is {}",
            quoted(cell),
            figures::day(moment.value(order))
        );
        notes.on_column(
            raw.name,
            "the dates could have the day or the month first; check the order",
            remark,
        );
    }
    if let Some((cell, moment)) = evidence.numbered {
        let remark = format!(
            "numbers were read as dates, so {} is {}",
            quoted(cell),
            figures::day(moment.value(order))
        );
        notes.on_column(raw.name, "numbers were read as dates", remark);
    }
    if evidence.short_years {
        let remark = format!(
            "two-digit years were read as {} to {}",
            1900 + CENTURY_PIVOT,
            1999 + CENTURY_PIVOT
        );
        notes.on_column(raw.name, "two-digit years were given a century", remark);
    }
    if evidence.whole_months {
        notes.briefly(
            raw.name,
            "months without a day were read as the first of the month",
        );
    }
    if evidence.offsets_differ {
        notes.briefly(
            raw.name,
            "the times are in several time zones, so they were changed to UTC",
        );
    }
}
