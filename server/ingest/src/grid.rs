//! A file's cells as trimmed text, held by columns in about the space that the file takes.

use std::ops::Range;

use sightline_shared::table::{MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS};

use crate::cell::trim;
use crate::error::ReadError;

/// The limit on text in all cells. A workbook can repeat one string in every cell, so the file's
/// size does not bound it.
const MAX_TEXT_BYTES: usize = 2 * MAX_FILE_BYTES;
/// This many extra rows are allowed, so that titles, headers and totals do not count towards the
/// limit on rows.
const SPARE_ROWS: usize = 1000;
/// In `Cells::lengths`, this value means that the real length is in `long_lengths`.
const LONG: u8 = u8::MAX;

/// The cells of one column. Unlike `Texts`, it spends one byte on each cell's length, and so can
/// only be read in order.
#[derive(Clone, Default)]
pub struct Cells {
    joined: String,
    lengths: Vec<u8>,
    long_lengths: Vec<u32>,
}

impl Cells {
    fn push(&mut self, cell: &str) {
        self.joined.push_str(cell);
        self.lengths.push(cell.len().min(LONG.into()) as u8);
        if cell.len() >= LONG.into() {
            self.long_lengths.push(cell.len() as u32);
        }
    }

    fn pad(&mut self, rows: usize) {
        if self.lengths.len() < rows {
            self.lengths.resize(rows, 0);
        }
    }

    pub fn len(&self) -> usize {
        self.lengths.len()
    }

    pub fn is_blank(&self) -> bool {
        self.joined.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        let (mut rest, mut long) = (self.joined.as_str(), self.long_lengths.iter());
        self.lengths.iter().map(move |&length| {
            let cell;
            (cell, rest) = rest.split_at(full_length(length, || long.next()));
            cell
        })
    }

    /// Iterates from the last row upwards.
    pub fn iter_back(&self) -> impl Iterator<Item = &str> {
        let (mut rest, mut long) = (self.joined.as_str(), self.long_lengths.iter());
        self.lengths.iter().rev().map(move |&length| {
            let cell;
            (rest, cell) = rest.split_at(rest.len() - full_length(length, || long.next_back()));
            cell
        })
    }

    fn keep(&mut self, rows: &Range<usize>) {
        fn sizes<'a>(cells: impl Iterator<Item = &'a str>) -> (usize, usize) {
            cells.fold((0, 0), |(bytes, long), cell| {
                (
                    bytes + cell.len(),
                    long + usize::from(cell.len() >= LONG.into()),
                )
            })
        }
        let (bytes, long) = sizes(self.iter_back().take(self.len() - rows.end));
        self.joined.truncate(self.joined.len() - bytes);
        self.long_lengths.truncate(self.long_lengths.len() - long);
        self.lengths.truncate(rows.end);
        let (bytes, long) = sizes(self.iter().take(rows.start));
        self.joined.drain(..bytes);
        self.long_lengths.drain(..long);
        self.lengths.drain(..rows.start);
    }
}

fn full_length<'a>(length: u8, long: impl FnOnce() -> Option<&'a u32>) -> usize {
    match length {
        LONG => long().map_or(0, |&length| length as usize),
        _ => length.into(),
    }
}

impl<'a> FromIterator<&'a str> for Cells {
    fn from_iter<I: IntoIterator<Item = &'a str>>(cells: I) -> Self {
        let mut all = Self::default();
        cells.into_iter().for_each(|cell| all.push(cell));
        all
    }
}

/// Where a row came from.
#[derive(Clone, Copy)]
pub struct Origin {
    /// The row's line in a text file, or its row number in a sheet, counted from 1.
    pub line: u32,
    /// How many cells the line has, empty ones included. It is `None` for sheets and JSON records.
    pub fields: Option<u16>,
}

/// A vertical run of merged cells in a sheet.
pub struct Merge {
    pub column: usize,
    pub first_line: u32,
    pub last_line: u32,
}

/// A file's cells, built up row by row. Blank lines are not stored; a gap in the line numbers shows
/// where they were.
#[derive(Default)]
pub struct Grid {
    pub columns: Vec<Cells>,
    pub origins: Vec<Origin>,
    /// The rows that follow a blank line, in ascending order.
    pub after_blank: Vec<u32>,
    row_is_open: bool,
    blank_is_pending: bool,
    filled_columns: usize,
    text_bytes: usize,
}

impl Grid {
    pub fn rows(&self) -> usize {
        self.origins.len()
    }

    /// Fills a cell of the open row. A cell that is already filled stays as it is.
    #[inline]
    pub fn set(&mut self, column: usize, cell: &str) -> Result<(), ReadError> {
        let cell = trim(cell);
        if cell.is_empty() {
            return Ok(());
        }
        if column >= self.columns.len() {
            if column >= MAX_COLUMNS {
                return Err(ReadError::beyond(MAX_COLUMNS, "columns"));
            }
            self.columns.resize_with(column + 1, Cells::default);
        }
        self.count_text(cell.len())?;
        let (cells, row) = (&mut self.columns[column], self.origins.len());
        if cells.len() <= row {
            self.filled_columns += usize::from(cells.is_blank());
            cells.pad(row);
            cells.push(cell);
            self.row_is_open = true;
        }
        Ok(())
    }

    fn count_text(&mut self, bytes: usize) -> Result<(), ReadError> {
        self.text_bytes += bytes;
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(ReadError::beyond(
                MAX_TEXT_BYTES >> 20,
                "MB of text in its cells",
            ));
        }
        Ok(())
    }

    /// Makes the open row count even if none of its cells is filled.
    pub fn keep_empty_row(&mut self) {
        self.row_is_open = true;
    }

    pub fn skip_blank(&mut self) {
        self.blank_is_pending = true;
    }

    pub fn end_row(&mut self, line: usize, fields: Option<usize>) -> Result<(), ReadError> {
        if !std::mem::take(&mut self.row_is_open) {
            self.skip_blank();
            return Ok(());
        }
        if std::mem::take(&mut self.blank_is_pending) {
            self.after_blank.push(self.rows() as u32);
        }
        self.origins.push(Origin {
            line: line.try_into().unwrap_or(u32::MAX),
            fields: fields.map(|fields| fields.try_into().unwrap_or(u16::MAX)),
        });
        check_size(self.rows(), self.filled_columns)
    }

    /// Pads every column to the same length. Empty columns count towards the size limits, so those
    /// are checked again.
    pub fn finish(&mut self, columns: usize) -> Result<(), ReadError> {
        let (rows, columns) = (self.rows(), columns.max(self.columns.len()));
        if columns > MAX_COLUMNS {
            return Err(ReadError::beyond(MAX_COLUMNS, "columns"));
        }
        check_size(rows, columns)?;
        self.columns.resize_with(columns, Cells::default);
        self.columns.iter_mut().for_each(|cells| cells.pad(rows));
        Ok(())
    }

    pub fn follows_blank(&self, row: usize) -> bool {
        self.after_blank.binary_search(&(row as u32)).is_ok()
    }

    /// Returns up to `most` rows from `first` on, each with a cell for every column.
    pub fn head(&self, first: usize, most: usize) -> Vec<Vec<&str>> {
        let columns = self.columns.iter().map(|cells| cells.iter().skip(first));
        transpose(columns, most.min(self.rows().saturating_sub(first)))
    }

    /// The last rows, last first.
    pub fn tail(&self, most: usize) -> Vec<Vec<&str>> {
        transpose(
            self.columns.iter().map(Cells::iter_back),
            most.min(self.rows()),
        )
    }

    pub fn keep(&mut self, rows: Range<usize>) {
        self.columns.iter_mut().for_each(|cells| cells.keep(&rows));
        self.origins.truncate(rows.end);
        self.origins.drain(..rows.start);
        let inside = |row: &u32| (rows.start + 1..rows.end).contains(&(*row as usize));
        self.after_blank.retain(inside);
        self.after_blank
            .iter_mut()
            .for_each(|row| *row -= rows.start as u32);
    }

    /// Takes out the marked rows, and forgets where blank lines were.
    pub fn remove(&mut self, marked: &[bool]) {
        for cells in &mut self.columns {
            let kept = cells.iter().zip(marked).filter(|(_, marked)| !**marked);
            *cells = kept.map(|(cell, _)| cell).collect();
        }
        let mut marked = marked.iter();
        self.origins.retain(|_| marked.next() != Some(&true));
        self.after_blank.clear();
    }

    /// Repeats each merged cell in the rows that it covers. Returns the merges that changed a cell.
    pub fn fill_down(&mut self, mut merges: Vec<Merge>) -> Result<Vec<Merge>, ReadError> {
        merges.retain(|merge| {
            merge.column < self.columns.len() && merge.last_line > merge.first_line
        });
        merges.sort_by_key(|merge| (merge.column, merge.first_line));
        let mut used = Vec::new();
        for merges in merges.chunk_by(|a, b| a.column == b.column) {
            let column = merges[0].column;
            let (old, mut new) = (std::mem::take(&mut self.columns[column]), Cells::default());
            let mut merges = merges.iter().peekable();
            let mut covering = None;
            for (row, mut cell) in old.iter().enumerate() {
                let line = self.origins[row].line;
                while let Some(merge) = merges.next_if(|merge| merge.first_line <= line) {
                    covering =
                        (merge.first_line == line && !cell.is_empty()).then_some((merge, cell));
                }
                if let Some((merge, value)) = covering.filter(|(merge, _)| line <= merge.last_line)
                    && cell.is_empty()
                {
                    self.count_text(value.len())?;
                    cell = value;
                    let same =
                        |last: &Merge| (last.column, last.first_line) == (column, merge.first_line);
                    if !used.last().is_some_and(same) {
                        used.push(Merge { ..*merge });
                    }
                }
                new.push(cell);
            }
            self.columns[column] = new;
        }
        Ok(used)
    }
}

pub fn check_size(rows: usize, columns: usize) -> Result<(), ReadError> {
    if rows > MAX_ROWS + SPARE_ROWS {
        return Err(ReadError::beyond(MAX_ROWS, "rows"));
    }
    if rows.saturating_sub(SPARE_ROWS) * columns > MAX_CELLS {
        return Err(ReadError::beyond(MAX_CELLS, "cells (rows × columns)"));
    }
    Ok(())
}

fn transpose<'a>(
    columns: impl Iterator<Item = impl Iterator<Item = &'a str>>,
    rows: usize,
) -> Vec<Vec<&'a str>> {
    let mut all = vec![Vec::new(); rows];
    for cells in columns {
        all.iter_mut()
            .zip(cells)
            .for_each(|(row, cell)| row.push(cell));
    }
    all
}
