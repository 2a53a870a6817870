//! Sums the attention of a set of interactions, by row and by cell.
//!
//! Every sum is an integer function of the rows' totals. So the order of interactions cannot change
//! a figure, and an interaction can be removed again without leaving a rounding error.

use std::ops::AddAssign;

use sightline_shared::event::Touch;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;

use super::distance::Unevenness;
use super::pool::Pool;
use super::row_totals::{RowTotals, TotalsByRow};

/// The fixed-point weight of one interaction. A `u64` has room for 67 million interactions, and
/// each row of a million-row brush gets its share to six digits.
pub const ONE: u64 = 1 << 38;
/// Changed rows are added to the cells in batches of this size, which fit the processor's cache.
const BATCH_ROWS: usize = 2048;

/// Sums over some rows. `weight`, `damped` and `breadth` are in units of [`ONE`].
#[derive(Clone, Copy, Default)]
pub struct Sums {
    /// The weight that the published scores use: 1 for a look, and 1/n for being in a group of n.
    pub weight: u64,
    pub looks: u64,
    /// The number of rows with at least one look.
    pub seen: u64,
    /// The sum of the square roots of the rows' look counts.
    pub damped: u64,
    /// The sum of each row's mean weight in its groups. Over all rows, this counts each disjoint
    /// group once, and counts a repeated group only once. Rows with a look are left out, since
    /// otherwise opening a row and selecting it would be two pieces of evidence.
    pub breadth: u64,
    /// How often the rows were in a group, whatever the group's size.
    pub exposure: u64,
}

impl Sums {
    fn of(totals: RowTotals) -> Self {
        let (looks, groups) = (u64::from(totals.looks), u64::from(totals.groups));
        let from_groups = if looks == 0 { totals.weight } else { 0 };
        Self {
            weight: totals.weight,
            looks,
            seen: looks.min(1),
            damped: (f64::from(totals.looks).sqrt() * ONE as f64) as u64,
            breadth: from_groups.checked_div(groups).unwrap_or(0),
            exposure: groups,
        }
    }

    #[inline]
    fn combine(self, other: Self, by: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            weight: by(self.weight, other.weight),
            looks: by(self.looks, other.looks),
            seen: by(self.seen, other.seen),
            damped: by(self.damped, other.damped),
            breadth: by(self.breadth, other.breadth),
            exposure: by(self.exposure, other.exposure),
        }
    }

    /// Converts the sums to a form that takes half the memory, and keeps seven digits.
    pub fn as_f32(&self) -> [f32; 6] {
        [
            self.weight,
            self.looks,
            self.seen,
            self.damped,
            self.breadth,
            self.exposure,
        ]
        .map(|sum| sum as f32)
    }

    pub fn from_f32(small: &[f32; 6]) -> Self {
        let [weight, looks, seen, damped, breadth, exposure] = small.map(|sum| sum as u64);
        Self {
            weight,
            looks,
            seen,
            damped,
            breadth,
            exposure,
        }
    }

    pub fn total(parts: &[Self]) -> Self {
        let add = |sum: Self, part: &Self| sum.combine(*part, u64::wrapping_add);
        parts.iter().fold(Self::default(), add)
    }
}

/// Addition wraps, because a negative change to a row is held as a wrapped `u64`.
impl AddAssign for Sums {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = self.combine(other, u64::wrapping_add);
    }
}

/// Converts a fixed-point weight to a number of interactions.
pub fn interactions(weight: u64) -> f64 {
    weight as f64 / ONE as f64
}

#[derive(Clone, Copy)]
pub enum Change {
    Add,
    Remove,
}

pub struct Attention {
    pub interactions: u64,
    pub looks: u64,
    pub weight: u64,
    /// The sum of the rows' squared weights.
    pub squares: u128,
    pub seen: RowSet,
    pub rows_seen: u32,
    pub by_row: TotalsByRow,
    /// The sums for each attribute and cell. They are up to date only after [`Self::flush`].
    pub cells: Vec<Vec<Sums>>,
    /// The cached unevenness of each attribute's cells. It is valid only while weights grow, so
    /// removing an interaction clears it.
    pub unevenness: Vec<Vec<Unevenness>>,
    /// The changed rows that are not yet in `cells`, each listed once with its earlier totals.
    dirty: Vec<(RowId, RowTotals)>,
    is_dirty: RowSet,
}

impl Attention {
    pub fn new(pool: &Pool) -> Self {
        let attributes = pool.attributes.iter();
        Self {
            interactions: 0,
            looks: 0,
            weight: 0,
            squares: 0,
            seen: RowSet::none(pool.table.rows()),
            rows_seen: 0,
            by_row: TotalsByRow::new(),
            cells: attributes
                .map(|attribute| vec![Sums::default(); attribute.cells.len()])
                .collect(),
            unevenness: vec![Vec::new(); pool.attributes.len()],
            dirty: Vec::new(),
            is_dirty: RowSet::none(pool.table.rows()),
        }
    }

    /// Adds or removes an interaction. Returns false if the interaction touches no row of the pool.
    pub fn apply(&mut self, pool: &Pool, touch: &Touch, change: Change) -> bool {
        let group;
        let (rows, is_look) = match touch {
            Touch::Look(row) if pool.rows.contains(*row) => (std::slice::from_ref(row), true),
            Touch::Look(_) => return false,
            Touch::Group(predicate) => {
                group = pool.rows_of(predicate);
                (group.as_slice(), false)
            }
        };
        let size = rows.len() as u64;
        let Some(share) = (ONE + size / 2).checked_div(size) else {
            return false;
        };
        let sign: i32 = match change {
            Change::Add => 1,
            Change::Remove => {
                self.unevenness.iter_mut().for_each(Vec::clear);
                -1
            }
        };
        let (looks, groups) = if is_look { (sign, 0) } else { (0, sign) };
        let share = share as i64 * i64::from(sign);
        self.interactions = self.interactions.wrapping_add_signed(sign.into());
        self.looks = self.looks.wrapping_add_signed(looks.into());
        self.weight = self.weight.wrapping_add_signed(share * size as i64);
        self.by_row.reserve(rows.len(), pool.table.rows());

        for &row in rows {
            let totals = self.by_row.entry(row);
            let before = *totals;
            let after = RowTotals {
                weight: before.weight.wrapping_add_signed(share),
                looks: before.looks.wrapping_add_signed(looks),
                groups: before.groups.wrapping_add_signed(groups),
            };
            *totals = after;
            let [old, new] = [before, after].map(|totals| u128::from(totals.weight).pow(2));
            self.squares = self.squares.wrapping_add(new).wrapping_sub(old);
            if is_look && after.looks == 0 {
                self.seen.remove(row);
                self.rows_seen -= 1;
            } else if is_look {
                self.rows_seen += u32::from(self.seen.insert(row));
            }
            if self.is_dirty.insert(row) {
                self.dirty.push((row, before));
            }
        }
        true
    }

    /// Brings the cells up to date with the rows.
    pub fn flush(&mut self, pool: &Pool) {
        let mut changes = Vec::new();
        for batch in std::mem::take(&mut self.dirty).chunks(BATCH_ROWS) {
            changes.clear();
            changes.extend(batch.iter().map(|&(row, before)| {
                self.is_dirty.remove(row);
                let after = Sums::of(*self.by_row.entry(row));
                (row, after.combine(Sums::of(before), u64::wrapping_sub))
            }));
            add_to_cells(pool, &changes, &mut self.cells);
        }
    }

    /// Returns the sums for each attribute and band.
    pub fn bands(&self, pool: &Pool) -> Vec<Vec<Sums>> {
        let attributes = pool.attributes.iter().zip(&self.cells);
        attributes
            .map(|(attribute, cells)| {
                let bands = attribute.bands.iter();
                bands
                    .map(|band| Sums::total(&cells[band.cells.clone()]))
                    .collect()
            })
            .collect()
    }

    pub fn bytes(&self) -> usize {
        let cells = self.cells.iter().map(|cells| size_of_val(cells.as_slice()));
        self.by_row.bytes() + cells.sum::<usize>() + 2 * self.seen.table_rows() / 8
    }
}

fn add_to_cells(pool: &Pool, changes: &[(RowId, Sums)], cells: &mut [Vec<Sums>]) {
    for (attribute, cells) in pool.attributes.iter().zip(cells) {
        for (row, change) in changes {
            if let Some(cell) = cells.get_mut(attribute.cell_of(*row)) {
                *cell += *change;
            }
        }
    }
}
