//! Dates as people and spreadsheets write them.

use jiff::civil::Date;
use sightline_shared::figures;
use sightline_shared::reading::DateOrder;
use sightline_shared::table::DAY_MS;

const LONGEST_DATE_BYTES: usize = 64;
/// Two-digit years below this are in the 2000s, and the rest in the 1900s.
pub const CENTURY_PIVOT: u32 = 40;
/// The serial number that spreadsheets give to 1 January 1970.
const SERIAL_OF_1970: f64 = 25_569.0;
/// The months' names in English, German, French, Spanish, Italian, Portuguese and Dutch. The first
/// three or more letters of a name also match.
const MONTHS: [&str; 12] = [
    "january januar jänner janner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz marz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];
/// Words that may appear in a date, and are ignored.
const FILLERS: &str = "st nd rd th er of de at um monday tuesday wednesday thursday friday saturday \
    sunday mon tue tues wed thu thur thurs fri sat sun montag dienstag mittwoch donnerstag freitag \
    samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche 年 月 日 년 월 일";
/// Names of zones, and their hours east of Greenwich.
const ZONES: [(&str, i32); 14] = [
    ("Z", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("BST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

/// The midnight that starts a day, in milliseconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Day {
    /// The year comes first, or the month is a word.
    Plain(f64),
    /// Day and month are both numbers, and only this order gives a valid date.
    Certain(DateOrder, f64),
    Ambiguous {
        day_first: f64,
        month_first: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub day: Day,
    time_ms: f64,
    /// How far the clock is ahead of UTC, if the cell says.
    pub offset_ms: Option<f64>,
    pub short_year: bool,
    /// Whether the cell has no day, in which case the first of the month is used.
    pub whole_month: bool,
}

impl Moment {
    /// Returns milliseconds since 1970 on the cell's own clock, without applying its UTC offset.
    pub fn value(&self, order: DateOrder) -> f64 {
        self.time_ms
            + match (self.day, order) {
                (Day::Plain(day) | Day::Certain(_, day), _)
                | (Day::Ambiguous { day_first: day, .. }, DateOrder::DayFirst)
                | (
                    Day::Ambiguous {
                        month_first: day, ..
                    },
                    DateOrder::MonthFirst,
                ) => day,
            }
    }

    fn on(day: Day) -> Self {
        Self {
            day,
            time_ms: 0.0,
            offset_ms: None,
            short_year: false,
            whole_month: false,
        }
    }
}

pub fn parse(cell: &str) -> Option<Moment> {
    if !(6..=LONGEST_DATE_BYTES).contains(&cell.len()) {
        return None;
    }
    if cell.is_ascii() {
        parse_date_time(cell)
    } else {
        parse_date_time(&cell.chars().map(super::plain).collect::<String>())
    }
}

fn parse_date_time(cell: &str) -> Option<Moment> {
    let Some(colon) = cell.bytes().position(|byte| byte == b':') else {
        return parse_date(cell);
    };
    let day = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let mut moment = parse_date(day.trim_end_matches([' ', ',', 'T']))?;
    (moment.time_ms, moment.offset_ms) = parse_time(&cell[day.len()..])?;
    Some(moment)
}

/// A run of digits: its value, and how many there are.
type Figure = (u32, usize);

fn take_figure(text: &mut &str) -> Option<Figure> {
    let length = text.bytes().take_while(u8::is_ascii_digit).count();
    let value = text[..length].parse().ok()?;
    *text = &text[length..];
    Some((value, length))
}

fn take(text: &mut &str, prefix: &str) -> bool {
    let found = text
        .get(..prefix.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(prefix));
    if found {
        *text = text[prefix.len()..].trim_start();
    }
    found
}

fn parse_date(mut text: &str) -> Option<Moment> {
    let (mut figures, mut count) = ([(0, 0); 3], 0);
    let (mut month, mut slashed, mut marked) = (None, false, false);
    while let Some(first) = text.chars().next() {
        if first.is_ascii_digit() {
            *figures.get_mut(count)? = take_figure(&mut text)?;
            count += 1;
        } else if matches!(first, ' ' | ',' | '-' | '/' | '.') {
            slashed |= first == '/';
            marked |= matches!(first, '-' | '/' | '.');
            text = &text[1..];
        } else {
            let word;
            (word, text) = text.split_at(
                text.find(|c: char| !c.is_alphabetic())
                    .unwrap_or(text.len()),
            );
            let word = word.to_lowercase();
            marked = true;
            if !FILLERS.split(' ').any(|filler| filler == word)
                && month.replace(month_named(&word)?).is_some()
            {
                return None;
            }
        }
    }
    let mut moment = match (month, &figures[..count]) {
        (None, &[(year, 4), (month, 1..=2), (day, 1..=2)]) if marked => {
            return Some(Moment::on(Day::Plain(midnight(year, month, day)?)));
        }
        // `1.2.10` and `4-4-10` are versions and scores more often than dates.
        (None, &[(a, a_digits @ 1..=2), (b, b_digits @ 1..=2), year])
            if marked && (year.1 == 4 || slashed || a_digits + b_digits == 4) =>
        {
            Moment::on(either_order(a, b, full_year(year)?)?)
        }
        (Some(month), &[(year, 4), (day, 1..=2)]) => {
            return Some(Moment::on(Day::Plain(midnight(year, month, day)?)));
        }
        (Some(month), &[(day, 1..=2), year]) => {
            Moment::on(Day::Plain(midnight(full_year(year)?, month, day)?))
        }
        (Some(month), &[(year, 4)]) => Moment {
            whole_month: true,
            ..Moment::on(Day::Plain(midnight(year, month, 1)?))
        },
        _ => return None,
    };
    moment.short_year = figures[count - 1].1 == 2;
    Some(moment)
}

fn either_order(a: u32, b: u32, year: u32) -> Option<Day> {
    Some(match (midnight(year, b, a), midnight(year, a, b)) {
        (Some(day_first), Some(month_first)) => Day::Ambiguous {
            day_first,
            month_first,
        },
        (Some(day), None) => Day::Certain(DateOrder::DayFirst, day),
        (None, Some(day)) => Day::Certain(DateOrder::MonthFirst, day),
        (None, None) => return None,
    })
}

/// Returns the number of the month that a word in lower case names.
pub fn month_named(word: &str) -> Option<u32> {
    let named =
        |names: &&str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word));
    MONTHS.iter().position(named).map(|at| at as u32 + 1)
}

fn full_year(figure: Figure) -> Option<u32> {
    match figure {
        (year, 4) => Some(year),
        (year, 2) if year < CENTURY_PIVOT => Some(2000 + year),
        (year, 2) => Some(1900 + year),
        _ => None,
    }
}

fn midnight(year: u32, month: u32, day: u32) -> Option<f64> {
    let date = Date::new(
        year.try_into().ok()?,
        month.try_into().ok()?,
        day.try_into().ok()?,
    )
    .ok()?;
    Some(figures::milliseconds(date.into()))
}

/// The time of day and the offset from UTC, both in milliseconds.
fn parse_time(mut text: &str) -> Option<(f64, Option<f64>)> {
    let text = &mut text;
    let (mut hour, _) = take_figure(text)?;
    take(text, ":");
    let (minute, _) = take_figure(text)?;
    let (second, _) = if take(text, ":") {
        take_figure(text)?
    } else {
        (0, 0)
    };
    let mut milliseconds = 0;
    if take(text, ".") || take(text, ",") {
        let digits = text.bytes().take_while(u8::is_ascii_digit);
        let padded = digits.clone().chain([b'0'; 3]).take(3);
        milliseconds = padded.fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'));
        *text = &text[digits.count()..];
    }
    *text = text.trim_start();
    if hour > 24 || minute > 59 || second > 60 {
        return None;
    }
    if take(text, "am") || take(text, "a.m.") {
        hour %= 12;
    } else if take(text, "pm") || take(text, "p.m.") {
        hour = hour % 12 + 12;
    }
    let time_ms = ((hour * 60 + minute) * 60 + second) * 1000 + milliseconds;
    let zone = ZONES.iter().find(|(name, _)| take(text, name));
    let mut offset_minutes = zone.map(|(_, hours)| hours * 60);
    if let Some((_, sign)) = [("+", 1), ("-", -1)]
        .into_iter()
        .find(|(sign, _)| take(text, sign))
    {
        let (hours, minutes) = match take_figure(text)? {
            (both, 4) => (both / 100, both % 100),
            (hours, _) if take(text, ":") => (hours, take_figure(text)?.0),
            (hours, _) => (hours, 0),
        };
        if hours > 23 || minutes > 59 {
            return None;
        }
        offset_minutes = Some(sign * (hours * 60 + minutes) as i32);
    }
    let offset_ms = offset_minutes.map(|minutes| f64::from(minutes) * 60_000.0);
    text.is_empty().then_some((time_ms.into(), offset_ms))
}

/// Reads a bare number as a date. Only the column's context can tell whether the number is meant as
/// one.
pub fn from_number(cell: &str) -> Option<Moment> {
    const LAST_SERIAL: f64 = 100_000.0;
    let number = super::number::parse(cell).filter(|number| number.unit.is_none())?;
    let value = number.value(sightline_shared::reading::DecimalMark::Point);
    let whole = value as u32;
    let ms = match value {
        1000.0..3000.0 if value.fract() == 0.0 => midnight(whole, 1, 1)?,
        3000.0..LAST_SERIAL => ((value - SERIAL_OF_1970) * DAY_MS / 1000.0).round() * 1000.0,
        1e7..3e7 if value.fract() == 0.0 => {
            midnight(whole / 10_000, whole / 100 % 100, whole % 100)?
        }
        1e8..1e10 => (value * 1000.0).round(),
        1e11..1e13 => value.round(),
        _ => return None,
    };
    Some(Moment::on(Day::Plain(ms)))
}
