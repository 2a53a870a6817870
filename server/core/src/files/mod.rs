//! Reads the files that a chair brings: reviews, decisions, and the names of documents.

mod decisions;
mod names;
mod reviews;
mod splitting;

use std::collections::HashMap;

use sightline_ingest::ReadError;
use sightline_shared::ids::RowId;
use sightline_shared::reading::ReadOptions;
use sightline_shared::spreadsheet::without_guards;
use sightline_shared::table::{Column, Kind, Table};

use crate::error::{Error, Result};

pub use decisions::read_decisions;
pub use names::match_files;
pub use reviews::ReviewFile;
pub use splitting::{Split, split_reviews, suggest_review_columns};

/// The limit on a file of reviews or of decisions.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Reads a file in which every line counts, so none is dropped as a total or a footnote. What people
/// wrote is read as text, however much it looks like a number or a date. So are durations and choices,
/// which would be respelled, unless `table` has the same column with that kind.
fn read_lines(bytes: &[u8], table: &Table, missing: Option<Vec<String>>) -> Result<Table> {
    let read = |options: &ReadOptions| {
        sightline_ingest::read_table(bytes, options)
            .map_err(|error: ReadError| Error::Invalid(error.to_string()))
    };
    let mut options = ReadOptions {
        keep_foot: true,
        missing,
        ..ReadOptions::default()
    };
    let guessed = read(&options)?.table;
    let is_written = |name: &str| {
        ["reason", "decision", "comment", "comments"]
            .iter()
            .any(|word| name.to_lowercase().split(' ').next_back() == Some(word))
    };
    let is_respelled = |guess: &Column| {
        matches!(guess.kind(), Kind::Duration | Kind::Choices)
            && column(table, &guess.name).is_none_or(|ours| ours.kind() != guess.kind())
    };
    let misread = guessed.columns().iter().filter(|column| {
        column.kind() != Kind::Text && (is_written(&column.name) || is_respelled(column))
    });
    options.kinds = misread
        .map(|column| (column.name.clone(), Kind::Text))
        .collect();
    let file = if options.kinds.is_empty() {
        guessed
    } else {
        read(&options)?.table
    };
    // The reader takes a stray word among numbers as missing, which here would lose a score.
    let has_gaps = |column: &&Column| column.kind() == Kind::Number && column.missing() > 0;
    let with_gaps = Vec::from_iter(file.columns().iter().filter(has_gaps));
    if !with_gaps.is_empty() {
        options.kinds.extend(
            with_gaps
                .iter()
                .map(|column| (column.name.clone(), Kind::Text)),
        );
        let typed = read(&options)?.table;
        for numbers in with_gaps {
            require_every_number(numbers, typed.named(&numbers.name)?)?;
        }
    }
    Ok(file)
}

/// Refuses a cell that says something, and is missing from the same column read as numbers.
fn require_every_number(numbers: &Column, typed: &Column) -> Result<()> {
    let lost = (0..numbers.rows()).map(RowId::at).find_map(|line| {
        let cell = typed
            .plain_cell(line)
            .filter(|_| numbers.plain_cell(line).is_none())?;
        cell.contains(char::is_alphanumeric).then_some((line, cell))
    });
    lost.map_or(Ok(()), |(line, cell)| {
        Err(fault(
            line,
            format!(
                "{:?} has {cell:?}, which is no number. Correct it, or leave it blank",
                numbers.name
            ),
        ))
    })
}

fn is_called(column: &Column, name: &str) -> bool {
    column.name.trim().to_lowercase() == name.trim().to_lowercase()
}

fn column<'a>(file: &'a Table, name: &str) -> Option<&'a Column> {
    file.columns().iter().find(|column| is_called(column, name))
}

fn lines(file: &Table) -> impl Iterator<Item = RowId> + use<> {
    (0..file.rows()).map(RowId::at)
}

/// Returns the error for a fault in one line. Lines are counted from the first after the header.
fn fault(line: RowId, cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!(
        "in data line {} of the file, {cause}",
        line.index() + 1
    ))
}

/// Maps each value of a column to its row, if every row has a value of its own.
fn keyed(column: &Column) -> Option<HashMap<String, RowId>> {
    let rows = (0..column.rows()).map(RowId::at);
    let keys = HashMap::from_iter(rows.filter_map(|row| Some((column.plain_cell(row)?, row))));
    (keys.len() == column.rows()).then_some(keys)
}

/// Returns the file's column that names rows of the table, and the row of each line. That is the column
/// `key` if one is given. Otherwise it is the table's identifier, which outlasts a replacement, or `row`,
/// which counts from 0, or any key that the table has too.
fn find_rows<'a>(
    file: &'a Table,
    table: &Table,
    key: Option<&str>,
) -> Result<(&'a Column, Vec<RowId>)> {
    let shared = |ours: &Column| Some((column(file, &ours.name)?, Some(keyed(ours)?)));
    let found = match (key, column(file, "row")) {
        (Some(key), _) => shared(table.named(key)?),
        (None, Some(numbers)) => table
            .identifier()
            .and_then(shared)
            .or(Some((numbers, None))),
        (None, None) => table.columns().iter().find_map(shared),
    };
    let (names, keys) = found.ok_or_else(|| {
        Error::Invalid("the file needs a column `row`, counted from 0, or one that the table has too, with another value in each row".to_owned())
    })?;
    let row = |line| {
        let cell = names.plain_cell(line).unwrap_or_default();
        let row = match &keys {
            Some(keys) => keys
                .get(&cell)
                .or_else(|| keys.get(&without_guards(&cell)))
                .copied(),
            None => cell
                .parse()
                .ok()
                .map(RowId)
                .filter(|&row| table.check_row(row).is_ok()),
        };
        row.ok_or_else(|| {
            fault(
                line,
                format!("{cell:?} under {:?} names no row of the table", names.name),
            )
        })
    };
    Ok((names, lines(file).map(row).collect::<Result<_>>()?))
}
