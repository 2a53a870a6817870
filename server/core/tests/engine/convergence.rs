//! Any order, duplication and grouping of the same changes gives the same report.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{ToClient, ToServer};

use crate::fixture::{Fixture, ROWS, change};
use crate::memory::Memory;

const MEMBERS: usize = 3;
/// Each member has two tabs open.
const TABS: usize = 2 * MEMBERS;

fn action() -> impl Strategy<Value = Action> {
    let row = (0..ROWS).prop_map(RowId);
    let listed = prop::collection::vec(row.clone(), 0..12).prop_map(Predicate::Rows);
    let brushed = (20.0..50.0).prop_map(|min| Predicate::Range {
        column: "Age".into(),
        min: Some(min),
        max: None,
        below: None,
    });
    prop_oneof![
        row.clone().prop_map(|row| Action::Click { row }),
        (row, 0.0..900.0).prop_map(|(row, ms)| Action::Hover { row, ms }),
        listed.prop_map(|rows| Action::HoverGroup { rows, ms: 400.0 }),
        brushed.prop_map(|rows| Action::Select { rows }),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..ProptestConfig::with_cases(24) })]

    #[test]
    fn any_delivery_of_the_same_changes_gives_the_same_report(
        actions in prop::collection::vec((0..TABS, action()), 40..120),
        seed in any::<u64>(),
    ) {
        let mut first = Fixture::new();
        let members = Vec::from_iter((0..MEMBERS).map(|at| first.join(&format!("Member {at}"), "member")));
        let copy = Memory::default();
        *copy.disk() = first.memory.disk().clone();
        let mut second = Fixture::on(copy);

        let mut tabs = Vec::from_iter((0..TABS).map(|tab| TrailWriter::new(members[tab % MEMBERS].id)));
        let changes = Vec::from_iter(actions.into_iter().map(|(tab, action)| {
            let bytes = tabs[tab].write(&[Event::new(0, action)]).unwrap();
            (&members[tab % MEMBERS], ToServer::Change(change("step", bytes)))
        }));
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut shuffled = Vec::from_iter(changes.iter().flat_map(|sent| vec![sent.clone(); rng.gen_range(1..4)]));
        shuffled.shuffle(&mut rng);

        for (fixture, delivered) in [(&mut first, changes), (&mut second, shuffled)] {
            for (sender, message) in delivered {
                prop_assert_eq!(fixture.send(sender, message), [ToClient::Stored { ticket: "step".into() }]);
                // Neither asking nor loading again in between may change the answer at the end.
                match rng.gen_range(0..40) {
                    0 => fixture.cut_power(),
                    1..4 => _ = fixture.report(),
                    _ => {}
                }
            }
        }
        prop_assert!(first.report()["team"]["point_distribution"].is_number());
        prop_assert_eq!(first.report(), second.report());
    }
}
