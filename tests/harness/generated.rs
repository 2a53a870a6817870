//! A generated table of 20 columns, for the benchmarks.

use std::fmt::Write;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Named `Measure 0` and so on.
pub const NUMBERS: usize = 14;
/// Named `Group 0` and so on. The n-th has the values `kind 0` to `kind n + 2`.
pub const CATEGORIES: usize = 5;
pub const MEAN: f64 = 50.0;
pub const DEVIATION: f64 = 12.0;

pub fn table(rows: usize) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let names = (0..NUMBERS)
        .map(|at| format!(",Measure {at}"))
        .chain((0..CATEGORIES).map(|at| format!(",Group {at}")));
    let mut csv = format!("Name{}\n", names.collect::<String>());
    for row in 0..rows {
        write!(csv, "Simulated {row}").unwrap();
        (0..NUMBERS).for_each(|_| {
            write!(
                csv,
                ",{:.2}",
                MEAN + DEVIATION * rng.sample::<f64, _>(StandardNormal)
            )
            .unwrap()
        });
        (0..CATEGORIES).for_each(|at| write!(csv, ",kind {}", rng.gen_range(0..3 + at)).unwrap());
        csv.push('\n');
    }
    csv
}
