//! Reads Excel 97–2003 workbooks (xls).
//!
//! calamine allocates whatever sizes such a file declares, and follows its sector chains even if
//! they loop. So it is given a fresh container, with records that have been checked here.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor, Read, Write};

use calamine::{Data, DataRef, Reader, XlsError};
use cfb::CompoundFile;

use super::hyperlink::{self, Hyperlink};
use super::sheet::Sheet;
use super::style::{self, Style};
use super::{MAX_SHEETS, Tab, Workbook, damaged, encrypted, no_workbook, xlsx};
use crate::error::ReadError;
use crate::links::Area;

/// The limit on cells. calamine holds every sheet's whole rectangle at once, at up to 56 bytes a
/// cell.
const MAX_SPANNED_CELLS: usize = 8_000_000;
/// The limit on text. calamine copies a shared string into each cell that uses it.
const MAX_COPIED_BYTES: usize = 512 << 20;

// The types of records, from Microsoft's [MS-XLS].
const FORMULA: usize = 0x0006;
const END: usize = 0x000a;
const DEFINED_NAME: usize = 0x0018;
const PASSWORD: usize = 0x002f;
const CONTINUE: usize = 0x003c;
const SHEET: usize = 0x0085;
const NUMBERS: usize = 0x00bd;
const CELL_STYLE: usize = 0x00e0;
const STRINGS: usize = 0x00fc;
const SHARED_LABEL: usize = 0x00fd;
const LINK: usize = 0x01b8;
const DIMENSIONS: usize = 0x0200;
const NUMBER: usize = 0x0203;
const LABEL: usize = 0x0204;
const BOOLEAN: usize = 0x0205;
const SHORT_NUMBER: usize = 0x027e;
const FORMAT: usize = 0x041e;
const BEGIN: usize = 0x0809;
/// The last word of a formula's result has this value unless the result is a number.
const NO_NUMBER: usize = 0xffff;
/// An unused record type. Records that calamine should skip are changed to it.
const IGNORED: usize = 0x7fff;
/// The built-in format of a date with a time, which calamine knows.
const DATE_AND_TIME: usize = 22;

pub struct Xls {
    values: calamine::Xls<Cursor<Vec<u8>>>,
    tabs: Vec<Tab>,
    /// The styles and links of each sheet, without its cells.
    sheets: Vec<Sheet>,
}

impl Xls {
    pub fn open(bytes: &[u8]) -> Result<Self, ReadError> {
        let mut stream = workbook_stream(bytes)?;
        let sheets = prescan(&mut stream)?;
        let values = calamine::Xls::new(in_new_container(&stream).map_err(|_| damaged())?)
            .map_err(|error| match error {
                XlsError::Password => encrypted(),
                _ => damaged(),
            })?;
        Ok(Self {
            tabs: xlsx::tabs(values.sheets_metadata()),
            values,
            sheets,
        })
    }
}

impl Workbook for Xls {
    fn format(&self) -> &'static str {
        "Excel 97–2003 workbook"
    }

    fn tabs(&self) -> &[Tab] {
        &self.tabs
    }

    fn sheet(&mut self, tab: usize) -> Result<Sheet, ReadError> {
        let name = &self.tabs[tab].name;
        let among_all = self
            .values
            .sheets_metadata()
            .iter()
            .position(|known| known.name == *name);
        let prescanned = among_all.and_then(|at| self.sheets.get_mut(at));
        let mut sheet = prescanned.map(std::mem::take).unwrap_or_default();
        let range = self.values.worksheet_range(name).map_err(|_| damaged())?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let value = match value {
                Data::Int(value) => DataRef::Int(*value),
                Data::Float(value) => DataRef::Float(*value),
                Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                    DataRef::SharedString(text)
                }
                Data::Bool(value) => DataRef::Bool(*value),
                Data::DateTime(value) => DataRef::DateTime(*value),
                Data::Error(error) => DataRef::Error(error.clone()),
                Data::Empty => DataRef::Empty,
            };
            sheet.put_value(top as usize + row, left as usize + column, &value)?;
        }
        for merged in self.values.worksheet_merge_cells(name).unwrap_or_default() {
            sheet.merge(
                merged.start.1 as usize,
                merged.start.0 as usize,
                merged.end.0 as usize,
            )?;
        }
        sheet.finish()
    }
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, ReadError> {
    let mut file = CompoundFile::open(Cursor::new(bytes)).map_err(|_| damaged())?;
    if file.is_stream("EncryptedPackage") {
        return Err(encrypted());
    }
    let name = ["Workbook", "Book"]
        .into_iter()
        .find(|name| file.is_stream(name));
    let name = name.ok_or_else(|| no_workbook("an Office document but no workbook"))?;
    let mut stream = Vec::new();
    let opened = file.open_stream(name).map_err(|_| damaged())?;
    opened
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)
        .map_err(|_| damaged())?;
    Ok(stream)
}

fn in_new_container(stream: &[u8]) -> io::Result<Cursor<Vec<u8>>> {
    let mut file = CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new()))?;
    let mut part = file.create_stream("Workbook")?;
    part.write_all(stream)?;
    part.flush()?;
    drop(part);
    Ok(Cursor::new(file.into_inner().into_inner()))
}

/// The little-endian word at a byte's place, or 0 beyond the end.
fn word(bytes: &[u8], at: usize) -> usize {
    bytes
        .get(at..at + 2)
        .map_or(0, |pair| usize::from(pair[0]) | usize::from(pair[1]) << 8)
}

fn set_word(bytes: &mut [u8], at: usize, value: usize) {
    if let Some(pair) = bytes.get_mut(at..at + 2) {
        pair.copy_from_slice(&(value as u16).to_le_bytes());
    }
}

/// Calls `take` with each record of the part that begins at `start`, and returns the offset after
/// that part. Records that calamine would misread are changed on the way.
fn walk(
    stream: &mut [u8],
    start: usize,
    mut take: impl FnMut(usize, &mut [u8]) -> Result<(), ReadError>,
) -> Result<usize, ReadError> {
    // An embedded chart is a part within its sheet, and keeps its values in records like cells.
    let (mut at, mut open_charts) = (start, 0usize);
    loop {
        let (kind, end) = (word(stream, at), at + 4 + word(stream, at + 2));
        let (head, data) = stream.get_mut(at..end).ok_or_else(damaged)?.split_at_mut(4);
        open_charts += usize::from(kind == BEGIN && at > start);
        if open_charts > 0 {
            open_charts -= usize::from(kind == END);
            set_word(head, 0, IGNORED);
        } else if kind == END {
            return Ok(end);
        } else if matches!(kind, DIMENSIONS | DEFINED_NAME) {
            set_word(head, 0, IGNORED);
        } else {
            take(kind, data)?;
            // calamine ignores the format of a formula's result. A number's record starts with the
            // same fields, and gets its format.
            if kind == FORMULA && word(data, 12) != NO_NUMBER {
                set_word(head, 0, NUMBER);
            }
        }
        at = end;
    }
}

/// Checks that the sheets fit the memory limits, and finds the styles and links of each.
fn prescan(stream: &mut [u8]) -> Result<Vec<Sheet>, ReadError> {
    let (mut starts, mut custom, mut formats, mut strings) =
        (Vec::new(), BTreeMap::new(), Vec::new(), Vec::new());
    // Some programs give the ids of built-in dates to formats for numbers.
    let (mut in_strings, mut redefined) = (false, BTreeSet::new());
    let globals_end = walk(stream, 0, |kind, data| {
        in_strings = kind == STRINGS || (in_strings && kind == CONTINUE);
        match kind {
            PASSWORD => return Err(encrypted()),
            SHEET => starts.push(word(data, 0) | word(data, 2) << 16),
            FORMAT => {
                let letters = data.get(5..).unwrap_or_default();
                let code = hyperlink::xls_text(letters, data.get(4) == Some(&1));
                custom.insert(word(data, 0), Style::of_code(&code));
                if style::shows_digits(&code) {
                    redefined.insert(word(data, 0));
                }
            }
            CELL_STYLE => {
                let id = word(data, 2);
                formats.push(id);
                if style::is_regional_date(id) && !redefined.contains(&id) {
                    set_word(data, 2, DATE_AND_TIME);
                }
            }
            STRINGS => strings = vec![data.get(8..).unwrap_or_default().to_vec()],
            CONTINUE if in_strings => strings.push(data.to_vec()),
            _ => {}
        }
        Ok(())
    })?;
    if starts.len() > MAX_SHEETS {
        return Err(ReadError::beyond(MAX_SHEETS, "sheets"));
    }
    let styles: Vec<Style> = formats
        .into_iter()
        .map(|id| Style::of(id, &custom))
        .collect();
    let lengths = string_lengths(&strings);
    let mut sheets: Vec<Sheet> = starts.iter().map(|_| Sheet::default()).collect();
    let mut in_file_order: Vec<_> = starts.into_iter().zip(&mut sheets).collect();
    in_file_order.sort_by_key(|(start, _)| *start);
    let (mut checked_to, mut spanned, mut copied) = (globals_end, 0, 0);
    for (start, sheet) in in_file_order {
        if start < checked_to {
            return Err(damaged());
        }
        let (mut rows, mut columns) = (0, 0);
        checked_to = walk(stream, start, |kind, data| {
            find_link(kind, data, sheet);
            let (row, column) = (word(data, 0), word(data, 2));
            let numbers = match kind {
                NUMBERS => data.len().saturating_sub(6) / 6,
                NUMBER | SHORT_NUMBER | FORMULA => 1,
                LABEL | SHARED_LABEL | BOOLEAN => 0,
                _ => return Ok(()),
            };
            (rows, columns) = (rows.max(row + 1), columns.max(column + numbers.max(1)));
            for at in 0..numbers {
                let style = styles
                    .get(word(data, 4 + 6 * at))
                    .copied()
                    .unwrap_or_default();
                sheet.styles.add(row, column + at, style);
            }
            if kind == SHARED_LABEL {
                let index = word(data, 6) | word(data, 8) << 16;
                copied += lengths.get(index).copied().unwrap_or(u16::MAX.into());
            }
            // Only a formula's result is needed. Its expression is blanked, because calamine can
            // fail on it.
            if kind == FORMULA && data.len() >= 22 {
                data[20..22].fill(0);
            }
            Ok(())
        })?;
        spanned += rows * columns;
    }
    if spanned > MAX_SPANNED_CELLS || copied > MAX_COPIED_BYTES {
        return Err(ReadError::too_large(
            "the sheets reach beyond the limit for xls files; delete far-off cells, or save the \
             workbook as xlsx",
        ));
    }
    Ok(sheets)
}

fn find_link(kind: usize, data: &[u8], sheet: &mut Sheet) {
    /// A formula's result starts with this byte if it is empty.
    const EMPTY: u8 = 3;
    let links = &mut sheet.markup.links;
    if kind == LINK
        && let Some(address) = hyperlink::in_record(data)
    {
        let area = Area {
            rows: word(data, 0)..=word(data, 2),
            columns: word(data, 4)..=word(data, 6),
        };
        links.add(area, &address);
    } else if kind == FORMULA
        && let Some(link) = data
            .get(22..22 + word(data, 20))
            .and_then(hyperlink::in_tokens)
    {
        let (row, column) = (word(data, 0), word(data, 2));
        link.add_to(links, Area::cell(row, column));
        if let Hyperlink::Written { label, .. } = link
            && word(data, 12) == NO_NUMBER
            && data.get(6) == Some(&EMPTY)
        {
            sheet.link_labels.insert((row, column), label);
        }
    }
}

/// Returns the length of each shared string. A string that continues in the next record states its
/// character width again there.
fn string_lengths(records: &[Vec<u8>]) -> Vec<usize> {
    let mut records = records.iter().map(Vec::as_slice);
    let (mut rest, mut lengths): (&[u8], _) = (&[], Vec::new());
    let mut next = || -> Option<usize> {
        while rest.is_empty() {
            rest = records.next()?;
        }
        let (length, flags) = (word(rest, 0), usize::from(*rest.get(2)?));
        let (runs_bytes, phonetic_bytes) = ((flags >> 3 & 1) * 2, (flags >> 2 & 1) * 4);
        let phonetic = word(rest, 3 + runs_bytes) | word(rest, 5 + runs_bytes) << 16;
        let mut extra = word(rest, 3) * 2 * runs_bytes + phonetic * (phonetic_bytes / 4);
        rest = rest.get(3 + runs_bytes + phonetic_bytes..)?;
        let (mut letters, mut width) = (length, 1 + (flags & 1));
        while letters * width > rest.len() {
            letters -= rest.len() / width;
            let flags;
            (flags, rest) = records.next()?.split_first()?;
            width = 1 + usize::from(flags & 1);
        }
        rest = &rest[letters * width..];
        while extra > rest.len() {
            extra -= rest.len();
            rest = records.next()?;
        }
        rest = &rest[extra..];
        Some(length)
    };
    while let Some(length) = next() {
        lengths.push(length);
    }
    lengths
}
