//! Decides what kind each column is, and turns its cells into values.

mod dates;
mod file_conventions;
mod labels;
mod misfits;
mod numbers;
pub mod role;

use sightline_shared::reading::{DateOrder, DecimalMark, ReadOptions};
use sightline_shared::table::{Column, Kind};

use crate::cell::missing::Markers;
use crate::error::{ReadError, some_of};
use crate::grid::Cells;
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
    cells: &'a Cells,
    context: &'a Context<'a>,
    /// The kind that the options insist on.
    forced: Option<Kind>,
}

impl<'a> RawColumn<'a> {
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
    name: &str,
    cells: &Cells,
    context: &Context,
    notes: &mut Notes,
) -> Result<(Column, Conventions), ReadError> {
    let forced = context.options.kinds.get(name).copied();
    let raw = RawColumn {
        name,
        cells,
        context,
        forced,
    };
    let present = count_present(&raw, notes);
    let figures = match forced {
        Some(Kind::Number) => numbers::read(&raw, notes)?,
        Some(Kind::Date) => dates::read(&raw, notes)?,
        Some(Kind::Category | Kind::Text | Kind::Duration | Kind::Choices) => None,
        None => {
            let sample = raw.sample(present);
            let mut found = None;
            if dates::is_likely(&raw, &sample) {
                found = dates::read(&raw, notes)?;
            }
            if found.is_none() && numbers::is_likely(&sample) {
                found = numbers::read(&raw, notes)?;
            }
            found
        }
    };
    figures.map_or_else(|| labels::read(&raw, notes), Ok)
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
