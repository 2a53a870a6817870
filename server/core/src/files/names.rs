//! Matches documents to rows, by the words in their file names and folders.

use std::collections::{BTreeSet, HashMap};

use sightline_masking::fold;
use sightline_shared::application::{FileMatches, FileNames, MAX_DOCUMENTS};
use sightline_shared::ids::RowId;
use sightline_shared::table::{Column, Kind, Table};

use crate::error::{Result, check_limit};

/// A longer cell is prose, which names no file.
const LONGEST_CELL_BYTES: usize = 400;
const LONGEST_PATH_BYTES: usize = 1_000;
/// Only this many rows are searched, and a word that more than this many have in common is not looked up.
const MOST_ROWS: usize = 100_000;
const MOST_CANDIDATES: usize = 200;
const EXTENSIONS: [&str; 4] = [".pdf", ".png", ".jpg", ".jpeg"];

/// Splits a text into folded words: at signs, between letters and digits, and before a capital that
/// follows a small letter. Numbers lose their leading zeros.
fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for letter in text.chars().filter(|letter| !['\'', '’'].contains(letter)) {
        if last.is_numeric() != letter.is_numeric()
            || (last.is_lowercase() && letter.is_uppercase())
        {
            spaced.push(' ');
        }
        spaced.push(letter);
        last = letter;
    }
    let folded = fold(&spaced);
    let words = folded
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words
        .map(|word| {
            word.parse::<u64>()
                .map_or_else(|_| word.to_owned(), |number| number.to_string())
        })
        .collect()
}

/// One column's rows, by the ways in which a path could name them.
#[derive(Default)]
struct Index {
    /// By a file name that the cell holds, alone or at the end of a link.
    files: HashMap<String, Vec<RowId>>,
    /// By each word of the cell, and by all of them joined.
    words: HashMap<String, Vec<RowId>>,
    cells: HashMap<RowId, Vec<String>>,
}

fn file_name(path: &str) -> String {
    fold(path.rsplit(['/', '\\']).next().unwrap_or_default().trim())
}

impl Index {
    fn of(column: &Column) -> Self {
        let mut index = Self::default();
        for row in (0..column.rows().min(MOST_ROWS)).map(RowId::at) {
            let Some(cell) = column
                .plain_cell(row)
                .filter(|cell| cell.len() <= LONGEST_CELL_BYTES)
            else {
                continue;
            };
            let names = cell.split([',', ';', '\n']).map(file_name);
            let names = BTreeSet::from_iter(
                names.filter(|name| EXTENSIONS.iter().any(|ending| name.ends_with(ending))),
            );
            if names.is_empty() {
                let words = words(&cell);
                for word in BTreeSet::from_iter(words.iter().cloned().chain([words.concat()])) {
                    index.words.entry(word).or_default().push(row);
                }
                index.cells.insert(row, words);
            }
            names
                .into_iter()
                .for_each(|name| index.files.entry(name).or_default().push(row));
        }
        index
    }

    /// Returns the one row that fits a path best, and whether its whole cell is in the path.
    fn find(&self, path: &str) -> Option<(RowId, bool)> {
        if let Some(&[row]) = self.files.get(&file_name(path)).map(Vec::as_slice) {
            return Some((row, true));
        }
        let given =
            BTreeSet::from_iter(words(path.rsplit_once('.').map_or(path, |(stem, _)| stem)));
        let lists = given
            .iter()
            .filter_map(|word| self.words.get(word))
            .filter(|rows| rows.len() <= MOST_CANDIDATES);
        let fit = |&row: &RowId| {
            let cell = &self.cells[&row];
            let found = Vec::from_iter(cell.iter().filter(|word| given.contains(*word)));
            // A part of a cell is enough if it is a name, such as a surname, and the cell is not a code or a title.
            let is_name = cell.len() <= 4
                && cell
                    .iter()
                    .all(|word| word.chars().all(char::is_alphabetic))
                && found.iter().any(|word| word.chars().count() >= 3);
            match found.len() == cell.len() || given.contains(&cell.concat()) {
                true => Some(((true, cell.concat().len()), row)),
                false => is_name.then_some(((false, found.len()), row)),
            }
        };
        let fits = BTreeSet::from_iter(lists.flatten().filter_map(fit));
        let mut best_first = fits.into_iter().rev();
        let (best, row) = best_first.next()?;
        best_first
            .next()
            .is_none_or(|(second, _)| second < best)
            .then_some((row, best.0))
    }
}

/// Returns the row of each file. Without a column, it takes the one whose cells name the most files.
pub fn match_files(table: &Table, files: &FileNames) -> Result<FileMatches> {
    check_limit(files.names.len(), MAX_DOCUMENTS, "documents")?;
    let columns = match &files.column {
        Some(name) => vec![table.named(name)?],
        None => table
            .columns()
            .iter()
            .filter(|column| column.kind() == Kind::Text || super::keyed(column).is_some())
            .collect(),
    };
    let matched = columns.into_iter().rev().map(|column| {
        let index = Index::of(column);
        let rows = files.names.iter().map(|path| {
            index
                .find(path)
                .filter(|_| path.len() <= LONGEST_PATH_BYTES)
        });
        (column, Vec::from_iter(rows))
    });
    let best = matched.max_by_key(|(column, rows)| {
        let whole = rows.iter().flatten().filter(|found| found.1).count();
        (
            rows.iter().flatten().count() + whole,
            column.kind() == Kind::Text,
        )
    });
    Ok(match best {
        Some((column, rows)) => FileMatches {
            column: Some(column.name.clone()),
            rows: rows.into_iter().map(|found| Some(found?.0)).collect(),
        },
        None => FileMatches {
            column: None,
            rows: vec![None; files.names.len()],
        },
    })
}

#[cfg(test)]
mod tests {
    use sightline_shared::table::Values;

    use super::*;

    fn matched(column: Option<&str>, names: &[&str]) -> (String, Vec<Option<u32>>) {
        let text =
            |name, cells: [&str; 3]| Column::new(name, Values::Text(cells.into_iter().collect()));
        let columns = vec![
            text("Id", ["A-7", "A-17", "A-107"]),
            text("Name", ["Zoë O'Neil", "Ann Lee", "Ann Lee Marsh"]),
            text(
                "CV",
                ["https://example.org/up/one.pdf", "two.pdf; three.pdf", ""],
            ),
        ];
        let files = FileNames {
            names: names.iter().map(|&name| name.into()).collect(),
            column: column.map(Into::into),
        };
        let found = match_files(&Table::new(columns, None).unwrap(), &files).unwrap();
        (
            found.column.unwrap(),
            found.rows.iter().map(|row| row.map(|row| row.0)).collect(),
        )
    }

    #[test]
    fn files_are_matched_by_codes_names_or_a_column_of_file_names_and_never_by_a_guess() {
        assert_eq!(
            matched(None, &["a007_cv.pdf", "A-17/letter.pdf", "A-8.pdf"]),
            ("Id".into(), vec![Some(0), Some(1), None])
        );
        let names = [
            "ZoeONeilCV.pdf",
            "lee, ann.pdf",
            "Marsh.png",
            "Ann_Lee_Marsh.pdf",
            "Ann.pdf",
        ];
        assert_eq!(
            matched(None, &names),
            (
                "Name".into(),
                vec![Some(0), Some(1), Some(2), Some(2), None]
            )
        );
        assert_eq!(
            matched(None, &["x/ONE.pdf", "three.pdf"]),
            ("CV".into(), vec![Some(0), Some(1)])
        );
        assert_eq!(matched(Some("Id"), &["Marsh.pdf"]).1, [None]);
    }
}
