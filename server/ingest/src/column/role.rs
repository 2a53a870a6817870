//! What a header says about its column, and which column best names a row.

use foldhash::HashSet;
use sightline_shared::ids::RowId;
use sightline_shared::table::{Column, Kind};

use crate::cell::{is_among, words};

const NAMES: &str = "title titel titre título nom nombre nome naam label 姓名 氏名";
/// These name a row only as the whole header: "Student" does, "Student type" does not.
const PEOPLE: &str = "student candidate applicant pupil person participant employee company \
    project";
const IDENTIFIERS: &str = "id uuid guid key no nr ref reference email mail url phone username";
const PROSE: &str = "comment comments remark remarks note notes description feedback \
    abstract summary address";
const DATES: &str = "date datum fecha dob birthday birthdate deadline geburtsdatum";
/// As a whole header, these say when something happened.
const EVENTS: &str = "born joined hired applied submitted created updated started timestamp";
const SAMPLE_ROWS: usize = 1000;
/// A column whose cells are longer than this on average cannot label rows, because they would not
/// fit beside a mark.
const LONG_LABEL_CHARS: usize = 80;

/// Whether a header has any of some words, which are in lower case and parted by spaces.
pub fn has(header: &str, any_of: &str) -> bool {
    words(header).iter().any(|word| is_among(word, any_of))
}

pub fn is_name(header: &str) -> bool {
    let words = words(header);
    has(header, NAMES)
        || words
            .iter()
            .any(|word| word.ends_with("name") && word != "username")
        || is_among(&words.concat(), PEOPLE)
}

fn is_identifier(header: &str) -> bool {
    has(header, IDENTIFIERS)
}

/// Whether a column of numbers seems to identify the rows, rather than measure anything.
pub fn numbers_the_rows(column: &Column) -> bool {
    let Some(values) = column.numbers().filter(|_| is_identifier(&column.name)) else {
        return false;
    };
    let mut seen = HashSet::default();
    let is_new_whole = |value: &f64| value.fract() == 0.0 && seen.insert(value.to_bits());
    column.kind() == Kind::Number && values.iter().take(SAMPLE_ROWS).all(is_new_whole)
}

/// Whether the header suggests names, identifiers or free text.
pub fn is_text(header: &str) -> bool {
    is_name(header) || is_identifier(header) || has(header, PROSE)
}

/// Whether the header suggests dates. "Sales to date" does not, since it is an amount.
pub fn is_date(header: &str) -> bool {
    let words = words(header);
    match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [event] | [event, "on" | "at"] if is_among(event, EVENTS) => true,
        _ => has(header, DATES) && !has(header, "to per by at on since"),
    }
}

/// Picks the column that labels rows. A name or title is best, then any other text, and then an
/// identifier.
pub fn label(columns: &[Column]) -> Option<usize> {
    let preference = |column: &Column| {
        let header = &column.name;
        if column.kind() != Kind::Text && !(column.kind() == Kind::Number && has(header, "id")) {
            return None;
        }
        let rows = column.rows().min(SAMPLE_ROWS);
        let cells: Vec<String> = (0..rows)
            .filter_map(|row| column.cell(RowId::at(row)))
            .collect();
        let distinct = cells.iter().collect::<HashSet<_>>().len();
        let is_long = cells.iter().map(|cell| cell.chars().count()).sum::<usize>()
            > LONG_LABEL_CHARS * cells.len();
        let has_digits = cells
            .iter()
            .all(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        let tells_apart = distinct * 2 > rows;
        let rank = match column.kind() {
            Kind::Number if distinct == rows => 4,
            Kind::Text if is_name(header) && !is_identifier(header) && cells.len() * 2 > rows => {
                usize::from(has(header, "first middle given"))
            }
            Kind::Text if !tells_apart || is_long || has(header, PROSE) => return None,
            Kind::Text if is_identifier(header) || has_digits => 3,
            Kind::Text => 2,
            _ => return None,
        };
        Some((rank, !tells_apart))
    };
    let ranked = columns
        .iter()
        .enumerate()
        .filter_map(|(at, column)| Some((preference(column)?, at)));
    ranked.min().map(|(_, at)| at)
}
