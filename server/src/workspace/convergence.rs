//! Any order, duplication and partition of changes gives the same report.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{MemberId, RowId, WorkspaceId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Origin, Role};
use sightline_shared::table::{Column, Table, Values};

use super::{Permissions, Workspace};
use crate::store::{MemberRecord, WorkspaceRecord};

const ROWS: u32 = 40;
const MEMBERS: u64 = 3;
/// Each member has two tabs open.
const REPLICAS: u64 = 2 * MEMBERS;

fn workspace() -> Workspace {
    let ages = (0..ROWS).map(|row| {
        if row % 9 == 0 {
            f64::NAN
        } else {
            f64::from(20 + row * 7 % 31)
        }
    });
    let teams: Vec<_> = (0..ROWS as usize)
        .map(|row| ["Red", "Blue", "Blue", "Gold", ""][row % 5])
        .collect();
    let columns = vec![
        Column::new("Age", Values::Number(ages.collect())),
        Column::of_labels("Team", &teams),
    ];
    let summary = WorkspaceSummary {
        id: WorkspaceId(1),
        name: "Test".into(),
        filename: "test.csv".into(),
        created_at: 0,
        rows: ROWS as usize,
        columns: 2,
        simulated: true,
        throwaway: false,
        edition: 0,
    };
    let record = WorkspaceRecord {
        summary,
        options: Default::default(),
        notes: Vec::new(),
        privacy: Default::default(),
        owner: None,
        erasures: 0,
        once_hidden: Default::default(),
    };
    let mut workspace = Workspace::new(
        record,
        Arc::new(Table::new(columns, None).unwrap()),
        &Default::default(),
    )
    .unwrap();
    for id in 0..MEMBERS {
        workspace.put_member(
            MemberId(id),
            MemberRecord::new(format!("m{id}"), Role::Member, Origin::Simulated),
        );
    }
    workspace
}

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

/// Each group is admitted and then accepted together, as the actor does around one flush.
fn report_after<'a>(groups: impl Iterator<Item = &'a [(MemberId, Vec<u8>)]>) -> serde_json::Value {
    let mut workspace = workspace();
    for group in groups {
        let admitted: Vec<_> = group
            .iter()
            .filter_map(|(sender, change)| {
                workspace
                    .admit(*sender, Permissions::WHOLE.visibility, change)
                    .unwrap()
            })
            .collect();
        admitted
            .into_iter()
            .for_each(|step| workspace.accept(step, None).unwrap());
        // Asking in between must not change the answer at the end.
        workspace.report(Permissions::WHOLE).unwrap();
    }
    workspace.report(Permissions::WHOLE).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..ProptestConfig::with_cases(48) })]

    #[test]
    fn any_delivery_of_the_same_changes_gives_the_same_report(
        actions in prop::collection::vec((0..REPLICAS, action()), 40..120),
        seed in any::<u64>(),
    ) {
        let mut replicas: Vec<_> = (0..REPLICAS).map(|replica| TrailWriter::new(MemberId(replica % MEMBERS))).collect();
        let changes: Vec<_> = actions.into_iter().map(|(replica, action)| {
            let change = replicas[replica as usize].write(&[Event::new(0, action)]).unwrap();
            (MemberId(replica % MEMBERS), change)
        }).collect();
        let in_order = report_after(changes.chunks(1));
        prop_assert!(in_order["team"]["point_distribution"].is_number());

        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut delivered: Vec<_> = changes.iter().flat_map(|change| vec![change.clone(); rng.gen_range(1..4)]).collect();
        delivered.shuffle(&mut rng);
        let mut rest = &delivered[..];
        let groups = std::iter::from_fn(|| {
            let group;
            (group, rest) = rest.split_at(rng.gen_range(1..20).min(rest.len()));
            (!group.is_empty()).then_some(group)
        });
        prop_assert_eq!(report_after(groups), in_order);
    }
}
