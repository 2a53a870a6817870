//! The same events give exactly the same report, in any order and whenever it is asked for.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::settings::Target;

use crate::applicants::applicants;
use crate::committee::*;
use crate::simulation::range;

/// The table is long enough for scopes to start sparse, and for the distance to skip cells.
const ROWS: u32 = 2_100;

fn event() -> impl Strategy<Value = (MemberId, Action)> {
    let row = || prop_oneof![0..ROWS, 0..20u32];
    let brush = |(from, width)| range("Age", from, from + width);
    let action = prop_oneof![
        20 => row().prop_map(|row| Action::Click { row: RowId(row) }),
        4 => prop::collection::vec(row(), 0..8).prop_map(|rows| Action::Select { rows: listed(rows) }),
        1 => (20.0..60.0, 0.0..9.0).prop_map(brush).prop_map(|rows| Action::HoverGroup { rows, ms: 400.0 }),
    ];
    (prop::sample::select(vec![ANA, ANA, BEN]), action)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn order_does_not_change_the_report(
        (events, shuffled) in prop::collection::vec(event(), 20..120)
            .prop_flat_map(|events| (Just(events.clone()), Just(events).prop_shuffle())),
        asked_every in 5..40usize,
    ) {
        let table = applicants(ROWS as usize, 4);
        let report = |events: &[(MemberId, Action)], asked_every| {
            let mut committee = Committee::on(table.clone());
            committee.set_target("Age", Target::Equal);
            let reports = events.chunks(asked_every).map(|events| {
                events.iter().for_each(|(member, action)| committee.tally.record(*member, action));
                committee.report()
            });
            reports.last()
        };
        prop_assert_eq!(report(&events, events.len()), report(&shuffled, asked_every));
    }
}
