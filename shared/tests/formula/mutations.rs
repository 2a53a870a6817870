//! Mutated formulas never panic, and their errors point into the formula.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use sightline_shared::formula::complete;

use crate::films::{SEEDS, films};
use crate::invariants::check;

const PIECES: [&str; 14] = [
    "", "(", ")", "[", "]", "\"", "“", "é", ",", "-", "%", "1e308", "0", " ",
];
const ARGUMENTS: [&str; 20] = [
    "Title",
    "Genre",
    "Budget",
    "Released",
    "Length",
    "Start",
    "Travel",
    "Verdict",
    "Budget > 5",
    "SUM(Budget)",
    "BLANK()",
    "\"\"",
    "\"é\"",
    "\"2024-01-31\"",
    "TRUE",
    "0",
    "2",
    "-1.5",
    "1e308",
    "-1e308",
];

fn function_names() -> Vec<String> {
    let offers = complete(&films(), "", 0).into_iter();
    offers
        .map(|offer| offer.text)
        .filter(|text| text.ends_with('('))
        .collect()
}

#[test]
fn the_seeds_are_sound_formulas() {
    for seed in SEEDS {
        assert_eq!(crate::column(seed).rows(), 5);
    }
}

#[test]
fn every_function_that_is_offered_works_on_something() {
    let table = films();
    let lists = [
        "",
        "Budget",
        "Released",
        "Travel",
        "Budget, 2",
        "Budget, 2, 3",
        "Travel, 'Bus'",
        "Released, 1",
        "Released, Released",
        "Released, Released, 'Y'",
    ];
    for name in function_names() {
        let calculate =
            |list| sightline_shared::formula::calculate(&table, "New", &format!("{name}{list})"));
        assert!(
            lists.into_iter().any(|list| calculate(list).is_ok()),
            "{name}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(17),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn mutated_formulas_keep_the_invariants(
        seed in select(&SEEDS[..]),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, select(&PIECES[..])), 1..3),
    ) {
        let mut symbols = Vec::from_iter(seed.chars());
        for (place, removed, piece) in edits {
            let start = place.index(symbols.len());
            symbols.splice(start..symbols.len().min(start + removed), piece.chars());
        }
        check(&films(), &String::from_iter(symbols));
    }

    #[test]
    fn any_function_on_any_arguments_keeps_the_invariants(
        name in select(function_names()),
        arguments in prop::collection::vec(select(&ARGUMENTS[..]), 1..4),
    ) {
        check(&films(), &format!("{name}{})", arguments.join(", ")));
    }
}
