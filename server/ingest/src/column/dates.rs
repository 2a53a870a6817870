//! A column of dates: whether day or month comes first, and on which clock.

use sightline_shared::figures;
use sightline_shared::reading::DateOrder::{self, DayFirst, MonthFirst};
use sightline_shared::reading::DecimalMark;
use sightline_shared::table::{Column, Values};

use super::strays::Strays;
use super::{Conventions, Raw, role};
use crate::cell::date::{self, CENTURY_PIVOT, Day, Moment};
use crate::cell::missing::is_placeholder;
use crate::error::{ReadError, quoted};
use crate::notes::Notes;

pub fn is_likely(raw: &Raw, sample: &[&str]) -> bool {
    let cells = sample.iter().filter(|cell| !is_placeholder(cell));
    let dates = cells
        .clone()
        .filter(|cell| date::parse(cell).is_some())
        .count();
    let numbered = || role::is_date(raw.name) && cells.clone().all(|cell| is_day_number(cell));
    cells.clone().next().is_some() && (dates * 4 >= cells.clone().count() || numbered())
}

/// A spreadsheet's count of days, or `20240314`, in the years that tables are usually about.
fn is_day_number(cell: &str) -> bool {
    const MS_1930_TO_2080: std::ops::Range<f64> = -1.262e12..3.47e12;
    let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
    matches!(digits, 5 | 8)
        && date::from_number(cell).is_some_and(|day| MS_1930_TO_2080.contains(&day.value(DayFirst)))
}

/// What the cells show about how the column is written.
#[derive(Default)]
struct Signs<'a> {
    day_first: usize,
    month_first: usize,
    /// The first cell that the two orders read differently.
    open: Option<(&'a str, Moment)>,
    numbered: Option<(&'a str, Moment)>,
    offset_ms: Option<f64>,
    offsets_differ: bool,
    short_years: bool,
    whole_months: bool,
}

impl<'a> Signs<'a> {
    fn add(&mut self, cell: &'a str, moment: Moment) {
        match moment.day {
            Day::Settled(DayFirst, _) => self.day_first += 1,
            Day::Settled(MonthFirst, _) => self.month_first += 1,
            Day::Open {
                day_first,
                month_first,
            } if day_first != month_first => _ = self.open.get_or_insert((cell, moment)),
            _ => {}
        }
        if let Some(offset) = moment.offset_ms {
            self.offsets_differ |= *self.offset_ms.get_or_insert(offset) != offset;
        }
        self.short_years |= moment.short_year;
        self.whole_months |= moment.whole_month;
    }

    fn order(&self, raw: &Raw) -> DateOrder {
        let habits = &raw.context.habits;
        let european = habits.semicolons
            || habits.euros_or_pounds
            || habits.decimal_mark == Some(DecimalMark::Comma);
        let slashed = self.open.is_some_and(|(cell, _)| cell.contains('/'));
        match raw.context.options.date_orders.get(raw.name) {
            Some(&chosen) => chosen,
            None if self.day_first > self.month_first => DayFirst,
            None if self.month_first > self.day_first => MonthFirst,
            None => habits.date_order.unwrap_or(if slashed && !european {
                MonthFirst
            } else {
                DayFirst
            }),
        }
    }
}

/// `None` if the column is not one of dates after all.
pub fn read(raw: &Raw, notes: &mut Notes) -> Result<Option<(Column, Conventions)>, ReadError> {
    let as_number = |cell: &str| {
        (raw.forced.is_some() || is_day_number(cell))
            .then(|| date::from_number(cell))
            .flatten()
    };
    let (mut signs, mut strays) = (Signs::default(), Strays::default());
    let mut values = Vec::with_capacity(raw.cells.len());
    for (cell, &line) in raw.cells().zip(raw.context.lines) {
        values.push(cell.map_or(f64::NAN, |cell| {
            if let Some(moment) = date::parse(cell) {
                signs.add(cell, moment);
                moment.value(DayFirst)
            } else if let Some(moment) = as_number(cell) {
                signs.numbered.get_or_insert((cell, moment));
                moment.value(DayFirst)
            } else {
                strays.add(line, cell);
                f64::NAN
            }
        }));
    }
    if !strays.allow(raw, &values, "dates", notes)? {
        return Ok(None);
    }
    let order = signs.order(raw);
    if signs.offsets_differ || (order == MonthFirst && signs.open.is_some()) {
        for (value, cell) in values.iter_mut().zip(raw.cells()) {
            if let Some(moment) = cell.and_then(date::parse) {
                *value = moment.value(order)
                    - moment
                        .offset_ms
                        .filter(|_| signs.offsets_differ)
                        .unwrap_or(0.0);
            }
        }
    }
    note(raw, &signs, order, notes);
    let has_order = signs.open.is_some() || signs.day_first + signs.month_first > 0;
    let conventions = Conventions {
        date_order: has_order.then_some(order),
        ..Conventions::default()
    };
    Ok(Some((
        Column::new(raw.name, Values::Date(values)),
        conventions,
    )))
}

fn note(raw: &Raw, signs: &Signs, order: DateOrder, notes: &mut Notes) {
    let (first, other, with, against) = match order {
        DayFirst => ("day", "month", signs.day_first, signs.month_first),
        MonthFirst => ("month", "day", signs.month_first, signs.day_first),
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
    } else if let Some((cell, moment)) = signs.open.filter(|_| with == 0 && !chosen) {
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
    if let Some((cell, moment)) = signs.numbered {
        let remark = format!(
            "numbers were read as dates, so {} is {}",
            quoted(cell),
            figures::day(moment.value(order))
        );
        notes.on_column(raw.name, "numbers were read as dates", remark);
    }
    if signs.short_years {
        let remark = format!(
            "two-digit years were read as {} to {}",
            1900 + CENTURY_PIVOT,
            1999 + CENTURY_PIVOT
        );
        notes.on_column(raw.name, "two-digit years were given a century", remark);
    }
    if signs.whole_months {
        notes.briefly(
            raw.name,
            "months without a day were read as the first of the month",
        );
    }
    if signs.offsets_differ {
        notes.briefly(
            raw.name,
            "the times are in several time zones, so they were changed to UTC",
        );
    }
}
