//! What is offered for a selection.

use std::collections::HashSet;

use sightline_shared::pattern::PatternKind;
use sightline_shared::predicate::Predicate;

use super::*;

fn even_spread() -> Vec<[f64; 2]> {
    let mut rng = rng(9);
    (0..150)
        .map(|_| [rng.gen_range(0.0..3000.0), rng.gen_range(20.0..60.0)])
        .collect()
}

static EVEN_SPREAD: LazyLock<Chart> = LazyLock::new(|| Chart::of(&even_spread()));

fn matching(points: &[[f64; 2]], test: impl Fn([f64; 2]) -> bool) -> Vec<usize> {
    (0..points.len()).filter(|&at| test(points[at])).collect()
}

#[test]
fn a_rectangle_over_part_of_a_cluster_is_completed_not_repeated() {
    let (points, chart) = (three_blobs(), &*THREE_BLOBS);
    let brushed = matching(&points, |[x, y]| x < 0.5 && y > 13.2);
    let first = chart.first(brushed.clone());
    assert_eq!(
        (first.pattern, first.label.as_str()),
        (PatternKind::Cluster, "the cluster of 48 at the upper left")
    );
    assert_eq!(chart.rows(&first), Vec::from_iter(0..48));
    let matched = brushed.len() as u32;
    assert_eq!(
        [first.matched, first.not_predicted, first.not_selected],
        [matched, 0, 48 - matched]
    );
    assert_eq!(first.jaccard, matched as f32 / 48.0);
}

#[test]
fn a_whole_cluster_with_a_stray_is_still_that_cluster() {
    let first = THREE_BLOBS.first((88..120).chain([3]));
    assert_eq!(
        (first.label.as_str(), first.not_predicted),
        ("the cluster of 32 on the right", 1)
    );
}

#[test]
fn a_category_is_named_even_when_it_is_not_charted() {
    let chart = &*THREE_BLOBS;
    for rows in [40, 12] {
        let first = chart.first((1..120).step_by(3).take(rows));
        assert_eq!(
            (first.pattern, first.label.as_str()),
            (PatternKind::Category, "Team is B")
        );
        assert_eq!(
            first.rows,
            Predicate::OneOf {
                column: "Team".into(),
                values: vec!["B".into()]
            }
        );
    }
}

#[test]
fn two_bars_are_named_together() {
    let chart = Chart::new(table(&three_blobs()), &[2], &[]);
    assert_eq!(
        chart.first((0..120).filter(|at| at % 3 != 1)).label,
        "Team is A or C"
    );
}

#[test]
fn a_threshold_on_shapeless_rows_is_a_range_at_a_round_value() {
    let mut points = even_spread();
    points.retain(|[pay, _]| (pay - 2000.0).abs() > 20.0);
    let first = Chart::of(&points).first(matching(&points, |[pay, _]| pay > 2000.0));
    assert_eq!(
        (first.pattern, first.label.as_str(), first.jaccard),
        (PatternKind::Range, "Pay above 2000", 1.0)
    );
    assert!(matches!(first.rows, Predicate::Range { .. }));
}

#[test]
fn nothing_fits_scattered_rows() {
    for chart in [&EVEN_SPREAD, &THREE_BLOBS] {
        for seed in 0..20 {
            let ranking = chart.rank(rand::seq::index::sample(
                &mut rng(seed),
                chart.table.rows(),
                25,
            ));
            assert_eq!(ranking.best, [], "seed {seed}");
            assert!(!ranking.details.is_empty());
        }
        assert_eq!(chart.rank([]), Ranking::default());
    }
}

#[test]
fn one_outlier_brings_the_others() {
    let strays = vec![
        [8.0, 0.5],
        [-7.0, 4.0],
        [1.0, -8.0],
        [5.0, 7.0],
        [-6.0, -6.0],
    ];
    let chart = Chart::of(&[blob(4, 100, [0.0, 0.0]), strays].concat());
    let first = chart.first([102]);
    assert_eq!(
        (first.label.as_str(), chart.rows(&first)),
        ("the 5 outliers", Vec::from_iter(100..105))
    );
}

#[test]
fn a_curve_and_the_rows_off_it_are_both_offered() {
    let noise = blob(5, 130, [0.0, 0.0]);
    let point = |at: usize| {
        let x = (at % 120) as f64 / 6.0 - 10.0
            + if at < 120 {
                0.0
            } else {
                (at - 120) as f64 * 1.7
            };
        [x, x * x + noise[at][1] + if at < 120 { 0.0 } else { 14.0 }]
    };
    let chart = Chart::of(&Vec::from_iter((0..130).map(point)));
    assert_eq!(
        chart.first((0..120).step_by(4)).label,
        "the 120 rows along the curved trend"
    );
    assert_eq!(
        chart.first([121, 125, 128]).label,
        "the 10 rows away from the curved trend"
    );
}

#[test]
fn three_rows_of_a_frontier_bring_the_rest() {
    let points = even_spread();
    let frontier = matching(&points, |[x, y]| {
        !points.iter().any(|other| other[0] < x && other[1] > y)
    });
    let first = EVEN_SPREAD.first(frontier.iter().copied().step_by(2));
    assert_eq!(
        first.label,
        format!("the {} best for low Pay and high Age", frontier.len())
    );
}

#[test]
fn a_strip_has_outliers_of_its_own() {
    // Team B's two odd rows are ordinary for the table as a whole.
    let mut points = blob(6, 150, [0.0, 0.0]);
    (1..150)
        .step_by(3)
        .skip(2)
        .for_each(|at| points[at][0] += 20.0);
    let chart = Chart::new(table(&points), &[2, 0], &[]);
    let first = chart.first([1, 4]);
    assert_eq!(
        (first.label.as_str(), chart.rows(&first)),
        ("the 2 outliers in Pay, where Team is B", vec![1, 4])
    );
}

#[test]
fn filtered_rows_and_rows_without_a_value_take_no_part() {
    let mut points = three_blobs();
    points[3][1] = f64::NAN;
    let filter = Filter::Categories {
        column: "Team".into(),
        values: vec!["A".into(), "B".into()],
        blanks: Default::default(),
    };
    let chart = Chart::new(table(&points), &[0, 1], &[filter]);
    let expected: Vec<usize> = (0..48).filter(|&at| at % 3 != 2 && at != 3).collect();
    assert_eq!(chart.rows(&chart.first(0..30)), expected);
}

#[test]
fn patterns_from_several_charts_are_merged_and_told_apart() {
    let charts =
        [&[0, 1][..], &[1, 0], &[0]].map(|columns| Chart::new(table(&three_blobs()), columns, &[]));
    let (table, sets) = (
        &charts[0].table,
        charts.each_ref().map(|chart| &chart.patterns),
    );
    let selection = Strokes::from(RowSet::of(120, (90..110).map(RowId)));
    let Ranking { best, details } =
        rank(table, &sets, &selection, &Taste::default(), 3, usize::MAX);
    let labels: HashSet<_> = details.iter().map(|found| &found.label).collect();
    let row_sets: HashSet<_> = details
        .iter()
        .map(|found| found.rows.rows(table).unwrap())
        .collect();
    assert_eq!([labels.len(), row_sets.len()], [details.len(); 2]);
    assert!((details.iter().map(|found| found.probability).sum::<f32>() - 1.0).abs() < 1e-4);
    assert_eq!(charts[0].rows(&best[0]), Vec::from_iter(88..120));

    let short = rank(table, &sets, &selection, &Taste::default(), 3, 4);
    assert_eq!(short.details.len(), 4);
    assert!(short.best.iter().all(|found| short.details.contains(found)));
}

#[test]
fn a_search_reports_its_end_and_can_be_cancelled() {
    let (table, progress) = (table(&three_blobs()[..20]), Progress::default());
    let find = || Patterns::find(&table, &[ColumnId(0)], &[], &progress);
    assert!(find().is_some());
    assert_eq!(progress.fraction(), 1.0);
    progress.cancel();
    assert!(find().is_none());
}

#[test]
fn a_category_is_offered_in_place_of_a_cluster_of_nearly_its_rows_and_no_near_copy_follows() {
    let mut columns = table(&three_blobs()).columns()[..2].to_vec();
    columns.push(Column::of_labels(
        "Site",
        &Vec::from_iter((0..120).map(|row| {
            if (1..49).contains(&row) {
                "North"
            } else {
                "South"
            }
        })),
    ));
    let best = Chart::new(Table::new(columns, None).unwrap(), &[0, 1], &[])
        .rank(5..25)
        .best;
    assert_eq!(best[0].label, "Site is North");
    assert!(best[1..].iter().all(|other| other.size != 48), "{best:?}");
}

#[test]
fn a_kind_that_a_member_keeps_accepting_moves_up_when_the_selection_leaves_it_open() {
    let (chart, mut responses) = (&*THREE_BLOBS, Responses::default());
    (0..4).for_each(|_| responses.record(PatternKind::Category, true));
    (0..9).for_each(|_| responses.record(PatternKind::Cluster, false));
    let first = |rows: &[u32], taste: Taste| {
        rank(
            &chart.table,
            &[&chart.patterns],
            &RowSet::of(120, rows.iter().copied().map(RowId)).into(),
            &taste,
            3,
            0,
        )
        .best[0]
            .pattern
    };
    let learnt = || Taste::new(Some(&responses), [].into_iter());
    // These three rows are of one team, and in one cluster.
    assert_eq!(
        [
            first(&[0, 3, 6], Taste::default()),
            first(&[0, 3, 6], learnt())
        ],
        [PatternKind::Cluster, PatternKind::Category]
    );
    assert_eq!(
        first(&Vec::from_iter(0..20), learnt()),
        PatternKind::Cluster
    );
}

#[test]
fn clusters_that_overlap_are_told_apart() {
    let points = [
        blob(4, 70, [0.0, 0.0]),
        blob(5, 70, [3.4, 0.0]),
        blob(6, 70, [1.7, 3.2]),
    ]
    .concat();
    let chart = Chart::of(&points);
    let first = chart.first(matching(&points, |[x, y]| x.hypot(y) < 0.9));
    let own = chart.rows(&first).iter().filter(|&&row| row < 70).count();
    assert!(own >= 60 && first.size <= 80, "{own} of {}", first.size);
}

#[test]
fn rows_that_were_taken_out_again_count_against_a_pattern() {
    let chart = &*THREE_BLOBS;
    let set = |rows: Vec<usize>| RowSet::of(120, rows.into_iter().map(RowId::at));
    let first = |strokes: Strokes| {
        rank(
            &chart.table,
            &[&chart.patterns],
            &strokes,
            &Taste::default(),
            1,
            0,
        )
        .best[0]
            .pattern
    };
    // The rows of Team A in one cluster could be the beginning of either.
    let (team, cluster) = (set(vec![0, 3]), set((0..12).collect()));
    assert_eq!(first(team.clone().into()), PatternKind::Cluster);
    assert_eq!(
        first(Strokes::from(cluster.clone()).then(team.clone())),
        PatternKind::Category
    );
    assert_eq!(
        first(Strokes::from(cluster).then(set(vec![100])).then(team)),
        PatternKind::Cluster
    );
}

#[test]
fn one_extreme_value_does_not_put_the_rightmost_cluster_on_the_left() {
    let points = [
        blob(1, 90, [0.0, 0.0]),
        blob(2, 30, [12.0, 12.0]),
        vec![[45.0, 13.0]],
    ]
    .concat();
    let label = Chart::of(&points).first(Vec::from_iter(90..105)).label;
    assert!(
        label.contains("cluster") && !label.contains("left"),
        "{label}"
    );
}
