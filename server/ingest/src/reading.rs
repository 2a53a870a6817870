//! From a file's bytes to a table: the steps in order, and the options that name columns.

use sightline_shared::ids::ColumnId;
use sightline_shared::reading::ReadOptions;
use sightline_shared::table::{Column, MAX_CELLS, Table};

use crate::cell::missing::Markers;
use crate::column::{self, Context, Conventions, FileConventions, role};
use crate::error::{ReadError, quoted, some_of};
use crate::notes::Notes;
use crate::source::{self, Format};
use crate::{cell, layout};

const LISTED_COLUMNS: usize = 20;

/// A table, and what was guessed or mended on the way to it.
#[derive(Clone, Debug)]
pub struct Reading {
    pub table: Table,
    pub notes: Vec<String>,
    pub(crate) format: Format,
    pub(crate) header_row: Option<usize>,
    pub(crate) cut_foot: bool,
    pub(crate) markers: Vec<String>,
    /// One for each column of the table.
    pub(crate) conventions: Vec<Conventions>,
}

/// Reads a table in any format of `docs/tables.md`, recognised by its content.
pub fn read_table(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ReadError> {
    let mut notes = Notes::default();
    let source = source::read(bytes, options, &mut notes)?;
    let format = source.format.clone();
    let body = layout::find(source, options, &mut notes)?;
    let cut_foot = body.cut_foot;
    let names: Vec<&str> = body
        .columns
        .iter()
        .map(|column| column.name.as_str())
        .collect();
    check_names(options, &names)?;
    if body.lines.len() * (names.len() - options.drop.len()) > MAX_CELLS {
        return Err(ReadError::beyond(MAX_CELLS, "cells (rows × columns)"));
    }

    let markers = Markers::new(options.missing.as_deref());
    let context = Context {
        options,
        markers: &markers,
        file_conventions: FileConventions::of(&body.columns, &format),
        lines: &body.lines,
        line_noun: format.line_noun(),
    };
    // Each column's text is freed as soon as it is read, so the table is never held twice.
    let kept = body
        .columns
        .into_iter()
        .filter(|column| !options.drop.contains(&column.name));
    let read = kept.map(|source| column::read(source, &context, &mut notes));
    let (columns, conventions): (Vec<_>, _) = read.collect::<Result<_, _>>()?;
    if columns.is_empty() {
        return Err(ReadError::new("no column is left; keep at least one"));
    }
    let label = label(&columns, options)?.map(ColumnId::at);
    Ok(Reading {
        cut_foot,
        table: Table::new(columns, label).map_err(|fault| ReadError::new(fault.to_string()))?,
        notes: notes.finish(),
        format,
        header_row: body.header_row,
        markers: markers.list().to_vec(),
        conventions,
    })
}

fn check_names(options: &ReadOptions, names: &[&str]) -> Result<(), ReadError> {
    let mut named = (options.kinds.keys())
        .chain(options.date_orders.keys())
        .chain(options.decimal_marks.keys())
        .chain(&options.keep_case)
        .chain(&options.drop)
        .chain(options.label.iter().filter(|name| !name.is_empty()));
    let Some(unknown) = named.find(|name| !names.contains(&name.as_str())) else {
        return Ok(());
    };
    let advice = match names
        .iter()
        .find(|name| cell::words(name) == cell::words(unknown))
    {
        Some(close) => format!("did you mean {}?", quoted(close)),
        None => format!("the table has {}", some_of(names, LISTED_COLUMNS)),
    };
    Err(ReadError::new(format!(
        "there is no column {}; {advice}",
        quoted(unknown)
    )))
}

fn label(columns: &[Column], options: &ReadOptions) -> Result<Option<usize>, ReadError> {
    match options.label.as_deref() {
        None => Ok(role::label(columns)),
        Some("") => Ok(None),
        Some(name) => match columns.iter().position(|column| column.name == name) {
            None => Err(ReadError::new(format!(
                "column {} cannot both label the rows and be dropped; keep it or choose another \
                 label",
                quoted(name)
            ))),
            found => Ok(found),
        },
    }
}
