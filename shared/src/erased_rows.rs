//! Where rows have moved to since others were erased, so that a review that was being written meanwhile finds its row.

use serde::{Deserialize, Serialize};

use crate::ids::RowId;

const REMEMBERED: usize = 100;

/// The rows that were erased since the table was last replaced, in order, each after the edition that it was in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ErasedRows(Vec<(u32, RowId)>);

impl ErasedRows {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, edition: u32, row: RowId) {
        self.0.push((edition, row));
        self.0.drain(..self.0.len().saturating_sub(REMEMBERED));
    }

    /// Returns whether this earlier edition differs from the current one only by erasures.
    pub fn leads_from(&self, edition: u32) -> bool {
        self.0.iter().any(|erased| erased.0 == edition)
    }

    /// Returns where a row of an edition is in the current one, unless it was erased or the table was replaced.
    pub fn place(&self, row: RowId, edition: u32, current: u32) -> Option<RowId> {
        if edition == current {
            return Some(row);
        }
        let since = &self.0[self.0.iter().position(|erased| erased.0 == edition)?..];
        since
            .iter()
            .try_fold(row, |row, &(_, erased)| row.without(erased))
    }
}
