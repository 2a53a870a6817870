//! Finds where the table lies among a file's rows: titles, header, body and footer.

mod footer;
mod header;
mod names;
mod subheader;

use std::collections::BTreeMap;

use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::reading::ReadOptions;
use sightline_shared::table::MAX_ROWS;

use crate::cell;
use crate::cell::duration::TimeFormat;
use crate::error::{ReadError, quoted};
use crate::grid::{Cells, Grid};
use crate::notes::{LineList, Notes, cells_were};
use crate::source::Source;

/// The data rows alone, with a distinct name for each column.
pub struct Body {
    pub cut_foot: bool,
    pub columns: Vec<BodyColumn>,
    /// The line or sheet row of each data row.
    pub lines: Vec<u32>,
    pub header_row: Option<usize>,
}

/// One column's cells, and what the file says about them.
pub struct BodyColumn {
    pub name: String,
    /// What the further lines of the header say, such as a question's wording.
    pub description: Option<String>,
    pub cells: Cells,
    pub links: BTreeMap<RowId, String>,
    pub time_format: Option<TimeFormat>,
}

pub fn find(source: Source, options: &ReadOptions, notes: &mut Notes) -> Result<Body, ReadError> {
    let Source {
        mut grid,
        names,
        format,
        markup,
    } = source;
    let noun = format.line_noun();
    if grid.columns.is_empty() {
        let what = format.sheet.map_or("the file".to_owned(), |sheet| {
            format!("sheet {}", quoted(&sheet))
        });
        return Err(ReadError::new(format!(
            "{what} is empty; a table needs a header and at least one row"
        )));
    }
    let mut cut_foot = false;
    let (headers, descriptions, header_row) = match names {
        Some(names) => (names, Vec::new(), None),
        None => {
            let header = header::find(&grid, options.header_row, noun, notes)?;
            let end = if options.keep_foot {
                grid.rows()
            } else {
                footer::start(&grid, &header, noun, notes)
            };
            cut_foot = end < grid.rows();
            grid.keep(header.body..end);
            note_blank_lines(&grid, noun, notes);
            remove_repeated_headers(&mut grid, &header.names, noun, notes);
            note_uneven_rows(&mut grid, &header, noun, notes);
            footer::note_subtotals(&grid, noun, notes);
            (header.names, header.descriptions, Some(header.line))
        }
    };
    if grid.rows() == 0 {
        return Err(ReadError::new(
            "the table has a header but no rows; export it again with its data",
        ));
    }
    if grid.rows() > MAX_ROWS {
        return Err(ReadError::beyond(MAX_ROWS, "rows"));
    }
    let lines = Vec::from_iter(grid.origins.iter().map(|origin| origin.line));
    let links = markup.links.by_column(&lines, grid.columns.len(), notes);
    let columns = headers.into_iter().zip(grid.columns).zip(links).enumerate();
    let columns = columns.map(|(at, ((name, cells), links))| BodyColumn {
        name,
        description: descriptions
            .get(at)
            .filter(|text| !text.is_empty())
            .cloned(),
        cells,
        links,
        time_format: markup.time_formats.get(&at).copied(),
    });
    Ok(Body {
        cut_foot,
        lines,
        columns: names::make_distinct(columns.collect(), header_row != Some(0), notes),
        header_row,
    })
}

fn filled(row: &[&str]) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

/// A row's first filled cell.
fn first_filled<'a>(cells: &[&'a str]) -> &'a str {
    cells.iter().find(|cell| !cell.is_empty()).unwrap_or(&"")
}

fn lines_of(grid: &Grid, rows: impl IntoIterator<Item = usize>) -> LineList {
    rows.into_iter()
        .map(|row| grid.origins[row].line as usize)
        .collect()
}

fn note_blank_lines(grid: &Grid, noun: &str, notes: &mut Notes) {
    let rows = grid.after_blank.iter().map(|&row| row as usize);
    if let Some(lines) = lines_of(grid, rows).named(noun) {
        notes.add(format!("Blank {noun}s were skipped above {lines}."));
    }
}

/// Removes the copies of the header that a file has if it was concatenated, or printed by pages.
fn remove_repeated_headers(grid: &mut Grid, names: &[String], noun: &str, notes: &mut Notes) {
    let named = || {
        grid.columns
            .iter()
            .zip(names)
            .filter(|(_, name)| !name.is_empty())
    };
    if named().count() < 2 || names.iter().all(|name| cell::is_figure(name)) {
        return;
    }
    let mut repeats = vec![true; grid.rows()];
    for (cells, name) in named() {
        repeats
            .iter_mut()
            .zip(cells.iter())
            .for_each(|(same, cell)| *same &= cell == name);
        if !repeats.contains(&true) {
            return;
        }
    }
    if let Some(lines) = lines_of(grid, (0..grid.rows()).filter(|&row| repeats[row])).named(noun) {
        notes.add(format!(
            "The header comes again on {lines}, and was left out there."
        ));
    }
    grid.remove(&repeats);
}

/// Adds notes on the lines that have fewer or more cells than the header.
fn note_uneven_rows(grid: &mut Grid, header: &header::Header, noun: &str, notes: &mut Notes) {
    let Some(fields) = header.fields else {
        return;
    };
    let named = header
        .names
        .iter()
        .rposition(|name| !name.is_empty())
        .map_or(fields, |last| last + 1);
    let (mut short, mut lacking) = (LineList::default(), 0);
    for origin in &grid.origins {
        if let Some(fields) = origin
            .fields
            .map(usize::from)
            .filter(|&fields| fields < named)
        {
            short.add(origin.line as usize);
            lacking += named - fields;
        }
    }
    if let Some(lines) = short.named("Line") {
        let verb = if short.count() == 1 { "is" } else { "are" };
        notes.add(format!(
            "{lines} {verb} short; {} read as missing.",
            cells_were(lacking)
        ));
    }

    let mut spills = vec![false; grid.rows()];
    for cells in grid.columns.iter().skip(named) {
        let rows = spills.iter_mut().zip(&grid.origins).zip(cells.iter());
        for ((spills, origin), cell) in rows {
            *spills |=
                !cell.is_empty() && origin.fields.is_some_and(|has| usize::from(has) > fields);
        }
    }
    let long = lines_of(grid, (0..grid.rows()).filter(|&row| spills[row]));
    if let Some(lines) = long.named(noun) {
        notes.add(format!(
            "There are more cells on {lines} than the header's {}. The extra cells were put in \
             columns of their own. If a value there holds the separator, the values after it are \
             in the wrong columns: put it in quotation marks.",
            figures::count(named)
        ));
    }
}
