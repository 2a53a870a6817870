//! Reads Excel 97–2003 workbooks (xls).
//!
//! calamine allocates whatever sizes such a file declares, and follows its sector chains even if
//! they loop. So it is given a fresh container, with records that have been checked here.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Write};

use calamine::{Data, DataRef, Reader, XlsError};
use cfb::CompoundFile;

use super::sheet::Sheet;
use super::style::{ColumnStyles, Style};
use super::{MAX_SHEETS, Tab, Workbook, damaged, encrypted, no_workbook, xlsx};
use crate::error::ReadError;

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
const DIMENSIONS: usize = 0x0200;
const NUMBER: usize = 0x0203;
const LABEL: usize = 0x0204;
const BOOLEAN: usize = 0x0205;
const SHORT_NUMBER: usize = 0x027e;
const FORMAT: usize = 0x041e;
/// An unused record type. Records that calamine should skip are changed to it.
const IGNORED: [u8; 2] = [0xff, 0x7f];

pub struct Xls {
    values: calamine::Xls<Cursor<Vec<u8>>>,
    tabs: Vec<Tab>,
    styles: Vec<ColumnStyles>,
}

impl Xls {
    pub fn open(bytes: &[u8]) -> Result<Self, ReadError> {
        let mut stream = workbook_stream(bytes)?;
        let styles = prescan(&mut stream)?;
        let values = calamine::Xls::new(in_new_container(&stream).map_err(|_| damaged())?)
            .map_err(|error| match error {
                XlsError::Password => encrypted(),
                _ => damaged(),
            })?;
        Ok(Self {
            tabs: xlsx::tabs(values.sheets_metadata()),
            values,
            styles,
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
        let (name, mut sheet) = (&self.tabs[tab].name, Sheet::default());
        let among_all = self
            .values
            .sheets_metadata()
            .iter()
            .position(|known| known.name == *name);
        if let Some(styles) = among_all.and_then(|at| self.styles.get_mut(at)) {
            sheet.styles = std::mem::take(styles);
        }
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

/// Calls `take` with each record from `at` to the next end record, and returns the offset after
/// that.
fn walk(
    stream: &mut [u8],
    mut at: usize,
    mut take: impl FnMut(usize, &mut [u8]) -> Result<(), ReadError>,
) -> Result<usize, ReadError> {
    loop {
        let (kind, end) = (word(stream, at), at + 4 + word(stream, at + 2));
        let (head, data) = stream.get_mut(at..end).ok_or_else(damaged)?.split_at_mut(4);
        match kind {
            END => return Ok(end),
            DIMENSIONS | DEFINED_NAME => head[..2].copy_from_slice(&IGNORED),
            _ => take(kind, data)?,
        }
        at = end;
    }
}

/// Checks that the sheets fit the memory limits, and finds the styles of each sheet's columns.
fn prescan(stream: &mut [u8]) -> Result<Vec<ColumnStyles>, ReadError> {
    let (mut starts, mut custom, mut formats, mut strings) =
        (Vec::new(), BTreeMap::new(), Vec::new(), Vec::new());
    let mut in_strings = false;
    let globals_end = walk(stream, 0, |kind, data| {
        in_strings = kind == STRINGS || (in_strings && kind == CONTINUE);
        match kind {
            PASSWORD => return Err(encrypted()),
            SHEET => starts.push(word(data, 0) | word(data, 2) << 16),
            FORMAT => _ = custom.insert(word(data, 0), Style::of_code(&format_code(data))),
            CELL_STYLE => formats.push(word(data, 2)),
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
    let mut sheets: Vec<ColumnStyles> = starts.iter().map(|_| ColumnStyles::default()).collect();
    let mut in_file_order: Vec<_> = starts.into_iter().zip(&mut sheets).collect();
    in_file_order.sort_by_key(|(start, _)| *start);
    let (mut checked_to, mut spanned, mut copied) = (globals_end, 0, 0);
    for (start, column_styles) in in_file_order {
        if start < checked_to {
            return Err(damaged());
        }
        let (mut rows, mut columns) = (0, 0);
        checked_to = walk(stream, start, |kind, data| {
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
                column_styles.add(row, column + at, style);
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

fn format_code(data: &[u8]) -> String {
    let letters = data.get(5..).unwrap_or_default();
    if data.get(4) == Some(&1) {
        return encoding_rs::UTF_16LE
            .decode_without_bom_handling(letters)
            .0
            .into_owned();
    }
    letters.iter().map(|&byte| char::from(byte)).collect()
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
