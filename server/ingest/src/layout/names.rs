//! A distinct name for every column.

use std::collections::BTreeSet;

use super::BodyColumn;
use crate::cell;
use crate::error::some_of;
use crate::notes::Notes;

const LISTED_NAMES: usize = 10;
/// This is long enough for a survey's question, and cuts short the "header" of a file with no line
/// ends.
const MAX_NAME_CHARS: usize = 1000;

/// Puts a header's cell on one line, and cuts it to the limit.
pub fn tidy(header: &str) -> String {
    cell::tidy(&header.chars().take(MAX_NAME_CHARS).collect::<String>())
}

/// Gives every column a distinct name. Columns with neither a header nor a value are only margins,
/// and are left out.
pub fn make_distinct(
    mut columns: Vec<BodyColumn>,
    has_header: bool,
    notes: &mut Notes,
) -> Vec<BodyColumn> {
    columns
        .iter_mut()
        .for_each(|column| column.name = tidy(&column.name));
    columns.retain(|column| !column.name.is_empty() || !column.cells.is_blank());
    let written: BTreeSet<String> = columns.iter().map(|column| column.name.clone()).collect();
    let (mut given, mut blank, mut repeated) = (BTreeSet::new(), Vec::new(), Vec::new());
    for (at, BodyColumn { name, .. }) in columns.iter_mut().enumerate() {
        if !name.is_empty() && given.insert(name.clone()) {
            continue;
        }
        let (stem, renamed) = match name.as_str() {
            "" => (format!("Column {}", at + 1), &mut blank),
            _ => (name.clone(), &mut repeated),
        };
        let mut copy = 1;
        name.clone_from(&stem);
        while written.contains(name) || !given.insert(name.clone()) {
            copy += 1;
            *name = format!("{stem} ({copy})");
        }
        renamed.push(name.clone());
    }
    if has_header && !blank.is_empty() {
        notes.add(format!(
            "Where a column has no header, it was given a name: {}.",
            some_of(&blank, LISTED_NAMES)
        ));
    }
    if !repeated.is_empty() {
        notes.add(format!(
            "Where a header is repeated, it was numbered: {}.",
            some_of(&repeated, LISTED_NAMES)
        ));
    }
    columns
}
