//! Saved definitions: on the same table, on a newer one, and when they make no sense.

use serde_json::json;
use sightline_analysis::intent::apply;

use super::*;

/// Every listed pattern survives JSON, and its definition gives its rows.
pub fn assert_reproducible(chart: &Chart, ranking: &Ranking) {
    for found in &ranking.details {
        let stored: Suggestion =
            serde_json::from_str(&serde_json::to_string(found).unwrap()).unwrap();
        assert_eq!(&stored, found);
        let rows = listed(&apply(&chart.table, &stored.definition).unwrap());
        assert_eq!(rows, chart.rows(found), "{}", found.definition.method());
        assert_eq!(rows.len(), found.size as usize);
    }
}

#[test]
fn a_definition_gives_the_rows_that_were_suggested() {
    let mut points: Vec<_> = three_blobs().into_iter().step_by(2).collect();
    points.extend([[30.0, 30.0], [f64::NAN, 2.0]]);
    let filter = Filter::Range {
        column: "Age".into(),
        min: Some(-1.0),
        max: None,
        blanks: Default::default(),
    };
    for columns in [[0, 1], [2, 0]] {
        let chart = Chart::new(table(&points), &columns, std::slice::from_ref(&filter));
        let ranking = chart.rank((44..52).chain([60]));
        assert!(ranking.details.len() > 10);
        assert_reproducible(&chart, &ranking);
    }
}

#[test]
fn a_cluster_is_found_again_among_new_and_reordered_rows() {
    let saved = THREE_BLOBS.first(0..48).definition;
    let mut newer = [three_blobs(), blob(7, 10, [0.0, 14.0])].concat();
    newer.reverse();
    assert_eq!(
        listed(&apply(&table(&newer), &saved).unwrap()),
        Vec::from_iter((0..10).chain(82..130))
    );
}

#[test]
fn a_method_names_its_parameters_and_columns() {
    let definition = json!({"algorithm": {"name": "k_means", "k": 4, "anchor": [1, 2]}, "columns": ["Pay", "Age"]});
    let definition: sightline_shared::pattern::Definition =
        serde_json::from_value(definition).unwrap();
    assert_eq!(definition.method(), "k-means, k = 4, on Pay and Age");
}

#[test]
fn an_unsound_definition_is_refused_with_its_cause() {
    let table = table(&three_blobs());
    let many_rules = vec![json!([{"range": {"column": "Pay", "above": 1}}]); 500];
    let both = ["Pay", "Age"].as_slice();
    for (algorithm, columns, cause) in [
        (
            json!({"name": "k_means", "k": 200, "anchor": [0, 0]}),
            both,
            "k must be",
        ),
        (
            json!({"name": "k_means", "k": 2, "anchor": [0]}),
            both,
            "anchor",
        ),
        (
            json!({"name": "k_means", "k": 2, "anchor": [0]}),
            &["Height"],
            "Height",
        ),
        (
            json!({"name": "k_means", "k": 2, "anchor": [0]}),
            &["Team"],
            "numbers or dates",
        ),
        (
            json!({"name": "dbscan_noise", "radius": -1, "min_points": 5, "side": "inside"}),
            both,
            "radius",
        ),
        (
            json!({"name": "local_outlier_factor", "neighbours": 0, "threshold": 2, "side": "inside"}),
            both,
            "neighbours",
        ),
        (
            json!({"name": "regression", "degree": 1, "deviations": 2, "side": "inside"}),
            &["Pay"],
            "two columns",
        ),
        (
            json!({"name": "skyline", "best": ["low"], "part": "whole"}),
            both,
            "direction",
        ),
        (json!({"name": "category", "value": "A"}), &[], "columns"),
        (
            json!({"name": "category", "value": "Z"}),
            &["Team"],
            "\"Z\"",
        ),
        (
            json!({"name": "decision_tree", "rules": many_rules, "simplified": false}),
            both,
            "parts",
        ),
    ] {
        let definition =
            serde_json::from_value(json!({"algorithm": algorithm, "columns": columns})).unwrap();
        let message = apply(&table, &definition).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
