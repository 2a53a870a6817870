//! The pool: the rows that are measured, and how each attribute is distributed over them.

use std::sync::{Arc, OnceLock};

use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Mismatch, Table};
use sightline_shared::view::{self, Filter};

use super::attribute::Attribute;

/// A contingency table: row counts by the band of one attribute, and then by the band of another.
type CrossTab = Vec<Vec<u32>>;

pub struct Pool {
    pub table: Arc<Table>,
    pub rows: RowSet,
    pub size: usize,
    /// One for each of `Table::attributes`.
    pub attributes: Vec<Attribute>,
    cross_tabs: Vec<OnceLock<Vec<CrossTab>>>,
}

impl Pool {
    pub fn new(table: Arc<Table>, filters: &[Filter]) -> Result<Self, Mismatch> {
        let rows = view::passing(filters).rows(&table)?;
        Ok(Self::of_rows(table, rows))
    }

    pub fn of_rows(table: Arc<Table>, rows: RowSet) -> Self {
        let attribute = |(id, column)| Attribute::new(id, column, &rows);
        let attributes: Vec<Attribute> = table.attributes().map(attribute).collect();
        Self {
            size: rows.count(),
            cross_tabs: attributes.iter().map(|_| OnceLock::new()).collect(),
            table,
            rows,
            attributes,
        }
    }

    pub fn column(&self, attribute: &Attribute) -> &Column {
        self.table.column(attribute.column)
    }

    /// The distinct rows of a group that are in the pool.
    pub fn rows_of(&self, group: &Predicate) -> Vec<RowId> {
        // A short list must not cost a pass over the table.
        if let Predicate::Rows(listed) = group {
            let mut rows = listed.clone();
            rows.retain(|&row| self.rows.contains(row));
            rows.sort_unstable();
            rows.dedup();
            return rows;
        }
        let Ok(mut rows) = group.rows(&self.table) else {
            return Vec::new();
        };
        rows.intersect(&self.rows);
        rows.iter().collect()
    }

    /// Returns the contingency tables of one attribute with every attribute, computed on first use.
    pub fn cross_tabs(&self, attribute: usize) -> &[CrossTab] {
        self.cross_tabs[attribute].get_or_init(|| {
            let first = &self.attributes[attribute];
            let banded = |row| Some((row, first.band_of(row)?));
            let rows: Vec<(RowId, usize)> = self.rows.iter().filter_map(banded).collect();
            let cross = |second: &Attribute| {
                let mut counts = vec![vec![0; second.bands.len()]; first.bands.len()];
                for &(row, band) in &rows {
                    if let Some(other) = second.band_of(row) {
                        counts[band][other] += 1;
                    }
                }
                counts
            };
            self.attributes.iter().map(cross).collect()
        })
    }
}
