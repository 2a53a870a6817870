//! A table held by columns, with categories coded against a dictionary.

mod choices;
mod column;
mod editing;
mod excerpts;
mod keys;
mod packing;
mod texts;

use std::collections::BTreeSet;

use crate::figures;
use crate::ids::{ColumnId, RowId};
pub use choices::Choices;
pub use column::{Calculation, Categories, Column, Details, Kind, Values};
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
pub const DAY_SECONDS: f64 = 86_400.0;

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
    /// A column for each common option of the columns of choices. They are not stored. Their ids
    /// start at [`MAX_COLUMNS`], so that adding a column changes none.
    options: Vec<Column>,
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
            let sound = match column.values() {
                Values::Number(values) | Values::Date(values) | Values::Duration(values) => {
                    !values.iter().any(|v| v.is_infinite())
                }
                Values::Category(Categories { labels, codes }) => {
                    let known =
                        |&code: &u16| code == MISSING_CODE || usize::from(code) < labels.len();
                    labels.len() <= MAX_CATEGORIES && codes.iter().all(known)
                }
                Values::Choices(choices) => choices.is_sound(),
                Values::Text(_) => true,
            };
            if !sound || column.rows() != rows {
                return Err(BadTable::Misfit(column.name.clone()));
            }
        }
        let mut names = BTreeSet::from_iter(columns.iter().map(|column| column.name.clone()));
        let options = columns
            .iter()
            .flat_map(choices::option_columns)
            .filter(|option| names.insert(option.name.clone()));
        let room = (MAX_CELLS / rows).min(MAX_COLUMNS);
        Ok(Self {
            options: options.take(room).collect(),
            columns,
            label,
            noun: "Row".to_owned(),
        })
    }

    pub fn rows(&self) -> usize {
        self.columns[0].rows()
    }

    /// The stored columns, which leave out those that stand for options.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn column(&self, id: ColumnId) -> &Column {
        match id.index().checked_sub(MAX_COLUMNS) {
            Some(option) => &self.options[option],
            None => &self.columns[id.index()],
        }
    }

    /// Every column with its id, including those that stand for options.
    pub fn all_columns(&self) -> impl Iterator<Item = (ColumnId, &Column)> + Clone {
        let (stored, options) = ((0..).zip(&self.columns), (MAX_COLUMNS..).zip(&self.options));
        stored
            .chain(options)
            .map(|(at, column)| (ColumnId::at(at), column))
    }

    /// The length that a list needs in order to be indexed by any column's id.
    pub fn id_count(&self) -> usize {
        match self.options.len() {
            0 => self.columns.len(),
            options => MAX_COLUMNS + options,
        }
    }

    /// The columns that the analysis weighs: numbers, dates, durations, categories and options.
    pub fn attributes(&self) -> impl Iterator<Item = (ColumnId, &Column)> {
        self.all_columns()
            .filter(|(_, column)| column.kind().is_attribute())
    }

    pub fn find(&self, name: &str) -> Result<ColumnId, Mismatch> {
        let found = self.all_columns().find(|(_, column)| column.name == name);
        found
            .map(|(id, _)| id)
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

    /// Returns a copy without the `hidden` columns, and without those that are calculated from them.
    /// If one of them labels the rows, the copy names rows by their numbers.
    pub fn without(&self, hidden: &BTreeSet<String>) -> Result<Self, Mismatch> {
        let hidden = self.with_dependents(hidden);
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
