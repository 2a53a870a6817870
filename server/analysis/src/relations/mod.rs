//! Finds the pairs of attributes that are worth a chart: those between which there is more than chance would give.
//!
//! Every test is on ranks or on counts, so that a few extreme values make no relation.

mod measures;
mod variable;
mod wording;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sightline_shared::relation::Relation;
use sightline_shared::table::Table;

use measures::{Shape, measure};
use variable::Variable;

/// The chance that anything at all is found in a table of noise.
const FALSE_ALARM_RATE: f64 = 0.05;
/// On a large table, far weaker relations than this are certain, and cannot be seen on a chart.
const MIN_STRENGTH: f64 = 0.02;
/// The sample is as large as keeps the number of pairs times its rows to this, within the bounds below.
const PAIR_ROWS: usize = 50_000_000;
const MIN_SAMPLE_ROWS: usize = 500;
const MAX_SAMPLE_ROWS: usize = 20_000;
const MOST_RELATIONS: usize = 200;

/// Returns the strongest relations, strongest first. There is one at most for each pair.
pub fn find(table: &Table) -> Vec<Relation> {
    let attributes = table.attributes().count();
    let size =
        (2 * PAIR_ROWS / (attributes * attributes).max(1)).clamp(MIN_SAMPLE_ROWS, MAX_SAMPLE_ROWS);
    let sample = rand::seq::index::sample(
        &mut ChaCha8Rng::seed_from_u64(0),
        table.rows(),
        size.min(table.rows()),
    )
    .into_vec();
    let variables = Vec::from_iter(
        table
            .attributes()
            .filter_map(|(id, _)| Variable::new(table, id, &sample)),
    );
    let pairs = variables.iter().enumerate().flat_map(|(at, first)| {
        variables[at + 1..]
            .iter()
            .map(move |second| (first, second))
    });
    let pairs =
        Vec::from_iter(pairs.filter(|(first, second)| first.sources.is_disjoint(&second.sources)));
    let greatest_p = FALSE_ALARM_RATE / pairs.len().max(1) as f64;
    let mut found: Vec<(Shape, f64)> = pairs
        .into_iter()
        .filter_map(|(first, second)| measure(first, second, greatest_p))
        .collect();
    found.retain(|(_, strength)| *strength >= MIN_STRENGTH);
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    found.truncate(MOST_RELATIONS);
    found
        .into_iter()
        .map(|(shape, strength)| wording::relation(&shape, strength as f32))
        .collect()
}
