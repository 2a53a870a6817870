//! Writes numbers, dates and times as text, plainly or in a spreadsheet's format such as `0.0%`.

use foldhash::HashMap;

use super::Result;
use super::arithmetic::to_digits;
use super::budget::Budget;
use super::dates::{self, MONTHS, WEEKDAYS};
use super::operand::Call;
use super::value::{MISSING, Order, Scale, Text, add_label, map};
use crate::figures;
use crate::table::Texts;

/// Up to this many distinct numbers are written once each, and keep their order as labels.
const MAX_DISTINCT: usize = 1 << 16;
/// The steps that writing one number takes.
const WRITING_STEPS: usize = 30;
const MAX_FORMAT_CHARS: usize = 100;

/// Returns the distinct numbers in rising order and each row's place among them, unless there are
/// more than `most`.
pub fn distinct(numbers: &[f64], most: usize) -> Option<(Vec<f64>, Vec<u32>)> {
    let key = |number: f64| (number + 0.0).to_bits();
    let mut places = HashMap::<u64, u32>::default();
    for &number in numbers.iter().filter(|number| !number.is_nan()) {
        places.insert(key(number), 0);
        if places.len() > most {
            return None;
        }
    }
    let mut sorted = Vec::from_iter(places.keys().map(|&bits| f64::from_bits(bits)));
    sorted.sort_unstable_by(f64::total_cmp);
    places.extend(sorted.iter().map(|&number| key(number)).zip(0..));
    let place = |&number: &f64| places.get(&key(number)).copied().unwrap_or(MISSING);
    Some((sorted, numbers.iter().map(place).collect()))
}

fn written(
    numbers: &[f64],
    budget: &Budget,
    write: impl Fn(f64) -> String,
) -> Result<Text<'static>> {
    let mut labels = Texts::default();
    let mut code = |&number: &f64| {
        if number.is_nan() {
            return Ok(MISSING);
        }
        let label = write(number);
        budget.spend(WRITING_STEPS + label.len())?;
        add_label(&mut labels, &label, budget)
    };
    let (codes, order) = match distinct(numbers, MAX_DISTINCT) {
        Some((sorted, codes)) => {
            sorted.iter().try_for_each(|x| code(x).map(drop))?;
            (codes, Order::Listed)
        }
        None => (
            numbers.iter().map(code).collect::<Result<_>>()?,
            Order::Unsorted,
        ),
    };
    Ok(Text::new(labels, codes, order))
}

pub fn plain(scale: Scale, numbers: &[f64], budget: &Budget) -> Result<Text<'static>> {
    let write = match scale {
        Scale::Condition => {
            let code = |&x: &f64| {
                if x.is_nan() {
                    MISSING
                } else {
                    u32::from(x == 0.0)
                }
            };
            let (labels, codes) = (["Yes", "No"], numbers.iter().map(code).collect());
            return Ok(Text::new(Texts::from_iter(labels), codes, Order::Listed));
        }
        Scale::Number => plain_number,
        Scale::Duration => figures::duration,
        Scale::TimeOfDay => figures::time_of_day,
        Scale::Date => |ms| figures::iso(ms).replace('T', " "),
    };
    written(numbers, budget, write)
}

/// Writes up to 15 significant digits, as a spreadsheet does, so that 0.1 + 0.2 reads 0.3.
fn plain_number(number: f64) -> String {
    let text = number.to_string();
    if text.len() <= 16 {
        return text;
    }
    let rounded: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    match (1e-9..1e21).contains(&rounded.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}

/// Works out `TEXT(value, format?)`.
pub fn call(call: &Call) -> Result<Text<'static>> {
    let value = &call.arguments[0];
    let (Some(scale), Some(argument)) = (value.scale(), call.arguments.get(1)) else {
        let text = value.text()?;
        call.budget.copy(text.labels.iter())?;
        let (labels, codes) = (text.labels.into_owned(), text.codes.into_owned());
        return Ok(Text::new(labels, codes, text.order));
    };
    let refusal = || {
        argument.error(match scale {
            Scale::Condition | Scale::Number => {
                "Write a number's format in quotes, such as \"0.00\", \"#,##0\" or \"0%\"."
            }
            Scale::Date => {
                "Write a date's format in quotes, such as \"yyyy-mm\" or \"d mmm yyyy\"."
            }
            _ => "Write a time's format in quotes, such as \"h:mm\" or \"mm:ss\".",
        })
    };
    let format = argument.constant_text();
    let format = format.filter(|format| format.chars().count() <= MAX_FORMAT_CHARS);
    let format = format.ok_or_else(refusal)?;
    let numbers = value.on_scale(scale)?;
    if scale <= Scale::Number {
        let format = NumberFormat::parse(format).ok_or_else(refusal)?;
        return written(&numbers, call.budget, |number| format.write(number));
    }
    let parts = date_parts(format, scale).ok_or_else(refusal)?;
    let shows_time = parts.iter().any(Part::is_time);
    let moments = match (scale, &parts[..]) {
        (Scale::Date, [Part::Month(letters @ 3..)]) => {
            return Ok(dates::month_names(&numbers, *letters == 3));
        }
        (Scale::Date, [Part::Day(letters @ 3..)]) => {
            return Ok(dates::day_names(&numbers, *letters == 3));
        }
        (Scale::Date, _) if shows_time => numbers.into(),
        (Scale::Date, _) => map(&numbers, dates::midnight),
        _ => map(&numbers, |seconds| seconds.round() * 1000.0),
    };
    written(&moments, call.budget, |ms| {
        match ms < 0.0 && scale != Scale::Date {
            true => format!("-{}", write_date(&parts, -ms)),
            false => write_date(&parts, ms),
        }
    })
}

struct NumberFormat {
    prefix: String,
    suffix: String,
    least_digits: usize,
    least_decimals: usize,
    most_decimals: usize,
    has_separators: bool,
    factor: f64,
}

impl NumberFormat {
    fn parse(format: &str) -> Option<Self> {
        let (start, end) = (format.find(['0', '#'])?, format.rfind(['0', '#'])? + 1);
        let start = start - usize::from(format[..start].ends_with('.'));
        let digits = &format[start..end];
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        let is_known = whole.chars().all(|symbol| "0#,".contains(symbol))
            && decimals.chars().all(|symbol| "0#".contains(symbol));
        is_known.then(|| Self {
            prefix: format[..start].replace(['"', '\\'], ""),
            suffix: format[end..].replace(['"', '\\'], ""),
            least_digits: whole.matches('0').count(),
            least_decimals: decimals.matches('0').count(),
            most_decimals: decimals.len(),
            has_separators: whole.contains(','),
            factor: if format.contains('%') { 100.0 } else { 1.0 },
        })
    }

    fn write(&self, number: f64) -> String {
        let number = to_digits(number * self.factor, self.most_decimals as f64, f64::round);
        let figure = format!("{:.*}", self.most_decimals, number.abs());
        let (whole, decimals) = figure.split_once('.').unwrap_or((&figure, ""));
        let whole = format!("{:0>1$}", whole.trim_start_matches('0'), self.least_digits);
        let kept = decimals
            .trim_end_matches('0')
            .len()
            .max(self.least_decimals);
        let mut text = String::from(if number < 0.0 { "-" } else { "" }) + &self.prefix;
        for (at, digit) in whole.char_indices() {
            if self.has_separators && at > 0 && (whole.len() - at).is_multiple_of(3) {
                text.push(',');
            }
            text.push(digit);
        }
        if kept > 0 {
            text.extend([".", decimals.get(..kept).unwrap_or(decimals)]);
        }
        text + &self.suffix
    }
}

/// A piece of a date's format, with the number of times that its letter is written.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Year(usize),
    Month(usize),
    Day(usize),
    Hour(usize),
    Minute(usize),
    Second(usize),
    /// The whole hours of a duration, written `[h]`.
    AllHours,
    AmPm,
    Literal(char),
}

impl Part {
    fn is_time(&self) -> bool {
        !matches!(
            self,
            Self::Year(_) | Self::Month(_) | Self::Day(_) | Self::Literal(_)
        )
    }
}

fn date_parts(format: &str, scale: Scale) -> Option<Vec<Part>> {
    let (mut parts, mut rest, mut is_quoted) = (Vec::new(), format, false);
    while let Some(symbol) = rest.chars().next() {
        let lower = rest.to_ascii_lowercase();
        let letter = symbol.to_ascii_lowercase();
        let run = lower.len() - lower.trim_start_matches(letter).len();
        let (part, bytes) = match letter {
            '"' => {
                (is_quoted, rest) = (!is_quoted, &rest[1..]);
                continue;
            }
            _ if is_quoted => (Part::Literal(symbol), symbol.len_utf8()),
            _ if lower.starts_with("am/pm") => (Part::AmPm, 5),
            _ if lower.starts_with("[h]") && scale != Scale::Date => (Part::AllHours, 3),
            'm' if scale != Scale::Date => (Part::Minute(run), run),
            'y' | 'd' if scale != Scale::Date => return None,
            'y' => (Part::Year(run), run),
            'm' => (Part::Month(run), run),
            'd' => (Part::Day(run), run),
            'h' => (Part::Hour(run), run),
            's' => (Part::Second(run), run),
            _ => (Part::Literal(symbol), symbol.len_utf8()),
        };
        parts.push(part);
        rest = &rest[bytes..];
    }
    // The letter m means minutes after hours or before seconds, and otherwise the month.
    let is_field = |part: &&Part| !matches!(part, Part::Literal(_));
    for at in 0..parts.len() {
        if let Part::Month(letters @ ..=2) = parts[at]
            && (matches!(parts[..at].iter().rfind(is_field), Some(Part::Hour(_)))
                || matches!(parts[at + 1..].iter().find(is_field), Some(Part::Second(_))))
        {
            parts[at] = Part::Minute(letters);
        }
    }
    parts.iter().any(|part| is_field(&part)).then_some(parts)
}

fn write_date(parts: &[Part], ms: f64) -> String {
    let moment = figures::moment(ms);
    let padded = |number: i8, letters: usize| format!("{number:00$}", letters.min(2));
    let write = |part: &Part| match *part {
        Part::Year(..=2) => format!("{:02}", moment.year() % 100),
        Part::Year(_) => format!("{:04}", moment.year()),
        Part::Month(letters @ ..=2) => padded(moment.month(), letters),
        Part::Month(letters) => {
            dates::name(MONTHS[moment.month() as usize - 1], letters == 3).into()
        }
        Part::Day(letters @ ..=2) => padded(moment.day(), letters),
        Part::Day(letters) => {
            let day = moment.weekday().to_monday_zero_offset();
            dates::name(WEEKDAYS[day as usize], letters == 3).into()
        }
        Part::Hour(letters) if parts.contains(&Part::AmPm) => {
            padded((moment.hour() + 11) % 12 + 1, letters)
        }
        Part::Hour(letters) => padded(moment.hour(), letters),
        Part::Minute(letters) => padded(moment.minute(), letters),
        Part::Second(letters) => padded(moment.second(), letters),
        Part::AllHours => (ms / 3_600_000.0).floor().to_string(),
        Part::AmPm => if moment.hour() < 12 { "AM" } else { "PM" }.into(),
        Part::Literal(symbol) => symbol.into(),
    };
    parts.iter().map(write).collect()
}
