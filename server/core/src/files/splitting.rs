//! Recognises an upload that has a line for each review, and splits it into a table and its reviews.

use std::collections::{HashMap, HashSet};
use std::io;

use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::reading::{ReadOptions, ReviewColumns};
use sightline_shared::table::{Column, Kind, Table};

use super::reviews::{ReviewFile, reviewers};
use super::{fault, lines};
use crate::error::{Error, Result};

/// A file with more lines than this is not searched for reviews.
const MOST_LINES: usize = 50_000;

/// Returns the row of each line, numbering the key's values as they first occur, and each row's first line.
fn group(key: &Column) -> Result<(Vec<RowId>, Vec<RowId>)> {
    let (mut known, mut rows, mut firsts) = (HashMap::new(), Vec::new(), Vec::new());
    for line in (0..key.rows()).map(RowId::at) {
        let cell = key
            .plain_cell(line)
            .ok_or_else(|| fault(line, format!("{:?} is empty", key.name)))?;
        rows.push(*known.entry(cell).or_insert_with(|| {
            firsts.push(line);
            RowId::at(firsts.len() - 1)
        }));
    }
    Ok((rows, firsts))
}

/// Whether a column says the same on all the lines of each row, and so describes what is reviewed.
fn describes_rows(column: &Column, rows: &[RowId], firsts: &[RowId]) -> bool {
    (0..)
        .map(RowId)
        .zip(rows)
        .all(|(line, row)| column.plain_cell(line) == column.plain_cell(firsts[row.index()]))
}

/// Looks for a column of reviewers, beside a key that repeats but never with the same reviewer.
pub fn suggest_review_columns(file: &Table) -> Option<ReviewColumns> {
    let members = reviewers(file).filter(|_| file.rows() <= MOST_LINES)?;
    let others = || {
        file.columns()
            .iter()
            .filter(|column| column.name != members.name)
    };
    let fitness = |key: &Column| {
        let (rows, firsts) = group(key).ok()?;
        let pairs: HashSet<_> = lines(file)
            .zip(&rows)
            .map(|(line, row)| (row, members.plain_cell(line)))
            .collect();
        let repeats = firsts.len() * 5 <= rows.len() * 4 && pairs.len() == rows.len();
        (repeats
            && others().any(|column| {
                column.kind() == Kind::Number && !describes_rows(column, &rows, &firsts)
            }))
        .then_some(())
    };
    let key = others().find(|key| fitness(key).is_some())?;
    Some(ReviewColumns {
        key: key.name.clone(),
        member: members.name.clone(),
        is_low_best: false,
    })
}

/// Writes a cell so that the reader gets the same value back.
fn written(column: &Column, line: RowId) -> Option<String> {
    if column.unit.is_some() {
        return column.cell(line);
    }
    let cell = column.plain_cell(line)?;
    // With only one colon, a time could have either hours or minutes first.
    if column.kind() != Kind::Duration || cell.matches(':').count() > 1 {
        Some(cell)
    } else if column.details.is_time_of_day {
        Some(format!("{cell}:00"))
    } else {
        Some(figures::hours_minutes_seconds(
            column.numbers()?[line.index()],
        ))
    }
}

pub struct Split {
    /// The table as a CSV file. It takes the upload's place as the original, since that holds the reviews.
    pub table: Vec<u8>,
    pub options: ReadOptions,
    pub reviews: ReviewFile,
}

/// `options` are those that `file` was read with.
pub fn split_reviews(
    file: &Table,
    options: &ReadOptions,
    columns: &ReviewColumns,
) -> Result<Split> {
    let (key, members) = (file.named(&columns.key)?, file.named(&columns.member)?);
    if key.name == members.name {
        return Err(Error::Invalid(
            "the reviewers and what they review need two different columns".to_owned(),
        ));
    }
    let (rows, firsts) = group(key)?;
    let others = file
        .columns()
        .iter()
        .filter(|column| column.name != members.name);
    let (described, said): (Vec<_>, Vec<_>) =
        others.partition(|column| describes_rows(column, &rows, &firsts));
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer
        .write_record(described.iter().map(|column| &column.name))
        .map_err(io::Error::from)?;
    for &line in &firsts {
        let cell = |column: &&Column| written(column, line);
        writer
            .write_record(described.iter().map(cell).map(Option::unwrap_or_default))
            .map_err(io::Error::from)?;
    }
    let mut kinds = options.kinds.clone();
    kinds.retain(|name, _| described.iter().any(|column| column.name == *name));
    let needs_kind = |column: &&&Column| matches!(column.kind(), Kind::Duration | Kind::Choices);
    for column in described.iter().filter(needs_kind) {
        kinds.insert(column.name.clone(), column.kind());
    }
    kinds.insert(key.name.clone(), Kind::Text);
    Ok(Split {
        table: writer.into_inner().map_err(|error| error.into_error())?,
        options: ReadOptions {
            kinds,
            header_row: Some(1),
            separator: Some(','),
            keep_foot: true,
            ..ReadOptions::default()
        },
        reviews: ReviewFile::new(&rows, members, said.into_iter().cloned().collect())?,
    })
}
