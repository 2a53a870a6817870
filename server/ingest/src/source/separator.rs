//! Finds the character that separates a text's cells.

use super::{delimited, quotes};
use crate::cell;
use crate::notes::Notes;

/// The separators to try. Of two that fit equally well, the earlier wins, because commas also occur
/// in numbers and prose.
const CANDIDATES: [u8; 4] = [b'\t', b';', b'|', b','];
/// The separator for a file of one column. No text contains it, so it leaves every line whole.
pub const NONE: u8 = 0;
const SAMPLE_BYTES: usize = 256 * 1024;
const SAMPLE_ROWS: usize = 200;

pub fn detect(text: &str, notes: &mut Notes) -> u8 {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let mut best: Option<(u8, Split)> = None;
    for separator in CANDIDATES
        .into_iter()
        .filter(|&c| sample.as_bytes().contains(&c))
    {
        let split = Split::new(sample, separator);
        if split.rows.is_empty() {
            return separator;
        }
        if split.fit() > best.as_ref().map_or(0.0, |(_, best)| best.fit()) {
            best = Some((separator, split));
        }
    }
    match best {
        Some((separator, split)) if !split.is_one_column(separator) => separator,
        Some((_, split)) if split.split_rows() * 2 > split.rows.len() => {
            notes.add(
                "The first line has no separator, so the file was read as one column. \
                 If it has more, choose the separator.",
            );
            NONE
        }
        None if Split::new(sample, b' ').is_aligned_by_spaces() => {
            notes.add("The columns were taken to be separated by spaces.");
            b' '
        }
        _ => NONE,
    }
}

/// The first rows as one separator cuts them.
struct Split {
    rows: Vec<Vec<String>>,
    /// The commonest number of cells in a row, among rows with more than one. `regular_rows` is how
    /// many rows have that number.
    width: usize,
    regular_rows: usize,
    stray_quotes: usize,
}

impl Split {
    fn new(sample: &str, separator: u8) -> Self {
        let (sample, strays) = quotes::mend(sample, separator);
        let cells = |record: csv::StringRecord| {
            let cells = record
                .iter()
                .filter(|cell| separator != b' ' || !cell.is_empty());
            cells.map(str::to_owned).collect::<Vec<_>>()
        };
        let records = delimited::reader(&sample, separator).into_records();
        let rows = records.map_while(Result::ok).map(cells);
        let rows = rows.filter(|row| row.iter().any(|cell| !cell.trim().is_empty()));
        let rows: Vec<_> = rows.take(SAMPLE_ROWS).collect();
        let widths = || rows.iter().map(Vec::len).filter(|&width| width > 1);
        let tally = |width| (widths().filter(|&other| other == width).count(), width);
        let (regular_rows, width) = widths().map(tally).max().unwrap_or((0, 1));
        Self {
            rows,
            width,
            regular_rows,
            stray_quotes: strays.count(),
        }
    }

    fn split_rows(&self) -> usize {
        self.rows.iter().filter(|row| row.len() > 1).count()
    }

    /// Scores the separator, mostly by the share of rows that it splits alike. Giving many columns
    /// decides a close call.
    fn fit(&self) -> f64 {
        const WIDE_COLUMNS: usize = 5;
        const WIDE_BONUS: f64 = 1.05;
        let share = (self.split_rows() + self.regular_rows) as f64 / self.rows.len().max(1) as f64;
        let soundness = if self.stray_quotes * 2 > self.rows.len() {
            0.5
        } else {
            1.0
        };
        share
            * soundness
            * if self.width >= WIDE_COLUMNS {
                WIDE_BONUS
            } else {
                1.0
            }
    }

    /// Whether the file is really one column of cells such as `1,5` or `Lee, Ann`, whose unsplit
    /// first line is the header and not a title.
    fn is_one_column(&self, separator: u8) -> bool {
        let [first, rest @ ..] = &self.rows[..] else {
            return true;
        };
        if first.len() > 1 {
            return false;
        }
        let cut = || rest.iter().filter(|row| row.len() > 1);
        let from_first_cut = rest.iter().skip_while(|row| row.len() == 1).count();
        let is_number = |row: &Vec<String>| cell::is_figure(&row.join(","));
        let is_prose = |row: &Vec<String>| {
            row[1..]
                .iter()
                .all(|part| part.starts_with(' ') && !cell::is_figure(part.trim()))
        };
        let is_ragged = self.regular_rows * 4 < from_first_cut * 3;
        self.split_rows() * 2 <= from_first_cut
            || self.split_rows() < 2
            || (separator == b','
                && (cut().all(is_number)
                    || (cut().all(is_prose) && (self.width == 2 || is_ragged))))
    }

    /// Whether spaces separate the columns. Names have spaces too, so this needs a header over rows
    /// of equal width, with a column of numbers.
    fn is_aligned_by_spaces(&self) -> bool {
        let numeric = |at: usize| {
            let is_number = |row: &Vec<String>| cell::number::parse(&row[at]).is_some();
            !is_number(&self.rows[0]) && self.rows[1..].iter().all(is_number)
        };
        self.rows.len() > 2
            && self.width > 2
            && self.regular_rows == self.rows.len()
            && (0..self.width).any(numeric)
            && !cell::is_figure(&self.rows[1].join(" "))
    }
}
