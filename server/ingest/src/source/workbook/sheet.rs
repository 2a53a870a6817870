//! One sheet's cells, written as text so that every format is understood by the same rules.

use std::borrow::Cow;

use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType};
use sightline_shared::figures;
use sightline_shared::table::{DAY_MS, MAX_COLUMNS};

use super::damaged;
use super::style::ColumnStyles;
use crate::cell;
use crate::error::ReadError;
use crate::grid::{Grid, Merge};
use crate::notes::{LineList, Notes};

const MAX_MERGES: usize = 1_000_000;

#[derive(Default)]
pub struct Sheet {
    grid: Grid,
    /// The open row, counted from 0.
    row: usize,
    merges: Vec<Merge>,
    pub styles: ColumnStyles,
    pub hidden_rows: LineList,
    /// The rows of formulas that were saved without a result, or with an error of a new kind.
    pub without_result: LineList,
}

impl Sheet {
    /// Sets a cell. Rows must come in ascending order, and `row` and `column` count from 0.
    pub fn put(&mut self, row: usize, column: usize, text: &str) -> Result<(), ReadError> {
        if cell::trim(text).is_empty() {
            return Ok(());
        }
        if column >= MAX_COLUMNS {
            return Err(ReadError::too_large(format!(
                "row {} has a cell in column {}, beyond the limit of {} columns; delete it",
                row + 1,
                figures::count(column + 1),
                figures::count(MAX_COLUMNS)
            )));
        }
        if row < self.row {
            return Err(damaged());
        }
        if row > self.row {
            self.grid.end_row(self.row + 1, None)?;
            if row > self.row + 1 {
                self.grid.skip_blank();
            }
            self.row = row;
        }
        self.grid.set(column, text)
    }

    pub fn put_value(
        &mut self,
        row: usize,
        column: usize,
        value: &DataRef,
    ) -> Result<(), ReadError> {
        let number = |value: f64| self.styles.at(row, column, value).write(value).into();
        let text: Cow<str> = match value {
            DataRef::Empty => return Ok(()),
            DataRef::Int(value) => number(*value as f64),
            DataRef::Float(value) => number(*value),
            DataRef::SharedString(text) => (*text).into(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                text.into()
            }
            DataRef::Bool(value) => if *value { "TRUE" } else { "FALSE" }.into(),
            DataRef::DateTime(value) => moment(value).into(),
            DataRef::Error(error) => error.to_string().into(),
        };
        self.put(row, column, &text)
    }

    pub fn merge(
        &mut self,
        column: usize,
        first_row: usize,
        last_row: usize,
    ) -> Result<(), ReadError> {
        if self.merges.len() == MAX_MERGES {
            return Err(ReadError::beyond(MAX_MERGES, "merged cells"));
        }
        let line = |row: usize| row.saturating_add(1).try_into().unwrap_or(u32::MAX);
        if last_row > first_row {
            self.merges.push(Merge {
                column,
                first_line: line(first_row),
                last_line: line(last_row),
            });
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Self, ReadError> {
        self.grid.end_row(self.row + 1, None)?;
        self.grid.finish(0)?;
        Ok(self)
    }

    pub fn rows(&self) -> usize {
        self.grid.rows()
    }

    /// Whether the sheet holds a table. A cover sheet does not: it has lines of prose, or a few
    /// pairs such as `Author:` and a name.
    pub fn holds_table(&self) -> bool {
        const SAMPLE_ROWS: usize = 60;
        const MIN_ROWS: usize = 3;
        const MIN_ROWS_OF_PAIRS: usize = 6;
        let rows = self.grid.head(0, SAMPLE_ROWS);
        let rows_with = |cells: usize| {
            let filled = |row: &Vec<&str>| {
                row.iter()
                    .filter(|c| !c.is_empty() && !c.ends_with(':'))
                    .count()
            };
            rows.iter().filter(|row| filled(row) >= cells).count()
        };
        rows_with(3) >= MIN_ROWS || rows_with(2) >= MIN_ROWS_OF_PAIRS || rows.len() == SAMPLE_ROWS
    }

    /// Returns the sheet's grid, and whether any merged cell was filled downwards.
    pub fn into_grid(
        mut self,
        unmerge: bool,
        notes: &mut Notes,
    ) -> Result<(Grid, bool), ReadError> {
        let filled = self
            .grid
            .fill_down(if unmerge { Vec::new() } else { self.merges })?;
        let starts: std::collections::BTreeSet<_> = filled
            .iter()
            .map(|merge| merge.first_line as usize)
            .collect();
        if let Some(rows) = starts.into_iter().collect::<LineList>().named("row") {
            notes.add(format!(
                "Cells that are merged downwards from {rows} count for every row they cover."
            ));
        }
        if let Some(rows) = self.hidden_rows.named("row") {
            notes.add(format!(
                "The sheet hides {rows}. Hidden rows were read like the others."
            ));
        }
        if let Some(rows) = self.without_result.named("row") {
            notes.add(format!(
                "Formulas in {rows} have no saved result and were read as missing. \
                 Opening the workbook and saving it again works them out."
            ));
        }
        Ok((self.grid, !filled.is_empty()))
    }
}

fn moment(moment: &ExcelDateTime) -> String {
    const LAST_SERIAL: f64 = 2_958_465.0;
    let serial = moment.as_f64();
    if !(-LAST_SERIAL..=LAST_SERIAL).contains(&serial) {
        return "#NUM!".to_owned();
    }
    let seconds = (serial * DAY_MS / 1000.0).round();
    if moment.is_duration() || (0.0..1.0).contains(&serial) {
        return clock(seconds);
    }
    let from_1904 = *moment == ExcelDateTime::new(serial, ExcelDateTimeType::DateTime, true);
    // Excel counts a 29 February 1900 that never was.
    let serial_of_1970 = match serial {
        _ if from_1904 => 24_107.0,
        0.0..60.0 => 25_568.0,
        _ => 25_569.0,
    };
    figures::iso(((serial - serial_of_1970) * DAY_MS).round())
}

/// Writes a time of day or a duration, as in `09:30` or `26:00:15`.
pub fn clock(seconds: f64) -> String {
    let (sign, seconds) = (if seconds < 0.0 { "-" } else { "" }, seconds.abs() as u64);
    let minutes = format!("{sign}{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    match seconds % 60 {
        0 => minutes,
        rest => format!("{minutes}:{rest:02}"),
    }
}
