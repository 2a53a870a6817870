//! Spreadsheet-like formulas, which make a new column from a table's others.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::table::{Column, Table};

/// The longest formula, in characters.
pub const MAX_FORMULA_CHARS: usize = 2000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct FormulaError {
    /// A whole sentence that says what is wrong.
    pub message: String,
    /// The bytes of the formula that it is about.
    pub span: Range<usize>,
}

/// Works out a formula for every row. The column's details name the formula and its inputs, but no author.
pub fn calculate(table: &Table, name: &str, formula: &str) -> Result<Column, FormulaError> {
    todo!("{table:?} {name} {formula}")
}

/// Returns the formula with every reference to the column `old` changed to `new`.
pub fn rename(formula: &str, old: &str, new: &str) -> String {
    todo!("{formula} {old} {new}")
}

/// A column or a function that may be typed at the caret.
#[derive(Clone, Debug, PartialEq)]
pub struct Completion {
    /// A column's name, or a function's signature.
    pub label: String,
    /// A column's kind, or what a function does.
    pub help: String,
    /// The text that replaces `span`, which is in bytes.
    pub text: String,
    pub span: Range<usize>,
}

/// Returns the columns and functions that fit what is being typed at the byte `caret`, best first.
pub fn complete(table: &Table, formula: &str, caret: usize) -> Vec<Completion> {
    todo!("{table:?} {formula} {caret}")
}
