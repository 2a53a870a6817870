//! Finds the header below any titles, and sees when there is none.

use sightline_shared::reading::DecimalMark;

use super::{filled, first_filled, lines_of, subheader};
use crate::cell::{self, date, missing, number};
use crate::column::role;
use crate::error::{ReadError, quoted};
use crate::grid::Grid;
use crate::notes::Notes;

pub const SAMPLE_ROWS: usize = 100;
/// How far below a likely header a better one is looked for.
const LOOKAHEAD_ROWS: usize = 20;
const YEARS: std::ops::RangeInclusive<f64> = 1900.0..=2100.0;

pub struct Header {
    /// A name for each column of the grid. Some may be empty.
    pub names: Vec<String>,
    /// What the header's further lines say of each column. It is empty if there are none.
    pub descriptions: Vec<String>,
    /// The header's line, counted from 1, or 0 if there is no header.
    pub line: usize,
    /// How many cells a line should have.
    pub fields: Option<usize>,
    /// The grid's first data row.
    pub body: usize,
}

impl Header {
    fn at(grid: &Grid, row: usize, cells: &[&str]) -> Self {
        Self {
            names: cells.iter().map(|&cell| cell.to_owned()).collect(),
            descriptions: Vec::new(),
            line: grid.origins[row].line as usize,
            fields: grid.origins[row].fields.map(usize::from),
            body: row + 1,
        }
    }

    fn none(grid: &Grid, body: usize) -> Self {
        let fields = grid.origins.get(body).and_then(|origin| origin.fields);
        Self {
            names: vec![String::new(); grid.columns.len()],
            descriptions: Vec::new(),
            line: 0,
            fields: fields.map(usize::from),
            body,
        }
    }
}

pub fn find(
    grid: &Grid,
    chosen: Option<usize>,
    noun: &str,
    notes: &mut Notes,
) -> Result<Header, ReadError> {
    match chosen {
        None => Ok(guess(grid, noun, notes)),
        Some(0) => Ok(Header::none(grid, 0)),
        Some(line) => match grid
            .origins
            .binary_search_by_key(&line, |origin| origin.line as usize)
        {
            Ok(row) => {
                let mut header = Header::at(grid, row, &grid.head(row, 1)[0]);
                subheader::absorb(&mut header, grid, true, noun, notes);
                Ok(header)
            }
            Err(_) => Err(ReadError::new(format!(
                "no row starts on {noun} {line}, so it cannot be the header; choose a {noun} \
                 with cells in it"
            ))),
        },
    }
}

fn guess(grid: &Grid, noun: &str, notes: &mut Notes) -> Header {
    let rows = grid.head(0, SAMPLE_ROWS);
    let at = below_titles(grid, &rows);
    if let Some(lines) = lines_of(grid, 0..at).named(noun) {
        let title = first_filled(&rows[0]);
        notes.add(format!(
            "The table was taken to start on {noun} {}, leaving out {lines} above it ({}).",
            grid.origins[at].line,
            quoted(title)
        ));
    }
    if is_data(&rows[at], &rows[at + 1..]) {
        notes.add(format!(
            "The first row, on {noun} {}, looks like data and not like a header, so the columns \
             were numbered.",
            grid.origins[at].line
        ));
        return Header::none(grid, at);
    }
    let mut header = Header::at(grid, at, &rows[at]);
    if header
        .fields
        .is_some_and(|fields| fields < header.names.len())
        && lacks_corner(&rows[at], &rows[at + 1..])
    {
        header.names.rotate_right(1);
        header.fields = Some(header.names.len());
        notes.add(format!(
            "The header on {noun} {} is one cell short, and the first column counts the rows, so \
             the headers were moved one to the right.",
            header.line
        ));
    }
    subheader::absorb(&mut header, grid, false, noun, notes);
    header
}

/// Whether the header is one cell short because the first column numbers the rows, as R writes it.
fn lacks_corner(header: &[&str], below: &[Vec<&str>]) -> bool {
    let counts_rows = below
        .iter()
        .zip(1..)
        .all(|(row, count)| row[0].parse() == Ok(count) && row.last() != Some(&""));
    header.last() == Some(&"")
        && filled(header) == header.len() - 1
        && below.len() > 1
        && counts_rows
        && !header[0].starts_with('#')
        && !role::is_text(header[0])
}

pub fn all_words(row: &[&str]) -> bool {
    row.iter()
        .all(|cell| cell.is_empty() || !cell::is_figure(cell))
}

/// The first row of the table itself.
fn below_titles(grid: &Grid, rows: &[Vec<&str>]) -> usize {
    let mut counts: Vec<usize> = rows.iter().map(|row| filled(row)).collect();
    counts.sort_unstable();
    // One over-long row does not set the width.
    let width = counts[counts.len() - if counts.len() > 2 { 2 } else { 1 }];
    let first = rows
        .iter()
        .position(|row| filled(row) * 2 > width)
        .unwrap_or(0);
    let mut at = first;
    for later in first + 1..(first + LOOKAHEAD_ROWS).min(rows.len() - 1) {
        if is_preamble(grid, rows, width, at, later) {
            at = later;
        }
    }
    at - usize::from(at > 0 && is_sparse_header(grid, rows, width, at - 1))
}

/// Whether the row `at` is a preamble such as `Printed:, 1 May`, and the row `later` is the real
/// header.
fn is_preamble(grid: &Grid, rows: &[Vec<&str>], width: usize, at: usize, later: usize) -> bool {
    let (row, better, below) = (&rows[at], &rows[later], &rows[later + 1..]);
    if !all_words(better) || filled(better) < filled(row) {
        return false;
    }
    let fields = |row: usize| grid.origins[row].fields;
    let is_remark = first_filled(row).starts_with("# ") || first_filled(row).ends_with(':');
    let heads_figures = below.iter().filter(|row| !all_words(row)).count() * 10 >= below.len() * 9;
    let set_apart = grid.follows_blank(later);
    if filled(better) == filled(row) {
        let ends_pairs = set_apart && filled(row) <= 2 && below.len() > later;
        return heads_figures && (ends_pairs || (is_remark && later == at + 1));
    }
    let has_begun = rows[at + 1..later].iter().any(|row| filled(row) >= width);
    let is_wider = fields(later) > fields(at) && fields(later) == fields(later + 1);
    let rest_is_wider = is_wider && (later..rows.len()).all(|row| fields(row) == fields(later));
    let signs = [
        rest_is_wider,
        heads_figures,
        set_apart,
        is_wider,
        is_remark || !all_words(row),
    ];
    !has_begun && signs.into_iter().filter(|&sign| sign).count() >= 2
}

/// Whether the row `at` is a header with many blanks. It looks like a title, but the row below it
/// could not be the header alone.
fn is_sparse_header(grid: &Grid, rows: &[Vec<&str>], width: usize, at: usize) -> bool {
    let (row, next, below) = (&rows[at], &rows[at + 1], &rows[at + 2..]);
    if grid.follows_blank(at + 1) || grid.origins[at].fields != grid.origins[at + 1].fields {
        return false;
    }
    let has_corner = row[0].is_empty() && !next[0].is_empty();
    let has_gap_under = row
        .iter()
        .zip(next)
        .any(|(above, cell)| !above.is_empty() && cell.is_empty());
    let heads_groups = filled(row) > 1 && has_gap_under && subheader::continues(row, next, below);
    heads_groups
        || (has_corner && width == 2)
        || ((filled(row) > 1 || has_corner) && is_data(next, below))
}

/// Whether most of a column's filled cells pass a test.
pub fn mostly(rows: &[Vec<&str>], column: usize, test: impl Fn(&str) -> bool) -> bool {
    let cells = rows
        .iter()
        .map(|row| row[column])
        .filter(|cell| !missing::is_placeholder(cell));
    cells.clone().filter(|cell| test(cell)).count() * 2 > cells.count()
}

/// Whether a row looks like data, with figures just where the rows below have them. Years and `1,
/// 2, 3` look like a header instead.
fn is_data(row: &[&str], below: &[Vec<&str>]) -> bool {
    let value = |cell: &str| number::parse(cell).map(|number| number.value(DecimalMark::Point));
    let is_year = |cell: &str| {
        value(cell).is_some_and(|value| value.fract() == 0.0 && YEARS.contains(&value))
    };
    let mut figures = 0;
    for (column, &cell) in row
        .iter()
        .enumerate()
        .filter(|(_, cell)| !missing::is_placeholder(cell))
    {
        let fits = if date::parse(cell).is_some() {
            mostly(below, column, |cell| date::parse(cell).is_some())
        } else if cell::is_clock(cell) {
            mostly(below, column, cell::is_clock)
        } else if is_year(cell)
            && !below.iter().any(|row| {
                value(row[column])
                    .is_some_and(|v| v.fract() == 0.0 && (1000.0..3000.0).contains(&v))
            })
        {
            false
        } else {
            value(cell).is_some() == mostly(below, column, cell::is_figure)
        };
        if !fits {
            return false;
        }
        figures += usize::from(cell::is_figure(cell));
    }
    let numbers: Vec<f64> = row.iter().filter_map(|cell| value(cell)).collect();
    let counts_up = numbers.len() > 1
        && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
        && (numbers.len() > 2 || numbers[0] <= 1.0 || YEARS.contains(&numbers[0]));
    figures > 0 && !counts_up
}
