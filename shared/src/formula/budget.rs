//! The limits on the time, memory and text that one formula may use.

use std::cell::Cell;

use super::{FormulaError, Result, error};
use crate::figures::count;

/// A step is about what it takes to add one number to another.
const MAX_STEPS: usize = 500_000_000;
/// The steps that one row costs in a function on text, dates, bins or groups.
pub const SLOW_STEPS: usize = 10;
const TEXT_BYTES_PER_STEP: usize = 2;
/// The memory for results that wait for a later part of the formula.
const MAX_HELD_BYTES: usize = 512 << 20;
/// The longest text in one cell. It is Excel's limit.
const MAX_CELL_CHARS: usize = 32_767;
/// A text of more bytes than this is surely too long, so building it can stop.
pub const MAX_CELL_BYTES: usize = 4 * MAX_CELL_CHARS;
/// All the text that a formula writes, including what it writes on the way to its result.
const MAX_TEXT_BYTES: usize = 256 << 20;

pub struct Budget {
    formula_bytes: usize,
    steps: Cell<usize>,
    text_bytes: Cell<usize>,
}

impl Budget {
    pub fn new(formula: &str) -> Self {
        Self {
            formula_bytes: formula.len(),
            steps: Cell::new(0),
            text_bytes: Cell::new(0),
        }
    }

    fn refusal(&self, message: &str) -> FormulaError {
        error(&(0..self.formula_bytes), message)
    }

    pub fn spend(&self, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get().saturating_add(steps));
        if self.steps.get() > MAX_STEPS {
            return Err(self.refusal(
                "This formula is too much work for a table of this size. Split it into several \
                columns.",
            ));
        }
        Ok(())
    }

    /// Checks that this many unfinished columns fit in memory at once.
    pub fn hold(&self, columns: usize, rows: usize) -> Result<()> {
        if columns.saturating_mul(rows * size_of::<f64>()) > MAX_HELD_BYTES {
            return Err(self.refusal(
                "This formula needs too much memory for a table of this size. Split it into \
                several columns.",
            ));
        }
        Ok(())
    }

    pub fn read(&self, text_bytes: usize) -> Result<()> {
        self.spend(text_bytes / TEXT_BYTES_PER_STEP)
    }

    pub fn write(&self, cell: &str) -> Result<()> {
        if cell.len() > MAX_CELL_CHARS && cell.chars().nth(MAX_CELL_CHARS).is_some() {
            return Err(self.refusal(&format!(
                "This formula makes a text of more than {} characters, which is too long for a cell.",
                count(MAX_CELL_CHARS)
            )));
        }
        self.copy([cell])
    }

    /// Counts texts that are about to be stored, each with the offset that finds it.
    pub fn copy<'a>(&self, cells: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let bytes = cells.into_iter().map(|cell| cell.len() + size_of::<u32>());
        self.text_bytes
            .set(self.text_bytes.get() + bytes.sum::<usize>());
        if self.text_bytes.get() > MAX_TEXT_BYTES {
            return Err(self.refusal(&format!(
                "This formula makes more than {} MB of text, which is too much for one column.",
                MAX_TEXT_BYTES >> 20
            )));
        }
        Ok(())
    }
}
