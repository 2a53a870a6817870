//! Finding the patterns of a new pair of columns, and ranking a selection against them.

mod generated;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use sightline_analysis::intent::{Patterns, Progress, Taste, rank};
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

fn patterns(table: &Table) -> Patterns {
    Patterns::find(
        table,
        &[ColumnId(0), ColumnId(1)],
        &[],
        &Progress::default(),
    )
    .unwrap()
}

fn finding(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("find");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for rows in [10_000, 100_000] {
        let table = generated::table(rows);
        group.bench_function(format!("{rows} rows"), |bench| {
            bench.iter(|| patterns(&table))
        });
    }
}

fn ranking(criterion: &mut Criterion) {
    const ROWS: usize = 10_000;
    let table = generated::table(ROWS);
    let patterns = patterns(&table);
    let [x, y] = [0, 1].map(|axis| table.columns()[axis].numbers().unwrap());
    let rows = |test: &dyn Fn(usize) -> bool| {
        RowSet::of(ROWS, (0..ROWS).filter(|&at| test(at)).map(RowId::at))
    };
    let selections = [
        ("a click", rows(&|at| at == 1)),
        (
            "a round brush",
            rows(&|at| (x[at] - x[1]).hypot(y[at] - y[1]) < 0.08),
        ),
        ("scattered rows", rows(&|at| at % 3 == 0)),
    ];
    let mut group = criterion.benchmark_group("rank on 10000 rows");
    for (name, selection) in selections {
        group.bench_function(name, |bench| {
            let strokes = selection.clone().into();
            bench.iter(|| rank(&table, &[&patterns], &strokes, &Taste::default(), 3, 20))
        });
    }
}

criterion_group!(benches, finding, ranking);
criterion_main!(benches);
