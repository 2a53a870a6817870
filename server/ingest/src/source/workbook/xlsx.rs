//! Reads Excel workbooks (xlsx). calamine streams the values, and what it leaves out is read from
//! the XML here.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, XlsxError};
use quick_xml::events::Event;

use super::archive::{Archive, attribute, whole_attribute};
use super::sheet::Sheet;
use super::style::Style;
use super::{Tab, Workbook, damaged};
use crate::error::ReadError;

pub struct Xlsx<'a> {
    values: calamine::Xlsx<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    tabs: Vec<Tab>,
    /// The styles, indexed by a cell's style number.
    styles: Vec<Style>,
}

impl<'a> Xlsx<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive<'a>) -> Result<Self, ReadError> {
        let values = calamine::Xlsx::new(Cursor::new(bytes)).map_err(|_| damaged())?;
        Ok(Self {
            tabs: tabs(values.sheets_metadata()),
            styles: styles(&mut archive)?,
            values,
            archive,
        })
    }

    fn part_of(&mut self, name: &str) -> Result<String, ReadError> {
        let mut look_up = |part, key, wanted: &str, answer| {
            let mut found = None;
            self.archive.walk(part, |event| {
                if let Event::Start(tag) = event
                    && attribute(&tag, key).is_some_and(|value| value == wanted)
                {
                    found = attribute(&tag, answer).map(String::from);
                }
                Ok(found.is_none())
            })?;
            found.ok_or_else(damaged)
        };
        let id = look_up("xl/workbook.xml", "name", name, "id")?;
        let target = look_up("xl/_rels/workbook.xml.rels", "Id", &id, "Target")?;
        Ok(format!(
            "xl/{}",
            target.trim_start_matches('/').trim_start_matches("xl/")
        ))
    }

    /// Reads a sheet's number formats, merges and hidden rows, but none of its cells yet.
    fn prescan(&mut self, name: &str) -> Result<Sheet, ReadError> {
        let (part, mut sheet) = (self.part_of(name)?, Sheet::default());
        let (mut row, mut column, mut next_column) = (0usize, 0, 0);
        let (mut style, mut is_text, mut awaits_result, mut in_value) = (None, false, false, false);
        self.archive.walk(&part, |event| {
            match event {
                Event::Start(tag) => match tag.local_name().as_ref() {
                    b"row" => {
                        row = whole_attribute(&tag, "r").unwrap_or(row.saturating_add(1));
                        next_column = 0;
                        if attribute(&tag, "hidden").is_some_and(|is| is == "1" || is == "true") {
                            sheet.hidden_rows.add(row);
                        }
                    }
                    b"c" => {
                        column = attribute(&tag, "r")
                            .and_then(|r| place(&r))
                            .map_or(next_column, |at| at.1);
                        next_column = column + 1;
                        let kind = attribute(&tag, "t");
                        is_text = kind.as_deref() == Some("str");
                        let known = self.styles.get(whole_attribute(&tag, "s").unwrap_or(0));
                        style = kind
                            .is_none_or(|kind| kind == "n")
                            .then(|| known.copied().unwrap_or_default());
                    }
                    b"f" => awaits_result = !is_text,
                    b"v" => in_value = true,
                    b"mergeCell" => {
                        let range = attribute(&tag, "ref").unwrap_or_default();
                        if let Some((from, to)) = range.split_once(':')
                            && let Some((from, to)) = place(from).zip(place(to))
                        {
                            sheet.merge(from.1, from.0, to.0)?;
                        }
                    }
                    _ => {}
                },
                Event::Text(text) if in_value => {
                    // calamine skips error values that it does not know, such as #SPILL!.
                    awaits_result =
                        text.starts_with(b"#") && !is_text && !KNOWN_ERRORS.contains(&&*text);
                    if let Some(style) = style.take() {
                        sheet.styles.add(row.saturating_sub(1), column, style);
                    }
                }
                Event::End(tag) => {
                    in_value = false;
                    if tag.local_name().as_ref() == b"c" && std::mem::take(&mut awaits_result) {
                        sheet.without_result.add(row);
                    }
                }
                _ => {}
            }
            Ok(true)
        })?;
        Ok(sheet)
    }
}

const KNOWN_ERRORS: [&[u8]; 7] = [
    b"#DIV/0!", b"#N/A", b"#NAME?", b"#NULL!", b"#NUM!", b"#REF!", b"#VALUE!",
];

impl Workbook for Xlsx<'_> {
    fn format(&self) -> &'static str {
        "Excel workbook"
    }

    fn tabs(&self) -> &[Tab] {
        &self.tabs
    }

    fn sheet(&mut self, tab: usize) -> Result<Sheet, ReadError> {
        let name = self.tabs[tab].name.clone();
        let mut sheet = self.prescan(&name)?;
        let mut cells = self
            .values
            .worksheet_cells_reader(&name)
            .map_err(|_| damaged())?;
        loop {
            match cells.next_cell() {
                Ok(Some(cell)) => {
                    let (row, column) = cell.get_position();
                    sheet.put_value(row as usize, column as usize, cell.get_value())?;
                }
                Ok(None) => return sheet.finish(),
                Err(XlsxError::CellError(_)) => {}
                Err(_) => return Err(damaged()),
            }
        }
    }
}

/// The sheets of cells, without charts and macros.
pub fn tabs(sheets: &[calamine::Sheet]) -> Vec<Tab> {
    let of_cells = sheets
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let tab = |sheet: &calamine::Sheet| Tab {
        name: sheet.name.clone(),
        visible: sheet.visible == SheetVisible::Visible,
    };
    of_cells.map(tab).collect()
}

fn styles(archive: &mut Archive) -> Result<Vec<Style>, ReadError> {
    let (mut custom, mut styles, mut of_cells) = (BTreeMap::new(), Vec::new(), false);
    archive.walk("xl/styles.xml", |event| {
        match event {
            Event::Start(tag) => {
                let id = whole_attribute(&tag, "numFmtId").unwrap_or(0);
                match tag.local_name().as_ref() {
                    b"numFmt" => {
                        _ = custom.insert(
                            id,
                            Style::of_code(&attribute(&tag, "formatCode").unwrap_or_default()),
                        )
                    }
                    b"cellXfs" => of_cells = true,
                    b"xf" if of_cells => styles.push(Style::of(id, &custom)),
                    _ => {}
                }
            }
            Event::End(tag) => return Ok(tag.local_name().as_ref() != b"cellXfs"),
            _ => {}
        }
        Ok(true)
    })?;
    Ok(styles)
}

/// The row and column of `B3`, counted from 0.
fn place(reference: &str) -> Option<(usize, usize)> {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(3);
    let row: usize = reference[letters.clone().count()..].parse().ok()?;
    let column = letters.fold(0, |column, letter| {
        column * 26 + usize::from(letter - b'A') + 1
    });
    row.checked_sub(1).zip(column.checked_sub(1))
}
