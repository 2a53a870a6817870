//! Times one more look and the prediction after it, for a member with a long history and four
//! teammates.

mod generated;

use std::sync::Arc;

use criterion::{Criterion, criterion_group, criterion_main};
use sightline_analysis::prediction::{Mixture, Particles};
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::table::Table;
use sightline_shared::view::{Chart, View};

const MEMBER: MemberId = MemberId(0);
const TEAM: u64 = 5;
const ROUTE_ROWS: usize = 300;
const TOP: usize = 100;

fn scatter() -> Action {
    let [x, y, color] = ["X", "Y", "Type"].map(|name| Some(name.to_owned()));
    Action::View {
        view: View {
            first: Chart {
                x,
                y,
                color,
                ..Chart::default()
            },
            ..View::default()
        },
    }
}

/// Clicks that sweep the chart from left to right, without end.
fn sweep(table: &Table) -> impl Iterator<Item = Action> + use<> {
    let x = table.columns()[0].numbers().unwrap();
    let mut rows: Vec<usize> = (0..table.rows()).collect();
    rows.sort_by(|&a, &b| x[a].total_cmp(&x[b]));
    rows.into_iter()
        .map(|at| Action::Click { row: RowId::at(at) })
        .cycle()
}

fn particles(criterion: &mut Criterion) {
    let table = Arc::new(generated::table(1_951));
    let mut clicks = sweep(&table);
    let mut particles = Particles::new(table);
    particles.observe(MEMBER, &scatter());
    criterion.bench_function("particle step on 1951 marks", |bench| {
        bench.iter(|| {
            particles.observe(MEMBER, &clicks.next().unwrap());
            particles.next(MEMBER, TOP)
        })
    });
}

fn mixture(criterion: &mut Criterion) {
    for (rows, view) in [
        (1_951, Some(scatter())),
        (100_000, Some(scatter())),
        (100_000, None),
    ] {
        let table = Arc::new(generated::table(rows));
        let start = || {
            let mut mixture = Mixture::new(table.clone());
            for member in (0..TEAM).rev().map(MemberId) {
                view.iter().for_each(|view| mixture.observe(member, view));
                let looks = if member == MEMBER {
                    ROUTE_ROWS / 3
                } else {
                    ROUTE_ROWS
                };
                sweep(&table)
                    .take(looks)
                    .for_each(|click| mixture.observe(member, &click));
            }
            mixture
        };
        let name = format!(
            "mixture on {rows} rows {} a view",
            if view.is_some() { "with" } else { "without" }
        );
        let mut group = criterion.benchmark_group(name);
        let clicks: Vec<Action> = sweep(&table)
            .take(ROUTE_ROWS)
            .skip(ROUTE_ROWS / 3)
            .collect();
        // Restarting now and then keeps the member among unseen rows, which are the slowest to
        // predict.
        group.bench_function("next look", |bench| {
            bench.iter_custom(|looks| {
                let mut spent = std::time::Duration::ZERO;
                for done in (0..looks as usize).step_by(clicks.len()) {
                    let mut mixture = start();
                    mixture.next(MEMBER, &|_| true, TOP);
                    let began = std::time::Instant::now();
                    for click in clicks.iter().take(looks as usize - done) {
                        mixture.observe(MEMBER, click);
                        std::hint::black_box(mixture.next(MEMBER, &|_| true, TOP));
                    }
                    spent += began.elapsed();
                }
                spent
            })
        });
        group
            .sample_size(10)
            .bench_function("first query", |bench| {
                bench.iter_batched_ref(
                    start,
                    |mixture| mixture.next(MEMBER, &|_| true, TOP),
                    criterion::BatchSize::PerIteration,
                )
            });
    }
}

criterion_group!(benches, particles, mixture);
criterion_main!(benches);
