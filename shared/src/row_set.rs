//! A set of a table's rows, one bit for each.

use fixedbitset::FixedBitSet;

use crate::ids::RowId;

/// A set of rows. An operation on two sets needs both to be of the same table.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RowSet(FixedBitSet);

impl RowSet {
    pub fn none(table_rows: usize) -> Self {
        Self(FixedBitSet::with_capacity(table_rows))
    }

    pub fn all(table_rows: usize) -> Self {
        Self::none(table_rows).complement()
    }

    /// Makes a set of these rows, leaving out any that are beyond the table.
    pub fn of(table_rows: usize, rows: impl IntoIterator<Item = RowId>) -> Self {
        let mut set = Self::none(table_rows);
        rows.into_iter().for_each(|row| _ = set.insert(row));
        set
    }

    /// The rows whose cell passes a test.
    pub fn matching<T>(cells: &[T], test: impl Fn(&T) -> bool) -> Self {
        // Storing each result in a byte lets the compiler vectorise the tests. Multiplying by this
        // constant then packs eight such bytes into eight bits.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let block = |cells: &[T]| {
            let mut passes = [0; usize::BITS as usize];
            passes
                .iter_mut()
                .zip(cells)
                .for_each(|(passes, cell)| *passes = test(cell).into());
            let (eights, _) = passes.as_chunks();
            usize::from_le_bytes(std::array::from_fn(|at| {
                (u64::from_le_bytes(eights[at]).wrapping_mul(GATHER) >> 56) as u8
            }))
        };
        let blocks = cells.chunks(usize::BITS as usize).map(block);
        Self(FixedBitSet::with_capacity_and_blocks(cells.len(), blocks))
    }

    pub fn table_rows(&self) -> usize {
        self.0.len()
    }

    pub fn count(&self) -> usize {
        self.0.count_ones(..)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_clear()
    }

    #[inline]
    pub fn contains(&self, row: RowId) -> bool {
        self.0.contains(row.index())
    }

    /// Adds a row. Returns false if it was already in the set, or is beyond the table.
    #[inline]
    pub fn insert(&mut self, row: RowId) -> bool {
        row.index() < self.0.len() && !self.0.put(row.index())
    }

    pub fn remove(&mut self, row: RowId) {
        if self.contains(row) {
            self.0.remove(row.index());
        }
    }

    /// Iterates over the rows in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = RowId> + '_ {
        self.0.ones().map(RowId::at)
    }

    pub fn intersect(&mut self, other: &Self) {
        self.0.intersect_with(&other.0);
    }

    pub fn unite(&mut self, other: &Self) {
        self.0.union_with(&other.0);
    }

    pub fn subtract(&mut self, other: &Self) {
        self.0.difference_with(&other.0);
    }

    #[must_use]
    pub fn complement(mut self) -> Self {
        self.0.toggle_range(..);
        self
    }

    /// How many rows are in both sets.
    pub fn overlap(&self, other: &Self) -> usize {
        self.0.intersection_count(&other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matching_gives_the_rows_that_pass_whatever_the_length() {
        for length in 0..200 {
            let cells = Vec::from_iter((0..length).map(|at| at * at % 7));
            let expected = (0..length).filter(|&at| cells[at] < 2).map(RowId::at);
            assert!(
                RowSet::matching(&cells, |&cell| cell < 2)
                    .iter()
                    .eq(expected)
            );
        }
    }
}
