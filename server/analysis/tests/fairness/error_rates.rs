//! Short runs of the simulations. `benches/fairness.rs` makes the long ones that `docs/fairness.md` reports.

use sightline_analysis::fairness::Measure;

use crate::simulation::{self, Committee, DESIGNS, Design, USUAL, mean};

#[test]
fn at_most_one_even_handed_member_in_twenty_is_marked_at_the_end() {
    let marked = mean(DESIGNS.map(|design| simulation::marked_at_the_end(design, 25)));
    assert!(marked <= 0.05, "{marked}");
}

#[test]
fn few_are_ever_marked_for_a_chair_who_checks_after_every_review() {
    let marked = simulation::marked_ever(
        Design {
            rows: 40,
            members: 4,
            readers: 3,
            ..USUAL
        },
        10,
    );
    assert!(marked <= 0.15, "{marked}");
}

#[test]
fn the_intervals_of_rows_leans_and_gaps_hold_nine_true_values_in_ten() {
    let covered = DESIGNS.map(|design| (design.name, simulation::coverage(design, 12)));
    for kind in 0..3 {
        assert!(
            (0.85..=0.95).contains(&mean(covered.map(|of| of.1[kind]))),
            "{covered:?}"
        );
    }
}

#[test]
fn a_lean_in_scores_over_a_sitting_or_in_time_is_found_and_not_blamed_on_colleagues() {
    let three = Design {
        readers: 3,
        ..USUAL
    };
    for (measure, design) in [
        (Measure::Score, Design { lean: 1.0, ..three }),
        (
            Measure::Score,
            Design {
                drift: 1.0,
                ..three
            },
        ),
        (
            Measure::Time,
            Design {
                time_share: 0.3,
                ..three
            },
        ),
        (
            Measure::Score,
            Design {
                lean: 2.0,
                rows: 60,
                members: 3,
                ..USUAL
            },
        ),
    ] {
        let [found, blamed] = simulation::found(design, measure, 30);
        assert!(found >= 0.8 && blamed <= 0.07, "{found} {blamed}");
    }
}

#[test]
fn adjusting_and_reading_again_each_keep_more_of_the_best() {
    let [plain, adjusted, at_random, chosen] = simulation::best_kept(40);
    assert!(
        adjusted > plain + 0.03 && chosen > at_random + 0.03 && chosen >= 0.68,
        "{plain} {adjusted} {at_random} {chosen}"
    );
}

#[test]
fn the_chances_of_being_above_the_cut_come_true_as_often_as_they_say() {
    let chances = Vec::from_iter((0..40).flat_map(|seed| Committee::new(USUAL, seed).chances()));
    for range in [0.0..0.2, 0.2..0.6, 0.6..1.01] {
        let within = || chances.iter().filter(|of| range.contains(&of.0));
        let (stated, true_share) = (mean(within().map(|of| of.0)), mean(within().map(|of| of.1)));
        assert!((stated - true_share).abs() < 0.08, "{stated} {true_share}");
    }
}
