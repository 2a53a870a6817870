//! A lean is shown where chance does not explain the gap, and seldom otherwise.
//!
//! The simulations here are small and catch gross errors. The benchmark measures the rates.

use sightline_shared::awareness::Verdict;
use sightline_shared::event::Action;
use sightline_shared::settings::Target;

use crate::applicants::applicants;
use crate::committee::*;
use crate::simulation::{Habit, Scenario, even_handed, one_of, range};

#[test]
fn even_handed_readers_are_seldom_marked_whatever_their_habit_and_target() {
    for (name, scenario, habits) in even_handed(&applicants(300, 4)) {
        for habit in habits {
            let marked = scenario.marked(habit.run(80, 50), None);
            assert!(marked <= 0.08, "{name}, {habit:?}: {marked}");
        }
    }
}

#[test]
fn checking_after_every_look_seldom_finds_a_false_lean() {
    let scenarios = even_handed(&applicants(400, 2));
    let ever = scenarios
        .iter()
        .map(|(_, scenario, habits)| scenario.ever_marked(habits[0].run(200, 25)));
    let ever = ever.sum::<f64>() / scenarios.len() as f64;
    assert!(ever <= 0.15, "{ever}");
}

#[test]
fn planted_leans_are_found() {
    let table = applicants(700, 4);
    let even = || Scenario::even(&table);
    let men = one_of("Gender", &["Man"]);
    for (name, scenario) in [
        ("Gender", even().favouring(&men, 6.0)),
        (
            "Gender",
            even()
                .following("Gender", Target::Equal)
                .favouring(&men, 6.0),
        ),
        ("Gender", even().ignoring("Gender", Target::Equal)),
        ("Age", even().favouring(&range("Age", 0.0, 40.0), 6.0)),
        ("Age", even().favouring(&range("Age", 38.0, 47.0), 6.0)),
    ] {
        let found = scenario.marked(Habit::Revisiting.run(130, 30), Some(name));
        assert!(found >= 0.85, "{name}: {found}");
    }
}

fn unequal_groups() -> Committee {
    Committee::of(vec![runs("Group", &[("large", 190), ("small", 10)])])
}

#[test]
fn reading_every_row_is_no_lean_under_any_target() {
    let mut committee = Committee::on(applicants(300, 11));
    committee.click(ANA, (0..300).chain([7, 7, 8]));
    assert!(committee.leans().is_empty());
    ["Gender", "Pay", "School"]
        .into_iter()
        .for_each(|name| committee.set_target(name, Target::Equal));
    assert!(committee.leans().is_empty());
}

#[test]
fn a_group_that_has_run_out_cannot_be_neglected() {
    let mut committee = unequal_groups();
    committee.set_target("Group", Target::Equal);
    committee.click(ANA, (0..60).chain([190]));
    assert_eq!(committee.leans(), ["Group"]);
    committee.click(ANA, 191..200);
    assert!(committee.leans().is_empty());
    assert_near(committee.card("Group").distance, 60.0 / 70.0 - 0.5);
}

#[test]
fn returning_only_to_one_group_is_a_lean_even_when_all_were_read() {
    let mut committee = Committee::of(vec![runs("Group", &[("a", 50), ("b", 50)])]);
    committee.click(ANA, (0..100).chain((0..50).cycle().take(150)));
    assert_eq!(committee.leans(), ["Group"]);
}

#[test]
fn teammates_who_read_the_same_rows_are_one_piece_of_evidence() {
    let mut committee = Committee::of(vec![runs("Group", &[("a", 200), ("b", 200)])]);
    for member in [ANA, BEN, CAI] {
        committee.click(member, 179..209);
    }
    assert!(!committee.report().team.attributes[0].lean);
    committee.click(BEN, (0..21).chain(300..309));
    committee.click(CAI, (21..42).chain(309..318));
    assert!(committee.report().team.attributes[0].lean);
}

#[test]
fn one_brush_or_every_bar_in_turn_is_no_lean() {
    let mut committee = Committee::on(applicants(700, 6));
    (0..30).for_each(|nudge| committee.select(ANA, range("Age", 0.0, 30.0 + f64::from(nudge % 3))));
    assert_eq!(committee.card("Age").verdict, Verdict::TooEarly);
    for school in (1..=40).cycle().take(200) {
        let rows = one_of("School", &[&format!("School {school}")]);
        committee
            .tally
            .record(ANA, &Action::HoverGroup { rows, ms: 400.0 });
    }
    assert!(committee.leans().is_empty());
}

#[test]
fn many_separate_selections_within_one_group_are_a_lean() {
    let mut committee = Committee::of(vec![runs("Group", &[("a", 200), ("b", 200)])]);
    (0..25).for_each(|at| committee.select(ANA, listed(at * 4..at * 4 + 4)));
    assert_eq!(committee.leans(), ["Group"]);
}

#[test]
fn a_deliberate_attribute_excuses_what_goes_with_it_and_nothing_else() {
    let mut committee = Committee::on(applicants(700, 5));
    let experienced = committee.rows(&range("Experience", 24.0, 99.0));
    committee.click(ANA, experienced[..60].to_vec());
    assert_eq!(committee.leans(), ["Age", "Experience"]);
    committee.set(|settings| _ = settings.deliberate.insert("Experience".to_owned()));
    assert!(committee.leans().is_empty());
    assert_eq!(committee.card("Experience").verdict, Verdict::Deliberate);

    let mut narrower = Committee::on(committee.table.clone());
    narrower.set(|settings| _ = settings.deliberate.insert("Experience".to_owned()));
    let north = committee.rows(&one_of("Region", &["North"]));
    narrower.click(
        ANA,
        experienced.into_iter().filter(|row| north.contains(row)),
    );
    assert_eq!(narrower.leans(), ["Region"]);
}

#[test]
fn a_lean_on_a_scale_is_named_by_a_round_cut() {
    let mut committee = Committee::of(vec![numbers("Age", (0..400).map(|row| 20 + row / 10))]);
    committee.click(ANA, (0..200).step_by(5));
    let contrast = committee.card("Age").contrast.unwrap();
    let (more, less) = (contrast.more, contrast.less);
    assert_eq!(
        (more.label.as_str(), more.rows, more.seen),
        ("below 40", 200, 40)
    );
    assert_eq!(
        (less.label.as_str(), less.attention, less.target),
        ("40 and above", 0.0, 0.5)
    );
}
