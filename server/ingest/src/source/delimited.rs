//! CSV, TSV and cells pasted from a spreadsheet.

use sightline_shared::table::MAX_COLUMNS;

use super::{Format, Markup, Source, quotes, separator};
use crate::cell;
use crate::error::{ReadError, quoted};
use crate::grid::{Cells, Grid};
use crate::lines::Lines;
use crate::notes::{LineList, Notes};

/// The limit on cells in a line. It is high because a spreadsheet can pad each line to its own
/// 16,384 columns.
const MAX_FIELDS: usize = 20_000;

pub fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true);
    builder.from_reader(text.as_bytes())
}

pub fn read(text: &str, chosen: Option<char>, notes: &mut Notes) -> Result<Source, ReadError> {
    let source = split(text, chosen, notes)?;
    match &source.grid.columns[..] {
        [lines] if chosen.is_none() && text.starts_with('"') && holds_whole_lines(lines) => {
            notes.add("Each line was in quotation marks as a whole, and was split into its cells.");
            let mut text = String::new();
            let mut last_line = 1;
            for (line, origin) in lines.iter().zip(&source.grid.origins) {
                text.extend((last_line..origin.line).map(|_| '\n'));
                text.push_str(line);
                last_line = origin.line;
            }
            drop(source);
            split(&text, None, notes)
        }
        _ => Ok(source),
    }
}

/// Whether each cell is a whole CSV line, which is what a spreadsheet saves after opening a CSV
/// file as one column.
fn holds_whole_lines(lines: &Cells) -> bool {
    [",", ";"].iter().any(|separator| {
        let is_cut = |line: &str| line.contains(separator) && !line.contains('\n');
        let is_prose = lines.iter().take(1).any(|header| header.contains(", "));
        !is_prose && lines.iter().all(is_cut) && !lines.iter().take(1).any(cell::is_figure)
    })
}

fn split(text: &str, chosen: Option<char>, notes: &mut Notes) -> Result<Source, ReadError> {
    let (declared, text) = declared_separator(text);
    let separator = match chosen.or(declared) {
        Some(c) if c.is_ascii() && !matches!(c, '"' | '\n' | '\r') => c as u8,
        Some(c) => {
            return Err(ReadError::new(format!(
                "{} cannot separate cells; use a comma, a semicolon, a tab or another plain sign",
                quoted(&c.to_string())
            )));
        }
        None => separator::detect(text, notes),
    };
    let (text, strays) = quotes::mend(text, separator);
    if let Some(lines) = strays.named("line") {
        notes.add(format!(
            "On {lines}, a cell opens with a quotation mark but does not close with one; \
             the mark was kept as part of the cell."
        ));
    }
    refuse_overlong_lines(&text, separator)?;
    Ok(Source {
        markup: Markup::default(),
        grid: cells(&text, separator, notes)?,
        names: None,
        format: Format {
            name: if separator == b'\t' { "TSV" } else { "CSV" },
            separator: Some(if separator == separator::NONE {
                ','
            } else {
                separator.into()
            }),
            ..Format::default()
        },
    })
}

/// Reads and removes Excel's `sep=;` line. Its line end stays, so that the other lines keep their
/// numbers.
fn declared_separator(text: &str) -> (Option<char>, &str) {
    let (first, rest) = text.split_at(text.find(['\n', '\r']).unwrap_or(text.len()));
    match first.trim_matches('"').as_bytes() {
        [
            b's' | b'S',
            b'e' | b'E',
            b'p' | b'P',
            b'=',
            sign,
            padding @ ..,
        ] if padding.iter().all(|byte| byte == sign || *byte == b' ') => {
            (Some(char::from(*sign)), rest)
        }
        _ => (None, text),
    }
}

/// Refuses lines with too many cells before the CSV reader sees them, since it allocates eight
/// bytes for each cell of a line.
fn refuse_overlong_lines(text: &str, separator: u8) -> Result<(), ReadError> {
    let (bytes, mut start) = (text.as_bytes(), 0);
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes).chain([bytes.len()]) {
        let line = &bytes[start..end];
        start = end;
        if line.len() > MAX_FIELDS && separator != b' ' {
            let unquoted = line.split(|&byte| byte == b'"').step_by(2).flatten();
            if unquoted
                .filter(|&&byte| byte == separator)
                .nth(MAX_FIELDS)
                .is_some()
            {
                return Err(ReadError::beyond(MAX_COLUMNS, "columns"));
            }
        }
    }
    Ok(())
}

fn cells(text: &str, separator: u8, notes: &mut Notes) -> Result<Grid, ReadError> {
    let (mut grid, mut lines) = (Grid::default(), Lines::new(text));
    let (mut reader, mut record) = (reader(text, separator), csv::StringRecord::new());
    let (mut last_line, mut run_on) = (0, LineList::default());
    loop {
        let rest = &text[reader.position().byte() as usize..];
        let start = text.len() - rest.trim_start_matches(['\n', '\r']).len();
        let line = lines.at(start);
        let more = reader.read_record(&mut record);
        if !more.map_err(|_| ReadError::on_line(line, "this is not text"))? {
            break;
        }
        if line > last_line + 1 {
            grid.skip_blank();
        }
        let written = text[start..reader.position().byte() as usize].trim_end_matches(['\n', '\r']);
        last_line = lines.at(start + written.len());
        if last_line > line
            && record
                .iter()
                .any(|cell| holds_rows(cell, separator, record.len()))
        {
            run_on.add(line);
        }
        if is_rule(written) {
            continue;
        }
        // This is how an empty cell is written in a table of one column.
        if written == "\"\"" && grid.columns.len() == 1 {
            grid.keep_empty_row();
        }
        let mut fields = 0;
        for cell in record
            .iter()
            .filter(|cell| separator != b' ' || !cell.is_empty())
        {
            grid.set(fields, without_formula(cell))?;
            fields += 1;
        }
        grid.end_row(line, Some(fields))?;
    }
    if let Some(lines) = run_on.named("line") {
        notes.add(format!(
            "On {lines}, a quoted cell runs on over what look like further rows. \
             If rows are missing, look for a quotation mark that is left open."
        ));
    }
    grid.finish(0)?;
    Ok(grid)
}

fn holds_rows(cell: &str, separator: u8, width: usize) -> bool {
    let cuts = cell
        .as_bytes()
        .windows(2)
        .filter(|pair| pair[0] == separator && pair[1] != b' ');
    width > 1 && cell.contains(['\n', '\r']) && cuts.count() >= width - 1
}

/// Whether a line is a code fence, or the rule under a header in Markdown and in database consoles.
fn is_rule(line: &str) -> bool {
    let is_drawn = |byte: u8| b"-=+|:,; \t".contains(&byte);
    (line.bytes().all(is_drawn) && (line.contains("---") || line.contains("===")))
        || line
            .strip_prefix("```")
            .is_some_and(|name| name.bytes().all(|b| b.is_ascii_alphabetic()))
}

/// Unwraps a cell like `="007"`, which exports write to stop a spreadsheet from dropping the zeros.
fn without_formula(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'=', b'"', .., b'"'] => &cell[2..cell.len() - 1],
        _ => cell,
    }
}
