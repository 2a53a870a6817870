//! What the order of a member's strokes says: rows that they selected and then took out again are
//! unlikely to be part of what they mean.

use sightline_shared::row_set::RowSet;

/// One stroke that takes rows out counts as at most this many choices.
const CHOICES_IN_A_CORRECTION: usize = 3;
/// The chance that rows were taken out although they are meant, as when a brush is made smaller.
const CHANCE_OF_A_SLIP: f64 = 0.02;

/// A selection, and how it came about.
pub struct Strokes {
    pub(super) selection: RowSet,
    taken_out: RowSet,
}

impl From<RowSet> for Strokes {
    fn from(selection: RowSet) -> Self {
        Self {
            taken_out: RowSet::none(selection.table_rows()),
            selection,
        }
    }
}

impl Strokes {
    /// Goes on to the next selection. One that neither only adds rows nor only takes some out is a fresh start.
    pub fn then(mut self, next: RowSet) -> Self {
        let shared = self.selection.overlap(&next);
        if shared == 0 || shared < next.count().min(self.selection.count()) {
            return next.into();
        }
        self.taken_out.unite(&self.selection);
        self.taken_out.subtract(&next);
        self.selection = next;
        self
    }

    /// Returns what a pattern's weight is multiplied by, for the rows of it that were taken out.
    pub(super) fn factor(&self, pattern: &RowSet) -> f64 {
        let count = self.taken_out.count();
        let outside = 1.0 - pattern.overlap(&self.taken_out) as f64 / count.max(1) as f64;
        outside
            .powi(count.min(CHOICES_IN_A_CORRECTION) as i32)
            .max(CHANCE_OF_A_SLIP)
    }
}
