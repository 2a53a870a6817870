//! The part of a number format that changes what a cell means: percent, currency, leading zeros
//! and times.

use std::collections::BTreeMap;

use sightline_shared::table::MAX_COLUMNS;

use crate::cell::duration::TimeFormat;

const SIGNS: [&str; 9] = ["R$", "€", "£", "¥", "₹", "CHF", "zł", "kr", "$"];
const MAX_PADDED_DIGITS: usize = 15;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Style {
    #[default]
    Plain,
    Percent,
    Currency(&'static str),
    /// Filled with zeros to this many digits, as postal codes are.
    Padded(usize),
    /// A time without a date.
    Time(TimeFormat),
}

/// Whether a built-in format shows a date or a time in Chinese, Japanese, Korean or Thai. calamine
/// takes the cells in these formats for plain numbers.
pub fn is_regional_date(id: usize) -> bool {
    matches!(id, 27..=36 | 50..=58 | 71..=81)
}

/// Whether a format code is for numbers, text or the general format, and so not for dates.
pub fn shows_digits(code: &str) -> bool {
    let letters: String = code.split(['[', ']']).step_by(2).collect();
    let is_general = letters.eq_ignore_ascii_case("general");
    is_general || (letters.contains(['0', '#', '@']) && !letters.contains("s.0"))
}

impl Style {
    /// Returns the style of a number format's id. The built-in currency formats depend on the
    /// viewer's country, so they give no currency.
    pub fn of(id: usize, custom: &BTreeMap<usize, Style>) -> Self {
        match (custom.get(&id), id) {
            (Some(&style), _) => style,
            (None, 9 | 10) => Self::Percent,
            (None, 18 | 19) => Self::Time(TimeFormat::TimeOfDay),
            (None, 20 | 21) => Self::Time(TimeFormat::Clock),
            (None, 45..=47) => Self::Time(TimeFormat::Elapsed),
            _ => Self::Plain,
        }
    }

    pub fn of_code(code: &str) -> Self {
        let code = code.split(';').next().unwrap_or("");
        let unquoted: String = code.split('"').step_by(2).collect();
        // `[$€-407]` names a currency and `[$-407]` only a country.
        let signs = code.replace("[$", "[");
        if unquoted.replace("\\%", "").replace("_%", "").contains('%') {
            Self::Percent
        } else if let Some(sign) = SIGNS.into_iter().find(|sign| signs.contains(sign)) {
            Self::Currency(sign)
        } else if (2..=MAX_PADDED_DIGITS).contains(&code.len())
            && code.bytes().all(|byte| byte == b'0')
        {
            Self::Padded(code.len())
        } else {
            time_format(&unquoted.to_lowercase()).map_or(Self::Plain, Self::Time)
        }
    }

    /// Writes a number as a CSV file would hold it, with all its digits.
    pub fn write(self, value: f64) -> String {
        match self {
            // A spreadsheet shows only fifteen digits, and rounding to those removes the error from
            // multiplying by 100.
            Self::Percent => {
                let percent = format!("{:.14e}", value * 100.0)
                    .parse()
                    .unwrap_or(value * 100.0);
                Self::Plain.write(percent) + "%"
            }
            Self::Currency(sign) => format!("{} {sign}", Self::Plain.write(value)),
            Self::Padded(digits) if value >= 0.0 && value.fract() == 0.0 => {
                format!("{value:0digits$}")
            }
            _ if value == 0.0 || (1e-9..9e15).contains(&value.abs()) => value.to_string(),
            _ => format!("{value:e}"),
        }
    }
}

/// Recognises a format code that shows a time without a date. The code is in lower case, and has no
/// quoted text.
fn time_format(code: &str) -> Option<TimeFormat> {
    if ["[h", "[m]", "[mm]", "[s"]
        .iter()
        .any(|unit| code.contains(unit))
    {
        return Some(TimeFormat::Elapsed);
    }
    // Brackets hold colours and countries, whose letters mean nothing here.
    let letters: String = code.split(['[', ']']).step_by(2).collect();
    if letters.contains(['d', 'y']) || !letters.contains(':') || !letters.contains(['h', 's']) {
        None
    } else if letters.contains("am/pm") {
        Some(TimeFormat::TimeOfDay)
    } else if letters.contains('h') && !letters.contains("s.0") {
        Some(TimeFormat::Clock)
    } else {
        Some(TimeFormat::Elapsed)
    }
}

/// The commonest style among each column's numbers. It is applied to the whole column, so that its
/// numbers share one scale.
#[derive(Default)]
pub struct ColumnStyles {
    /// For each column: each style's count of cells, and its first row.
    tallies: Vec<BTreeMap<Style, (usize, usize)>>,
}

impl ColumnStyles {
    pub fn add(&mut self, row: usize, column: usize, style: Style) {
        if column < MAX_COLUMNS {
            if column >= self.tallies.len() {
                self.tallies.resize_with(column + 1, BTreeMap::new);
            }
            self.tallies[column].entry(style).or_insert((0, row)).0 += 1;
        }
    }

    /// Returns the style for a cell. A number above the first styled cell stays plain unless it is
    /// a fraction, so that a year that heads a column of percentages does not become one.
    pub fn at(&self, row: usize, column: usize, value: f64) -> Style {
        let tallies = self.tallies.get(column).into_iter().flatten();
        match tallies.max_by_key(|(_, (count, _))| count) {
            Some((&style, &(_, first))) if row >= first || value.abs() <= 1.0 => style,
            _ => Style::Plain,
        }
    }
}
