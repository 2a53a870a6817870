//! Rows as points in the unit cube, as a chart would place them, and a sample to fit models on.

use ndarray::{Array2, ArrayView2, Axis, s};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::extent;

/// DBSCAN is quadratic, so models see at most this many rows; the others are assigned afterwards.
const SAMPLE_ROWS: usize = 2_000;
/// Fewer rows than this are too few to search for patterns.
pub const MIN_ROWS: usize = 8;
/// The limit allows for four linked charts with two axes each.
pub const MAX_COLUMNS: usize = 8;
/// Marks closer than this share of a chart's side overlap, so nobody tells them apart by distance.
pub const RESOLUTION: f64 = 0.005;

pub fn seeded_rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(0)
}

pub struct Space {
    table_rows: usize,
    /// The rows in scope that have a value in every column.
    pub rows: Vec<RowId>,
    /// One finite point for each of `rows`.
    pub points: Array2<f64>,
    /// Positions in `rows`, shuffled, so that any prefix is a sample too.
    pub sampled: Vec<usize>,
    pub sample: Array2<f64>,
    extents: Vec<(f64, f64)>,
}

impl Space {
    /// Returns `None` if there are no columns, or too few rows with a value in all of them.
    pub fn new(columns: &[&[f64]], scope: &RowSet) -> Option<Self> {
        let complete = |row: &RowId| columns.iter().all(|cells| !cells[row.index()].is_nan());
        let rows: Vec<RowId> = scope.iter().filter(complete).collect();
        if columns.is_empty() || rows.len() < MIN_ROWS {
            return None;
        }
        let extent_of = |cells: &&[f64]| extent(rows.iter().map(|row| cells[row.index()]));
        let extents: Vec<_> = columns.iter().map(extent_of).collect::<Option<_>>()?;
        let points = Array2::from_shape_fn((rows.len(), columns.len()), |(at, axis)| {
            share_of(columns[axis][rows[at].index()], extents[axis])
        });
        let size = rows.len().min(SAMPLE_ROWS);
        let sampled = rand::seq::index::sample(&mut seeded_rng(), rows.len(), size).into_vec();
        let sample = points
            .select(Axis(0), &sampled)
            .as_standard_layout()
            .into_owned();
        Some(Self {
            table_rows: scope.table_rows(),
            rows,
            points,
            sampled,
            sample,
            extents,
        })
    }

    pub fn dimensions(&self) -> usize {
        self.extents.len()
    }

    pub fn varies_on_every_axis(&self) -> bool {
        self.extents.iter().all(|(low, high)| low < high)
    }

    pub fn smaller_sample(&self, most: usize) -> ArrayView2<'_, f64> {
        self.sample.slice(s![..most.min(self.sampled.len()), ..])
    }

    pub fn point(&self, at: usize) -> &[f64] {
        &flat(&self.points)[at * self.dimensions()..][..self.dimensions()]
    }

    pub fn each_point(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        flat(&self.points).chunks_exact(self.dimensions())
    }

    pub fn each_sampled(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        flat(&self.sample).chunks_exact(self.dimensions())
    }

    /// Converts values in data units to a point in the unit cube.
    pub fn place(&self, values: &[f64]) -> Vec<f64> {
        let axes = values.iter().zip(&self.extents);
        axes.map(|(&value, &extent)| share_of(value, extent))
            .collect()
    }

    /// Converts a point in the unit cube to data units.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        let value = |(share, (low, high)): (&f64, &(f64, f64))| {
            (low * (1.0 - share) + high * share).clamp(*low, *high)
        };
        point.iter().zip(&self.extents).map(value).collect()
    }

    pub fn rows_at(&self, points: Vec<usize>) -> RowSet {
        RowSet::of(self.table_rows, points.into_iter().map(|at| self.rows[at]))
    }

    /// The rows whose entry, in a list with one for each point, passes a test.
    pub fn rows_where<T>(&self, entries: &[T], test: impl Fn(&T) -> bool) -> RowSet {
        if self.rows.len() == self.table_rows {
            return RowSet::matching(entries, test);
        }
        let passing = self
            .rows
            .iter()
            .zip(entries)
            .filter(|(_, entry)| test(entry));
        RowSet::of(self.table_rows, passing.map(|(&row, _)| row))
    }
}

fn flat(points: &Array2<f64>) -> &[f64] {
    points.as_slice().expect("points are laid out row by row")
}

/// Scales a value to 0..1. Halving first keeps the width of the widest extent from overflowing.
fn share_of(value: f64, (low, high): (f64, f64)) -> f64 {
    let width = high / 2.0 - low / 2.0;
    if width > 0.0 {
        (value / 2.0 - low / 2.0) / width
    } else {
        0.5
    }
}

pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// The value with this share of the others below it, or 0 where there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else {
        return 0.0;
    };
    let at = (last as f64 * share).round() as usize;
    *values.select_nth_unstable_by(at, f64::total_cmp).1
}
