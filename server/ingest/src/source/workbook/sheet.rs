//! One sheet's cells, written as text so that every format is understood by the same rules.

use std::borrow::Cow;
use std::collections::BTreeMap;

use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType};
use sightline_shared::figures;
use sightline_shared::table::{DAY_MS, MAX_COLUMNS};

use super::damaged;
use super::style::{ColumnStyles, Style};
use crate::cell;
use crate::cell::duration::TimeFormat;
use crate::error::ReadError;
use crate::grid::{Grid, Merge};
use crate::notes::{LineList, Notes};
use crate::source::Markup;

const MAX_MERGES: usize = 1_000_000;
/// The number that spreadsheets give to 31 December 9999.
const LAST_SERIAL: f64 = 2_958_465.0;

#[derive(Default)]
pub struct Sheet {
    grid: Grid,
    /// The open row, counted from 0.
    row: usize,
    merges: Vec<Merge>,
    pub styles: ColumnStyles,
    pub markup: Markup,
    /// The text of each `HYPERLINK` formula that was saved without a result, by row and column.
    pub link_labels: BTreeMap<(usize, usize), String>,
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
        if let Some(label) = self.link_labels.remove(&(row, column)) {
            return self.put(row, column, &label);
        }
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
            DataRef::DateTime(value) => match self.time_format(row, column, value) {
                Some(format) => {
                    return self.put_time(row, column, value.as_f64() * DAY_MS / 1000.0, format);
                }
                None => date(value).into(),
            },
            DataRef::Error(error) => error.to_string().into(),
        };
        self.put(row, column, &text)
    }

    /// Returns the format of a value that is a time without a date.
    fn time_format(&self, row: usize, column: usize, value: &ExcelDateTime) -> Option<TimeFormat> {
        /// A sum of times can exceed a day. From this many days on, the value is a date.
        const FEWEST_DAYS_OF_DATE: f64 = 366.0;
        let days = value.as_f64();
        match self.styles.at(row, column, days) {
            _ if !(-LAST_SERIAL..=LAST_SERIAL).contains(&days) => None,
            _ if value.is_duration() => Some(TimeFormat::Elapsed),
            Style::Time(format) if days < FEWEST_DAYS_OF_DATE => Some(format),
            _ => (0.0..1.0).contains(&days).then_some(TimeFormat::Clock),
        }
    }

    /// Sets a cell to a time of day or a duration, as in `09:30` or `26:00:15.5`.
    pub fn put_time(
        &mut self,
        row: usize,
        column: usize,
        seconds: f64,
        format: TimeFormat,
    ) -> Result<(), ReadError> {
        let is_elapsed = format == TimeFormat::Elapsed;
        let steps_a_second = if is_elapsed { 1000.0 } else { 1.0 };
        let size = (seconds.abs() * steps_a_second).round() / steps_a_second;
        let (sign, minutes) = (if seconds < 0.0 { "-" } else { "" }, size as u64 / 60);
        let mut text = format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60);
        if is_elapsed || size % 60.0 != 0.0 {
            let rest = format!(":{:06.3}", size % 60.0);
            text += rest.trim_end_matches('0').trim_end_matches('.');
        }
        self.put(row, column, &text)?;
        self.markup.time_formats.entry(column).or_insert(format);
        Ok(())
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

fn date(moment: &ExcelDateTime) -> String {
    let serial = moment.as_f64();
    if !(-LAST_SERIAL..=LAST_SERIAL).contains(&serial) {
        return "#NUM!".to_owned();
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
