//! Times each layout on generated journeys, beside how well it keeps neighbourhoods.

#[path = "../tests/map/generated.rs"]
mod generated;

use std::time::Instant;

use generated::{LAYOUTS, class, drift, preservation, steps_kept, table};
use sightline_shared::map::{Layout, Map, MapSpec, Weights};
use sightline_shared::table::Table;
use sightline_trajectory::{Journeys, Progress, draw};

const MEMBERS: usize = 30;
const NEIGHBOURS: usize = 15;
const PROBES: usize = 400;
/// Each case's rows, distinct states, layouts, and target in seconds.
const CASES: [(usize, usize, &[Layout], f32); 3] = [
    (5_000, 2_000, &LAYOUTS, 3.0),
    (5_000, 20_000, &LAYOUTS, 30.0),
    (1_000_000, 2_000, &[Layout::Tsne], 3.0),
];
/// How many of the last states are taken off a map and added again.
const LATER_STATES: usize = MEMBERS;

/// Draws a map, and returns it with the seconds that it took.
fn timed(table: &Table, journeys: &Journeys, layout: Layout, previous: Option<&Map>) -> (Map, f32) {
    let spec = MapSpec {
        layout,
        weights: Weights::default(),
    };
    let start = Instant::now();
    let map = draw(table, journeys, &spec, previous, &Progress::default()).unwrap();
    (map, start.elapsed().as_secs_f32())
}

/// The class's journeys, up to the step that brings them to this many distinct states.
fn reaching(table: &Table, states: usize) -> Journeys {
    let (mut steps, mut map) = (0, Map::default());
    loop {
        steps += states - map.points.len().max(1);
        let journeys = class(table, MEMBERS, steps);
        map = timed(table, &journeys, Layout::Mds, None).0;
        if map.points.len() == states {
            return journeys;
        }
    }
}

fn main() {
    println!(
        "similar: share of the {NEIGHBOURS} points drawn nearest that are among the {NEIGHBOURS} most similar"
    );
    println!("steps:   share of steps that end among the {NEIGHBOURS} points drawn nearest");
    println!(
        "update:  seconds to put the last {LATER_STATES} states back on the map; drift: mean move, in map widths\n"
    );
    println!("     rows  states  layout      seconds  target  similar  steps  update  drift");
    for (rows, states, layouts, target) in CASES {
        let table = table(rows);
        let journeys = reaching(&table, states);
        let distance = sightline_trajectory::distances(&table, &journeys, Weights::default());
        for &layout in layouts {
            let (mut map, seconds) = timed(&table, &journeys, layout, None);
            let points = map.points.len();
            let similar = preservation(
                &map,
                (0..points).step_by(points / PROBES),
                NEIGHBOURS,
                &distance,
            );
            let kept = steps_kept(&map, PROBES, NEIGHBOURS);
            map.points.truncate(points - LATER_STATES);
            let (updated, update) = timed(&table, &journeys, layout, Some(&map));
            let (name, moved) = (format!("{layout:?}"), drift(&map, &updated).0);
            println!(
                "{rows:>9} {points:>7}  {name:<10} {seconds:>8.2} {target:>7} {similar:>8.2} {kept:>6.2} {update:>7.2} {moved:>6.3}"
            );
        }
    }
}
