//! Tests what holds for both predictors, whatever members do and whenever the predictors are
//! queried.

use std::collections::HashSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use sightline_analysis::prediction::{Mixture, Particles};
use sightline_shared::predicate::Predicate;
use sightline_shared::view::passing;

use super::*;

fn action() -> impl Strategy<Value = Action> {
    let column = || proptest::option::of(select(vec!["X", "Y", "Score", "Blank", "Type"]));
    let kind = select(vec![
        "scatter",
        "strip",
        "bar",
        "line",
        "histogram",
        "table",
    ]);
    let filters = select(vec![None, Some(0), Some(9), Some(99)]).prop_map(|min| {
        Vec::from_iter(min.map(|min| json!({"filter": "range", "column": "X", "min": min + 1})))
    });
    let chart =
        (kind, column(), column(), column(), filters).prop_map(|(chart, x, y, color, filters)| {
            view(json!({"chart": chart, "x": x, "y": y, "color": color, "filters": filters}))
        });
    let group = select(vec![
        Predicate::Missing("Score".into()),
        Predicate::default(),
    ]);
    prop_oneof![
        2 => chart,
        1 => group.prop_map(|rows| Action::Select { rows }),
        8 => (0..30u32).prop_map(|row| click(RowId(row))),
        8 => (0..ROWS).prop_map(|row| click(RowId(row))),
    ]
}

fn predictions(mixture: &mut Mixture, particles: &mut Particles) -> [Vec<RowId>; 2] {
    [mixture.next(ANA, &|_| true, 30), particles.next(ANA, 30)]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn answers_fit_the_filters_and_ignore_earlier_queries(
        events in prop::collection::vec((select(vec![ANA, ANA, ANA, BO]), action(), prop::bool::weighted(0.2)), 0..160),
    ) {
        let table = grid();
        let [mut asked, mut fresh] = [(); 2].map(|()| (Mixture::new(table.clone()), Particles::new(table.clone())));
        let mut scope = passing(&[]).rows(&table).unwrap();
        for (member, action, ask) in &events {
            for (mixture, particles) in [&mut asked, &mut fresh] {
                mixture.observe(*member, action);
                particles.observe(*member, action);
            }
            if let (ANA, Action::View { view }) = (*member, action) {
                scope = passing(&view.filters).rows(&table).unwrap();
            }
            for rows in ask.then(|| predictions(&mut asked.0, &mut asked.1)).into_iter().flatten() {
                prop_assert!(rows.iter().all(|&row| scope.contains(row)));
                prop_assert_eq!(rows.iter().collect::<HashSet<_>>().len(), scope.count().min(30));
            }
        }
        prop_assert_eq!(predictions(&mut asked.0, &mut asked.1), predictions(&mut fresh.0, &mut fresh.1));
        prop_assert_eq!(asked.1.position_share(ANA), fresh.1.position_share(ANA));
    }
}

#[test]
fn a_table_of_one_name_has_one_answer() {
    let names = Column::new("Name", Values::Text(["Ann"].into_iter().collect()));
    let table = Arc::new(Table::new(vec![names], None).unwrap());
    let (mut mixture, mut particles) = (Mixture::new(table.clone()), Particles::new(table));
    for row in [0, 7, 0].map(RowId) {
        assert_eq!(
            predictions(&mut mixture, &mut particles),
            [[RowId(0)], [RowId(0)]]
        );
        mixture.observe(ANA, &click(row));
        particles.observe(ANA, &click(row));
    }
    assert_eq!(mixture.unreached(&[ANA], 5), []);
}

// Both predictors must be `Send`, because the server moves them between threads.
const _: fn(Mixture, Particles) -> Box<dyn Send> =
    |mixture, particles| Box::new((mixture, particles));
