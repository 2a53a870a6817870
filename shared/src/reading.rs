//! How a file is read as a table: the choices a facilitator can make, and the preview of them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::table::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DecimalMark {
    Point,
    Comma,
}

/// Overrides for the reader's guesses. Columns are named as the preview names them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReadOptions {
    pub sheet: Option<String>,
    /// The line or sheet row that holds the headers, counted from 1. 0 means that there are no
    /// headers.
    pub header_row: Option<usize>,
    /// A text encoding's name, such as `windows-1252`.
    pub encoding: Option<String>,
    pub separator: Option<char>,
    /// The cell texts that count as missing, in place of the usual markers. Empty cells are always
    /// missing.
    pub missing: Option<Vec<String>>,
    pub kinds: BTreeMap<String, Kind>,
    pub date_orders: BTreeMap<String, DateOrder>,
    pub decimal_marks: BTreeMap<String, DecimalMark>,
    /// Category columns in which spellings that differ only by letter case stay apart.
    pub keep_case: BTreeSet<String>,
    /// Keeps the last rows even if they look like totals or footnotes.
    pub keep_foot: bool,
    /// Cells that are merged downwards count only for their first row.
    pub unmerge: bool,
    /// The column whose cell names a row. An empty name means none.
    pub label: Option<String>,
    pub drop: BTreeSet<String>,
}

/// A file as it would be read under some options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Preview {
    /// The format's name, such as `CSV` or `Excel workbook`.
    pub format: String,
    pub rows: usize,
    /// A workbook's sheets, and the one that was read.
    pub sheets: Vec<String>,
    pub sheet: Option<String>,
    /// `None` where the format has no header row to choose.
    pub header_row: Option<usize>,
    /// `None` where the format is not text.
    pub encoding: Option<String>,
    /// `None` where the format has no separator.
    pub separator: Option<char>,
    /// The markers that counted as missing.
    pub missing: Vec<String>,
    pub label: Option<String>,
    /// Whether the last rows were left out as totals or footnotes. `filled_merges` says whether
    /// merged cells were filled downwards.
    pub cut_foot: bool,
    pub filled_merges: bool,
    /// The columns that are kept, in the file's order.
    pub columns: Vec<ColumnPreview>,
    pub notes: Vec<String>,
    /// Present if the file seems to have a line for each review, and not for each applicant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reviews: Option<ReviewColumns>,
}

/// The columns that say, on each line of a file of reviews, what was reviewed and by whom.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReviewColumns {
    pub key: String,
    pub member: String,
    /// Whether the lowest score is the best.
    #[serde(default)]
    pub is_low_best: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ColumnPreview {
    pub name: String,
    pub kind: Kind,
    pub missing: usize,
    /// A short description of the values, such as `980.25 to 2100` or `4 categories`.
    pub summary: String,
    /// Labels and row counts of a small histogram. Empty for text.
    pub histogram: Vec<(String, u32)>,
    /// The first rows as they were understood.
    pub first_cells: Vec<Option<String>>,
    /// The order used, where the dates are written with day and month as numbers.
    pub date_order: Option<DateOrder>,
    /// The mark used, where the numbers are written with a point or a comma.
    pub decimal_mark: Option<DecimalMark>,
    /// Whether some categories differ only by letter case in the file.
    pub mixed_case: bool,
}
