//! Recognises a file's format by its content, and reads its cells.

pub mod delimited;
mod quotes;
mod records;
mod separator;
mod workbook;

use std::collections::BTreeMap;

use sightline_shared::reading::ReadOptions;

use crate::cell::duration::TimeFormat;
use crate::decoding;
use crate::error::{ReadError, quoted};
use crate::grid::Grid;
use crate::json;
use crate::links::Links;
use crate::notes::Notes;

pub struct Source {
    pub grid: Grid,
    /// The columns' names, where the format holds them apart from the rows.
    pub names: Option<Vec<String>>,
    pub format: Format,
    pub markup: Markup,
}

/// What a workbook says about its cells besides their text. Other formats have none of it.
#[derive(Default)]
pub struct Markup {
    pub links: Links,
    /// The format of the first time in each column that has times.
    pub time_formats: BTreeMap<usize, TimeFormat>,
}

/// How the file was saved.
#[derive(Clone, Debug, Default)]
pub struct Format {
    pub name: &'static str,
    pub sheets: Vec<String>,
    pub sheet: Option<String>,
    pub filled_merges: bool,
    pub encoding: Option<&'static str>,
    pub separator: Option<char>,
}

impl Format {
    /// The word for a row's position in this file: "row" in a sheet, and "line" in text.
    pub fn line_noun(&self) -> &'static str {
        if self.sheet.is_some() { "row" } else { "line" }
    }

    /// Whether numbers are stored as numbers, so that a point in one is a decimal point.
    pub fn has_typed_numbers(&self) -> bool {
        self.separator.is_none()
    }
}

pub fn read(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Source, ReadError> {
    decoding::check_size(bytes)?;
    if workbook::is_container(bytes) {
        return workbook::read(bytes, options, notes);
    }
    let decoded = decoding::decode(bytes, options.encoding.as_deref())?;
    if let Some(sheet) = &options.sheet {
        return Err(ReadError::new(format!(
            "there is no sheet {}, because the file is not a workbook",
            quoted(sheet)
        )));
    }
    decoded.note().into_iter().for_each(|note| notes.add(note));
    let text = &*decoded.text;
    refuse_markup(text)?;
    let mut source = if options.separator.is_none() && json::opens_below_comments(text) {
        records::read(&json::relax(text), notes)?
    } else {
        delimited::read(text, options.separator, notes)?
    };
    source.format.encoding = Some(decoded.encoding);
    Ok(source)
}

/// Refuses web pages and XML, which some systems export under the name `.xls`.
fn refuse_markup(text: &str) -> Result<(), ReadError> {
    let opens = |tag: &str| {
        let start = text.trim_start().get(..tag.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(tag))
    };
    if [
        "<!doctype",
        "<html",
        "<table",
        "<?xml",
        "<meta",
        "<head>",
        "<div",
    ]
    .into_iter()
    .any(opens)
    {
        return Err(ReadError::new(
            "the file is a web page or XML, whatever its name says; \
             open it in a spreadsheet program and save it as xlsx or CSV",
        ));
    }
    Ok(())
}
