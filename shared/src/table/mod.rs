//! A table held by columns, with categories coded against a dictionary.

mod excerpts;
mod keys;
mod packing;
mod texts;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::figures;
use crate::ids::{ColumnId, RowId};
pub use packing::DamagedTable;
pub use texts::Texts;

pub const MAX_ROWS: usize = 2_000_000;
pub const MAX_COLUMNS: usize = 1_000;
pub const MAX_CELLS: usize = 100_000_000;
pub const MAX_FILE_BYTES: usize = 256 * 1024 * 1024;
/// A column with more distinct values than this can only be text.
pub const MAX_CATEGORIES: usize = 10_000;
/// The code of a missing cell in a category column.
pub const MISSING_CODE: u16 = u16::MAX;
pub const DAY_MS: f64 = 86_400_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Number,
    Date,
    Category,
    /// Names, identifiers and free text: shown and searched, never scored.
    Text,
}

impl Kind {
    pub const ALL: [Kind; 4] = [Kind::Number, Kind::Date, Kind::Category, Kind::Text];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Number => "number",
            Kind::Date => "date",
            Kind::Category => "category",
            Kind::Text => "text",
        }
    }

    /// Whether the values lie on a scale, as numbers and dates do.
    pub fn is_continuous(self) -> bool {
        matches!(self, Kind::Number | Kind::Date)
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

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// The currency or percent sign that the file's numbers carried.
    pub unit: Option<String>,
    pub values: Values,
}

impl Column {
    pub fn new(name: impl Into<String>, values: Values) -> Self {
        let name = name.into();
        Self {
            name,
            unit: None,
            values,
        }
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
        match self.values {
            Values::Number(_) => Kind::Number,
            Values::Date(_) => Kind::Date,
            Values::Category(_) => Kind::Category,
            Values::Text(_) => Kind::Text,
        }
    }

    pub fn rows(&self) -> usize {
        match &self.values {
            Values::Number(values) | Values::Date(values) => values.len(),
            Values::Category(categories) => categories.codes.len(),
            Values::Text(texts) => texts.len(),
        }
    }

    /// The values of a number or date column.
    pub fn numbers(&self) -> Option<&[f64]> {
        match &self.values {
            Values::Number(values) | Values::Date(values) => Some(values),
            _ => None,
        }
    }

    pub fn categories(&self) -> Option<&Categories> {
        match &self.values {
            Values::Category(categories) => Some(categories),
            _ => None,
        }
    }

    pub fn is_missing(&self, row: RowId) -> bool {
        match &self.values {
            Values::Number(values) | Values::Date(values) => values[row.index()].is_nan(),
            Values::Category(categories) => categories.codes[row.index()] == MISSING_CODE,
            Values::Text(texts) => texts.get(row.index()).is_empty(),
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
        Some(match &self.values {
            Values::Number(values) | Values::Date(values) => self.show(values[row.index()]),
            Values::Category(categories) => {
                categories.labels[usize::from(categories.codes[row.index()])].clone()
            }
            Values::Text(texts) => texts.get(row.index()).to_owned(),
        })
    }

    /// A cell as a program reads it: a number without separators or a unit, and a date as in ISO 8601.
    pub fn plain_cell(&self, row: RowId) -> Option<String> {
        match &self.values {
            _ if self.is_missing(row) => None,
            Values::Number(values) => Some(values[row.index()].to_string()),
            Values::Date(values) => Some(figures::iso(values[row.index()])),
            _ => self.cell(row),
        }
    }

    /// Writes a value of this column in full, with its unit.
    pub fn show(&self, value: f64) -> String {
        match self.values {
            Values::Date(_) => figures::date(value),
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
        match self.values {
            Values::Date(_) => figures::day(value),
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

/// Returns the least and greatest of some values, ignoring NaN.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (low, high) = values
        .into_iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    (low <= high).then_some((low, high))
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum BadTable {
    #[error("a table has between 1 and {MAX_COLUMNS} columns")]
    Columns,
    #[error("a table has between 1 and {MAX_ROWS} rows")]
    Rows,
    #[error("column \"{0}\" appears twice")]
    RepeatedName(String),
    #[error("column \"{0}\" does not fit the table")]
    Misfit(String),
    #[error("the column that labels rows is not in the table")]
    Label,
}

/// The error for an event or a setting that does not fit the table.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Mismatch {
    #[error("row {row} is not in the table, whose rows are 0 to {last}")]
    Row { row: u32, last: usize },
    #[error("the table has no column named {0:?}")]
    Column(String),
    #[error("column {column:?} is a {} column, and {need}", .kind.name())]
    Kind {
        column: String,
        kind: Kind,
        need: &'static str,
    },
    #[error("column {column:?} has no category {label:?}")]
    Category { column: String, label: String },
    #[error("{0}")]
    Invalid(String),
}

#[derive(Clone, Debug)]
pub struct Table {
    columns: Vec<Column>,
    label: Option<ColumnId>,
    /// What a row without a label is called, before its number. It is not stored.
    noun: String,
}

impl Table {
    /// Checks the columns and makes a table. `label` is the column whose cell names a row to
    /// people.
    pub fn new(columns: Vec<Column>, label: Option<ColumnId>) -> Result<Self, BadTable> {
        if !(1..=MAX_COLUMNS).contains(&columns.len()) {
            return Err(BadTable::Columns);
        }
        let rows = columns[0].rows();
        if !(1..=MAX_ROWS).contains(&rows) {
            return Err(BadTable::Rows);
        }
        if label.is_some_and(|label| label.index() >= columns.len()) {
            return Err(BadTable::Label);
        }
        for (at, column) in columns.iter().enumerate() {
            if columns[..at]
                .iter()
                .any(|earlier| earlier.name == column.name)
            {
                return Err(BadTable::RepeatedName(column.name.clone()));
            }
            let sound = match &column.values {
                Values::Number(values) | Values::Date(values) => {
                    !values.iter().any(|v| v.is_infinite())
                }
                Values::Category(Categories { labels, codes }) => {
                    let known =
                        |&code: &u16| code == MISSING_CODE || usize::from(code) < labels.len();
                    labels.len() <= MAX_CATEGORIES && codes.iter().all(known)
                }
                Values::Text(_) => true,
            };
            if !sound || column.rows() != rows {
                return Err(BadTable::Misfit(column.name.clone()));
            }
        }
        Ok(Self {
            columns,
            label,
            noun: "Row".to_owned(),
        })
    }

    pub fn rows(&self) -> usize {
        self.columns[0].rows()
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn column(&self, id: ColumnId) -> &Column {
        &self.columns[id.index()]
    }

    /// The number, date and category columns: those that are charted and scored.
    pub fn attributes(&self) -> impl Iterator<Item = (ColumnId, &Column)> {
        let all = self.columns.iter().enumerate();
        all.filter(|(_, column)| column.kind() != Kind::Text)
            .map(|(at, column)| (ColumnId::at(at), column))
    }

    pub fn find(&self, name: &str) -> Result<ColumnId, Mismatch> {
        let at = self.columns.iter().position(|column| column.name == name);
        at.map(ColumnId::at)
            .ok_or_else(|| Mismatch::Column(name.to_owned()))
    }

    pub fn named(&self, name: &str) -> Result<&Column, Mismatch> {
        self.find(name).map(|id| self.column(id))
    }

    pub fn check_row(&self, row: RowId) -> Result<(), Mismatch> {
        let last = self.rows() - 1;
        if row.index() > last {
            return Err(Mismatch::Row { row: row.0, last });
        }
        Ok(())
    }

    /// Returns a copy without the `hidden` columns. If one of them labels the rows, the copy names
    /// rows by their numbers.
    pub fn without(&self, hidden: &BTreeSet<String>) -> Result<Self, Mismatch> {
        let columns: Vec<Column> = self
            .columns
            .iter()
            .filter(|column| !hidden.contains(&column.name))
            .cloned()
            .collect();
        let label = self.label.and_then(|label| {
            columns
                .iter()
                .position(|column| column.name == self.column(label).name)
        });
        Self::new(columns, label.map(ColumnId::at))
            .map_err(|bad| Mismatch::Invalid(bad.to_string()))
    }

    /// Returns the table with one column's values replaced.
    pub fn with_values(mut self, id: ColumnId, values: Values) -> Result<Self, BadTable> {
        self.columns[id.index()].values = values;
        Self::new(self.columns, self.label)
    }

    pub fn label_column(&self) -> Option<ColumnId> {
        self.label
    }

    pub fn with_noun(self, noun: String) -> Self {
        Self { noun, ..self }
    }

    /// What people call a row: its label, or its place counted from 1.
    pub fn row_name(&self, row: RowId) -> String {
        let label = self.label.and_then(|label| self.column(label).cell(row));
        label.unwrap_or_else(|| format!("{} {}", self.noun, figures::count(row.index() + 1)))
    }
}
