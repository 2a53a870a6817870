//! Patterns behind selections, through the crate's public interface.

mod completions;
mod edge_cases;
mod reference_cases;
mod saved_patterns;

use std::sync::LazyLock;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sightline_analysis::intent::{Patterns, Progress, Ranking, Responses, Strokes, Taste, rank};
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::pattern::Suggestion;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table, Values};
use sightline_shared::view::Filter;

fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Rows around a centre, with a standard deviation of 1.
fn blob(seed: u64, rows: usize, centre: [f64; 2]) -> Vec<[f64; 2]> {
    let mut rng = rng(seed);
    (0..rows)
        .map(|_| centre.map(|middle| middle + rng.sample::<f64, _>(StandardNormal)))
        .collect()
}

/// Rows 0–47 at the upper left, 48–87 at the lower left and 88–119 on the right.
fn three_blobs() -> Vec<[f64; 2]> {
    [
        blob(1, 48, [0.0, 14.0]),
        blob(2, 40, [1.0, 0.0]),
        blob(3, 32, [15.0, 7.0]),
    ]
    .concat()
}

/// Pay, Age, and a Team that goes round A, B and C.
fn table(points: &[[f64; 2]]) -> Table {
    let number = |name, axis: usize| {
        Column::new(
            name,
            Values::Number(points.iter().map(|point| point[axis]).collect()),
        )
    };
    let teams: Vec<&str> = ["A", "B", "C"]
        .into_iter()
        .cycle()
        .take(points.len())
        .collect();
    Table::new(
        vec![
            number("Pay", 0),
            number("Age", 1),
            Column::of_labels("Team", &teams),
        ],
        None,
    )
    .unwrap()
}

struct Chart {
    table: Table,
    patterns: Patterns,
}

/// Searching is slow in an unoptimised build, so tests share this chart.
static THREE_BLOBS: LazyLock<Chart> = LazyLock::new(|| Chart::of(&three_blobs()));

impl Chart {
    fn of(points: &[[f64; 2]]) -> Self {
        Self::new(table(points), &[0, 1], &[])
    }

    fn new(table: Table, columns: &[u16], filters: &[Filter]) -> Self {
        let columns: Vec<ColumnId> = columns.iter().copied().map(ColumnId).collect();
        let patterns = Patterns::find(&table, &columns, filters, &Progress::default()).unwrap();
        Self { table, patterns }
    }

    fn rank(&self, rows: impl IntoIterator<Item = usize>) -> Ranking {
        let selection = RowSet::of(self.table.rows(), rows.into_iter().map(RowId::at));
        rank(
            &self.table,
            &[&self.patterns],
            &selection.into(),
            &Taste::default(),
            3,
            usize::MAX,
        )
    }

    fn first(&self, rows: impl IntoIterator<Item = usize>) -> Suggestion {
        self.rank(rows)
            .best
            .into_iter()
            .next()
            .expect("something fits")
    }

    fn rows(&self, suggestion: &Suggestion) -> Vec<usize> {
        listed(&suggestion.rows.rows(&self.table).unwrap())
    }
}

fn listed(rows: &RowSet) -> Vec<usize> {
    rows.iter().map(RowId::index).collect()
}
