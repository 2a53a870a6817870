//! Decides what kind each column is, and turns its cells into values.

mod choices;
mod dates;
mod durations;
mod file_conventions;
mod identifiers;
mod labels;
mod misfits;
mod numbers;
mod order;
pub mod role;
mod spellings;

use std::collections::BTreeMap;

use sightline_shared::ids::RowId;
use sightline_shared::reading::{DateOrder, DecimalMark, ReadOptions};
use sightline_shared::table::{Column, Kind};

use crate::cell::duration::TimeFormat;
use crate::cell::missing::Markers;
use crate::error::{ReadError, some_of};
use crate::grid::Cells;
use crate::layout::BodyColumn;
use crate::notes::{Notes, cells_were};
pub use file_conventions::FileConventions;

/// The options and file-wide conventions that every column is read with.
pub struct Context<'a> {
    pub options: &'a ReadOptions,
    pub markers: &'a Markers,
    pub file_conventions: FileConventions,
    pub lines: &'a [u32],
    pub line_noun: &'static str,
}

/// The conventions that a column was read by, which the preview offers to change.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    pub mixed_case: bool,
}

/// One column as text, before its kind is decided.
struct RawColumn<'a> {
    name: &'a str,
    description: Option<&'a str>,
    cells: &'a Cells,
    links: &'a BTreeMap<RowId, String>,
    time_format: Option<TimeFormat>,
    context: &'a Context<'a>,
    /// The kind that the options insist on.
    forced: Option<Kind>,
}

impl<'a> RawColumn<'a> {
    /// Returns the header together with the question's wording, if there is one.
    fn wording(&self) -> String {
        format!("{} {}", self.name, self.description.unwrap_or_default())
    }

    /// Returns each row's cell, or `None` where it is missing.
    fn cells(&self) -> impl Iterator<Item = Option<&'a str>> + Clone {
        let markers = self.context.markers;
        self.cells
            .iter()
            .map(|cell| (!markers.is_missing(cell)).then_some(cell))
    }

    /// Samples cells from all over the column, so that an unlikely kind is ruled out without
    /// reading every cell.
    fn sample(&self, present: usize) -> Vec<&'a str> {
        const SAMPLE_CELLS: usize = 500;
        self.cells()
            .flatten()
            .step_by(present / SAMPLE_CELLS + 1)
            .collect()
    }
}

pub fn read(
    source: BodyColumn,
    context: &Context,
    notes: &mut Notes,
) -> Result<(Column, Conventions), ReadError> {
    let raw = RawColumn {
        name: &source.name,
        description: source.description.as_deref(),
        cells: &source.cells,
        links: &source.links,
        time_format: source.time_format,
        context,
        forced: context.options.kinds.get(&source.name).copied(),
    };
    let present = count_present(&raw, notes);
    let found = match raw.forced {
        Some(Kind::Number) => numbers::read(&raw, notes)?,
        Some(Kind::Date) => dates::read(&raw, notes)?,
        Some(Kind::Duration) => durations::read(&raw, notes)?,
        Some(Kind::Choices) => Some(choices::read_forced(&raw, &raw.sample(present), notes)?),
        Some(Kind::Category | Kind::Text) => None,
        None => guess(&raw, &raw.sample(present), notes)?,
    };
    let (mut column, conventions) = found.map_or_else(|| labels::read(&raw, notes), Ok)?;
    let mut links = source.links;
    links.retain(|&row, _| !column.is_missing(row));
    column.details.links = links;
    column.details.description = source.description;
    Ok((column, conventions))
}

/// Tries the kinds that a sample makes likely. Returns `None` for categories and text.
fn guess(
    raw: &RawColumn,
    sample: &[&str],
    notes: &mut Notes,
) -> Result<Option<(Column, Conventions)>, ReadError> {
    let mut found = None;
    if dates::is_likely(raw, sample) {
        found = dates::read(raw, notes)?;
    }
    if found.is_none() && durations::is_likely(raw, sample) {
        found = durations::read(raw, notes)?;
    }
    found = found.or_else(|| choices::read_codes(raw, sample, notes));
    if found.is_none() && numbers::is_likely(sample) {
        if identifiers::is_likely(raw.name, sample) {
            notes.briefly(
                raw.name,
                "the digits identify something and measure nothing, so they were kept as typed",
            );
            return Ok(None);
        }
        found = numbers::read(raw, notes)?;
    }
    Ok(found.or_else(|| choices::read_words(raw, sample, notes)))
}

/// Counts the cells that are not missing, and adds a note on the markers that made cells missing.
fn count_present(raw: &RawColumn, notes: &mut Notes) -> usize {
    let (mut found, mut count, mut present) = (Vec::new(), 0, 0);
    for cell in raw.cells.iter().filter(|cell| !cell.is_empty()) {
        if !raw.context.markers.is_missing(cell) {
            present += 1;
            continue;
        }
        count += 1;
        if !found.contains(&cell) {
            found.push(cell);
        }
    }
    // Markers that the facilitator chose are not a guess, so they need no note.
    if count > 0 && raw.context.options.missing.is_none() {
        let remark = format!(
            "{} read as missing for saying {}",
            cells_were(count),
            some_of(&found, 3)
        );
        notes.on_column(
            raw.name,
            "markers such as \"NA\" were read as missing",
            remark,
        );
    }
    present
}
