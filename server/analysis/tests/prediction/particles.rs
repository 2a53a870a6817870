//! Tests the particle filter's predictions, and its estimate of whether a member follows position
//! or category.

use sightline_analysis::prediction::Particles;

use super::*;

fn after(view: Action, rows: impl IntoIterator<Item = RowId>) -> Particles {
    let mut particles = Particles::new(grid());
    particles.observe(ANA, &view);
    rows.into_iter()
        .for_each(|row| particles.observe(ANA, &click(row)));
    particles
}

#[test]
fn someone_who_stays_in_a_corner_follows_position() {
    let mut particles = after(
        scatter(),
        (0..12).map(|step| at(14 + step % 4, 2 + step / 4)),
    );
    let share = particles.position_share(ANA).unwrap();
    assert!(share > 0.75, "{share}");
    assert!(
        particles
            .next(ANA, 10)
            .into_iter()
            .map(place)
            .all(|(x, y)| x >= 13 && y <= 7)
    );
}

#[test]
fn someone_who_leaps_between_marks_of_one_colour_follows_category() {
    let rare: Vec<RowId> = rare_rows().collect();
    let mut particles = after(scatter(), (0..12).map(|step| rare[step * 5 % rare.len()]));
    let share = particles.position_share(ANA).unwrap();
    assert!(share < 0.25, "{share}");
    assert!(particles.next(ANA, 15).into_iter().all(is_rare));
}

#[test]
fn there_is_no_reading_without_looks_or_without_both_channels() {
    assert_eq!(after(scatter(), []).position_share(ANA), None);
    for chart in [
        json!({"x": "X", "y": "Y"}),
        json!({"chart": "bar", "x": "Type"}),
    ] {
        assert_eq!(after(view(chart), [at(1, 1)]).position_share(ANA), None);
    }
}
