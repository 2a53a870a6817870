//! Spreadsheet-like formulas, which make a new column from a table's others.
//!
//! A formula is cut into tokens and parsed into a flat list of steps, each of which works on whole
//! columns. The steps run twice: first on no rows, which checks the types and most limits at once,
//! and then on the table. `docs/formulas.md` is the manual.

mod arithmetic;
mod bins;
mod budget;
mod catalog;
mod comparison;
mod completion;
mod conditions;
mod dates;
mod evaluator;
mod formats;
mod literals;
mod names;
mod operand;
mod output;
mod parser;
mod strings;
mod tokens;
mod totals;
mod value;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::table::{Calculation, Column, Table};
pub use completion::{Completion, complete};
pub use names::rename;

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

type Result<T, E = FormulaError> = std::result::Result<T, E>;

fn error(span: &Range<usize>, message: impl Into<String>) -> FormulaError {
    FormulaError {
        message: message.into(),
        span: span.clone(),
    }
}

/// Works out a formula for every row. The column's details name the formula and its inputs, but no author.
///
/// The formula in the details spells each column as the table does, so that it keeps its meaning
/// when another column is given the same name in other letter case.
pub fn calculate(table: &Table, name: &str, formula: &str) -> Result<Column, FormulaError> {
    let steps = parser::parse(table, formula)?;
    evaluator::run(&steps, formula, table.rows(), 0)?;
    let value = evaluator::run(&steps, formula, table.rows(), table.rows())?;
    let mut column = output::column(name, value, table.rows(), formula)?;

    let (mut inputs, mut spellings) = (Vec::new(), Vec::new());
    for step in &steps {
        if let parser::Action::Column(input, span) = &step.action {
            if !inputs.contains(input.source()) {
                inputs.push(input.source().clone());
            }
            spellings.push((span.clone(), input.name.clone()));
        }
    }
    column.details.calculation = Some(Calculation {
        formula: names::rewrite(formula, spellings),
        inputs,
        author: None,
    });
    Ok(column)
}
