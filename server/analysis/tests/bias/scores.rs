//! The published scores equal values worked out elsewhere.

use rand::Rng;
use serde_json::json;
use sightline_shared::awareness::{Period, Verdict};
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::settings::Target;
use sightline_shared::table::Column;

use crate::applicants::{applicants, rng};
use crate::committee::*;
use crate::simulation::{range, weights};

/// Nine looks and two groups on ten rows. Expected values are from SciPy 1.17's `chisquare` and
/// `ks_2samp`.
fn worked_example() -> Committee {
    let mut committee = Committee::of(vec![
        Column::of_labels("Unit", &["a", "a", "a", "a", "b", "b", "b", "c", "", "c"]),
        numbers(
            "Pay",
            [
                10.0,
                20.0,
                20.0,
                30.0,
                40.0,
                50.0,
                f64::NAN,
                70.0,
                80.0,
                100.0,
            ],
        ),
    ]);
    committee.click(ANA, [0, 0, 0, 1, 2, 4, 6, 8, 8]);
    committee.select(ANA, listed([0, 1, 9, 1]));
    committee.select(ANA, listed([3, 4, 5, 7]));
    committee
}

#[test]
fn scores_equal_scipys() {
    let team = worked_example().report().team;
    assert_eq!((team.interactions, team.rows_seen), (11, 6));
    assert_near(team.point_coverage, 0.020535311374);
    assert_near(team.point_distribution, 0.452055216476);
    let [unit, pay] = &team.attributes[..] else {
        panic!("two attributes")
    };
    assert_near(unit.coverage, 0.291889266634);
    assert_near(unit.distribution, 0.633077331868);
    assert_near(unit.distance, 0.212962962963);
    assert_near(pay.coverage, 0.166562102586);
    assert_near(pay.distribution, 0.233333333333);
    assert_eq!(pay.distance, pay.distribution);
}

#[test]
fn scores_under_other_targets_equal_scipys() {
    let mut committee = worked_example();
    for (target, distribution, distance) in [
        (Target::Equal, 0.912215503411, 0.324074074074),
        (
            weights(&[("a", 1.0), ("b", 2.0), ("c", 5.0)]),
            0.999996189605,
            0.560185185185,
        ),
    ] {
        committee.set_target("Unit", target);
        let card = committee.card("Unit");
        assert_near(card.distribution, distribution);
        assert_near(card.distance, distance);
    }
}

#[test]
fn a_card_shows_rows_looks_and_weights_by_bar() {
    let card = worked_example().card("Unit");
    assert_eq!((card.rows, card.seen), (vec![4, 3, 2], vec![3, 2, 0]));
    assert_shares(&card.target, &[4.0 / 9.0, 3.0 / 9.0, 2.0 / 9.0]);
    assert_shares(&card.attention, &[71.0 / 12.0, 2.5, 7.0 / 12.0]);
    let contrast = card.contrast.unwrap();
    assert_eq!([contrast.more.label, contrast.less.label], ["a", "c"]);
}

#[test]
fn nothing_is_scored_below_ten_interactions() {
    let mut committee = Committee::of(vec![numbers("n", 0..20)]);
    committee.click(ANA, 0..9);
    committee.select(ANA, listed([]));
    committee.select(ANA, range("n", 50.0, 60.0));
    committee.tally.record(
        ANA,
        &Action::Hover {
            row: RowId(9),
            ms: 349.0,
        },
    );
    assert_eq!(committee.tally.log().len(), 9);
    assert_eq!(committee.card("n").verdict, Verdict::TooEarly);
    let scope = |name, count| {
        json!({"name": name, "interactions": count, "rows_seen": count, "point_coverage": null,
            "point_distribution": null, "attributes": [{"name": "n", "coverage": null,
            "distribution": null, "distance": null, "lean": false}]})
    };
    let report = serde_json::to_value(committee.report()).unwrap();
    assert_eq!(
        report["members"],
        json!([scope("Ana", 9), scope("Ben", 0), scope("Cai", 0)])
    );
}

#[test]
fn groups_alone_give_no_coverage() {
    let mut committee = Committee::of(vec![numbers("n", 0..20)]);
    (0..10).for_each(|_| committee.select(ANA, listed(0..5)));
    let balance = committee.balance(Period::AllTime);
    assert_eq!(
        (balance.point_coverage, balance.attributes[0].coverage),
        (None, None)
    );
    assert_near(balance.attributes[0].distance, 0.75);
}

/// The table is long enough for cells to be skipped, and the distance is asked for again as weights
/// grow.
#[test]
fn the_distance_on_a_long_scale_is_that_of_a_plain_pass_over_it() {
    let mut committee = Committee::on(applicants(3_000, 4));
    let pay = committee
        .table
        .named("Pay")
        .unwrap()
        .numbers()
        .unwrap()
        .to_vec();
    let mut order: Vec<usize> = (0..pay.len()).collect();
    order.sort_by(|&a, &b| pay[a].total_cmp(&pay[b]));
    let (mut weights, rng) = (vec![0.0; pay.len()], &mut rng(4));
    for round in 0..40 {
        for row in (0..10 + round * round).map(|_| rng.gen_range(0..3_000)) {
            committee.click(ANA, [row]);
            weights[row as usize] += 1.0;
        }
        if round % 7 == 6 {
            let brush = range("Age", 30.0, 30.0 + f64::from(round));
            let rows = committee.rows(&brush);
            rows.iter()
                .for_each(|&row| weights[row as usize] += 1.0 / rows.len() as f64);
            committee.select(ANA, brush);
        }
        let total: f64 = weights.iter().sum();
        let gaps = order.iter().scan(0.0, |gap: &mut f64, &row| {
            *gap += weights[row] / total - 1.0 / 3_000.0;
            Some(gap.abs())
        });
        assert_near(committee.card("Pay").distance, gaps.fold(0.0, f64::max));
    }
}
