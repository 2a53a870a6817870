//! Reads Excel workbooks (xlsx). calamine streams the values, and what it leaves out is read from
//! the XML here.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{
    DataRef, ExcelDateTime, ExcelDateTimeType, Reader, SheetType, SheetVisible, XlsxError,
};
use quick_xml::events::{BytesStart, Event};

use super::archive::{Archive, attribute, push_text, whole_attribute};
use super::hyperlink::{self, Hyperlink};
use super::sheet::Sheet;
use super::style::{self, Style};
use super::{Tab, Workbook, damaged};
use crate::error::ReadError;
use crate::links::Area;

/// Excel allows a formula 8,192 characters. Text beyond this is not looked at.
const MAX_FORMULA_BYTES: usize = 1 << 15;

pub struct Xlsx<'a> {
    values: calamine::Xlsx<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    tabs: Vec<Tab>,
    /// The formats, indexed by a cell's style number.
    formats: Vec<CellFormat>,
    counts_from_1904: bool,
}

#[derive(Clone, Copy, Default)]
struct CellFormat {
    style: Style,
    is_regional_date: bool,
}

/// What a sheet's XML says that calamine leaves out. Rows and columns count from 0.
#[derive(Default)]
struct Prescan {
    /// The sheet's number formats, merges, links and hidden rows, without its cells.
    sheet: Sheet,
    /// The cells that are dates in a format that calamine does not know, in the order of the sheet.
    regional_dates: Vec<(u32, u32)>,
}

impl<'a> Xlsx<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive<'a>) -> Result<Self, ReadError> {
        let values = calamine::Xlsx::new(Cursor::new(bytes)).map_err(|_| damaged())?;
        Ok(Self {
            tabs: tabs(values.sheets_metadata()),
            formats: formats(&mut archive)?,
            counts_from_1904: counts_from_1904(&mut archive)?,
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

    /// Returns the addresses that a sheet refers to, by their ids.
    fn addresses(&mut self, part: &str) -> Result<BTreeMap<String, String>, ReadError> {
        let (folder, file) = part.rsplit_once('/').unwrap_or_default();
        let mut addresses = BTreeMap::new();
        self.archive
            .walk(&format!("{folder}/_rels/{file}.rels"), |event| {
                if let Event::Start(tag) = event
                    && let Some((id, target)) = attribute(&tag, "Id").zip(attribute(&tag, "Target"))
                {
                    addresses.insert(id.into_owned(), target.into_owned());
                }
                Ok(true)
            })?;
        Ok(addresses)
    }

    fn prescan(&mut self, name: &str) -> Result<Prescan, ReadError> {
        let (part, mut found) = (self.part_of(name)?, Prescan::default());
        let (addresses, sheet) = (self.addresses(&part)?, &mut found.sheet);
        let (mut formula, mut in_formula, mut has_value) = (String::new(), false, false);
        let (mut row, mut column, mut next_column) = (0usize, 0, 0);
        let (mut format, mut is_text, mut awaits_result, mut in_value) =
            (None, false, false, false);
        self.archive.walk(&part, |event| {
            match event {
                Event::Start(tag) => match tag.local_name().as_ref() {
                    b"row" => {
                        row = whole_attribute(&tag, "r").unwrap_or(row.saturating_add(1));
                        next_column = 0;
                        if is_set(&tag, "hidden") {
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
                        let known = self.formats.get(whole_attribute(&tag, "s").unwrap_or(0));
                        has_value = false;
                        format = kind
                            .is_none_or(|kind| kind == "n")
                            .then(|| known.copied().unwrap_or_default());
                    }
                    b"f" => (awaits_result, in_formula) = (!is_text, true),
                    b"v" => in_value = true,
                    b"mergeCell" => {
                        if let Some(Area { rows, columns }) = area(&tag) {
                            sheet.merge(*columns.start(), *rows.start(), *rows.end())?;
                        }
                    }
                    b"hyperlink" => {
                        if let Some((area, address)) = area(&tag).zip(address(&tag, &addresses)) {
                            sheet.markup.links.add(area, &address);
                        }
                    }
                    _ => {}
                },
                Event::Text(text) if in_value => {
                    // calamine skips error values that it does not know, such as #SPILL!.
                    awaits_result =
                        text.starts_with(b"#") && !is_text && !KNOWN_ERRORS.contains(&&*text);
                    has_value = true;
                    if let Some(format) = format.take() {
                        let row = row.saturating_sub(1);
                        sheet.styles.add(row, column, format.style);
                        if format.is_regional_date {
                            found.regional_dates.push((row as u32, column as u32));
                        }
                    }
                }
                Event::End(tag) => {
                    (in_value, in_formula) = (false, false);
                    if tag.local_name().as_ref() != b"c" {
                        return Ok(true);
                    }
                    if let Some(link) = hyperlink::in_formula(&formula) {
                        let row = row.saturating_sub(1);
                        link.add_to(&mut sheet.markup.links, Area::cell(row, column));
                        if let (Hyperlink::Written { label, .. }, false) = (link, has_value) {
                            sheet.link_labels.insert((row, column), label);
                            awaits_result = false;
                        }
                    }
                    formula.clear();
                    if std::mem::take(&mut awaits_result) {
                        sheet.without_result.add(row);
                    }
                }
                event if in_formula && formula.len() < MAX_FORMULA_BYTES => {
                    push_text(&event, &mut formula)?
                }
                _ => {}
            }
            Ok(true)
        })?;
        Ok(found)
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
        let Prescan {
            mut sheet,
            regional_dates,
        } = self.prescan(&name)?;
        let mut cells = self
            .values
            .worksheet_cells_reader(&name)
            .map_err(|_| damaged())?;
        loop {
            match cells.next_cell() {
                Ok(Some(cell)) => {
                    let place = cell.get_position();
                    let (row, column) = (place.0 as usize, place.1 as usize);
                    match cell.get_value() {
                        &DataRef::Float(days) if regional_dates.binary_search(&place).is_ok() => {
                            let kind = ExcelDateTimeType::DateTime;
                            let date = ExcelDateTime::new(days, kind, self.counts_from_1904);
                            sheet.put_value(row, column, &DataRef::DateTime(date))?
                        }
                        value => sheet.put_value(row, column, value)?,
                    }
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

fn counts_from_1904(archive: &mut Archive) -> Result<bool, ReadError> {
    let mut found = false;
    archive.walk("xl/workbook.xml", |event| {
        if let Event::Start(tag) = event {
            found |= is_set(&tag, "date1904");
        }
        Ok(!found)
    })?;
    Ok(found)
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}

fn formats(archive: &mut Archive) -> Result<Vec<CellFormat>, ReadError> {
    let (mut custom, mut formats, mut of_cells) = (BTreeMap::new(), Vec::new(), false);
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
                    b"xf" if of_cells => formats.push(CellFormat {
                        style: Style::of(id, &custom),
                        is_regional_date: style::is_regional_date(id) && !custom.contains_key(&id),
                    }),
                    _ => {}
                }
            }
            Event::End(tag) => return Ok(tag.local_name().as_ref() != b"cellXfs"),
            _ => {}
        }
        Ok(true)
    })?;
    Ok(formats)
}

/// Returns the address of a `hyperlink` tag, unless it leads to a place in the workbook.
fn address(tag: &BytesStart, addresses: &BTreeMap<String, String>) -> Option<String> {
    let address = addresses.get(&*attribute(tag, "id")?)?;
    Some(match attribute(tag, "location") {
        Some(fragment) if !fragment.is_empty() => format!("{address}#{fragment}"),
        _ => address.clone(),
    })
}

/// Returns the cells that a tag refers to, as `B3` or `B3:C9`.
fn area(tag: &BytesStart) -> Option<Area> {
    let range = attribute(tag, "ref")?;
    let (from, to) = range.split_once(':').unwrap_or((&range, &range));
    let (from, to) = place(from).zip(place(to))?;
    Some(Area {
        rows: from.0..=to.0,
        columns: from.1..=to.1,
    })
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
