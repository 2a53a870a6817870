//! How well selections are completed, on generated tables and simulated strokes. Tune the constants of
//! `intent` on the seed 0, and report on another: `cargo bench --bench completions -- 1`.

mod strokes;
mod tables;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use sightline_analysis::intent::{Patterns, Progress, Strokes, Taste, rank};
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table, Values};

use tables::Meaning;

const TABLES: u64 = 150;
const STROKES: usize = 8;

/// Returns the mean Jaccard index of the first completion, and of the best of three, on one table.
/// The third figure is the first completion's once the stroke's strays have been taken out.
fn score(meaning: Meaning, seed: u64) -> [f64; 3] {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let task = tables::task(&mut rng, meaning);
    let column = |axis: usize| {
        Column::new(
            ["X", "Y"][axis],
            Values::Number(task.points.iter().map(|point| point[axis]).collect()),
        )
    };
    let table = Table::new(vec![column(0), column(1)], None).unwrap();
    let patterns = Patterns::find(
        &table,
        &[ColumnId(0), ColumnId(1)],
        &[],
        &Progress::default(),
    )
    .unwrap();
    let set = |rows: &[usize]| RowSet::of(table.rows(), rows.iter().copied().map(RowId::at));
    let (meant, mut sums) = (set(&task.meant), [0.0; 3]);
    let overlaps = |strokes: &Strokes| {
        let offered = rank(&table, &[&patterns], strokes, &Taste::default(), 3, 0).best;
        Vec::from_iter(offered.iter().map(|offer| {
            let shared = offer.rows.rows(&table).unwrap().overlap(&meant);
            shared as f64 / (offer.size as usize + task.meant.len() - shared) as f64
        }))
    };
    for _ in 0..STROKES {
        let selection = set(&strokes::first_selection(&mut rng, &task, meaning));
        let (mut corrected, strokes) = (selection.clone(), Strokes::from(selection));
        corrected.intersect(&meant);
        let first = overlaps(&strokes);
        sums[0] += first.first().unwrap_or(&0.0);
        sums[1] += first.iter().copied().fold(0.0, f64::max);
        sums[2] += overlaps(&strokes.then(corrected)).first().unwrap_or(&0.0);
    }
    sums.map(|sum| sum / STROKES as f64)
}

fn main() {
    let seed: u64 = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(1);
    println!(
        "| Meant | First completion | Best of three | First, after a correction |\n| --- | ---: | ---: | ---: |"
    );
    for meaning in Meaning::ALL {
        let scores: Vec<[f64; 3]> = (0..TABLES)
            .into_par_iter()
            .map(|table| score(meaning, seed << 32 | (meaning as u64) << 16 | table))
            .collect();
        let [first, best, corrected] =
            [0, 1, 2].map(|at| scores.iter().map(|score| score[at]).sum::<f64>() / TABLES as f64);
        println!("| {meaning:?} | {first:.3} | {best:.3} | {corrected:.3} |");
    }
}
