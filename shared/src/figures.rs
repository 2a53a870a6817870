//! Numbers and dates written for people.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
pub const MONTHS: [&str; 12] = [
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
];

/// Writes a count with separators, as in `12,345`.
pub fn count(n: usize) -> String {
    grouped(&n.to_string())
}

/// Writes a count with its noun, as in `1 row` or `12,345 rows`.
pub fn counted(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(n), if n == 1 { "" } else { "s" })
}

/// Writes a share between 0 and 1 as a whole percentage, without rounding it up to 100% or down to
/// 0%. One that lies just between two, such as 12.5%, keeps its half.
pub fn percent(share: f64) -> String {
    match share {
        s if ((s * 100.0).fract() - 0.5).abs() < 1e-4 => format!("{:.1}%", s * 100.0),
        s if s > 0.0 && s < 0.005 => "<1%".to_owned(),
        s if (0.995..1.0 - 1e-6).contains(&s) => "99%".to_owned(),
        s => format!("{:.0}%", s * 100.0),
    }
}

/// Writes a number to ten significant digits, or more if that would leave fewer than four decimals.
/// Four digits take no separator, so years look like years.
pub fn number(value: f64) -> String {
    let text = rounded(
        value,
        (value.abs().max(1.0).log10() as i32)
            .saturating_add(5)
            .clamp(10, 15),
    );
    if value.abs() < 10_000.0 {
        text
    } else {
        grouped(&text)
    }
}

/// Writes a number briefly for a label, as in `0.25`, `1996`, `12.5k` or `3M`.
pub fn brief(value: f64) -> String {
    let suffixes = [
        (1e12, 1e12, "T"),
        (1e9, 1e9, "B"),
        (1e6, 1e6, "M"),
        (1e4, 1e3, "k"),
    ];
    match suffixes
        .iter()
        .find(|(from, ..)| (*from..1e15).contains(&value.abs()))
    {
        Some((_, unit, suffix)) => format!("{}{suffix}", rounded(value / unit, 3)),
        None => rounded(value, 4),
    }
}

fn rounded(value: f64, digits: i32) -> String {
    let size = value.abs();
    if size == 0.0 {
        return "0".to_owned();
    }
    if !(1e-7..1e16).contains(&size) {
        return format!("{value:.2e}");
    }
    let decimals = (digits - 1 - size.log10().floor() as i32).max(0) as usize;
    // Formatting rounds a half to the even digit, whereas people round it up.
    let value = if size < 1e12 {
        value * (1.0 + 2.0 * f64::EPSILON)
    } else {
        value
    };
    let text = format!("{value:.decimals$}");
    match decimals {
        0 => text,
        _ => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
    }
}

fn grouped(figure: &str) -> String {
    let start = usize::from(figure.starts_with('-'));
    let end = figure.find(['.', 'e']).unwrap_or(figure.len());
    let mut text = String::new();
    for (at, symbol) in figure.char_indices() {
        if at > start && at < end && (end - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(symbol);
    }
    text
}

/// Converts a date column's value to a date and time, clamped to the years that the calendar
/// supports.
pub fn moment(ms: f64) -> DateTime {
    EPOCH.saturating_add(SignedDuration::from_millis(ms as i64))
}

/// Converts a date and time to a date column's value.
pub fn milliseconds(moment: DateTime) -> f64 {
    moment.duration_since(EPOCH).as_millis() as f64
}

/// Writes a date as `2024-03-14`, or as `2024-03-14T09:30:00` if it has a time of day.
pub fn iso(ms: f64) -> String {
    let moment = moment(ms);
    if moment.time() == Time::midnight() {
        moment.date().to_string()
    } else {
        moment.to_string()
    }
}

/// Parses a day such as `2024-03-14` into the value of its first midnight.
pub fn from_iso_day(text: &str) -> Option<f64> {
    let mut parts = text.split('-');
    let (year, month, day) = (parts.next()?, parts.next()?, parts.next()?);
    let date = Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()?;
    Some(milliseconds(date.into()))
}

/// Writes a day as `14 Mar 2024`.
pub fn day(ms: f64) -> String {
    let moment = moment(ms);
    format!(
        "{} {} {}",
        moment.day(),
        MONTHS[moment.month() as usize - 1],
        moment.year()
    )
}

/// Writes a date as `14 Mar 2024`, or as `14 Mar 2024, 09:30` if it has a time of day.
pub fn date(ms: f64) -> String {
    let time = moment(ms).time();
    if time == Time::midnight() {
        return day(ms);
    }
    format!("{}, {:02}:{:02}", day(ms), time.hour(), time.minute())
}

/// Writes seconds as `4:05` in minutes, or as `1:04:05` from an hour on, with up to three decimals.
pub fn duration(seconds: f64) -> String {
    let ms = (seconds.abs() * 1000.0).round() as u64;
    let (hours, minutes, whole) = (ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60);
    let sign = if seconds < 0.0 && ms > 0 { "-" } else { "" };
    let decimals = format!(".{:03}", ms % 1000);
    let decimals = decimals.trim_end_matches('0').trim_end_matches('.');
    match hours {
        0 => format!("{sign}{minutes}:{whole:02}{decimals}"),
        _ => format!("{sign}{hours}:{minutes:02}:{whole:02}{decimals}"),
    }
}

/// Writes seconds with their hours, as in `0:04:05`, which a spreadsheet cannot misread.
pub fn hours_minutes_seconds(seconds: f64) -> String {
    let written = duration(seconds);
    let (sign, size) = written.split_at(usize::from(written.starts_with('-')));
    match size.find(':') {
        _ if size.matches(':').count() > 1 => written,
        Some(1) => format!("{sign}0:0{size}"),
        _ => format!("{sign}0:{size}"),
    }
}

/// Parses `1:04:05`, or a plain number of seconds. `4:05` is minutes and seconds, but in a time of
/// day it is hours and minutes, and may have `am` or `pm`.
pub fn from_clock(text: &str, is_time_of_day: bool) -> Option<f64> {
    const HALF_DAY: f64 = 43_200.0;
    let text = text.trim().to_lowercase();
    let half = [("am", 0.0), ("pm", HALF_DAY)]
        .into_iter()
        .find_map(|(name, start)| Some((text.strip_suffix(name)?, start)));
    let half = half.filter(|_| is_time_of_day);
    let text = half.map_or(text.as_str(), |(clock, _)| clock);
    let (sign, text) = text
        .strip_prefix('-')
        .map_or((1.0, text), |rest| (-1.0, rest));
    let parts: Vec<f64> = text
        .split(':')
        .map(|part| part.trim().parse().ok())
        .collect::<Option<_>>()?;
    let lacking = if is_time_of_day {
        3 - parts.len() as i32
    } else {
        0
    };
    let seconds =
        sign * parts.iter().fold(0.0, |sum, part| sum * 60.0 + part) * 60f64.powi(lacking);
    (parts.len() <= 3 && seconds.is_finite())
        .then(|| half.map_or(seconds, |(_, start)| start + seconds % HALF_DAY))
}

/// Writes seconds since midnight as `09:30`, or as `09:30:15` if they are not whole minutes.
pub fn time_of_day(seconds: f64) -> String {
    let seconds = seconds.round().rem_euclid(crate::table::DAY_SECONDS) as u64;
    let clock = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    match seconds % 60 {
        0 => clock,
        rest => format!("{clock}:{rest:02}"),
    }
}

/// Joins items into a list, as in `Ana`, `Ana and Bo` or `Ana, Bo and Cy`.
pub fn listed<S: AsRef<str>>(items: &[S], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(
            [1996.0, -1234567.25, 0.1 + 0.2, 0.0].map(number),
            ["1996", "-1,234,567.25", "0.3", "0"]
        );
        assert_eq!(
            [1996.0, 12_500.0, 3e6, 0.123456].map(brief),
            ["1996", "12.5k", "3M", "0.1235"]
        );
        assert_eq!(
            [0.0, 0.001, 0.314, 0.999, 1.0].map(percent),
            ["0%", "<1%", "31%", "99%", "100%"]
        );
        assert_eq!(
            [
                percent(0.125),
                percent(0.126),
                brief(1234.5),
                brief(-12_250.0)
            ],
            ["12.5%", "13%", "1235", "-12.3k"]
        );
        assert_eq!(
            [
                from_clock("4:05", false),
                from_clock("4:05", true),
                from_clock("1:00:01.5", false),
                from_clock("4:", false)
            ],
            [Some(245.0), Some(14_700.0), Some(3601.5), None]
        );
        assert_eq!(
            ["11pm", "12:30 AM"].map(|text| from_clock(text, true)),
            [Some(82_800.0), Some(1800.0)]
        );
        assert_eq!(
            [245.0, -600.5, 3600.0].map(hours_minutes_seconds),
            ["0:04:05", "-0:10:00.5", "1:00:00"]
        );
        assert_eq!(
            [counted(1, "row"), counted(1200, "row")],
            ["1 row", "1,200 rows"]
        );
    }

    #[test]
    fn dates_show_a_time_only_where_they_have_one() {
        let midnight = from_iso_day("2024-03-14").unwrap();
        assert_eq!(midnight, 1_710_374_400_000.0);
        assert_eq!(
            [iso(midnight), date(midnight)],
            ["2024-03-14", "14 Mar 2024"]
        );
        assert_eq!(date(midnight + 34_200_000.0), "14 Mar 2024, 09:30");
        assert_eq!(day(f64::MAX), "31 Dec 9999");
    }
}
