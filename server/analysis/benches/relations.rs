//! How long it takes to find the charts that are worth a look, on a long table and on a wide one.

use criterion::{Criterion, criterion_group, criterion_main};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sightline_analysis::relations;
use sightline_shared::table::{Column, Table, Values};

/// One column in four is a category. Every column follows one of five hidden factors, so there are many relations to put in words.
fn table(rows: usize, columns: usize) -> Table {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let factors = Vec::from_iter((0..rows).map(|_| rng.r#gen::<[f64; 5]>()));
    let column = |at: usize| {
        let (name, values) = (
            format!("Column {at}"),
            Vec::from_iter(factors.iter().map(|row| row[at % 5] + rng.r#gen::<f64>())),
        );
        match at % 4 {
            0 => Column::of_labels(
                name,
                &Vec::from_iter(values.iter().map(|value| format!("{:.0}", 3.0 * value))),
            ),
            _ => Column::new(name, Values::Number(values)),
        }
    };
    Table::new((0..columns).map(column).collect(), None).unwrap()
}

fn find(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("relations");
    group.sample_size(10);
    for (rows, columns) in [(100_000, 20), (10_000, 200)] {
        let table = table(rows, columns);
        group.bench_function(format!("{rows} rows by {columns} columns"), |bencher| {
            bencher.iter(|| relations::find(&table))
        });
    }
}

criterion_group!(benches, find);
criterion_main!(benches);
