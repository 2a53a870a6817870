//! Totals and footnotes below the data, which would otherwise count as rows.

use sightline_shared::reading::DecimalMark;

use super::header::Header;
use super::{filled, first_filled, lines_of};
use crate::cell::{self, missing, number};
use crate::error::quoted;
use crate::grid::{Cells, Grid};
use crate::notes::Notes;

const FOOTER_ROWS: usize = 12;
const LONGEST_LABEL_BYTES: usize = 32;
const TOTALS: &[&str] = &[
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sub total",
    "sum",
    "summe",
    "gesamt",
    "insgesamt",
    "gesamtergebnis",
    "zwischensumme",
    "totale",
    "totaal",
    "totalt",
    "total général",
    "suma",
    "razem",
    "итого",
    "合计",
    "合計",
    "class average",
    "class mean",
    "overall average",
];
/// These labels could also be a row's own name, as in a list of ratings, so the row's figures must
/// confirm that it is a summary.
const SUMMARIES: &[&str] = &[
    "average",
    "averages",
    "avg",
    "mean",
    "overall",
    "mittelwert",
    "durchschnitt",
    "moyenne",
    "promedio",
];
/// These count only beside another summary, since Max and Min are people too.
const STATISTICS: &[&str] = &[
    "median", "min", "max", "minimum", "maximum", "count", "sd", "std dev",
];
const FOOTNOTE_OPENINGS: &[&str] = &[
    "# ",
    "* ",
    "source:",
    "note:",
    "notes:",
    "generated ",
    "exported ",
    "printed ",
    "©",
    "quelle:",
];

/// Returns the grid's first row below the data, which is where the footer starts.
pub fn start(grid: &Grid, header: &Header, noun: &str, notes: &mut Notes) -> usize {
    let tail = grid.tail(FOOTER_ROWS.min(grid.rows().saturating_sub(header.body + 1)));
    let width = header.names.iter().filter(|name| !name.is_empty()).count();
    let mut end = grid.rows();
    // A block of remarks is cut off only if a blank line turns out to be above it.
    let mut unsure = false;
    let summaries = tail.iter().take_while(|cells| {
        [TOTALS, SUMMARIES, STATISTICS]
            .iter()
            .any(|words| is_among(first_filled(cells), words))
    });
    let has_mean = summaries
        .clone()
        .any(|cells| is_among(first_filled(cells), SUMMARIES));
    let block = Some(summaries.count())
        .filter(|&rows| has_mean && rows > 2)
        .unwrap_or(0);
    for (cells, row) in tail.iter().zip((0..grid.rows()).rev()) {
        let first_filled = first_filled(cells).to_lowercase();
        let is_lone = filled(cells) == 1 && width > 1;
        let is_remark = (is_lone && (width > 3 || first_filled.split(' ').count() > 2))
            || (width > 2 && filled(cells) == 2 && first_filled.ends_with(':'));
        let is_footnote = is_lone
            && (FOOTNOTE_OPENINGS
                .iter()
                .any(|start| first_filled.starts_with(start))
                || first_filled.ends_with(" rows)"));
        let opens_remarks =
            is_remark && grid.follows_blank(row) && grid.after_blank.len() * 2 < grid.rows();
        let in_block = width > 1 && row + block >= grid.rows();
        if opens_remarks
            || (!unsure && (is_footnote || in_block || is_total(grid, header, cells, row)))
        {
            (end, unsure) = (row, false);
        } else if is_remark {
            unsure = true;
        } else {
            break;
        }
    }
    if let Some(lines) = lines_of(grid, end..grid.rows()).named(noun) {
        notes.add(format!(
            "At the foot of the table, a total or a remark was left out: {lines} ({}).",
            quoted(first_filled(&tail[grid.rows() - 1 - end]))
        ));
    }
    end
}

fn is_among(label: &str, words: &[&str]) -> bool {
    let label = label.split('(').next().unwrap_or("");
    label.len() <= LONGEST_LABEL_BYTES && words.contains(&cell::words(label).join(" ").as_str())
}

fn is_total(grid: &Grid, header: &Header, cells: &[&str], row: usize) -> bool {
    let above = |column: usize| grid.columns[column].iter().take(row).skip(header.body);
    let is_word = |&column: &usize| {
        !missing::is_placeholder(cells[column]) && !cell::is_figure(cells[column])
    };
    let words: Vec<usize> = (0..cells.len()).filter(is_word).collect();
    let figures_agree = |sums_only| {
        let checked = grid
            .columns
            .iter()
            .zip(cells)
            .filter_map(|(column, cell)| summarises(cell, column, header.body..row, sums_only));
        let (all, right) = checked.fold((0, 0), |(all, right), is| {
            (all + 1, right + usize::from(is))
        });
        right > 0 && right * 2 >= all
    };
    let lacks_usual_cell =
        |column: usize| cells[column].is_empty() && above(column).all(|cell| !cell.is_empty());
    match words[..] {
        [] => row - header.body > 2 && lacks_usual_cell(0) && figures_agree(true),
        [label, ref others @ ..] => {
            let is_total = is_among(cells[label], TOTALS);
            let is_summary = is_among(cells[label], SUMMARIES);
            if !(is_total || is_summary)
                || cells.len() == 1
                || above(label).any(|cell| cell == cells[label])
            {
                return false;
            }
            let stands_apart = grid.follows_blank(row)
                || (0..cells.len()).any(lacks_usual_cell)
                || cells[label].ends_with(':');
            others.is_empty() && (is_total || stands_apart)
                || (others.is_empty() || is_total) && figures_agree(false)
        }
    }
}

/// Whether a cell is the sum or the mean of the numbers above it. Returns `None` if the cell is not
/// a number.
fn summarises(
    cell: &str,
    column: &Cells,
    rows: std::ops::Range<usize>,
    sums_only: bool,
) -> Option<bool> {
    const SUM_TOLERANCE: f64 = 1e-6;
    const MEAN_TOLERANCE: f64 = 0.01;
    let stated = number::parse(cell)?;
    Some(
        [DecimalMark::Point, DecimalMark::Comma]
            .into_iter()
            .any(|mark| {
                let numbers = column
                    .iter()
                    .take(rows.end)
                    .skip(rows.start)
                    .filter_map(number::parse);
                let (count, sum) = numbers.fold((0.0, 0.0), |(count, sum), number| {
                    (count + 1.0, sum + number.value(mark))
                });
                let near = |value: f64, tolerance| {
                    value != 0.0 && (stated.value(mark) / value - 1.0).abs() <= tolerance
                };
                count > 1.0
                    && (near(sum, SUM_TOLERANCE)
                        || (!sums_only && near(sum / count, MEAN_TOLERANCE)))
            }),
    )
}

/// Notes the totals among the data rows. They might be data, so they are kept.
pub fn note_subtotals(grid: &Grid, noun: &str, notes: &mut Notes) {
    let [first, _, ..] = &grid.columns[..] else {
        return;
    };
    let is_total = |cell: &str| {
        ["total", "subtotal", "grand total", "summe"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(cell))
    };
    let rows = first
        .iter()
        .enumerate()
        .filter(|(_, cell)| is_total(cell))
        .map(|(row, _)| row);
    if let Some(lines) = lines_of(grid, rows).named(noun) {
        notes.add(format!(
            "There may be a total on {lines}. It was kept as a row; if it is not one, remove it \
             from the file."
        ));
    }
}
