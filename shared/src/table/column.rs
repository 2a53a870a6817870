//! One column of a table: its kind, its values, and how they are written.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Choices, DAY_SECONDS, MISSING_CODE, Texts, extent};
use crate::figures;
use crate::ids::{MemberId, RowId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Number,
    Date,
    Category,
    /// Names, identifiers and free text: shown and searched, never scored.
    Text,
    /// Lengths of time, or times of day.
    Duration,
    /// Several options in a cell.
    Choices,
}

impl Kind {
    pub const ALL: [Kind; 6] = [
        Kind::Number,
        Kind::Date,
        Kind::Duration,
        Kind::Category,
        Kind::Choices,
        Kind::Text,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Number => "number",
            Kind::Date => "date",
            Kind::Category => "category",
            Kind::Text => "text",
            Kind::Duration => "duration",
            Kind::Choices => "choices",
        }
    }

    /// Whether the values lie on a scale, as numbers and dates do.
    pub fn is_continuous(self) -> bool {
        matches!(self, Kind::Number | Kind::Date | Kind::Duration)
    }

    /// Whether each row has one value that the analysis can weigh. Choices are weighed option by option.
    pub fn is_attribute(self) -> bool {
        self.is_continuous() || self == Kind::Category
    }
}

#[derive(Clone, Debug)]
pub enum Values {
    /// Finite numbers, or NaN where missing.
    Number(Vec<f64>),
    /// Whole milliseconds since 1970 on the clock the file used, or NaN where missing.
    Date(Vec<f64>),
    Category(Categories),
    Text(Texts),
    /// Finite seconds, or NaN where missing. A time of day counts from midnight, and in a
    /// column of times that runs through the night, those after the next midnight go on past 24 hours.
    Duration(Vec<f64>),
    Choices(Choices),
}

impl Values {
    /// Returns the values of some rows, in the order given.
    pub fn of_rows(&self, rows: &[usize]) -> Self {
        let numbers = |values: &[f64]| rows.iter().map(|&row| values[row]).collect();
        match self {
            Self::Number(values) => Self::Number(numbers(values)),
            Self::Date(values) => Self::Date(numbers(values)),
            Self::Duration(values) => Self::Duration(numbers(values)),
            Self::Category(Categories { labels, codes }) => Self::Category(Categories {
                labels: labels.clone(),
                codes: rows.iter().map(|&row| codes[row]).collect(),
            }),
            Self::Text(texts) => Self::Text(rows.iter().map(|&row| texts.get(row)).collect()),
            Self::Choices(choices) => {
                let mut chosen = Choices::new(choices.labels.clone());
                rows.iter()
                    .for_each(|&row| chosen.push(choices.get(row).iter().copied()));
                Self::Choices(chosen)
            }
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Categories {
    /// The distinct labels, in the order in which they are shown.
    pub labels: Vec<String>,
    /// For each row, a position in `labels` or [`MISSING_CODE`].
    pub codes: Vec<u16>,
}

impl Categories {
    /// How many rows have each label.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.labels.len()];
        for &code in &self.codes {
            if let Some(count) = counts.get_mut(usize::from(code)) {
                *count += 1;
            }
        }
        counts
    }
}

/// What is known of a column besides its values. It is stored with the table, so changing it takes a migration.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Details {
    /// A survey question's wording, or what a facilitator wrote about the column.
    pub description: Option<String>,
    /// Whether the order of the categories means something, as on a scale of agreement.
    pub is_ordered: bool,
    /// Whether the durations are times of day.
    pub is_time_of_day: bool,
    /// The web or mail address that a cell carried in its workbook.
    pub links: BTreeMap<RowId, String>,
    pub calculation: Option<Calculation>,
}

/// How a calculated column was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calculation {
    pub formula: String,
    /// The names of the columns that the formula reads.
    pub inputs: Vec<String>,
    pub author: Option<MemberId>,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// The currency or percent sign that the file's numbers carried.
    pub unit: Option<String>,
    pub details: Details,
    /// The name of the column of choices, if this column only says who chose one of its options.
    pub(super) option_of: Option<String>,
    /// Copies of a table share the values of the columns that they have in common.
    pub(super) values: Arc<Values>,
}

impl Column {
    pub fn new(name: impl Into<String>, values: Values) -> Self {
        Self {
            name: name.into(),
            unit: None,
            details: Details::default(),
            option_of: None,
            values: Arc::new(values),
        }
    }

    pub fn values(&self) -> &Values {
        &self.values
    }

    /// Returns the column with other values, and the same name, unit and details.
    pub fn with_values(self, values: Values) -> Self {
        Self {
            values: Arc::new(values),
            ..self
        }
    }

    /// Returns the name of the stored column that this one shows: its own, unless it stands for an option.
    pub fn source(&self) -> &String {
        self.option_of.as_ref().unwrap_or(&self.name)
    }

    /// A category column with its labels in alphabetical order. Empty cells are missing.
    pub fn of_labels<S: AsRef<str>>(name: impl Into<String>, cells: &[S]) -> Self {
        let cells = || cells.iter().map(AsRef::as_ref);
        let distinct: std::collections::BTreeSet<&str> =
            cells().filter(|c| !c.is_empty()).collect();
        let labels: Vec<&str> = distinct.into_iter().collect();
        let code = |cell| {
            labels
                .binary_search(&cell)
                .map_or(MISSING_CODE, |at| at as u16)
        };
        let codes = cells().map(code).collect();
        let labels = labels.iter().map(|&label| label.to_owned()).collect();
        Self::new(name, Values::Category(Categories { labels, codes }))
    }

    pub fn kind(&self) -> Kind {
        match self.values() {
            Values::Number(_) => Kind::Number,
            Values::Date(_) => Kind::Date,
            Values::Category(_) => Kind::Category,
            Values::Text(_) => Kind::Text,
            Values::Duration(_) => Kind::Duration,
            Values::Choices(_) => Kind::Choices,
        }
    }

    pub fn rows(&self) -> usize {
        match self.values() {
            Values::Number(values) | Values::Date(values) | Values::Duration(values) => {
                values.len()
            }
            Values::Category(categories) => categories.codes.len(),
            Values::Text(texts) => texts.len(),
            Values::Choices(choices) => choices.rows(),
        }
    }

    /// The values of a number, date or duration column.
    pub fn numbers(&self) -> Option<&[f64]> {
        match self.values() {
            Values::Number(values) | Values::Date(values) | Values::Duration(values) => {
                Some(values)
            }
            _ => None,
        }
    }

    pub fn categories(&self) -> Option<&Categories> {
        match self.values() {
            Values::Category(categories) => Some(categories),
            _ => None,
        }
    }

    pub fn choices(&self) -> Option<&Choices> {
        match self.values() {
            Values::Choices(choices) => Some(choices),
            _ => None,
        }
    }

    /// The categories or the options, in the order in which they are shown. Other kinds have none.
    pub fn labels(&self) -> &[String] {
        match self.values() {
            Values::Category(categories) => &categories.labels,
            Values::Choices(choices) => &choices.labels,
            _ => &[],
        }
    }

    /// How many rows have each of [`Self::labels`].
    pub fn label_counts(&self) -> Vec<usize> {
        match self.values() {
            Values::Category(categories) => categories.counts(),
            Values::Choices(choices) => choices.counts(),
            _ => Vec::new(),
        }
    }

    pub fn is_missing(&self, row: RowId) -> bool {
        match self.values() {
            Values::Number(values) | Values::Date(values) | Values::Duration(values) => {
                values[row.index()].is_nan()
            }
            Values::Category(categories) => categories.codes[row.index()] == MISSING_CODE,
            Values::Text(texts) => texts.get(row.index()).is_empty(),
            Values::Choices(choices) => choices.get(row.index()).is_empty(),
        }
    }

    pub fn missing(&self) -> usize {
        let rows = (0..self.rows()).map(RowId::at);
        rows.filter(|&row| self.is_missing(row)).count()
    }

    /// The least and greatest value of a number or date column that has any.
    pub fn extent(&self) -> Option<(f64, f64)> {
        extent(self.numbers()?.iter().copied())
    }

    /// A cell as people read it, or `None` where it is missing.
    pub fn cell(&self, row: RowId) -> Option<String> {
        if self.is_missing(row) {
            return None;
        }
        Some(match self.values() {
            Values::Number(values) | Values::Date(values) | Values::Duration(values) => {
                self.show(values[row.index()])
            }
            Values::Category(categories) => {
                categories.labels[usize::from(categories.codes[row.index()])].clone()
            }
            Values::Text(texts) => texts.get(row.index()).to_owned(),
            Values::Choices(choices) => choices.joined(row.index()),
        })
    }

    /// A cell as a program reads it: a number without separators or a unit, and a date as in ISO 8601.
    pub fn plain_cell(&self, row: RowId) -> Option<String> {
        match self.values() {
            _ if self.is_missing(row) => None,
            Values::Number(values) => Some(values[row.index()].to_string()),
            Values::Date(values) => Some(figures::iso(values[row.index()])),
            _ => self.cell(row),
        }
    }

    /// Reads a duration or a time of day as it is typed into a filter or a search. A plain number is
    /// an hour of the day, or else minutes unless all the durations are short.
    pub fn parse_clock(&self, text: &str) -> Option<f64> {
        const SHORT_SECONDS: f64 = 120.0;
        let (low, high) = self.extent()?;
        let seconds = figures::from_clock(text, self.details.is_time_of_day)?;
        Some(match self.details.is_time_of_day {
            // A morning's time is nearer to the end of a night than to its start.
            true if high >= DAY_SECONDS && seconds < low.midpoint(high - DAY_SECONDS) => {
                seconds + DAY_SECONDS
            }
            false if !text.contains(':') && high > SHORT_SECONDS => seconds * 60.0,
            _ => seconds,
        })
    }

    /// Writes a mean or a median briefly. One between two years keeps its decimal.
    pub fn show_statistic(&self, value: f64) -> String {
        match self.kind() == Kind::Number && (1e3..1e4).contains(&value.abs()) {
            true => self.show((value * 10.0).round() / 10.0),
            false => self.show_briefly(value),
        }
    }

    /// Writes a value of this column in full, with its unit.
    pub fn show(&self, value: f64) -> String {
        match self.values() {
            Values::Date(_) => figures::date(value),
            Values::Duration(_) if self.details.is_time_of_day => figures::time_of_day(value),
            Values::Duration(_) => figures::duration(value),
            _ => {
                let figure = figures::number(value);
                let is_money = matches!(self.unit.as_deref(), Some("$" | "£" | "€" | "₹"));
                let lacks_a_cent = is_money
                    && figure
                        .split_once('.')
                        .is_some_and(|(_, cents)| cents.len() == 1);
                self.with_unit(if lacks_a_cent { figure + "0" } else { figure })
            }
        }
    }

    /// Writes a value of this column rounded for a label, with its unit.
    pub fn show_briefly(&self, value: f64) -> String {
        match self.values() {
            Values::Date(_) => figures::day(value),
            Values::Duration(_) if value.abs() >= 10.0 => self.show(value.round()),
            Values::Duration(_) => self.show((value * 100.0).round() / 100.0),
            _ => self.with_unit(figures::brief(value)),
        }
    }

    pub fn with_unit(&self, figure: String) -> String {
        match self.unit.as_deref() {
            None => figure,
            Some("%") => format!("{figure}%"),
            Some(sign @ ("$" | "£" | "¥" | "€" | "₹")) => match figure.strip_prefix('-') {
                Some(amount) => format!("-{sign}{amount}"),
                None => format!("{sign}{figure}"),
            },
            Some(unit) => format!("{figure} {unit}"),
        }
    }
}
