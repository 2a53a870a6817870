//! What every layout promises.

use super::generated::{LAYOUTS, apart, at_least, class, preservation, steps_kept, table};
use super::*;

#[test]
fn layouts_repeat_exactly_and_differ_only_in_places() {
    let table = table(200);
    let journeys = class(&table, 4, 30);
    let unplaced = |mut map: Map| {
        map.points
            .iter_mut()
            .for_each(|point| (point.x, point.y) = (0.0, 0.0));
        map
    };
    let first = unplaced(drawn(&table, &journeys, Layout::Mds));
    for layout in LAYOUTS {
        let map = drawn(&table, &journeys, layout);
        assert_eq!(map, drawn(&table, &journeys, layout));
        assert_eq!(unplaced(map), first);
    }
}

#[test]
fn the_slider_trades_steps_for_similarity() {
    let table = table(200);
    let journeys = class(&table, 12, 100);
    let distance = sightline_trajectory::distances(&table, &journeys, Weights::default());
    let [topology, middle, similarity] = [0, 50, 100].map(|slider| {
        let map = drawn(&table, &journeys, Layout::Hybrid(slider));
        (
            preservation(&map, 0..map.points.len(), 5, &distance),
            steps_kept(&map, 100, 5),
        )
    });
    let all = (topology, middle, similarity);
    assert!(topology.0 < middle.0 && middle.0 < similarity.0, "{all:?}");
    assert!(topology.1 > middle.1 && middle.1 > similarity.1, "{all:?}");

    let few = class(&table, 2, 10);
    assert_eq!(
        drawn(&table, &few, Layout::Hybrid(255)),
        drawn(&table, &few, Layout::Tsne)
    );
}

#[test]
fn mds_draws_distances_along_a_line_to_scale() {
    let screens = [0.0, 10.0, 40.0].map(|min| filtering([at_least("A", min)]));
    let map = drawn(&table(100), &acting([screens.to_vec()]), Layout::Mds);
    assert!((apart(&map, 0, 1) / apart(&map, 0, 2) - 0.25).abs() < 0.01);
    assert!((apart(&map, 1, 2) / apart(&map, 0, 2) - 0.75).abs() < 0.01);
}

#[test]
fn few_equidistant_or_unconnected_states_each_get_a_place_of_their_own() {
    let table = table(100);
    let search = |at: usize| {
        filtering([Filter::Search {
            text: at.to_string(),
        }])
    };
    for states in [0, 1, 2, 3, 12] {
        let joined = acting([(0..states).map(search).collect()]);
        let unconnected = acting((0..states).map(|at| vec![search(at)]));
        for (journeys, layout) in LAYOUTS
            .iter()
            .flat_map(|&layout| [(&joined, layout), (&unconnected, layout)])
        {
            let map = drawn(&table, journeys, layout);
            assert_eq!(map.points.len(), states);
            assert_on_the_map(&map);
            for (a, b) in (0..states).flat_map(|a| (0..a).map(move |b| (a, b))) {
                assert!(
                    apart(&map, a, b) > 0.01,
                    "{layout:?} of {states}: {a} and {b}"
                );
            }
        }
    }
}

#[test]
fn distinct_states_at_no_distance_are_drawn() {
    // Every row is in one cell, so all these grids point the same way.
    let table = Table::new(
        vec![sightline_shared::table::Column::of_labels("A", &["a"; 4])],
        None,
    )
    .unwrap();
    let journeys = acting([(1..=4)
        .map(|count| selecting(&[0, 1, 2, 3][..count]))
        .collect()]);
    for layout in LAYOUTS {
        let map = weighted(
            &table,
            &journeys,
            layout,
            Weights {
                selection: 1,
                ..NO_WEIGHTS
            },
        );
        assert_eq!(map.points.len(), 4);
        assert_on_the_map(&map);
    }
}
