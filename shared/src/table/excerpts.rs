//! Shortens a table's long texts, so that a page need not load every essay before it shows the first.

use super::{Column, Table, Values};

/// A shortened cell keeps about this many characters.
const EXCERPT_CHARS: usize = 80;
/// A column is shortened only if its cells are this long on average, which spares names and addresses.
const LONG_COLUMN_BYTES: usize = 200;
/// A table with less long text than this is sent whole, so that all of it can be read offline.
const LONG_TEXT_BYTES: usize = 256 * 1024;

fn long_text_bytes(column: &Column) -> usize {
    let Values::Text(texts) = column.values() else {
        return 0;
    };
    let cells = texts.iter().filter(|cell| !cell.is_empty());
    let (count, bytes) = cells.fold((0, 0), |(count, bytes), cell| {
        (count + 1, bytes + cell.len())
    });
    if bytes > count * LONG_COLUMN_BYTES {
        bytes
    } else {
        0
    }
}

fn excerpt(cell: &str) -> String {
    match cell.char_indices().nth(EXCERPT_CHARS) {
        Some((end, _)) => format!("{}…", &cell[..end]),
        None => cell.to_owned(),
    }
}

impl Table {
    /// Returns the names of the columns of which a page gets only the beginnings.
    pub fn shortened_columns(&self) -> Vec<String> {
        let long = Vec::from_iter(
            self.columns
                .iter()
                .map(|column| (column, long_text_bytes(column)))
                .filter(|of| of.1 > 0),
        );
        if long.iter().map(|of| of.1).sum::<usize>() < LONG_TEXT_BYTES {
            return Vec::new();
        }
        long.into_iter()
            .map(|(column, _)| column.name.clone())
            .collect()
    }

    /// Returns a copy in which those columns have only the beginning of each cell.
    pub fn shortened(&self) -> Self {
        let names = self.shortened_columns();
        let shorten = |column: &Column| match column.values() {
            Values::Text(texts) if names.contains(&column.name) => column
                .clone()
                .with_values(Values::Text(texts.iter().map(excerpt).collect())),
            _ => column.clone(),
        };
        Self {
            columns: self.columns.iter().map(shorten).collect(),
            options: self.options.clone(),
            label: self.label,
            noun: self.noun.clone(),
        }
    }
}
