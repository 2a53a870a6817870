//! An attribute is one scored column, with the pool's rows sorted into cells and the cells into
//! bands.
//!
//! Attention is summed by cell. A cell is a category, or a run of about √n neighbouring values. No
//! cell straddles a bar of the Balance card, a quartile or a band, so all of those are sums of
//! cells. Bands are the few dozen groups that the verdict compares.

use std::ops::Range;
use std::sync::OnceLock;

use sightline_shared::bins::Bins;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Categories, Column};

use super::cuts;

/// Beyond this many categories, the rarest share the last band.
const MAX_CATEGORY_BANDS: usize = 32;
/// The cell of a row that is outside the pool or has no value.
const NO_CELL: u16 = u16::MAX;

pub struct Cell {
    /// The positions of the cell's rows in [`Attribute::order`].
    pub span: Range<usize>,
    /// The bar of the Balance card that the cell belongs to.
    pub bar: usize,
    pub band: usize,
    /// The category or quartile that the cell belongs to, for the coverage score.
    pub bin: usize,
}

pub struct Band {
    pub cells: Range<usize>,
    /// The positions of the band's rows in [`Attribute::order`].
    pub span: Range<usize>,
    /// For numbers and dates, the round value that separates this band from the one below.
    pub from: f64,
    labels: OnceLock<BandLabels>,
}

/// A band's values as text. They are cached because formatting them costs more than the verdict.
pub struct BandLabels {
    /// The band's lower boundary, or `None` for the lowest band.
    pub from: Option<String>,
    pub first: String,
    pub last: String,
}

pub struct Attribute {
    pub column: ColumnId,
    /// Whether the column holds numbers or dates.
    pub ordered: bool,
    pub bars: Bins,
    /// The pool's rows that have a value, in ascending order or with the commonest category first.
    pub order: Vec<RowId>,
    pub cells: Vec<Cell>,
    pub bands: Vec<Band>,
    cell_of_row: Vec<u16>,
}

impl Attribute {
    pub fn new(id: ColumnId, column: &Column, pool: &RowSet) -> Self {
        let mut attribute = Self {
            column: id,
            ordered: column.kind().is_continuous(),
            bars: Bins::for_card(column),
            order: Vec::new(),
            cells: Vec::new(),
            bands: Vec::new(),
            cell_of_row: vec![NO_CELL; column.rows()],
        };
        if let Some(values) = column.numbers() {
            attribute.cut_scale(column, values, pool);
        } else if let Some(categories) = column.categories() {
            attribute.sort_categories(column, categories, pool);
        }
        attribute
    }

    fn sort_categories(&mut self, column: &Column, categories: &Categories, pool: &RowSet) {
        let mut groups = vec![Vec::new(); categories.labels.len()];
        for row in pool.iter() {
            if let Some(group) = groups.get_mut(usize::from(categories.codes[row.index()])) {
                group.push(row);
            }
        }
        groups.retain(|group| !group.is_empty());
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        self.order = groups.concat();
        let mut start = 0;
        for (bin, group) in groups.iter().enumerate() {
            let opens_band = (bin < MAX_CATEGORY_BANDS).then_some(0.0);
            self.push_cell(column, start..start + group.len(), bin, opens_band);
            start += group.len();
        }
    }

    fn cut_scale(&mut self, column: &Column, values: &[f64], pool: &RowSet) {
        let valued = pool.iter().map(|row| (values[row.index()], row));
        let mut sorted: Vec<_> = valued.filter(|(value, _)| !value.is_nan()).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let (values, order): (Vec<f64>, Vec<RowId>) = sorted.into_iter().unzip();
        self.order = order;
        let count = values.len();
        let first_at = |cut: f64| values.partition_point(|&value| value < cut);
        let first_above = |at: usize| values.partition_point(|&value| value <= values[at]);

        // Where a bar's edge and a quantile split the rows at the same place, the edge is used.
        let mut band_starts = std::collections::BTreeMap::new();
        let quantiles = cuts::round_quantiles(&values, column.kind());
        for &cut in self.bars.edges().iter().rev().chain(&quantiles) {
            band_starts.entry(first_at(cut)).or_insert(cut);
        }
        band_starts.entry(0).or_insert(f64::NEG_INFINITY);
        let quartiles = (1..=4).filter_map(|q| (q * count / 4).checked_sub(1));
        let mut quartile_ends: Vec<usize> = quartiles.map(first_above).collect();
        quartile_ends.dedup();

        let mut edges: Vec<usize> = band_starts.keys().chain(&quartile_ends).copied().collect();
        for at in (0..count).step_by(count.isqrt().max(1)) {
            edges.push(first_at(values[at]));
            // A long run of one value gets a cell of its own, which the exact distance never scans.
            if values.get(at + count.isqrt()) == Some(&values[at]) {
                edges.push(first_above(at));
            }
        }
        edges.sort_unstable();
        edges.dedup();
        for pair in edges.windows(2) {
            let bin = quartile_ends.partition_point(|&end| end <= pair[0]);
            let opens_band = band_starts.get(&pair[0]).copied();
            self.push_cell(column, pair[0]..pair[1], bin, opens_band);
        }
    }

    fn push_cell(&mut self, column: &Column, span: Range<usize>, bin: usize, opens: Option<f64>) {
        let at = self.cells.len();
        if let Some(from) = opens {
            self.bands.push(Band {
                cells: at..at,
                span: span.clone(),
                from,
                labels: OnceLock::new(),
            });
        }
        let band = self.bands.len() - 1;
        self.bands[band].cells.end = at + 1;
        self.bands[band].span.end = span.end;
        for row in &self.order[span.clone()] {
            self.cell_of_row[row.index()] = at as u16;
        }
        let bar = self.bars.of_row(column, self.order[span.start]);
        self.cells.push(Cell {
            span,
            bar: bar.unwrap_or(0),
            band,
            bin,
        });
    }

    /// Returns the row's position in `cells`. The position is out of range if the row is outside
    /// the pool or has no value.
    #[inline]
    pub fn cell_of(&self, row: RowId) -> usize {
        usize::from(self.cell_of_row[row.index()])
    }

    #[inline]
    pub fn band_of(&self, row: RowId) -> Option<usize> {
        self.cells.get(self.cell_of(row)).map(|cell| cell.band)
    }

    /// How many of the pool's rows have a value.
    pub fn rows(&self) -> usize {
        self.order.len()
    }

    /// The rows of some neighbouring bands.
    pub fn rows_in(&self, bands: Range<usize>) -> &[RowId] {
        &self.order[self.bands[bands.start].span.start..self.bands[bands.end - 1].span.end]
    }

    pub fn labels(&self, column: &Column, at: usize) -> Option<&BandLabels> {
        let band = self.bands.get(at)?;
        let cell = |at: usize| column.cell(self.order[at]).unwrap_or_default();
        Some(band.labels.get_or_init(|| BandLabels {
            from: (at > 0).then(|| column.show(band.from)),
            first: cell(band.span.start),
            last: cell(band.span.end - 1),
        }))
    }

    /// Each cell's share of the rows.
    pub fn cell_shares(&self) -> Vec<f64> {
        let share = |cell: &Cell| cell.span.len() as f64 / self.rows() as f64;
        self.cells.iter().map(share).collect()
    }

    /// Each band's share of the rows.
    pub fn band_shares(&self) -> Vec<f64> {
        let share = |band: &Band| band.span.len() as f64 / self.rows() as f64;
        self.bands.iter().map(share).collect()
    }

    /// The bands that start nearest to where the rows divide into `parts` equal parts.
    pub fn dividing_bands(&self, parts: usize) -> Vec<usize> {
        let nearest = |part: usize| {
            let at = part * self.rows() / parts;
            (1..self.bands.len()).min_by_key(|&band| self.bands[band].span.start.abs_diff(at))
        };
        let mut bands: Vec<usize> = (1..parts).filter_map(nearest).collect();
        bands.dedup();
        bands
    }

    /// Whether the pool's rows fall in more than one band.
    pub fn varies(&self) -> bool {
        self.bands.len() > 1
    }

    /// Whether a band pools several rare categories.
    pub fn is_remainder(&self, band: usize) -> bool {
        !self.ordered && self.bands[band].cells.len() > 1
    }
}
