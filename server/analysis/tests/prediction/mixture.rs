//! The habits that the default predictor picks up.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use sightline_analysis::prediction::Mixture;
use sightline_shared::predicate::Predicate;

use super::*;

fn after(view: Option<Action>, rows: impl IntoIterator<Item = RowId>) -> Mixture {
    let mut mixture = Mixture::new(grid());
    view.into_iter()
        .chain(rows.into_iter().map(click))
        .for_each(|action| mixture.observe(ANA, &action));
    mixture
}

fn next(mixture: &mut Mixture, top: usize) -> Vec<RowId> {
    mixture.next(ANA, &|_| true, top)
}

#[test]
fn a_sweep_goes_on_with_a_view_or_without() {
    for view in [Some(view(json!({"x": "X", "y": "Y"}))), None] {
        assert_eq!(
            next(&mut after(view, (2..12).map(|x| at(x, 8))), 1),
            [at(12, 8)]
        );
    }
}

#[test]
fn the_linked_chart_in_use_is_recognised() {
    let linked =
        view(json!({"chart": "histogram", "x": "Score", "beside": [{"x": "X", "y": "Y"}]}));
    assert_eq!(
        next(&mut after(Some(linked), (2..12).map(|y| at(5, y))), 1),
        [at(5, 12)]
    );
}

#[test]
fn reading_down_the_table_goes_on() {
    let table = view(json!({"chart": "table"}));
    assert_eq!(
        next(&mut after(Some(table), (40..48).map(RowId)), 1),
        [RowId(48)]
    );
}

#[test]
fn a_favoured_category_beats_nearer_rows() {
    let mut mixture = after(Some(scatter()), rare_rows().take(8));
    assert!(
        mixture
            .next_unseen(ANA, &|_| true, 8)
            .into_iter()
            .all(is_rare)
    );
}

#[test]
fn going_to_and_fro_is_expected_to_go_on_except_among_the_unseen() {
    let pair = [at(1, 1), at(15, 17)];
    let mut mixture = after(Some(scatter()), pair.repeat(4));
    assert_eq!(next(&mut mixture, 1), [pair[0]]);
    let unseen = mixture.next_unseen(ANA, &|_| true, usize::MAX);
    assert_eq!(unseen.len(), 398);
    assert!(!pair.iter().any(|row| unseen.contains(row)));
}

#[test]
fn a_teammates_route_helps_only_those_who_may_see_it() {
    let route = [
        at(0, 0),
        at(18, 3),
        at(4, 15),
        at(11, 9),
        at(19, 19),
        at(2, 7),
    ];
    let mut team = Mixture::new(grid());
    route.iter().for_each(|&row| team.observe(BO, &click(row)));
    team.observe(ANA, &scatter());
    route[..5]
        .iter()
        .for_each(|&row| team.observe(ANA, &click(row)));
    assert_eq!(next(&mut team, 1), [route[5]]);
    let alone = next(&mut after(Some(scatter()), route[..5].to_vec()), 50);
    assert_eq!(team.next(ANA, &|_| false, 50), alone);
    assert_ne!(alone[0], route[5]);
}

#[test]
fn a_hovered_bar_points_to_its_rows() {
    let mut mixture = after(Some(view(json!({"chart": "bar", "x": "Type"}))), []);
    let rows = Predicate::OneOf {
        column: "Type".into(),
        values: vec!["rare".into()],
    };
    mixture.observe(ANA, &Action::HoverGroup { rows, ms: 900.0 });
    assert!(next(&mut mixture, 10).into_iter().all(is_rare));
}

#[test]
fn a_passing_hover_changes_nothing() {
    let mut mixture = after(Some(scatter()), [at(3, 3)]);
    let before = next(&mut mixture, 20);
    mixture.observe(
        ANA,
        &Action::Hover {
            row: at(17, 17),
            ms: 100.0,
        },
    );
    assert_eq!(next(&mut mixture, 20), before);
}

#[test]
fn unreached_rows_are_far_from_everyone_and_from_each_other() {
    let mut mixture = after(Some(scatter()), (0..4).map(|x| at(x, 1)));
    mixture.observe(BO, &scatter());
    (0..4).for_each(|x| mixture.observe(BO, &click(at(x, 18))));
    let places: Vec<_> = mixture
        .unreached(&[ANA, BO], 6)
        .into_iter()
        .map(place)
        .collect();
    assert_eq!(places.len(), 6);
    assert!(places.iter().all(|&(x, _)| x >= 10), "{places:?}");
    assert!(
        places.iter().any(|&(_, y)| y < 5) && places.iter().any(|&(_, y)| y > 14),
        "{places:?}"
    );
    assert_eq!(mixture.unreached(&[ANA, BO], usize::MAX).len(), 392);
}

/// Returns the share of a member's looks that were among the top guesses.
fn hit_rate(rows: &[RowId], top: usize) -> f64 {
    let mut mixture = Mixture::hurried(grid());
    mixture.observe(ANA, &view(json!({"x": "X", "y": "Y"})));
    let hits = rows.iter().filter(|&&row| {
        let is_hit = next(&mut mixture, top).contains(&row);
        mixture.observe(ANA, &click(row));
        is_hit
    });
    hits.count() as f64 / rows.len() as f64
}

fn shuffled(rows: impl Iterator<Item = RowId>, seed: u64) -> Vec<RowId> {
    let mut rows = Vec::from_iter(rows);
    rows.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    rows
}

#[test]
fn someone_who_jumps_about_is_found_by_the_values_that_they_favour() {
    let rate = hit_rate(&shuffled(rare_rows(), 1), 20);
    assert!(rate > 0.7, "{rate}");
}

#[test]
fn someone_who_picks_unseen_rows_at_random_is_soon_offered_no_row_that_they_have_seen() {
    let rows = shuffled((0..ROWS).map(RowId), 2);
    let guesses = next(&mut after(Some(scatter()), rows[..40].iter().copied()), 100);
    assert!(guesses.iter().all(|row| !rows[..40].contains(row)));
}

#[test]
fn a_zoom_keeps_the_guesses_in_sight_and_a_sorted_table_is_read_in_its_order() {
    let viewport = |fields: Value| Action::Viewport(serde_json::from_value(fields).unwrap());
    let mut mixture = after(Some(scatter()), [at(15, 15)]);
    mixture.observe(ANA, &viewport(json!({"zoom": [["X", 0, 4], ["Y", 0, 4]]})));
    assert!(
        next(&mut mixture, 25)
            .into_iter()
            .map(place)
            .all(|(x, y)| x.max(y) <= 4)
    );

    let mut mixture = after(Some(view(json!({"chart": "table"}))), []);
    mixture.observe(ANA, &viewport(json!({"sort": "X"})));
    (0..4).for_each(|y| mixture.observe(ANA, &click(at(19, y))));
    assert!(
        next(&mut mixture, 10)
            .into_iter()
            .filter(|&row| place(row).0 == 19)
            .count()
            >= 9
    );
}
