//! Lengths of time and times of day, as people and programs write them.

use sightline_shared::reading::DecimalMark;

const LONGEST_TIME_BYTES: usize = 48;
pub const MINUTE: f64 = 60.0;
pub const HOUR: f64 = 3600.0;
pub const DAY: f64 = sightline_shared::table::DAY_SECONDS;
/// The names of units, and their seconds.
const UNITS: [(&str, f64); 5] = [
    ("ms msec millisecond milliseconds", 0.001),
    (
        "s sec secs second seconds sek sekunde sekunden seconde secondes segundo segundos \" '' 秒",
        1.0,
    ),
    (
        "m mn min mins minute minutes minuten minuto minutos minuti ' 分 分钟",
        MINUTE,
    ),
    (
        "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur 時間 小时",
        HOUR,
    ),
    ("d day days tag tage jour jours día días", DAY),
];

/// What a workbook's number format says about a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TimeFormat {
    /// It shows hours and minutes, which suits both times of day and lengths of time.
    Clock,
    TimeOfDay,
    Elapsed,
}

/// How a time is written, and so what it can mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// `6:05` has minutes and seconds, or hours and minutes.
    Pair,
    /// `6:05:30` and `6h05` start with hours, and can be times of day or lengths of time.
    Hours,
    /// `6:05.3` has minutes and seconds, as a stopwatch shows them.
    Stopwatch,
    /// `6:05 pm` is a time of day.
    TimeOfDay,
    /// `1 h 5 min` is a length of time.
    Length,
    /// `100m`, `20s`, `5'11"` and `3 days` are often something other than a time on a clock.
    Doubtful,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    /// The seconds. For a pair, this is the reading as minutes and seconds.
    seconds: f64,
    pub form: Form,
}

impl Time {
    pub fn seconds(&self, pairs_have_hours: bool) -> f64 {
        match self.form {
            Form::Pair if pairs_have_hours => self.seconds * MINUTE,
            _ => self.seconds,
        }
    }
}

pub fn parse(cell: &str) -> Option<Time> {
    if cell.len() > LONGEST_TIME_BYTES {
        return None;
    }
    let body = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    let mut time = match body.bytes().next()? {
        b'P' => iso(body)?,
        b'0'..=b'9' => with_colons(body).or_else(|| {
            let text: String = body.to_lowercase().chars().map(super::plain).collect();
            with_colons(&text)
                .or_else(|| with_suffix(&text))
                .or_else(|| with_units(&text))
        })?,
        _ => return None,
    };
    if cell.starts_with(['-', '−']) {
        time.seconds = 0.0 - time.seconds;
    }
    Some(time)
}

fn time(seconds: f64, form: Form) -> Option<Time> {
    Some(Time { seconds, form })
}

/// Reads a duration of ISO 8601, such as `PT1H30M`. Months and years have no fixed length.
fn iso(text: &str) -> Option<Time> {
    let span: jiff::Span = text.contains('T').then(|| text.parse().ok())??;
    let days = jiff::SpanRelativeTo::days_are_24_hours();
    time(span.to_duration(days).ok()?.as_secs_f64(), Form::Length)
}

fn digits(text: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<f64> {
    let fits = lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    fits.then(|| {
        text.bytes()
            .fold(0.0, |sum, digit| sum * 10.0 + f64::from(digit - b'0'))
    })
}

/// Reads minutes or seconds, which have two digits and are below 60.
fn sixtieths(text: &str) -> Option<f64> {
    digits(text, 2..=2).filter(|&value| value < MINUTE)
}

fn with_colons(text: &str) -> Option<Time> {
    let (first, rest) = text.split_once(':')?;
    let (rest, fraction) = match rest.split_once(['.', ',']) {
        Some((rest, fraction)) => (
            rest,
            Some(digits(fraction, 1..=9)? / 10f64.powi(fraction.len() as i32)),
        ),
        None => (rest, None),
    };
    let (whole, form) = match rest.split_once(':') {
        Some((minutes, seconds)) => {
            let hours = digits(first, 1..=8)?;
            (
                hours * HOUR + sixtieths(minutes)? * MINUTE + sixtieths(seconds)?,
                Form::Hours,
            )
        }
        None => {
            let form = fraction.map_or(Form::Pair, |_| Form::Stopwatch);
            (digits(first, 1..=4)? * MINUTE + sixtieths(rest)?, form)
        }
    };
    time(whole + fraction.unwrap_or(0.0), form)
}

/// Reads a clock with a word after it, as in `9:30 pm`, `9.30am`, `9 Uhr` or `4:10 min`.
fn with_suffix(text: &str) -> Option<Time> {
    let (clock, suffix) = text.split_at(text.find(char::is_alphabetic)?);
    let (clock, suffix) = (clock.trim_end(), suffix.replace(['.', ' '], ""));
    let of_day = || match digits(clock, 1..=2) {
        Some(hours) => Some(hours * HOUR),
        None => with_colons(&clock.replacen('.', ":", 1))
            .or(with_colons(clock))
            .map(|time| time.seconds(true)),
    };
    let in_half_day = || {
        of_day()
            .filter(|&seconds| seconds < 13.0 * HOUR)
            .map(|seconds| seconds % (DAY / 2.0))
    };
    match &*suffix {
        "am" => time(in_half_day()?, Form::TimeOfDay),
        "pm" => time(in_half_day()? + DAY / 2.0, Form::TimeOfDay),
        "uhr" => time(of_day().filter(|&seconds| seconds <= DAY)?, Form::TimeOfDay),
        _ => match unit(&suffix)? {
            HOUR => time(with_colons(clock)?.seconds(true), Form::Hours),
            MINUTE => time(with_colons(clock)?.seconds(false), Form::Length),
            _ => None,
        },
    }
}

/// Returns the seconds in a unit of time, which is named in lower case.
pub fn unit(name: &str) -> Option<f64> {
    let found = UNITS.iter().find(|(names, _)| super::is_among(name, names));
    found.map(|&(_, seconds)| seconds)
}

/// Reads amounts with units from the largest down, as in `1 hour 5 mins`, `14h30` or
/// `2 days 03:04:05`.
fn with_units(mut text: &str) -> Option<Time> {
    let (mut seconds, mut last_unit, mut form) = (0.0, f64::INFINITY, None);
    let has_marks = text.contains(['\'', '"']);
    while !text.is_empty() {
        if let Some(clock) = with_colons(text).filter(|_| last_unit == DAY) {
            return time(seconds + clock.seconds(true), Form::Length);
        }
        if let Some(minutes) = sixtieths(text).filter(|_| last_unit == HOUR) {
            return time(seconds + minutes * MINUTE, Form::Hours);
        }
        let (amount, rest) = text.split_at(text.find(|c| !matches!(c, '0'..='9' | '.' | ','))?);
        let name;
        (name, text) = rest.split_at(
            rest.find(|c: char| c.is_ascii_digit())
                .unwrap_or(rest.len()),
        );
        let name = name
            .trim_end()
            .trim_end_matches(" and")
            .trim_matches([' ', ',', '.']);
        let size = unit(name).filter(|&size| size < last_unit)?;
        let amount = super::number::parse(amount)?.value(DecimalMark::Point);
        let is_doubtful = has_marks || (form.is_none() && (name.len() == 1 || size == DAY));
        form = Some(if is_doubtful {
            Form::Doubtful
        } else {
            Form::Length
        });
        (seconds, last_unit) = (seconds + amount * size, size);
    }
    time(seconds, form?)
}
