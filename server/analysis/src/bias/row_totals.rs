//! The attention that each row has received, held in a map while few rows are touched and then in
//! an array.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use sightline_shared::ids::RowId;

/// Once more than one row in this many is touched, an array is faster and hardly larger.
const DENSE_FROM_ONE_IN: usize = 8;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct RowTotals {
    /// The weight from looks and groups together, in units of `attention::ONE`.
    pub weight: u64,
    pub looks: u32,
    /// How many group interactions included the row.
    pub groups: u32,
}

/// Fibonacci hashing. The standard hasher would be most of the cost of scanning a cell.
#[derive(Default)]
pub struct RowHasher(u64);

impl Hasher for RowHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    fn write_u32(&mut self, row: u32) {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        self.0 = (self.0 ^ u64::from(row)).wrapping_mul(GOLDEN_RATIO);
    }

    fn finish(&self) -> u64 {
        self.0.rotate_left(32)
    }
}

pub enum TotalsByRow {
    Sparse(HashMap<RowId, RowTotals, BuildHasherDefault<RowHasher>>),
    Dense(Vec<RowTotals>),
}

impl TotalsByRow {
    pub fn new() -> Self {
        Self::Sparse(HashMap::default())
    }

    /// Switches to an array if touching `more` further rows would make the map too full.
    pub fn reserve(&mut self, more: usize, table_rows: usize) {
        if let Self::Sparse(map) = self
            && (map.len() + more) * DENSE_FROM_ONE_IN > table_rows
        {
            let mut all = vec![RowTotals::default(); table_rows];
            map.iter()
                .for_each(|(row, totals)| all[row.index()] = *totals);
            *self = Self::Dense(all);
        }
    }

    #[inline]
    pub fn weight(&self, row: RowId) -> u64 {
        match self {
            Self::Sparse(map) => map.get(&row).map_or(0, |totals| totals.weight),
            Self::Dense(all) => all[row.index()].weight,
        }
    }

    #[inline]
    pub fn entry(&mut self, row: RowId) -> &mut RowTotals {
        match self {
            Self::Sparse(map) => map.entry(row).or_default(),
            Self::Dense(all) => &mut all[row.index()],
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Sparse(map) => map.capacity() * size_of::<(RowId, RowTotals)>(),
            Self::Dense(all) => size_of_val(all.as_slice()),
        }
    }
}
