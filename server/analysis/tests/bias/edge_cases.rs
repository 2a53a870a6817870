//! Odd columns, targets and events give answers that survive JSON, and never a panic.

use sightline_shared::awareness::{Balance, Period, TeamPicture, Verdict};
use sightline_shared::predicate::Predicate;
use sightline_shared::settings::Target;
use sightline_shared::table::{Column, Values};

use crate::committee::*;

fn odd_columns(rows: u32) -> Vec<Column> {
    let each = |cell: fn(u32) -> f64| (0..rows).map(cell);
    let labels: Vec<String> = (0..rows).map(|row| format!("c{}", row % 2_000)).collect();
    vec![
        numbers("empty", each(|_| f64::NAN)),
        numbers("constant", each(|_| 7.0)),
        runs("unlabelled", &[("", rows as usize)]),
        runs("one label", &[("a", rows as usize)]),
        Column::of_labels("many labels", &labels),
        numbers(
            "one value",
            each(|row| if row == 0 { 1.0 } else { f64::NAN }),
        ),
        numbers(
            "outlier",
            each(|row| if row == 1 { 1e15 } else { row.into() }),
        ),
        numbers("zeros", each(|row| [0.0, -0.0, 1e-9][row as usize % 3])),
        numbers("vast", each(|row| (f64::from(row % 7) - 3.0) * 1e300)),
        Column::new(
            "moments",
            Values::Date(each(|row| 1.7e12 + f64::from(row)).collect()),
        ),
    ]
}

/// Checks that every answer survives JSON, which writes NaN as null, and that scores are in range.
fn assert_sound(committee: &mut Committee) {
    let balance = committee.balance(Period::AllTime);
    let json = serde_json::to_string(&balance).unwrap();
    assert_eq!(serde_json::from_str::<Balance>(&json).unwrap(), balance);
    for card in balance
        .attributes
        .iter()
        .filter(|card| card.rows.iter().any(|&rows| rows > 0))
    {
        assert_shares(&[card.target.iter().sum()], &[1.0]);
        let mut scores = [card.coverage, card.distribution, card.distance]
            .into_iter()
            .flatten();
        assert!(scores.all(|score| (0.0..=1.0).contains(&score)), "{card:?}");
    }
    let picture = committee.tally.team_picture();
    let json = serde_json::to_string(&picture).unwrap();
    assert_eq!(serde_json::from_str::<TeamPicture>(&json).unwrap(), picture);
    assert!(committee.missed(None, 5).rows.len() <= 5);
}

#[test]
fn odd_columns_are_sound_under_every_target() {
    for rows in [1, 2, 3, 40, 3_000] {
        let mut committee = Committee::of(odd_columns(rows));
        assert_sound(&mut committee);
        committee.click(ANA, (0..30).map(|look| look * look % rows));
        committee.select(ANA, listed(0..rows));
        assert_sound(&mut committee);
        let columns = committee.table.columns().to_vec();
        columns
            .iter()
            .for_each(|column| committee.set_target(&column.name, Target::Equal));
        assert_sound(&mut committee);
        for column in columns.iter().filter(|column| column.numbers().is_some()) {
            committee.set_target(&column.name, Target::Curve(vec![(0.0, 1e308), (5.0, 0.0)]));
        }
        assert_sound(&mut committee);
    }
}

#[test]
fn a_column_on_which_nobody_differs_cannot_lean() {
    let mut committee = Committee::of(odd_columns(100));
    committee.click(ANA, 0..40);
    for name in ["empty", "constant", "unlabelled", "one label"] {
        let card = committee.card(name);
        assert_eq!((card.verdict, card.contrast), (Verdict::Balanced, None));
    }
    assert_eq!(committee.card("empty").distance, None);
    assert_near(committee.card("constant").distance, 0.0);
}

#[test]
fn events_that_do_not_fit_the_table_are_passed_over() {
    let mut committee = Committee::of(vec![numbers("n", 0..5)]);
    committee.click(ANA, [5, u32::MAX]);
    committee.select(ANA, listed([1, 99]));
    committee.select(ANA, Predicate::Missing("absent".to_owned()));
    assert_eq!(committee.tally.log(), []);
}
