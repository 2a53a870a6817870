//! Distances against values worked out by hand.

use sightline_shared::table::{Column, Values};
use sightline_shared::view::{Aggregate, Blanks, ChartKind};

use super::generated::{at_least, scatter};
use super::*;

const FILTERS: Weights = Weights {
    filters: 1,
    ..NO_WEIGHTS
};
const SELECTION: Weights = Weights {
    selection: 1,
    ..NO_WEIGHTS
};

/// On A and B, rows 0 and 1 share a cell and the others have one each.
fn table() -> Table {
    let columns = vec![
        Column::of_labels("City", &["Oslo", "Rome", "Rome", "", "Bern", ""]),
        Column::new(
            "A",
            Values::Number(vec![0.0, 9.0, 10.0, 100.0, f64::NAN, 50.0]),
        ),
        Column::new("B", Values::Number(vec![0.0, 0.0, 0.0, 10.0, 0.0, 5.0])),
    ];
    Table::new(columns, None).unwrap()
}

/// Asserts the distance between the first two screens, which is 0 if they merge.
#[track_caller]
fn assert_distance(weights: Weights, screens: &[Screen], expected: f32) {
    let journeys = acting([screens.to_vec()]);
    let curve = &weighted(&table(), &journeys, Layout::Mds, weights).curves[0].1;
    let distance = sightline_trajectory::distances(&table(), &journeys, weights);
    let [a, b] = [curve[0] as usize, curve[1] as usize];
    assert!(
        (distance(a, b) - expected).abs() < 1e-3,
        "{}",
        distance(a, b)
    );
    assert_eq!(distance(a, b), distance(b, a));
}

fn cities(values: &[&str], blanks: Blanks) -> Filter {
    Filter::Categories {
        column: "City".into(),
        values: values.iter().map(|&city| city.into()).collect(),
        blanks,
    }
}

fn bars(aggregate: Aggregate) -> View {
    let mut view = scatter("City", "B");
    (view.first.chart, view.first.aggregate) = (ChartKind::Bar, Some(aggregate));
    view
}

#[test]
fn categories_and_booleans_are_equal_or_not() {
    let chart = Weights {
        chart: 1,
        ..NO_WEIGHTS
    };
    assert_distance(
        chart,
        &[bars(Aggregate::Sum), bars(Aggregate::Max)].map(viewing),
        1.0,
    );
    assert_distance(
        chart,
        &[scatter("A", "B"), scatter("B", "A")].map(viewing),
        0.0,
    );
    let filtered = Weights {
        filtered: 1,
        ..NO_WEIGHTS
    };
    let [a, b] = ["A", "B"].map(|column| filtering([at_least(column, 5.0)]));
    assert_distance(filtered, &[a.clone(), filtering([])], 1.0);
    assert_distance(filtered, &[a, b], 0.0);
}

#[test]
fn a_number_is_measured_against_its_range_over_all_states() {
    let screens = [
        selecting(&[0, 1]),
        selecting(&[2]),
        selecting(&[0, 1, 2, 3, 4]),
    ];
    assert_distance(
        Weights {
            selected: 1,
            ..NO_WEIGHTS
        },
        &screens,
        1.0 / 4.0,
    );
}

#[test]
fn attributes_are_a_set_over_all_charts() {
    let weights = Weights {
        attributes: 1,
        ..NO_WEIGHTS
    };
    let mut two_charts = scatter("A", "B");
    two_charts.beside.push(scatter("City", "B").first);
    for (other, expected) in [
        (scatter("A", "City"), 2.0 / 3.0),
        (scatter("B", "A"), 1.0),
        (two_charts, 1.0 / 3.0),
    ] {
        assert_distance(weights, &[scatter("A", "B"), other].map(viewing), expected);
    }
}

#[test]
fn filters_are_sets_with_numbers_for_bounds() {
    let oslo = |blanks| cities(&["Oslo"], blanks);
    let (from_20, from_60) = (at_least("A", 20.0), at_least("A", 60.0));
    for (ours, theirs, expected) in [
        // One of two bounds moves by 40 of 100.
        (vec![from_20.clone()], vec![from_60.clone()], 0.2),
        (vec![from_20.clone()], vec![at_least("B", 2.0)], 1.0),
        (
            vec![from_20.clone(), oslo(Blanks::Drop)],
            vec![from_60],
            (0.2 + 1.0) / 2.0,
        ),
        (vec![oslo(Blanks::Drop)], vec![oslo(Blanks::Keep)], 0.5),
        (
            vec![oslo(Blanks::Drop)],
            vec![cities(&["Bern", "Oslo", "Rome"], Blanks::Drop)],
            2.0 / 3.0,
        ),
        (
            vec![oslo(Blanks::Drop), from_20.clone()],
            vec![from_20, oslo(Blanks::Drop)],
            0.0,
        ),
    ] {
        assert_distance(FILTERS, &[filtering(ours), filtering(theirs)], expected);
    }
}

#[test]
fn long_lists_of_rows_are_compared_by_a_fair_sample() {
    let listed = |rows: std::ops::Range<u32>| {
        filtering([Filter::Rows {
            label: String::new(),
            rows: rows.map(RowId).collect(),
        }])
    };
    let journeys = acting([vec![listed(0..3_000), listed(1_000..4_000)]]);
    let distance = sightline_trajectory::distances(&generated::table(4_000), &journeys, FILTERS);
    assert!((distance(0, 1) - 0.5).abs() < 0.15, "{}", distance(0, 1));
}

#[test]
fn selections_are_compared_by_the_cosine_of_their_grids() {
    for (ours, theirs, expected) in [
        (&[0][..], &[1][..], 0.0),
        (&[1], &[2], 1.0),
        (&[0, 1, 2], &[0], 1.0 - 2.0 / 5f32.sqrt()),
        (&[0, 2], &[2, 3], 0.5),
        (&[], &[3], 1.0),
        // A missing value is not treated as the column's least value.
        (&[4], &[0], 1.0),
    ] {
        assert_distance(SELECTION, &[selecting(ours), selecting(theirs)], expected);
    }
}

#[test]
fn the_grid_lies_on_the_first_charts_axes_unless_that_is_the_table() {
    let mut by_city = bars(Aggregate::Count);
    by_city.first.y = None;
    let mut listing = by_city.clone();
    listing.first.chart = ChartKind::Table;
    for (view, rows, expected) in [
        (&by_city, [1, 2], 0.0),
        (&by_city, [0, 1], 1.0),
        (&by_city, [3, 5], 0.0),
        (&by_city, [3, 4], 1.0),
        (&listing, [0, 1], 0.0),
    ] {
        let screens = rows.map(|row| (Some(view.clone()), selecting(&[row]).1));
        assert_distance(SELECTION, &screens, expected);
    }
}

#[test]
fn the_parts_add_up_by_their_weights_which_stop_at_100() {
    let mut filtered = bars(Aggregate::Sum);
    filtered.filters.push(at_least("A", 5.0));
    let screens = [viewing(scatter("A", "B")), viewing(filtered)];
    let sum = 50.0 + 50.0 * 2.0 / 3.0 + 25.0 + 50.0;
    assert_distance(Weights::default(), &screens, sum / 250.0);
    assert_distance(
        Weights {
            chart: 255,
            selected: 100,
            ..NO_WEIGHTS
        },
        &screens,
        0.5,
    );
}
