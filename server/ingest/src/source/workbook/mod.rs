//! Spreadsheet workbooks: which kind a file is, and which of its sheets is read.

mod archive;
mod hyperlink;
mod ods;
mod sheet;
mod style;
mod xls;
mod xlsx;

use std::panic::{AssertUnwindSafe, catch_unwind};

use sightline_shared::figures;
use sightline_shared::reading::ReadOptions;

use super::{Format, Source};
use crate::error::{ReadError, quoted, some_of};
use crate::notes::Notes;
use archive::Archive;
use sheet::Sheet;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";
/// How many sheets are opened in search of a table.
const SHEETS_TRIED: usize = 12;
const MAX_SHEETS: usize = 1000;
const LISTED_SHEETS: usize = 10;

struct Tab {
    name: String,
    visible: bool,
}

trait Workbook {
    fn format(&self) -> &'static str;
    fn tabs(&self) -> &[Tab];
    fn sheet(&mut self, tab: usize) -> Result<Sheet, ReadError>;
}

pub fn is_container(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub fn read(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Source, ReadError> {
    // calamine indexes by numbers that it finds in the file, and panics where they are wrong.
    let attempt = AssertUnwindSafe(|| read_sheet(&mut *open(bytes)?, options, notes));
    catch_unwind(attempt).unwrap_or_else(|_| Err(damaged()))
}

fn open(bytes: &[u8]) -> Result<Box<dyn Workbook + '_>, ReadError> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Ok(Box::new(xls::Xls::open(bytes)?));
    }
    let archive = Archive::open(bytes)?;
    if archive.has("xl/workbook.xml") {
        Ok(Box::new(xlsx::Xlsx::open(bytes, archive)?))
    } else if archive.has("content.xml") {
        Ok(Box::new(ods::Ods::open(archive)?))
    } else if archive.has("xl/workbook.bin") {
        Err(no_workbook("a binary Excel workbook (xlsb)"))
    } else if archive.has("word/document.xml") {
        Err(no_workbook("a Word document"))
    } else if archive.has("Index/Document.iwa") {
        Err(no_workbook("an Apple Numbers or Pages document"))
    } else {
        Err(ReadError::new(
            "the file is a zip archive with no workbook; unpack it and choose the table inside",
        ))
    }
}

fn read_sheet(
    book: &mut dyn Workbook,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Source, ReadError> {
    let wanted = options.sheet.as_deref();
    let sheets: Vec<String> = book.tabs().iter().map(|tab| tab.name.clone()).collect();
    if sheets.len() > MAX_SHEETS {
        return Err(ReadError::beyond(MAX_SHEETS, "sheets"));
    }
    let (tab, mut sheet) = match wanted {
        Some(wanted) => {
            let loosely =
                |name: &String| name.trim().to_lowercase() == wanted.trim().to_lowercase();
            let exact = sheets.iter().position(|name| name == wanted);
            let tab = exact
                .or_else(|| sheets.iter().position(loosely))
                .ok_or_else(|| {
                    let known = some_of(&sheets, LISTED_SHEETS);
                    ReadError::new(format!(
                        "there is no sheet {}; the workbook has {known}",
                        quoted(wanted)
                    ))
                })?;
            (tab, book.sheet(tab)?)
        }
        None => first_table(book)?,
    };
    if wanted.is_none() && sheets.len() > 1 {
        let mut others = sheets.clone();
        others.remove(tab);
        notes.add(format!(
            "The workbook has {}. Sheet {} was read, and not {}.",
            figures::counted(sheets.len(), "sheet"),
            quoted(&sheets[tab]),
            some_of(&others, LISTED_SHEETS)
        ));
    }
    let markup = std::mem::take(&mut sheet.markup);
    let (grid, filled_merges) = sheet.into_grid(options.unmerge, notes)?;
    Ok(Source {
        grid,
        names: None,
        markup,
        format: Format {
            name: book.format(),
            filled_merges,
            sheet: Some(sheets[tab].clone()),
            sheets,
            ..Format::default()
        },
    })
}

/// Returns the first visible sheet that holds a table, or failing that the sheet with the most
/// rows.
fn first_table(book: &mut dyn Workbook) -> Result<(usize, Sheet), ReadError> {
    let mut order: Vec<usize> = (0..book.tabs().len()).collect();
    order.sort_by_key(|&tab| !book.tabs()[tab].visible);
    let mut fullest: Option<(usize, Sheet)> = None;
    for tab in order.into_iter().take(SHEETS_TRIED) {
        let has_rows = fullest.as_ref().is_some_and(|(_, sheet)| sheet.rows() > 1);
        if has_rows && !book.tabs()[tab].visible {
            break;
        }
        let sheet = book.sheet(tab)?;
        if sheet.holds_table() {
            return Ok((tab, sheet));
        }
        if fullest
            .as_ref()
            .is_none_or(|(_, best)| sheet.rows() > best.rows())
        {
            fullest = Some((tab, sheet));
        }
    }
    fullest.ok_or_else(|| ReadError::new("the workbook is empty: it has no sheet of cells"))
}

fn damaged() -> ReadError {
    ReadError::new(
        "the workbook is damaged or cut short; open it in a spreadsheet program and save it again",
    )
}

fn encrypted() -> ReadError {
    ReadError::new("the workbook is encrypted with a password; save a copy without one")
}

fn no_workbook(what: &str) -> ReadError {
    ReadError::new(format!(
        "the file is {what}, which cannot be read here; save the table as xlsx or CSV"
    ))
}
