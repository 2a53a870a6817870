//! Tests tables with tiny, constant, repeated, missing and extreme values.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sightline_shared::pattern::PatternKind;

use super::saved_patterns::assert_reproducible;
use super::{Chart, table};

fn column(rows: usize) -> impl Strategy<Value = Vec<f64>> {
    let among = |values: &'static [f64]| prop::collection::vec(prop::sample::select(values), rows);
    prop_oneof![
        among(&[7.0]),
        among(&[0.0, -0.0, 1.0]),
        among(&[1.0, 2.0, 3.0, 50.0, f64::NAN]),
        among(&[f64::MAX, f64::MIN, 0.0, 1e300, 5e-324]),
        among(&[5e-324, 0.0, 1e-323]),
        among(&[1.0, 1.0 + f64::EPSILON]),
        prop::collection::vec(-1.0..1.0, rows),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 30, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn every_suggestion_is_sound(
        (x, y) in (1usize..24).prop_flat_map(|rows| (column(rows), column(rows))),
        columns in prop::sample::select(vec![vec![0, 1], vec![0, 1, 2], vec![2, 1], vec![0, 0], vec![]]),
        step in 1usize..5,
    ) {
        let points: Vec<[f64; 2]> = x.into_iter().zip(y).map(<[f64; 2]>::from).collect();
        let chart = Chart::new(table(&points), &columns, &[]);
        let ranking = chart.rank((0..points.len()).step_by(step));
        prop_assert!(!ranking.details.is_empty());
        assert_reproducible(&chart, &ranking);
    }
}

#[test]
fn an_empty_or_constant_chart_leaves_only_categories() {
    for value in [f64::NAN, 3.0] {
        let ranking = Chart::of(&[[value; 2]; 30]).rank((0..30).step_by(3));
        assert_eq!(ranking.best[0].label, "Team is A");
        assert!(
            ranking
                .details
                .iter()
                .all(|found| found.pattern == PatternKind::Category)
        );
    }
}
