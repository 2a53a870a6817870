//! The cells that do not fit a column of numbers, dates or times, and whether they are too many.

use super::{RawColumn, order};
use crate::cell::missing::is_placeholder;
use crate::error::{ReadError, quoted, some_of};
use crate::notes::{LineList, Notes, cells_were};

const KEPT_EXAMPLES: usize = 4;
/// A column with this many values or fewer, and a cell like `5+`, is taken to be the steps of a
/// scale.
const SCALE_STEPS: usize = 12;
/// Only this many of the cells are compared with the steps of known scales, which takes long.
const CHECKED_FOR_STEPS: usize = 100;

#[derive(Default)]
pub struct Misfits<'a> {
    lines: LineList,
    examples: Vec<&'a str>,
    /// How many of the cells are not placeholders such as `-`. `with_digits` counts those of them
    /// that hold a digit.
    words: usize,
    with_digits: usize,
    open_ended: bool,
}

impl<'a> Misfits<'a> {
    pub fn add(&mut self, line: u32, cell: &'a str) {
        self.lines.add(line as usize);
        if self.examples.len() < KEPT_EXAMPLES && !self.examples.contains(&cell) {
            self.examples.push(cell);
        }
        if !is_placeholder(cell) {
            let has_digit = cell.bytes().any(|byte| byte.is_ascii_digit());
            self.words += 1;
            self.with_digits += usize::from(has_digit);
            self.open_ended |= has_digit
                && (cell.ends_with('+')
                    || cell.starts_with(['<', '>', '≤', '≥'])
                    || cell.contains(" or ")
                    || cell.contains(['-', '–']));
            self.open_ended =
                self.open_ended || (self.words <= CHECKED_FOR_STEPS && order::is_step(cell));
        }
    }

    /// Decides whether the column can be read as `plural` (such as "numbers"). Adds a note on
    /// the cells that this loses, or on why the column was kept as typed.
    pub fn allow(
        &self,
        raw: &RawColumn,
        values: &[f64],
        plural: &str,
        notes: &mut Notes,
    ) -> Result<bool, ReadError> {
        let fitting = values.iter().filter(|value| !value.is_nan()).count();
        let Some(lines) = self.lines.named(raw.context.line_noun) else {
            return Ok(fitting > 0 || raw.forced.is_some());
        };
        let mut examples = some_of(
            &self.examples[..self.examples.len().min(KEPT_EXAMPLES - 1)],
            KEPT_EXAMPLES,
        );
        if self.examples.len() == KEPT_EXAMPLES {
            examples.insert_str(0, "such as ");
        }
        if raw.forced.is_some() && fitting == 0 && self.words > 0 {
            return Err(ReadError::new(format!(
                "column {} cannot be read as {plural}, because it has none ({examples} on \
                 {lines}); choose another kind",
                quoted(raw.name)
            )));
        }
        if raw.forced.is_some() || self.are_few(fitting, values) {
            let remark = format!(
                "it holds {plural}, so {} read as missing: {examples} on {lines}",
                cells_were(self.lines.count())
            );
            notes.on_column(
                raw.name,
                "some cells do not fit among the numbers, dates or times, and were read as missing",
                remark,
            );
            return Ok(true);
        }
        if fitting * 2 >= self.words && fitting > 0 {
            let remark = format!(
                "it mixes {plural} with other values ({examples} on {lines}), so all were kept \
                 as typed"
            );
            notes.on_column(
                raw.name,
                "numbers, dates or times are mixed with other values, so all were kept as typed",
                remark,
            );
        }
        Ok(false)
    }

    fn are_few(&self, fitting: usize, values: &[f64]) -> bool {
        if fitting <= self.words || (self.open_ended && is_scale(values)) {
            return false;
        }
        // Cells with digits are likelier to be identifiers such as `A17` than typing errors, so
        // fewer are tolerated.
        if self.with_digits > 1 {
            return self.words * 9 <= fitting;
        }
        self.words * 3 <= fitting || self.examples.len() < KEPT_EXAMPLES
    }
}

fn is_scale(values: &[f64]) -> bool {
    let mut steps = Vec::new();
    values.iter().filter(|value| !value.is_nan()).all(|value| {
        if !steps.contains(value) {
            steps.push(*value);
        }
        steps.len() <= SCALE_STEPS && value.fract() == 0.0 && (0.0..=20.0).contains(value)
    })
}
