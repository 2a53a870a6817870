//! The ways in which people and programs write "no value".

/// The cell texts that count as missing, unless the options name others. Empty cells are always
/// missing.
///
/// They must match exactly, because `Nan` is a name and `None` is an answer.
pub const USUAL_MISSING: &[&str] = &[
    "NA", "N/A", "n/a", "N/a", "n.a.", "#N/A", "#NA", "<NA>", "null", "NULL", "Null", "NaN", "nan",
    "NAN", "NaT", "\\N", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!",
];

const PLACEHOLDERS: &[&str] = &[
    "na",
    "n/a",
    "n.a",
    "n/d",
    "nd",
    "nan",
    "null",
    "none",
    "nil",
    "missing",
    "unknown",
    "blank",
    "tbd",
    "tba",
    "k.a.",
    "inf",
    "-inf",
    "infinity",
    "-infinity",
    "not available",
    "not applicable",
    "no data",
    "undefined",
    "0000-00-00",
];

pub struct Markers {
    markers: Vec<String>,
    /// Which bytes start some marker. This rules out most cells quickly.
    starts: [bool; 256],
}

impl Markers {
    pub fn new(chosen: Option<&[String]>) -> Self {
        let markers: Vec<String> = match chosen {
            Some(chosen) => chosen
                .iter()
                .map(|marker| super::trim(marker).to_owned())
                .collect(),
            None => USUAL_MISSING
                .iter()
                .map(|&marker| marker.to_owned())
                .collect(),
        };
        let mut starts = [false; 256];
        for first in markers.iter().filter_map(|marker| marker.bytes().next()) {
            starts[usize::from(first)] = true;
        }
        Self { markers, starts }
    }

    #[inline]
    pub fn is_missing(&self, cell: &str) -> bool {
        cell.bytes().next().is_none_or(|first| {
            self.starts[usize::from(first)] && self.markers.iter().any(|marker| marker == cell)
        })
    }

    pub fn list(&self) -> &[String] {
        &self.markers
    }
}

/// Whether a cell, which could be a category elsewhere, can only mean "no value" among numbers or
/// dates.
pub fn is_placeholder(cell: &str) -> bool {
    cell.chars().all(|c| {
        matches!(
            super::plain(c),
            '-' | '.' | '?' | '*' | '#' | '/' | '_' | '…'
        )
    }) || (cell.starts_with('#') && cell.ends_with(['!', '?']))
        || cell == "#N/A"
        || PLACEHOLDERS
            .iter()
            .any(|word| word.eq_ignore_ascii_case(cell))
}
