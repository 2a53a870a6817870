//! Targets and the pool decide what attention is measured against.

use sightline_analysis::bias::Lens;
use sightline_shared::awareness::Period;
use sightline_shared::settings::{Settings, Target, Targets};

use crate::committee::*;
use crate::simulation::weights;

#[test]
fn an_equal_target_gives_each_rating_the_same() {
    let mut committee = Committee::of(vec![numbers("Rating", [1, 2, 3, 3, 3, 3, 3, 4, 4, 5])]);
    committee.set_target("Rating", Target::Equal);
    committee.click(ANA, [0, 1, 2, 7, 9].repeat(2));
    let card = committee.card("Rating");
    assert_shares(&card.target, &[0.2; 5]);
    assert_near(card.distance, 0.0);
}

#[test]
fn a_curve_gives_each_value_the_area_above_it() {
    let mut committee = Committee::of(vec![numbers("Rating", [1, 2, 2, 2, 3, 4])]);
    committee.set_target("Rating", Target::Curve(vec![(0.0, 0.0), (10.0, 10.0)]));
    committee.click(ANA, [0; 10]);
    let card = committee.card("Rating");
    assert_shares(&card.target, &[0.1, 0.2, 0.3, 0.4]);
    assert_near(card.distance, 0.9);
}

#[test]
fn a_target_on_one_of_three_years_goes_to_that_year_alone() {
    // The second curve is as release c5590ba stored it.
    for offset in [0.0, 0.5] {
        let mut committee =
            Committee::of(vec![numbers("Year", (0..90).map(|row| 2012 + row / 30))]);
        let points = [(2012.0, 0.0), (2013.0, 0.7), (2014.0, 0.0)]
            .map(|(year, height)| (year + offset, height));
        committee.set_target("Year", Target::Curve(points.into()));
        committee.click(ANA, 30..60);
        assert_shares(&committee.card("Year").target, &[0.0, 1.0, 0.0]);
        assert!(committee.leans().is_empty());
    }
}

#[test]
fn weight_where_the_pool_has_no_rows_is_dropped() {
    let units = runs("Unit", &[("a", 2), ("b", 2), ("c", 6)]);
    let mut committee = Committee::of(vec![units, numbers("n", 0..10)]);
    committee.set(|settings| settings.pool = vec![at_least("n", 2.0)]);
    committee.set_target("Unit", weights(&[("a", 6.0), ("b", 3.0), ("c", 1.0)]));
    assert_shares(&committee.card("Unit").target, &[0.0, 0.75, 0.25]);
    // With nothing left of the target, the pool's own shares stand in.
    committee.set_target("Unit", weights(&[("a", 1.0)]));
    assert_shares(&committee.card("Unit").target, &[0.0, 0.25, 0.75]);
}

#[test]
fn a_stray_look_at_a_group_without_weight_is_scored_but_is_no_lean() {
    let mut committee = Committee::of(vec![runs("Unit", &[("a", 100), ("b", 100)])]);
    committee.set_target("Unit", weights(&[("a", 1.0)]));
    committee.click(ANA, 0..30);
    assert_near(committee.card("Unit").distribution, 0.0);
    committee.click(ANA, [100]);
    assert_near(committee.card("Unit").distribution, 1.0);
    assert!(committee.leans().is_empty());
    committee.click(ANA, 101..115);
    assert_eq!(committee.leans(), ["Unit"]);
}

#[test]
fn own_targets_override_the_teams_column_by_column() {
    let columns = ["x", "y"].map(|name| runs(name, &[("a", 3), ("b", 1)]));
    let mut committee = Committee::of(columns.to_vec());
    committee.set_target("x", Target::Equal);
    committee.set_target("y", Target::Equal);
    let own_targets = &Targets::from([("x".to_owned(), Target::Proportional)]);
    let own = committee.tally.balance(Lens {
        own_targets,
        ..lens(Period::AllTime)
    });
    assert_shares(&own.attributes[0].target, &[0.75, 0.25]);
    assert_shares(&own.attributes[1].target, &[0.5, 0.5]);
    assert_shares(&committee.card("x").target, &[0.5, 0.5]);
}

#[test]
fn a_pool_is_measured_as_if_it_were_the_whole_table() {
    let mut narrowed = Committee::of(vec![numbers("n", 0..60)]);
    narrowed.click(ANA, (0..60).step_by(3));
    narrowed.select(ANA, listed(10..25));
    narrowed.select(ANA, listed(0..20));
    narrowed.report();
    narrowed.set(|settings| settings.pool = vec![at_least("n", 20.0)]);

    let mut cut_down = Committee::of(vec![numbers("n", 20..60)]);
    cut_down.click(ANA, (1..40).step_by(3));
    cut_down.select(ANA, listed(0..5));
    let (report, wanted) = (narrowed.report().team, cut_down.report().team);
    assert_eq!((report.interactions, narrowed.tally.log().len()), (14, 22));
    assert_eq!(report.point_distribution, wanted.point_distribution);
    assert_eq!(report.attributes[0].coverage, wanted.attributes[0].coverage);
    assert_near(
        report.attributes[0].distance,
        wanted.attributes[0].distance.unwrap(),
    );
    assert_eq!(
        (narrowed.report().rows, narrowed.report().pool_rows),
        (60, 40)
    );
}

#[test]
fn refused_settings_change_nothing() {
    let mut committee = Committee::of(vec![numbers("n", 0..60)]);
    committee.click(ANA, 0..20);
    let before = committee.report();
    let nobody = Settings {
        pool: vec![at_least("n", 100.0)],
        ..Settings::default()
    };
    assert!(committee.tally.set_settings(&nobody).is_err());
    assert_eq!(committee.report(), before);
}
