//! The functions on dates, times of day and durations.

use jiff::civil::{Date, DateTime};

use super::operand::Call;
use super::value::{MISSING, Order, Scale, Text, TextInputs, Value, map, zip};
use super::{Result, literals};
use crate::figures::{milliseconds, moment};
use crate::table::DAY_MS;

pub const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
pub const WEEKDAYS: [&str; 7] = [
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
];

pub fn call(call: &Call) -> Result<Value<'static>> {
    let first = &call.arguments[0];
    let dates = |position: usize| call.arguments[position].on_scale(Scale::Date);
    let number = |numbers| Ok(Value::new(Scale::Number, numbers));
    let date = |numbers| Ok(Value::new(Scale::Date, numbers));
    let part = |of: fn(DateTime) -> i16| number(map(&dates(0)?, |ms| of(moment(ms)).into()));
    let in_units = |seconds: f64| number(map(&first.on_scale(Scale::Duration)?, |x| x / seconds));
    match call.name {
        "YEAR" => part(DateTime::year),
        "QUARTER" => part(|moment| (i16::from(moment.month()) + 2) / 3),
        "MONTH" => part(|moment| moment.month().into()),
        "DAY" => part(|moment| moment.day().into()),
        "ISOWEEKNUM" => number(map(&dates(0)?, |ms| week_number(ms, 21.0))),
        "WEEKNUM" => number(zip(&dates(0)?, &week_types(call, 21.0)?, week_number)),
        "WEEKDAY" => number(zip(&dates(0)?, &week_types(call, 3.0)?, weekday)),
        "MONTHNAME" if first.scale() == Some(Scale::Number) => {
            let months = map(&first.numbers()?, |month| month - 1.0);
            Ok(Value::Text(names(&MONTHS, &months, false)))
        }
        "MONTHNAME" => Ok(Value::Text(month_names(&dates(0)?, false))),
        "DAYNAME" => Ok(Value::Text(day_names(&dates(0)?, false))),
        "HOUR" => clock_part(call, 3600.0, 24.0),
        "MINUTE" => clock_part(call, 60.0, 60.0),
        "SECOND" => clock_part(call, 1.0, 60.0),
        "HOURS" => in_units(3600.0),
        "MINUTES" => in_units(60.0),
        "SECONDS" => in_units(1.0),
        "DATE" => {
            let firsts = zip(
                &first.numbers()?,
                &call.numbers_or(1, 1.0)?,
                |year, month| month_start(year.trunc() * 12.0 + month.trunc() - 1.0),
            );
            let days = call.numbers_or(2, 1.0)?;
            date(zip(&firsts, &days, |ms, day| {
                ms + (day.trunc() - 1.0) * DAY_MS
            }))
        }
        "DATEVALUE" if first.scale().is_some() => date(map(&dates(0)?, midnight)),
        "DATEVALUE" => {
            let inputs = TextInputs {
                texts: &[first.text()?],
                numbers: &[],
                budget: call.budget,
            };
            let read = |text: &str| literals::date(text).map_or(f64::NAN, midnight);
            date(inputs.map(f64::NAN, |texts, _| Ok(read(texts[0])))?)
        }
        "TIME" => from_clock(call, Scale::TimeOfDay),
        "DURATION" => from_clock(call, Scale::Duration),
        "DAYS" => number(zip(&dates(0)?, &dates(1)?, |end, start| days(start, end))),
        "DATEDIF" => difference(call),
        "EDATE" => date(zip(&dates(0)?, &call.numbers_or(1, 0.0)?, add_months)),
        "EOMONTH" => date(zip(&dates(0)?, &call.numbers_or(1, 0.0)?, |ms, months| {
            month_start(month_index(ms) + months.trunc() + 1.0) - DAY_MS
        })),
        _ => Err(call.unknown()),
    }
}

pub fn midnight(ms: f64) -> f64 {
    (ms / DAY_MS).floor() * DAY_MS
}

fn days(start: f64, end: f64) -> f64 {
    (midnight(end) - midnight(start)) / DAY_MS
}

/// Counts the months from January of the year 0.
fn month_index(ms: f64) -> f64 {
    let moment = moment(ms);
    f64::from(moment.year()) * 12.0 + f64::from(moment.month()) - 1.0
}

fn month_start(index: f64) -> f64 {
    let (year, month) = (index.div_euclid(12.0), index.rem_euclid(12.0) + 1.0);
    Date::new(year as i16, month as i8, 1).map_or(f64::NAN, |day| milliseconds(day.into()))
}

/// Moves a date by whole months. A day that the month lacks becomes its last.
fn add_months(ms: f64, months: f64) -> f64 {
    let start = month_start(month_index(ms) + months.trunc());
    let day = moment(ms).day().min(moment(start).days_in_month());
    start + f64::from(day - 1) * DAY_MS
}

fn difference(call: &Call) -> Result<Value<'static>> {
    fn months(start: f64, end: f64) -> f64 {
        let is_short = moment(end).day() < moment(start).day();
        month_index(end) - month_index(start) - f64::from(u8::from(is_short))
    }
    let unit = &call.arguments[2];
    let name = unit
        .constant_text()
        .unwrap_or_default()
        .to_ascii_uppercase();
    let count: fn(f64, f64) -> f64 = match name.as_str() {
        "Y" | "YEAR" | "YEARS" => |start, end| (months(start, end) / 12.0).floor(),
        "M" | "MONTH" | "MONTHS" => months,
        "D" | "DAY" | "DAYS" => days,
        "YM" => |start, end| months(start, end) % 12.0,
        "MD" => |start, end| days(add_months(start, months(start, end)), end),
        "YD" => |start, end| {
            days(
                add_months(start, (months(start, end) / 12.0).floor() * 12.0),
                end,
            )
        },
        _ => {
            return Err(
                unit.error("The unit is \"Y\" for years, \"M\" for months or \"D\" for days.")
            );
        }
    };
    let starts = call.arguments[0].on_scale(Scale::Date)?;
    let ends = call.arguments[1].on_scale(Scale::Date)?;
    let counts = zip(&starts, &ends, |start, end| match days(start, end) < 0.0 {
        true => f64::NAN,
        false => count(start, end),
    });
    Ok(Value::new(Scale::Number, counts))
}

/// Reads a spreadsheet's code for the first day of the week. Each function has one of its own.
fn week_types(call: &Call, own: f64) -> Result<Vec<f64>> {
    let types = call.numbers_or(1, 1.0)?;
    let is_known =
        |code: &f64| code.is_nan() || *code == own || matches!(*code as u8, 1 | 2 | 11..=17);
    match call.arguments.get(1) {
        Some(argument) if !types.iter().all(is_known) => Err(argument.error(
            "The type is 1 for weeks that start on Sunday, or 2 for weeks that start on Monday.",
        )),
        _ => Ok(types.into()),
    }
}

fn weekday(ms: f64, week_type: f64) -> f64 {
    // The first day of 1970 was a Thursday.
    let since_monday = (ms / DAY_MS).floor() + 3.0;
    let (first_day, first_number) = match week_type as u8 {
        1 => (6.0, 1.0),
        3 => (0.0, 0.0),
        code @ 11..=17 => (f64::from(code - 11), 1.0),
        _ => (0.0, 1.0),
    };
    (since_monday - first_day).rem_euclid(7.0) + first_number
}

fn week_number(ms: f64, week_type: f64) -> f64 {
    let date = moment(ms).date();
    if week_type == 21.0 {
        return date.iso_week_date().week().into();
    }
    ((f64::from(date.day_of_year()) - weekday(ms, week_type)) / 7.0).ceil() + 1.0
}

/// Gives the hour, minute or second. Only a duration's hours do not start again from zero.
fn clock_part(call: &Call, unit_seconds: f64, cycle: f64) -> Result<Value<'static>> {
    let time = &call.arguments[0];
    let seconds = match time.scale() {
        Some(Scale::Date) => map(&time.on_scale(Scale::Date)?, |ms| ms / 1000.0),
        _ => time.on_scale(Scale::TimeOfDay)?.into(),
    };
    let parts = map(&seconds, |seconds| match time.scale() {
        Some(Scale::Duration) if call.name == "HOUR" => (seconds / unit_seconds).trunc(),
        Some(Scale::Duration) => (seconds / unit_seconds).trunc() % cycle,
        _ => (seconds / unit_seconds).floor().rem_euclid(cycle),
    });
    Ok(Value::new(Scale::Number, parts))
}

fn from_clock(call: &Call, scale: Scale) -> Result<Value<'static>> {
    let carry = |larger: f64, smaller: f64| larger * 60.0 + smaller;
    let minutes = zip(&call.numbers_or(0, 0.0)?, &call.numbers_or(1, 0.0)?, carry);
    Ok(Value::new(
        scale,
        zip(&minutes, &call.numbers_or(2, 0.0)?, carry),
    ))
}

pub fn name(full: &str, is_short: bool) -> &str {
    if is_short { &full[..3] } else { full }
}

fn names(all: &[&str], positions: &[f64], is_short: bool) -> Text<'static> {
    let code = |position: &f64| match (0.0..all.len() as f64).contains(position) {
        true => *position as u32,
        false => MISSING,
    };
    let labels = all.iter().map(|full| name(full, is_short)).collect();
    Text::new(labels, positions.iter().map(code).collect(), Order::Ranked)
}

pub fn month_names(dates: &[f64], is_short: bool) -> Text<'static> {
    let months = map(dates, |ms| f64::from(moment(ms).month() - 1));
    names(&MONTHS, &months, is_short)
}

pub fn day_names(dates: &[f64], is_short: bool) -> Text<'static> {
    names(&WEEKDAYS, &map(dates, |ms| weekday(ms, 3.0)), is_short)
}
