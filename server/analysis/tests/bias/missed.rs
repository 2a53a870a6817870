//! Following the offered rows mends a lean.

use std::collections::BTreeSet;

use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::settings::Target;

use crate::applicants::applicants;
use crate::committee::*;
use crate::simulation::{one_of, range};

/// This is the loan officer of Narechania et al., "Lumos", who opens one group only.
#[test]
fn twenty_rows_of_one_group_lean_and_following_the_offer_clears_it() {
    for (name, group) in [
        ("Gender", one_of("Gender", &["Man"])),
        ("Referred", one_of("Referred", &["Yes"])),
        ("Region", one_of("Region", &["North"])),
        ("Age", range("Age", 0.0, 40.0)),
        (
            "Region",
            Predicate::Not(Box::new(one_of("Region", &["North", "South"]))),
        ),
    ] {
        let mut committee = Committee::on(applicants(709, 11));
        committee.click(ANA, committee.rows(&group)[..20].to_vec());
        assert!(committee.leans().iter().any(|it| it == name), "{group:?}");
        let offer = committee.missed(None, 24);
        assert!(offer.columns.contains(&committee.table.find(name).unwrap()));
        committee.click(ANA, offer.rows.iter().map(|row| row.0));
        assert_eq!(committee.leans(), [""; 0], "{group:?}");
    }
}

#[test]
fn the_offer_is_of_unseen_rows_in_the_pool_and_ends_where_the_gap_closes() {
    let groups = runs("Group", &[("b", 70), ("a", 50)]);
    let mut committee = Committee::of(vec![groups, numbers("n", 0..120)]);
    committee.set(|settings| settings.pool = vec![at_least("n", 20.0)]);
    committee.click(ANA, (20..25).chain(70..100));
    committee.click(BEN, 25..70);
    let offer = committee.missed(Some("Group"), usize::MAX);
    assert_eq!(offer.columns, [ColumnId(0)]);
    let distinct: BTreeSet<RowId> = offer.rows.iter().copied().collect();
    assert_eq!((offer.rows.len(), distinct.len()), (25, 25));
    assert!(distinct.iter().all(|row| (25..70).contains(&row.0)));
    assert_eq!(committee.missed(Some("Group"), 3).rows.len(), 3);
}

#[test]
fn nothing_is_offered_when_no_unseen_row_would_help() {
    let mut committee = Committee::of(vec![runs("Group", &[("large", 90), ("small", 10)])]);
    assert_eq!(committee.missed(None, 10).rows, []);
    committee.set_target("Group", Target::Equal);
    committee.click(ANA, 60..98);
    let mut rows = committee.missed(None, 10).rows;
    rows.sort();
    assert_eq!(rows, [RowId(98), RowId(99)]);
    committee.click(ANA, 98..100);
    assert_eq!(committee.missed(None, 10).rows, []);
}
