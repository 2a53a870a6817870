//! Invented job applicants, for tests, simulations and benchmarks.

use std::sync::Arc;

use rand::distributions::{Distribution, WeightedIndex};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sightline_shared::table::{Categories, Column, DAY_MS, Table, Values};

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// The first `columns` of eleven named attributes, and then further scores. Experience goes with
/// Age, and Pay with Gender; the rest are independent.
pub fn applicants(rows: usize, columns: usize) -> Arc<Table> {
    let rng = &mut rng(rows as u64);
    let gender = categories(rng, rows, &["Man", "Woman", "Non-binary"], &[60, 35, 5]);
    let age: Vec<f64> = (0..rows)
        .map(|_| (21.0 + 44.0 * hump(rng)).floor())
        .collect();
    let schools: Vec<String> = (1..=40).map(|school| format!("School {school}")).collect();
    let schools: Vec<&str> = schools.iter().map(String::as_str).collect();
    let popularity: Vec<u32> = (1..=40).map(|rank| 1000 / rank).collect();
    let regions = ["North", "South", "East", "West", "Abroad"];

    let column = |at: usize| {
        let mut numbers = |cell: &dyn Fn(&mut ChaCha8Rng, usize) -> f64| {
            (0..rows).map(|row| cell(rng, row)).collect::<Vec<f64>>()
        };
        let pay = |rng: &mut ChaCha8Rng, row: usize| {
            (9.5 + 2.0 * hump(rng) + 0.4 * f64::from(gender.codes[row] == 0)).exp()
        };
        let years =
            |rng: &mut ChaCha8Rng, row: usize| (age[row] - 21.0 - 9.0 * hump(rng)).max(0.0).round();
        let day = |rng: &mut ChaCha8Rng, _| f64::from(rng.gen_range(20_000..20_200)) * DAY_MS;
        let test = |rng: &mut ChaCha8Rng, _| {
            if rng.gen_bool(0.2) {
                f64::NAN
            } else {
                hump(rng)
            }
        };
        let (name, values) = match at {
            0 => ("Gender", Values::Category(gender.clone())),
            1 => ("Age", Values::Number(age.clone())),
            2 => (
                "Region",
                Values::Category(categories(rng, rows, &regions, &[35, 25, 20, 15, 5])),
            ),
            3 => ("Pay", Values::Number(numbers(&pay))),
            4 => ("Experience", Values::Number(numbers(&years))),
            5 => (
                "School",
                Values::Category(categories(rng, rows, &schools, &popularity)),
            ),
            6 => (
                "Referred",
                Values::Category(categories(rng, rows, &["No", "Yes"], &[1, 1])),
            ),
            7 => ("Applied", Values::Date(numbers(&day))),
            8 => (
                "Rating",
                Values::Number(numbers(&|rng, _| (1.0 + 5.0 * hump(rng)).floor())),
            ),
            9 => ("Test", Values::Number(numbers(&test))),
            _ => {
                return Column::new(
                    format!("Score {}", at - 9),
                    Values::Number(numbers(&|rng, _| hump(rng))),
                );
            }
        };
        Column::new(name, values)
    };
    Arc::new(Table::new((0..columns).map(column).collect(), None).unwrap())
}

/// Returns a random number between 0 and 1 that is most often near the middle.
fn hump(rng: &mut ChaCha8Rng) -> f64 {
    f64::midpoint(rng.r#gen(), rng.r#gen())
}

fn categories(rng: &mut ChaCha8Rng, rows: usize, labels: &[&str], weights: &[u32]) -> Categories {
    let choice = WeightedIndex::new(weights).unwrap();
    Categories {
        labels: labels.iter().map(|&label| label.to_owned()).collect(),
        codes: (0..rows).map(|_| choice.sample(rng) as u16).collect(),
    }
}
