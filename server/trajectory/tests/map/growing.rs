//! A map that is drawn again as states arrive.

use super::generated::{LAYOUTS, class, drift, preservation, steps_kept, table};
use super::*;

#[test]
fn old_points_stay_and_new_ones_settle_among_them() {
    let table = table(200);
    let [earlier, later] = [90, 100].map(|steps| class(&table, 5, steps));
    let distance = sightline_trajectory::distances(&table, &later, Weights::default());
    for layout in LAYOUTS {
        let before = drawn(&table, &earlier, layout);
        let after = redrawn(&table, &later, layout, &before);
        assert_on_the_map(&after);
        let (mean, greatest) = drift(&before, &after);
        assert!(
            mean < 0.04 && greatest < 0.08,
            "{layout:?}: {mean}, {greatest}"
        );

        // By chance, one neighbour in nine would be right.
        let new = before.points.len()..after.points.len();
        let kept = match layout {
            Layout::Topology => steps_kept(&after, 100, 4),
            _ => preservation(&after, new, 10, &distance),
        };
        assert!(kept > 0.55, "{layout:?}: {kept}");
        assert_eq!(
            redrawn(&table, &later, layout, &after).points.len(),
            after.points.len()
        );
        assert!(drift(&after, &redrawn(&table, &later, layout, &after)).1 < 1e-6);
    }
}

#[test]
fn a_map_grown_from_nothing_is_nearly_as_good_as_a_fresh_one() {
    const STEPS: usize = 48;
    let table = table(200);
    let whole = class(&table, 4, STEPS);
    let distance = sightline_trajectory::distances(&table, &whole, Weights::default());
    for layout in LAYOUTS {
        let grown = (0..=STEPS).step_by(3).fold(Map::default(), |map, steps| {
            redrawn(&table, &class(&table, 4, steps), layout, &map)
        });
        let [grown, fresh] = [grown, drawn(&table, &whole, layout)]
            .map(|map| preservation(&map, 0..map.points.len(), 5, &distance));
        assert!(grown > fresh - 0.12, "{layout:?}: {grown} against {fresh}");
    }
}

#[test]
fn a_map_that_is_mostly_new_faces_the_same_way() {
    let table = table(200);
    let journeys = class(&table, 4, 60);
    let mut mirrored = drawn(&table, &journeys, Layout::Mds);
    mirrored
        .points
        .iter_mut()
        .for_each(|point| point.x = 1.0 - point.x);
    let mut few = mirrored.clone();
    few.points.truncate(10);
    let (mean, _) = drift(&mirrored, &redrawn(&table, &journeys, Layout::Mds, &few));
    assert!(mean < 0.01, "{mean}");
}

#[test]
fn a_previous_map_that_does_not_fit_is_passed_over() {
    let table = table(200);
    let journeys = class(&table, 2, 10);
    let fresh = drawn(&table, &journeys, Layout::Tsne);
    let mut broken = fresh.clone();
    broken
        .points
        .iter_mut()
        .for_each(|point| point.x = f32::NAN);
    broken.points[0] = sightline_shared::map::MapPoint {
        node: NodeId(999),
        ..fresh.points[0]
    };
    assert_eq!(redrawn(&table, &journeys, Layout::Tsne, &broken), fresh);
}
