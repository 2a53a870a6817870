//! Reads OpenDocument spreadsheets.
//!
//! calamine multiplies out the repeat counts of every sheet on opening, and drops merges and units.
//! So the XML is streamed here, and each count is checked before it is used.

use std::collections::BTreeSet;
use std::ops::Range;

use quick_xml::events::{BytesStart, Event};
use sightline_shared::table::MAX_COLUMNS;

use super::archive::{Archive, attribute, push_text, whole_attribute};
use super::hyperlink::{self, Hyperlink};
use super::sheet::Sheet;
use super::style::Style;
use super::{MAX_SHEETS, Tab, Workbook, encrypted, no_workbook};
use crate::cell;
use crate::cell::duration::TimeFormat;
use crate::error::ReadError;
use crate::grid;
use crate::links::Area;

const CONTENT: &str = "content.xml";
/// This is far beyond any real sheet, and small enough that sums of counts cannot overflow.
const MAX_REPEATS: usize = 1 << 26;
const MAX_CELL_BYTES: usize = 1 << 20;

pub struct Ods<'a> {
    archive: Archive<'a>,
    tabs: Vec<Tab>,
}

impl<'a> Ods<'a> {
    pub fn open(mut archive: Archive<'a>) -> Result<Self, ReadError> {
        archive.walk("META-INF/manifest.xml", |event| match event {
            Event::Start(tag) if tag.local_name().as_ref() == b"encryption-data" => {
                Err(encrypted())
            }
            _ => Ok(true),
        })?;
        let (mut tabs, mut hiding, mut style) = (Vec::new(), BTreeSet::new(), String::new());
        archive.walk(CONTENT, |event| {
            let Event::Start(tag) = event else {
                return Ok(true);
            };
            let text = |name| attribute(&tag, name).unwrap_or_default().into_owned();
            match tag.name().as_ref() {
                b"office:text" | b"office:presentation" => {
                    return Err(no_workbook("a text document or a presentation"));
                }
                b"style:style" => style = text("name"),
                b"style:table-properties" if text("display") == "false" => {
                    _ = hiding.insert(std::mem::take(&mut style))
                }
                b"table:table" => tabs.push(Tab {
                    name: text("name"),
                    visible: !hiding.contains(&text("style-name")),
                }),
                _ => {}
            }
            Ok(tabs.len() <= MAX_SHEETS)
        })?;
        Ok(Self { archive, tabs })
    }
}

impl Workbook for Ods<'_> {
    fn format(&self) -> &'static str {
        "OpenDocument spreadsheet"
    }

    fn tabs(&self) -> &[Tab] {
        &self.tabs
    }

    fn sheet(&mut self, tab: usize) -> Result<Sheet, ReadError> {
        let (mut reader, mut tables) = (SheetReader::default(), 0);
        self.archive.walk(CONTENT, |event| {
            match event {
                Event::Start(tag) if tag.name().as_ref() == b"table:table" => tables += 1,
                _ if tables != tab + 1 => {}
                Event::End(tag) if tag.name().as_ref() == b"table:table" => return Ok(false),
                event => reader.take(event)?,
            }
            Ok(true)
        })?;
        reader.sheet.finish()
    }
}

/// A filled cell, which may be repeated over several columns.
struct Cell {
    columns: Range<usize>,
    text: String,
    /// The seconds of a cell that holds a time.
    seconds: Option<f64>,
    link: Option<Hyperlink>,
}

#[derive(Default)]
struct SheetReader {
    sheet: Sheet,
    row: usize,
    row_repeats: usize,
    row_is_hidden: bool,
    /// The open row's filled cells.
    cells: Vec<Cell>,
    column: usize,
    column_repeats: usize,
    /// The open cell's value, where it is not the text shown.
    value: Option<String>,
    seconds: Option<f64>,
    link: Option<Hyperlink>,
    text: String,
    open_paragraphs: usize,
    /// The nesting depth inside a comment or a drawing, whose text is not part of the cell.
    skipped_depth: usize,
}

impl SheetReader {
    fn take(&mut self, event: Event) -> Result<(), ReadError> {
        match event {
            Event::Start(_) if self.skipped_depth > 0 => self.skipped_depth += 1,
            Event::End(_) if self.skipped_depth > 0 => self.skipped_depth -= 1,
            Event::Start(tag) => self.open(&tag)?,
            Event::End(tag) => match tag.name().as_ref() {
                b"text:p" => self.open_paragraphs = self.open_paragraphs.saturating_sub(1),
                b"table:table-cell" | b"table:covered-table-cell" => {
                    self.end_cell(tag.name().as_ref() == b"table:table-cell")
                }
                b"table:table-row" => self.end_row()?,
                _ => {}
            },
            _ if self.skipped_depth > 0 || self.open_paragraphs == 0 => {}
            event => push_text(&event, &mut self.text)?,
        }
        if self.text.len() > MAX_CELL_BYTES {
            return Err(ReadError::beyond(MAX_CELL_BYTES >> 20, "MB in one cell"));
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart) -> Result<(), ReadError> {
        let count = |name| {
            whole_attribute(tag, name)
                .unwrap_or(1)
                .clamp(1, MAX_REPEATS)
        };
        match tag.name().as_ref() {
            b"table:table-row" => {
                (self.row_repeats, self.column) = (count("number-rows-repeated"), 0);
                self.row_is_hidden = attribute(tag, "visibility").is_some_and(|is| is != "visible");
            }
            b"table:table-cell" | b"table:covered-table-cell" => {
                self.column_repeats = count("number-columns-repeated");
                self.value = value(tag);
                self.seconds = seconds(tag);
                self.link = attribute(tag, "formula").and_then(|text| hyperlink::in_formula(&text));
                self.text.clear();
                self.sheet.merge(
                    self.column,
                    self.row,
                    self.row + count("number-rows-spanned") - 1,
                )?;
            }
            b"text:p" => {
                self.open_paragraphs += 1;
                self.text.push('\n');
            }
            b"text:a" if self.link.is_none() => {
                self.link = attribute(tag, "href").map(|address| Hyperlink::Written {
                    address: address.into_owned(),
                    label: String::new(),
                });
            }
            b"text:line-break" => self.text.push('\n'),
            b"text:s" | b"text:tab" => self.text.push(' '),
            name if name == b"office:annotation" || name.starts_with(b"draw:") => {
                self.skipped_depth = 1
            }
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self, is_shown: bool) {
        let shown = cell::trim(&self.text);
        // The displayed text is used for an error, whose stored value is 0, and for a padded code,
        // whose stored value has lost its zeros.
        let shown_wins = |value: &String| {
            (shown.starts_with('#') && !shown.ends_with('#'))
                || shown.starts_with("Err:")
                || (shown.starts_with('0') && shown.trim_start_matches('0') == value)
        };
        let text = self
            .value
            .take()
            .filter(|value| !shown_wins(value))
            .unwrap_or_else(|| shown.to_owned());
        let is_filled = !text.is_empty() || self.seconds.is_some();
        if is_shown && is_filled && self.cells.len() <= MAX_COLUMNS {
            self.cells.push(Cell {
                columns: self.column..self.column + self.column_repeats,
                text,
                seconds: self.seconds.take(),
                link: self.link.take(),
            });
        }
        self.column += self.column_repeats;
    }

    fn end_row(&mut self) -> Result<(), ReadError> {
        if let Some(last) = self.cells.last() {
            grid::check_size(
                self.sheet.rows() + self.row_repeats,
                last.columns.end.min(MAX_COLUMNS),
            )?;
            for cell in &self.cells {
                let links = &mut self.sheet.markup.links;
                let area = Area {
                    rows: self.row..=self.row + self.row_repeats.saturating_sub(1),
                    columns: cell.columns.start..=cell.columns.end.saturating_sub(1),
                };
                cell.link
                    .iter()
                    .for_each(|link| link.add_to(links, area.clone()));
            }
            for row in self.row..self.row + self.row_repeats {
                for cell in &self.cells {
                    for column in cell.columns.clone() {
                        match cell.seconds {
                            Some(seconds) => {
                                let format = time_format(&cell.text, seconds);
                                self.sheet.put_time(row, column, seconds, format)?
                            }
                            None => self.sheet.put(row, column, &cell.text)?,
                        }
                    }
                }
                if self.row_is_hidden {
                    self.sheet.hidden_rows.add(row + 1);
                }
            }
        }
        self.cells.clear();
        self.row += self.row_repeats;
        Ok(())
    }
}

fn value(cell: &BytesStart) -> Option<String> {
    let number = || attribute(cell, "value")?.parse().ok();
    Some(match &*attribute(cell, "value-type")? {
        "float" => Style::Plain.write(number()?),
        "percentage" => Style::Percent.write(number()?),
        "currency" => {
            let (amount, code) = (
                Style::Plain.write(number()?),
                attribute(cell, "currency").unwrap_or_default(),
            );
            let signs = [("EUR", "€"), ("USD", "$"), ("GBP", "£")];
            let unit = signs
                .iter()
                .find(|(known, _)| *known == code)
                .map_or(&*code, |(_, sign)| sign);
            Some(format!("{amount} {unit}"))
                .filter(|text| cell::number::parse(text).is_some())
                .unwrap_or(amount)
        }
        "date" => attribute(cell, "date-value")?.into_owned(),
        "boolean" => attribute(cell, "boolean-value")?.to_uppercase(),
        _ => attribute(cell, "string-value")
            .filter(|text| !text.is_empty())?
            .into_owned(),
    })
}

fn seconds(cell: &BytesStart) -> Option<f64> {
    let time: jiff::SignedDuration = attribute(cell, "time-value")?.parse().ok()?;
    Some(time.as_secs_f64())
}

/// Tells the format of a time from the text that the cell shows for it.
fn time_format(shown: &str, seconds: f64) -> TimeFormat {
    let first = shown
        .split(':')
        .next()
        .and_then(|first| first.parse::<f64>().ok());
    let starts_with_hours = first.is_none_or(|first| first == (seconds / 3600.0).floor());
    if shown.ends_with(['M', 'm']) {
        TimeFormat::TimeOfDay
    } else if starts_with_hours && !shown.contains(['.', ',']) {
        TimeFormat::Clock
    } else {
        TimeFormat::Elapsed
    }
}
