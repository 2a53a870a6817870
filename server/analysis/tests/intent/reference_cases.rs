//! Each algorithm against answers from scikit-learn 1.9 or by hand. scikit-learn was given the
//! forty points below, scaled to the unit square.

use serde_json::{Value, json};
use sightline_analysis::intent::apply;
use sightline_shared::pattern::Algorithm;

use super::*;

#[rustfmt::skip]
const PAY: [u16; 40] = [
    17, 19, 25, 18, 23, 21, 16, 21, 20, 17, 17, 20, 22, 13, 53, 51, 60, 53, 52, 62,
    68, 46, 52, 60, 58, 67, 65, 58, 83, 85, 82, 79, 83, 80, 81, 80, 80, 5, 48, 99,
];
#[rustfmt::skip]
const AGE: [u16; 40] = [
    147, 217, 204, 169, 265, 151, 264, 131, 153, 180, 222, 176, 233, 190, 690, 701, 682, 676, 619, 633,
    743, 716, 702, 581, 685, 629, 634, 650, 214, 216, 221, 198, 190, 199, 191, 206, 178, 900, 330, 520,
];

fn forty() -> Vec<[f64; 2]> {
    PAY.into_iter()
        .zip(AGE)
        .map(|(pay, age)| [pay.into(), age.into()])
        .collect()
}

fn found(points: &[[f64; 2]], algorithm: Value) -> Vec<usize> {
    let definition = json!({"algorithm": algorithm, "columns": ["Pay", "Age"]});
    listed(&apply(&table(points), &serde_json::from_value(definition).unwrap()).unwrap())
}

#[test]
fn k_means_gives_a_stray_to_the_nearest_centre() {
    let rows = found(
        &forty(),
        json!({"name": "k_means", "k": 3, "anchor": [80, 200]}),
    );
    assert_eq!(rows, Vec::from_iter((28..37).chain([39])));
}

#[test]
fn a_gaussian_mixture_keeps_a_tight_cluster_tight() {
    let rows = found(
        &forty(),
        json!({"name": "gaussian_mixture", "k": 3, "anchor": [80, 200]}),
    );
    assert_eq!(rows, Vec::from_iter(28..37));
}

#[test]
fn a_gaussian_mixture_parts_long_clusters_that_lie_side_by_side() {
    let lane = |seed, offset| {
        blob(seed, 60, [0.0, offset])
            .into_iter()
            .map(|[along, across]| [along * 9.0, along * 9.0 + across])
    };
    let points: Vec<_> = lane(1, 0.0).chain(lane(2, 9.0)).collect();
    let rows = found(
        &points,
        json!({"name": "gaussian_mixture", "k": 2, "anchor": points[0]}),
    );
    assert_eq!(rows, Vec::from_iter(0..60));
}

#[test]
fn dbscan_finds_clusters_and_noise() {
    let cluster = json!({"name": "dbscan", "radius": 0.11, "min_points": 4, "anchor": [60, 680]});
    assert_eq!(
        found(&forty(), cluster),
        Vec::from_iter((14..20).chain(21..28))
    );
    let noise = json!({"name": "dbscan_noise", "radius": 0.11, "min_points": 4, "side": "outside"});
    assert_eq!(found(&forty(), noise), [20, 37, 38, 39]);
}

#[test]
fn local_outlier_factors_agree_to_three_decimals() {
    for (row, factor) in [
        (37, 6.1664),
        (39, 5.7580),
        (38, 3.7319),
        (20, 1.5849),
        (6, 1.2499),
    ] {
        let is_beyond = |threshold: f64| {
            let algorithm = json!({"name": "local_outlier_factor", "neighbours": 6, "threshold": threshold, "side": "outside"});
            found(&forty(), algorithm).contains(&row)
        };
        assert!(
            is_beyond(factor - 0.0005) && !is_beyond(factor + 0.0005),
            "row {row}"
        );
    }
}

#[test]
fn the_decision_tree_has_the_same_splits_at_rounder_values() {
    // scikit-learn splits at Pay 51.5 and then at Age 687.5.
    let chart = Chart::of(&forty());
    let details = chart.rank((16..20).chain(23..37).chain([39])).details;
    let trees = details
        .iter()
        .filter(|found| matches!(found.definition.algorithm, Algorithm::DecisionTree { .. }));
    let mut trees: Vec<_> = trees
        .map(|found| (found.label.as_str(), found.size))
        .collect();
    trees.sort_unstable();
    assert_eq!(
        trees,
        [("Pay above 51", 22), ("Pay above 51 and Age up to 688", 19)]
    );
}

#[test]
fn mahalanobis_distance_allows_for_the_shape_of_the_bulk() {
    // The first extra row is far along the bulk. The second is nearer its middle, but across it.
    let bulk = (-20..=20).map(|at| [f64::from(at), f64::from(at + at % 3)]);
    let points: Vec<_> = bulk.chain([[24.0, 25.0], [-8.0, 8.0]]).collect();
    assert_eq!(
        found(
            &points,
            json!({"name": "mahalanobis", "deviations": 3, "side": "outside"})
        ),
        [42]
    );
}

#[test]
fn regression_is_not_pulled_by_the_rows_off_the_curve() {
    for degree in [1, 2] {
        let on_curve = |x: i32| {
            [
                x.into(),
                f64::from(3 * (x - 10).pow(degree)) + [-0.5, 0.5][x as usize % 2],
            ]
        };
        let mut points: Vec<[f64; 2]> = (0..30).map(on_curve).collect();
        points[4][1] += 60.0;
        points[28][1] -= 45.0;
        let band =
            |side| json!({"name": "regression", "degree": degree, "deviations": 3, "side": side});
        assert_eq!(found(&points, band("outside")), [4, 28]);
        assert_eq!(found(&points, band("inside")).len(), 28);
    }
}

#[test]
fn skylines_keep_twins_and_drop_rows_beaten_on_one_column() {
    let points = [
        [0, 9],
        [2, 4],
        [2, 4],
        [4, 3],
        [5, 0],
        [2, 6],
        [6, 1],
        [7, 7],
        [9, 9],
        [8, 5],
    ];
    let points = points.map(|point| point.map(f64::from));
    let skyline = |best, part| {
        found(
            &points,
            json!({"name": "skyline", "best": best, "part": part}),
        )
    };
    assert_eq!(skyline(["low", "low"], "whole"), [0, 1, 2, 3, 4]);
    assert_eq!(skyline(["low", "low"], "convex"), [0, 1, 2, 4]);
    assert_eq!(skyline(["low", "low"], "balanced"), [1, 2, 3, 4]);
    assert_eq!(skyline(["low", "low"], "two_layers"), [0, 1, 2, 3, 4, 5, 6]);
    assert_eq!(skyline(["high", "low"], "whole"), [4, 6, 8, 9]);
    assert_eq!(skyline(["high", "high"], "whole"), [8]);
}

#[test]
fn a_skyline_of_three_columns_is_every_row_that_none_beats() {
    let mut rng = rng(4);
    let cells: [Vec<f64>; 3] =
        std::array::from_fn(|_| (0..80).map(|_| rng.gen_range(0..9).into()).collect());
    let columns = ["a", "b", "c"].into_iter().zip(&cells);
    let table = Table::new(
        columns
            .map(|(name, cells)| Column::new(name, Values::Number(cells.clone())))
            .collect(),
        None,
    )
    .unwrap();
    let beats = |a: usize, b: usize| {
        cells.iter().all(|c| c[a] >= c[b]) && cells.iter().any(|c| c[a] > c[b])
    };
    let unbeaten: Vec<usize> = (0..80).filter(|&b| !(0..80).any(|a| beats(a, b))).collect();
    let definition = json!({
        "algorithm": {"name": "skyline", "best": ["high", "high", "high"], "part": "whole"},
        "columns": ["a", "b", "c"],
    });
    assert_eq!(
        listed(&apply(&table, &serde_json::from_value(definition).unwrap()).unwrap()),
        unbeaten
    );
}

#[test]
fn rows_beyond_the_sample_join_their_cluster_or_stay_out() {
    let strays: Vec<[f64; 2]> = (0..4)
        .map(|at| [-20.0 - 12.0 * f64::from(at), 5.0])
        .collect();
    let blobs =
        (0..12).flat_map(|at| blob(at, 400, [20.0 * (at % 4) as f64, 20.0 * (at / 4) as f64]));
    let points: Vec<_> = blobs.chain(strays).collect();
    let cluster = json!({"name": "dbscan", "radius": 0.05, "min_points": 5, "anchor": [20, 0]});
    assert_eq!(found(&points, cluster), Vec::from_iter(400..800));
    let far = json!({"name": "local_outlier_factor", "neighbours": 20, "threshold": 8, "side": "outside"});
    assert_eq!(found(&points, far), Vec::from_iter(4_800..4_804));
}
