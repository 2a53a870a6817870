//! The patterns of section 6.1 of Walchshofer et al., "Provectories", as measured properties.

use std::f32::consts::TAU;

use super::generated::{LAYOUTS, apart, at_least, class, table};
use super::*;

#[test]
fn a_boolean_splits_the_map_in_two() {
    // Every selection is made with a filter and without, so only the boolean tells the halves apart.
    const HALF: usize = 30;
    let member = |filters: Vec<Filter>| {
        let rows: Vec<u32> = (0..HALF as u32).collect();
        let screen = |count| (filtering(filters.clone()).0, selecting(&rows[..count]).1);
        (1..=HALF).map(screen).collect()
    };
    let journeys = acting([member(vec![]), member(vec![at_least("A", 1.0)])]);
    let weights = Weights {
        filtered: 50,
        selection: 50,
        selected: 50,
        ..NO_WEIGHTS
    };
    for layout in SIMILARITY_LAYOUTS {
        let map = weighted(&table(100), &journeys, layout, weights);
        assert_eq!(map.points.len(), 2 * HALF);
        let pairs = (0..HALF).flat_map(|a| (HALF..2 * HALF).map(move |b| (a, b)));
        let gap = pairs.map(|(a, b)| apart(&map, a, b)).fold(1.0, f32::min);
        let strides = (1..2 * HALF)
            .filter(|&at| at != HALF)
            .map(|at| apart(&map, at - 1, at));
        let stride = strides.fold(0.0, f32::max);
        assert!(
            gap > 1.5 * stride,
            "{layout:?}: {gap} between, {stride} within"
        );
    }
}

#[test]
fn a_number_forms_a_chain_in_whatever_order_it_is_visited() {
    const VALUES: usize = 41;
    let value = |step: usize| step * 17 % VALUES;
    let screen = |step| filtering([at_least("A", 2.0 * value(step) as f64)]);
    let journeys = acting([(0..VALUES).map(screen).collect()]);
    let mut ascending: Vec<usize> = (0..VALUES).collect();
    ascending.sort_by_key(|&point| value(point));
    for layout in SIMILARITY_LAYOUTS {
        let map = drawn(&table(100), &journeys, layout);
        for &point in &ascending {
            let others = (0..VALUES).filter(|&other| other != point);
            let nearest =
                others.min_by(|&a, &b| apart(&map, point, a).total_cmp(&apart(&map, point, b)));
            assert!(
                value(point).abs_diff(value(nearest.unwrap())) <= 2,
                "{layout:?}"
            );
        }
        let length: f32 = ascending
            .windows(2)
            .map(|link| apart(&map, link[0], link[1]))
            .sum();
        let span = apart(&map, ascending[0], ascending[VALUES - 1]);
        assert!(length < 2.0 * span, "{layout:?}: {length} long over {span}");
    }
}

#[test]
fn a_revisit_forms_a_loop_and_without_it_there_is_a_chain() {
    const STATES: usize = 16;
    let walk = |steps: usize, layout| {
        let screen = |step| filtering([at_least("A", (step * 7 % STATES) as f64)]);
        drawn(
            &table(100),
            &acting([(0..steps).map(screen).collect()]),
            layout,
        )
    };
    for layout in [Layout::Topology, Layout::Hybrid(0)] {
        let ring = walk(STATES + 1, layout);
        assert_eq!((ring.points.len(), ring.points[0].visits), (STATES, 2));
        let bearing = |point: u32| {
            let point = &ring.points[point as usize];
            assert!(
                (point.x - 0.5).hypot(point.y - 0.5) > 0.3,
                "{layout:?}: the ring is open"
            );
            (point.y - 0.5).atan2(point.x - 0.5) / TAU
        };
        let turns = ring.curves[0]
            .1
            .windows(2)
            .map(|step| bearing(step[1]) - bearing(step[0]));
        let turns: f32 = turns.map(|turn| turn - turn.round()).sum();
        assert!(
            (turns.abs() - 1.0).abs() < 0.01,
            "{layout:?}: {turns} turns"
        );
        assert!(
            apart(&walk(STATES, layout), 0, STATES - 1) > 0.8,
            "{layout:?}"
        );
    }
}

#[test]
fn a_zero_weight_merges_states() {
    let screens = [10.0, 20.0, 30.0].map(|min| filtering([at_least("A", min)]));
    let journeys = acting([vec![filtering([])], screens.to_vec()]);
    let points = |weights| {
        let map = weighted(&table(100), &journeys, Layout::Mds, weights);
        let points = map.points.iter().map(|point| (point.node.0, point.visits));
        (points.collect::<Vec<_>>(), map.curves[1].1.clone())
    };
    assert_eq!(points(Weights::default()).1, [1, 2, 3]);
    let without_bounds = Weights {
        filters: 0,
        ..Weights::default()
    };
    assert_eq!(
        points(without_bounds),
        (vec![(0, 1), (1, 3)], vec![1, 1, 1])
    );

    let table = table(100);
    for layout in LAYOUTS {
        let map = weighted(&table, &class(&table, 3, 30), layout, NO_WEIGHTS);
        let point = &map.points[0];
        assert_eq!(
            (map.points.len(), point.visits, point.x, point.y),
            (1, 33, 0.5, 0.5)
        );
    }
}
