//! Numbers as people write them: signs, separators, currencies and units.

use sightline_shared::reading::DecimalMark;

use super::plain;

const LONGEST_NUMBER_BYTES: usize = 96;
/// An `f64` holds every whole number up to this.
const LARGEST_EXACT: u64 = 1 << 53;
/// `+4915…` is a telephone number from this many digits on.
const TELEPHONE_DIGITS: usize = 10;
/// Units that may come before or after the digits. Each is listed before any shorter one that it
/// starts or ends with.
const CURRENCIES: &[&str] = &[
    "US$", "CA$", "AU$", "NZ$", "HK$", "R$", "C$", "A$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽",
    "₺", "₪", "₦", "₱", "₫", "฿", "%", "USD", "EUR", "GBP", "CHF", "JPY", "CNY", "INR", "CAD",
    "AUD", "NZD", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "BRL", "MXN", "ZAR", "zł", "Kč", "kr.",
    "kr", "Rs.", "Fr.", "円", "元",
];
/// Units that come after the digits. A single letter needs a space before it, since `5m` may be a
/// class or five million.
const MEASURES: &[&str] = &[
    "kg", "mg", "g", "lbs", "lb", "km", "cm", "mm", "m", "ml", "l", "ms", "min", "h", "s", "pts",
    "kWh", "MB", "GB", "°C", "°F", "m²",
];

/// What the points and commas of one number show about its decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Marks {
    None,
    /// The number can only be read with this decimal mark.
    Certain(DecimalMark),
    /// The number is like `1.234` or `1,234`. Its mark starts a fraction if it is the decimal mark,
    /// and otherwise separates thousands.
    Ambiguous(DecimalMark),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    /// The value. If the marks are ambiguous, this is the reading as a fraction.
    value: f64,
    pub marks: Marks,
    pub unit: Option<&'static str>,
    pub grouped: bool,
    /// Whether the number is negative in accounting style: in brackets, or with a minus sign at the
    /// end.
    pub accounting: bool,
    /// Whether the cell looks like a code, with something that a number would lose: leading zeros,
    /// more digits than an `f64` holds, or a letter as in `2E2`.
    pub code: bool,
}

impl Number {
    pub fn value(&self, decimal: DecimalMark) -> f64 {
        match self.marks {
            Marks::Ambiguous(mark) if mark != decimal => (self.value * 1000.0).round(),
            _ => self.value,
        }
    }

    fn new(value: f64, marks: Marks) -> Self {
        Self {
            value,
            marks,
            unit: None,
            grouped: false,
            accounting: false,
            code: false,
        }
    }
}

#[inline]
pub fn parse(cell: &str) -> Option<Number> {
    parse_plain(cell).or_else(|| parse_any(cell))
}

/// The fast path, for up to 15 digits and perhaps a point, where one division is exact. Nearly
/// every number is of this form.
#[inline]
fn parse_plain(cell: &str) -> Option<Number> {
    const POWERS: [f64; 15] = [
        1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14,
    ];
    let body = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    if body.is_empty() || body.len() > POWERS.len() {
        return None;
    }
    let (mut digits, mut point) = (0u64, None);
    for (at, &byte) in body.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
            b'.' if point.is_none() && at > 0 && at + 1 < body.len() => point = Some(at),
            _ => return None,
        }
    }
    let decimals = point.map_or(0, |at| body.len() - at - 1);
    let size = digits as f64 / POWERS[decimals];
    let marks = match point {
        None => Marks::None,
        Some(at) if at <= 3 && decimals == 3 && body[0] != b'0' => {
            Marks::Ambiguous(DecimalMark::Point)
        }
        Some(_) => Marks::Certain(DecimalMark::Point),
    };
    let mut number = Number::new(
        if body.len() < cell.len() {
            0.0 - size
        } else {
            size
        },
        marks,
    );
    number.code = point.is_none() && body.len() > 1 && cell.starts_with('0');
    Some(number)
}

fn parse_any(cell: &str) -> Option<Number> {
    if cell.len() > LONGEST_NUMBER_BYTES {
        return None;
    }
    if cell.is_ascii() || cell.chars().all(|c| plain(c) == c) {
        parse_formatted(cell)
    } else {
        parse_formatted(&cell.chars().map(plain).collect::<String>())
    }
}

fn parse_formatted(cell: &str) -> Option<Number> {
    // An apostrophe is how a spreadsheet is told to keep a number as typed.
    let cell = cell.strip_prefix('\'').unwrap_or(cell);
    let mut start = cell.bytes().position(|byte| byte.is_ascii_digit())?;
    let end = cell.bytes().rposition(|byte| byte.is_ascii_digit())? + 1;
    let ends_abbreviation = |text: &str| text.ends_with(char::is_alphabetic);
    if cell[..start].ends_with(['.', ',']) && !ends_abbreviation(&cell[..start - 1]) {
        start -= 1;
    }
    let (before, after) = (Affix::read(&cell[..start])?, Affix::read(&cell[end..]));
    let after = after.or_else(|| Affix::measure(&cell[end..]))?;
    let signs = [before.minus, before.plus, after.minus, before.opens];
    if signs.iter().filter(|&&sign| sign).count() > 1
        || before.opens != after.closes
        || before.closes
        || after.opens
        || after.plus
        || (before.unit.is_some() && after.unit.is_some())
    {
        return None;
    }
    let body = &cell[start..end];
    let mut number = figure(body)?;
    number.unit = before.unit.or(after.unit);
    number.accounting = before.opens || after.minus;
    number.code |= before.plus && number.marks == Marks::None && body.len() >= TELEPHONE_DIGITS;
    number.code &= number.unit.is_none();
    if before.minus || number.accounting {
        number.value = 0.0 - number.value;
    }
    Some(number)
}

/// The signs and unit on one side of the digits.
#[derive(Default)]
struct Affix {
    minus: bool,
    plus: bool,
    opens: bool,
    closes: bool,
    unit: Option<&'static str>,
}

impl Affix {
    fn read(mut text: &str) -> Option<Self> {
        let mut affix = Self::default();
        // `12,-` is a price without cents.
        text = text
            .strip_prefix(",-")
            .or(text.strip_prefix(".-"))
            .unwrap_or(text);
        while let Some(first) = text.bytes().next() {
            let flag = match first {
                b' ' => &mut false,
                b'-' => &mut affix.minus,
                b'+' => &mut affix.plus,
                b'(' => &mut affix.opens,
                b')' => &mut affix.closes,
                _ if affix.unit.is_some() => return None,
                _ => {
                    let starts =
                        |unit: &&str| unit.as_bytes()[0] == first && text.starts_with(unit);
                    let unit = CURRENCIES.iter().copied().find(starts)?;
                    (affix.unit, text) = (Some(unit), &text[unit.len()..]);
                    // `INR-204` is a reference, where `INR -204` is an amount.
                    if unit.ends_with(|c: char| c.is_ascii_uppercase()) && text.starts_with('-') {
                        return None;
                    }
                    continue;
                }
            };
            if std::mem::replace(flag, true) {
                return None;
            }
            text = &text[1..];
        }
        Some(affix)
    }

    fn measure(text: &str) -> Option<Self> {
        let unit = MEASURES
            .iter()
            .copied()
            .find(|unit| *unit == text.trim_start());
        (text.len() > 1 && unit.is_some()).then(|| Self {
            unit,
            ..Self::default()
        })
    }
}

/// Parses digits with their separators and perhaps an exponent.
fn figure(body: &str) -> Option<Number> {
    let (digits, exponent) = body.split_at(body.find(['e', 'E']).unwrap_or(body.len()));
    let read = |mark| with_mark(digits, exponent, mark);
    let mut number = if !digits.contains(['.', ',']) {
        Number::new(read('.')?, Marks::None)
    } else {
        match (read('.'), read(',')) {
            (Some(value), Some(_)) if digits.contains('.') => {
                Number::new(value, Marks::Ambiguous(DecimalMark::Point))
            }
            (Some(_), Some(value)) => Number::new(value, Marks::Ambiguous(DecimalMark::Comma)),
            (Some(value), None) => Number::new(value, Marks::Certain(DecimalMark::Point)),
            (None, Some(value)) => Number::new(value, Marks::Certain(DecimalMark::Comma)),
            (None, None) => return None,
        }
    };
    number.grouped = digits.contains([' ', '\''])
        || match number.marks {
            Marks::Certain(DecimalMark::Point) => digits.contains(','),
            Marks::Certain(DecimalMark::Comma) => digits.contains('.'),
            _ => false,
        };
    // `2E2` is likelier to be a room or a class than two hundred. Programs write `2E+02`.
    number.code =
        !exponent.is_empty() && !body.contains(['.', ',', '+', '-']) && !body.starts_with("1e");
    if body.bytes().all(|byte| byte.is_ascii_digit()) {
        let exact = body.parse().is_ok_and(|whole: u64| whole <= LARGEST_EXACT);
        number.code = !exact || (body.len() > 1 && body.starts_with('0'));
    }
    Some(number)
}

fn with_mark(digits: &str, exponent: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit())
        && !(exponent.is_empty() && is_grouped(whole, separator))
    {
        return None;
    }
    let mut bare = [0; LONGEST_NUMBER_BYTES + 1];
    let whole = whole.bytes().filter(u8::is_ascii_digit);
    let bytes = whole
        .chain([b'.'])
        .chain(fraction.bytes())
        .chain(exponent.bytes());
    let length = bare
        .iter_mut()
        .zip(bytes)
        .map(|(slot, byte)| *slot = byte)
        .count();
    let value: f64 = str::from_utf8(&bare[..length]).ok()?.parse().ok()?;
    value.is_finite().then_some(value)
}

/// Whether digits are grouped as in `1,234,567`, or as in India's `12,34,567`.
fn is_grouped(whole: &str, separator: char) -> bool {
    let digits = |group: &str, sizes: std::ops::RangeInclusive<usize>| {
        sizes.contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let mut groups = whole.split(separator);
    let (first, last) = (
        groups.next().unwrap_or(""),
        groups.next_back().unwrap_or(""),
    );
    matches!(separator, ',' | '.' | ' ' | '\'')
        && !first.starts_with('0')
        && digits(first, 1..=3)
        && digits(last, 3..=3)
        && (groups.clone().all(|group| digits(group, 3..=3))
            || (separator == ',' && first.len() < 3 && groups.all(|group| digits(group, 2..=2))))
}
