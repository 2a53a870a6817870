//! A generated table with the shape of a real one: uneven clusters, strays and categories.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sightline_shared::table::{Column, Table, Values};

const NUMBERS: [&str; 6] = ["X", "Y", "A", "B", "C", "D"];

/// Generates six number columns, of which X and Y come first, and the categories Type and Site.
pub fn table(rows: usize) -> Table {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let centres: [[f64; NUMBERS.len()]; 5] = rng.r#gen();
    let mut cell = |row: usize, axis: usize| {
        let spread = if row.is_multiple_of(97) {
            0.3
        } else {
            0.03 + 0.01 * (row % 5) as f64
        };
        centres[row % 5][axis] + spread * rng.sample::<f64, _>(StandardNormal)
    };
    let number = |(axis, name)| {
        Column::new(
            name,
            Values::Number((0..rows).map(|row| cell(row, axis)).collect()),
        )
    };
    let mut columns: Vec<Column> = NUMBERS.into_iter().enumerate().map(number).collect();
    for (name, labels) in [("Type", 8), ("Site", 3)] {
        let cells: Vec<String> = (0..rows)
            .map(|_| rng.gen_range(0..labels).to_string())
            .collect();
        columns.push(Column::of_labels(name, &cells));
    }
    Table::new(columns, None).unwrap()
}
