//! The web and mail addresses that a workbook's cells carry, and the rows that they end up on.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use sightline_shared::figures;
use sightline_shared::ids::RowId;

use crate::notes::{LineList, Notes};

/// Addresses of other schemes can run code or open files on the computer of whoever follows them.
const SCHEMES: [&str; 3] = ["https://", "http://", "mailto:"];
const MAX_ADDRESS_BYTES: usize = 2000;
/// The limit on all addresses together. One link can cover a whole sheet, so the file's size does
/// not bound them.
const MAX_TOTAL_BYTES: usize = 64 << 20;
/// What a link takes in memory besides its address.
const OVERHEAD_BYTES: usize = 64;

/// The cells that a link covers. Rows and columns count from 0.
#[derive(Clone)]
pub struct Area {
    pub rows: RangeInclusive<usize>,
    pub columns: RangeInclusive<usize>,
}

impl Area {
    pub fn cell(row: usize, column: usize) -> Self {
        Self {
            rows: row..=row,
            columns: column..=column,
        }
    }
}

#[derive(Default)]
pub struct Links {
    kept: Vec<(Area, String)>,
    bytes: usize,
    unsuitable: LineList,
    calculated: LineList,
    is_cut_short: bool,
}

impl Links {
    /// Keeps a link if its address is one that is safe to show. A link to a place in the same
    /// workbook has no address, and is passed over.
    pub fn add(&mut self, area: Area, address: &str) {
        let address = address.trim();
        if address.is_empty() || address.starts_with('#') {
            return;
        }
        match checked(address) {
            None => self.unsuitable.add(area.rows.start().saturating_add(1)),
            Some(_) if self.bytes > MAX_TOTAL_BYTES => self.is_cut_short = true,
            Some(address) => {
                self.bytes += address.len() + OVERHEAD_BYTES;
                self.kept.push((area, address));
            }
        }
    }

    /// Records a `HYPERLINK` formula that works out its address, which a workbook does not save.
    pub fn add_calculated(&mut self, row: usize) {
        self.calculated.add(row.saturating_add(1));
    }

    /// Returns the links of each of the sheet's columns. `lines` has the sheet row of each of the
    /// table's rows, counted from 1 and ascending.
    pub fn by_column(
        mut self,
        lines: &[u32],
        columns: usize,
        notes: &mut Notes,
    ) -> Vec<BTreeMap<RowId, String>> {
        let (mut all, mut bytes) = (vec![BTreeMap::new(); columns], 0);
        'links: for (area, address) in std::mem::take(&mut self.kept) {
            let first = lines.partition_point(|&line| line as usize <= *area.rows.start());
            let end =
                lines.partition_point(|&line| line as usize <= area.rows.end().saturating_add(1));
            for column in area
                .columns
                .take_while(|&column| column < columns && first < end)
            {
                for row in first..end {
                    bytes += address.len() + OVERHEAD_BYTES;
                    if bytes > MAX_TOTAL_BYTES {
                        self.is_cut_short = true;
                        break 'links;
                    }
                    all[column].insert(RowId::at(row), address.clone());
                }
            }
        }
        self.note(notes);
        all
    }

    fn note(&self, notes: &mut Notes) {
        if let Some(rows) = self.unsuitable.named("row") {
            notes.add(format!(
                "Links in {rows} were left out. Only http, https and mailto addresses of up to {} \
                 bytes are kept.",
                figures::count(MAX_ADDRESS_BYTES)
            ));
        }
        if let Some(rows) = self.calculated.named("row") {
            notes.add(format!(
                "Links in {rows} were left out, because a formula works out their addresses. Put \
                 the addresses in a column of their own to keep them."
            ));
        }
        if self.is_cut_short {
            notes.add(format!(
                "The sheet has more than {} MB of links, and the rest were left out.",
                MAX_TOTAL_BYTES >> 20
            ));
        }
    }
}

/// Returns an address with its scheme in lower case and its spaces escaped, if it may be kept.
fn checked(address: &str) -> Option<String> {
    let (scheme, rest) = SCHEMES.into_iter().find_map(|scheme| {
        let (start, rest) = address.split_at_checked(scheme.len())?;
        start.eq_ignore_ascii_case(scheme).then_some((scheme, rest))
    })?;
    let address = format!("{scheme}{}", rest.replace(' ', "%20"));
    let is_sound = !rest.is_empty() && !rest.contains(char::is_control);
    (is_sound && address.len() <= MAX_ADDRESS_BYTES).then_some(address)
}
