//! The expected values come from R: lme4's `lmer`, `anova`, `fisher.test` and `t.test`.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use sightline_analysis::fairness::{
    Comparison, Cut, Measure, Model, Rating, Ratings, agreement, compare_members, gaps,
    selection_rates,
};
use sightline_shared::fairness::{AttributeRates, Unadjustable};
use sightline_shared::groups::Groups;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Column;

fn ratings(lines: impl IntoIterator<Item = (u32, u64, f64)>) -> Ratings {
    lines
        .into_iter()
        .map(|(row, member, value)| Rating {
            row: RowId(row),
            member: MemberId(member),
            value,
        })
        .collect()
}

fn uneven_panel() -> Ratings {
    let rows = [0, 0, 1, 1, 1, 2, 2, 3, 3, 3, 4, 4, 5, 6, 6, 7, 7, 7];
    let members = [0, 1, 0, 2, 3, 1, 2, 0, 1, 3, 2, 3, 1, 0, 2, 1, 2, 3];
    let scores = [4, 3, 2, 3, 1, 4, 5, 5, 3, 3, 3, 2, 1, 4, 4, 2, 5, 3];
    ratings((0..18).map(|at| (rows[at], members[at], scores[at].into())))
}

#[track_caller]
fn assert_close(got: impl IntoIterator<Item = f64>, expected: &[f64], tolerance: f64) {
    let got = Vec::from_iter(got);
    assert!(
        got.len() == expected.len()
            && got
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < tolerance),
        "{got:?}"
    );
}

#[test]
fn the_model_equals_lme4s() {
    let model = Model::fit(&uneven_panel()).unwrap();
    assert_close(
        [
            model.variances.rows,
            model.variances.members,
            model.variances.residual,
        ],
        &[0.8888285, 0.7707651, 0.2699205],
        1e-3,
    );
    assert_close(
        model.rows.iter().map(|of| of.value),
        &[
            3.55594, 1.85796, 4.29255, 3.87776, 2.47431, 2.11223, 3.26389, 3.48333,
        ],
        1e-3,
    );
    assert_close(
        model.offsets.iter().map(|of| of.value),
        &[0.561915, -0.807787, 0.865007, -0.619135],
        1e-3,
    );
    assert!(
        model.rows[5].standard_error > model.rows[0].standard_error
            && model.rows[0].standard_error > model.rows[1].standard_error
    );
}

#[test]
fn agreement_allows_for_unequal_numbers_of_readers() {
    let of = agreement(&uneven_panel()).unwrap();
    assert_close(
        [of.icc, of.icc_of_mean, of.alpha],
        &[0.3241738, 0.5159574, 0.2568306],
        1e-6,
    );
}

#[test]
fn the_chances_add_up_to_the_places_at_whichever_end_is_best() {
    let model = Model::fit(&uneven_panel()).unwrap();
    for (is_low_best, likeliest) in [(false, 2), (true, 1)] {
        let cut = Cut::new(&model, 3, is_low_best).unwrap();
        assert_close([(0..8).map(|row| cut.chance(row)).sum()], &[3.0], 1e-6);
        assert!((0..8).all(|row| cut.chance(row) <= cut.chance(likeliest)));
        let first = cut.rereads(|_| (0, 3))[0];
        assert!(
            first != likeliest && (0.1..0.9).contains(&cut.chance(first)),
            "the first to read again is in doubt"
        );
        assert!(cut.rereads(|_| (0, 0)).is_empty());
    }
    assert!(Cut::new(&model, 8, false).is_none());
}

#[test]
fn too_little_or_too_much_is_refused_by_name() {
    for few in [
        ratings([]),
        ratings((0..9).map(|row| (row, 0, row.into()))),
        ratings((0..20).map(|at| (at / 2, (at % 2).into(), 3.0))),
    ] {
        assert_eq!(
            (Model::fit(&few).err(), agreement(&few)),
            (Some(Unadjustable::TooFew), None)
        );
    }
    let everyone_on_everything =
        ratings((0..700 * 700).map(|at| (at / 700, (at % 700).into(), (at % 3).into())));
    assert_eq!(
        Model::fit(&everyone_on_everything).err(),
        Some(Unadjustable::TooLarge)
    );
}

#[test]
fn a_gap_has_welchs_interval() {
    let groups = Groups::ranges(&Column::of_labels(
        "G",
        &[["a"; 5].as_slice(), &["b"; 6], &[""]].concat(),
    ));
    let scores = Vec::from_iter(
        (0..)
            .map(RowId)
            .zip([1, 2, 2, 3, 4, 3, 3, 4, 5, 5, 4, 1].map(f64::from)),
    );
    let gap = gaps(&groups, &scores)[0].gap.unwrap();
    assert_close([gap.low, gap.high], &[-2.7750298, -0.4249702], 1e-4);
    assert_eq!(gaps(&groups, &scores[1..])[0].gap, None);
}

/// Each group is its name, its rows and how many of them are selected.
fn rates(groups: &[(&str, usize, usize)]) -> AttributeRates {
    let rows = Vec::from_iter(
        groups
            .iter()
            .flat_map(|&(name, pool, selected)| (0..pool).map(move |at| (name, at < selected))),
    );
    let column = Column::of_labels("G", &Vec::from_iter(rows.iter().map(|row| row.0)));
    selection_rates(
        &Groups::ranges(&column),
        &RowSet::all(rows.len()),
        &RowSet::matching(&rows, |row| row.1),
    )
}

#[test]
fn a_ratio_is_to_the_highest_rate_and_is_flagged_unless_chance_explains_it() {
    for (women, men, ratio, p, flagged) in [
        ((120, 2), (80, 8), 1.0 / 6.0, 0.015701468, true),
        ((28, 0), (28, 10), 0.0, 0.00073710737, true),
        ((28, 1), (28, 2), 0.5, 1.0, false),
    ] {
        let table = rates(&[
            ("Women", women.0, women.1),
            ("Men", men.0, men.1),
            ("", 3, 1),
        ]);
        let got = table
            .groups
            .iter()
            .find(|group| group.name == "Women")
            .unwrap();
        assert_close([got.ratio.unwrap(), got.p.unwrap()], &[ratio, p], 1e-7);
        assert_eq!(
            (
                got.flagged,
                got.is_under_four_fifths(),
                table.missing,
                table.missing_selected
            ),
            (flagged, true, 3, 1)
        );
    }
}

#[test]
fn only_a_group_of_under_five_or_under_two_percent_cannot_be_the_yardstick() {
    let yardstick = |small, large| {
        rates(&[("Small", small, small), ("Large", large, 9)])
            .yardstick()
            .unwrap()
            .name
            .clone()
    };
    assert_eq!(
        [yardstick(4, 50), yardstick(5, 245), yardstick(5, 246)],
        ["Large", "Small", "Large"]
    );
    assert!(
        rates(&[("Small", 2, 1), ("Large", 50, 0)])
            .groups
            .iter()
            .all(|group| group.ratio.is_none() && !group.flagged)
    );
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_ratings_give_finite_figures(
        cells in prop::collection::btree_map((0..16u32, 0..3u64), 0..3usize, 0..48),
        scale in prop::sample::select(vec![[1.0, 2.0, 5.0], [0.0, 0.0, 1e-300], [-1e9, 0.0, 1e9], [3.0, 3.0, 3.0 + 1e-12]]),
        agree_exactly: bool,
    ) {
        let ratings = &ratings(cells.into_iter().map(|((row, member), at)| (row, member, scale[if agree_exactly { row as usize % 3 } else { at }])));
        let (model, attributes) = (Model::fit(ratings).ok(), &[Groups::ranges(&Column::of_labels("G", &["a", "b"].repeat(8)))]);
        let mut figures = Vec::from_iter(agreement(ratings).into_iter().flat_map(|of| [of.icc, of.icc_of_mean, of.alpha, of.with_further_reader()]));
        if let Some(model) = &model {
            figures.extend(model.rows.iter().chain(&model.offsets).flat_map(|&of| [model.interval(of).low, model.interval(of).high]));
            figures.extend(Cut::new(model, 2, false).map(|cut| cut.chance(0) + cut.rereads(|_| (0, 1)).len() as f64));
        }
        let members = compare_members(&Comparison { ratings, model: model.as_ref(), measure: Measure::Score, is_final: true, attributes, is_late: &|_| None });
        figures.extend(members.iter().flat_map(|of| &of.leans).flat_map(|lean| [lean.gap.low, lean.differences[0]]));
        prop_assert!(figures.iter().all(|figure| figure.is_finite()), "{figures:?}");
    }
}
