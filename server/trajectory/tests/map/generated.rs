//! Seeded tables and journeys, and measures of a map, for the tests and the benchmark.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::map::{Layout, Map};
use sightline_shared::predicate::Predicate;
use sightline_shared::table::{Column, Table, Values};
use sightline_shared::view::{Blanks, Chart, ChartKind, Filter, View};
use sightline_trajectory::{Journeys, State};

pub const LAYOUTS: [Layout; 5] = [
    Layout::Topology,
    Layout::Tsne,
    Layout::Umap,
    Layout::Mds,
    Layout::Hybrid(50),
];
const COLUMNS: [&str; 5] = ["A", "B", "C", "D", "E"];

/// Number columns A to E, spread evenly from 0 to 100.
pub fn table(rows: usize) -> Table {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let column = |name| {
        let mut values: Vec<f64> = (0..rows).map(|_| rng.gen_range(0.0..100.0)).collect();
        values[..2].copy_from_slice(&[0.0, 100.0]);
        Column::new(name, Values::Number(values))
    };
    Table::new(COLUMNS.map(column).into(), None).unwrap()
}

pub fn scatter(x: &str, y: &str) -> View {
    let first = Chart {
        x: Some(x.into()),
        y: Some(y.into()),
        ..Chart::default()
    };
    View {
        first,
        ..View::default()
    }
}

pub fn at_least(column: &str, min: f64) -> Filter {
    Filter::Range {
        column: column.into(),
        min: Some(min),
        max: None,
        blanks: Blanks::Drop,
    }
}

/// A square brush on a view's first chart.
pub fn brush(table: &Table, view: &View, corner: [f64; 2], side: f64) -> Predicate {
    let sides = view.first.columns().zip(corner);
    let range = |(name, low)| Predicate::between(table.named(name).unwrap(), low, low + side);
    Predicate::All(sides.map(range).collect())
}

/// Members who open on one view and take turns to brush, filter, change the chart or undo.
/// More `steps` only append to the same journeys.
pub fn class(table: &Table, members: usize, steps: usize) -> Journeys {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut states = vec![State {
        node: NodeId(0),
        view: Some(Arc::new(scatter("A", "B"))),
        selection: Arc::default(),
    }];
    let mut paths: Vec<_> = (0..members)
        .map(|id| (MemberId(id as u64), vec![0]))
        .collect();
    let mut corners = vec![[40.0, 40.0]; members];
    for member in (0..members).cycle().take(steps) {
        let (path, corner) = (&mut paths[member].1, &mut corners[member]);
        let mut state = states[path[path.len() - 1]].clone();
        let mut view = View::clone(state.view.as_ref().unwrap());
        let column = *COLUMNS.choose(&mut rng).unwrap();
        match rng.gen_range(0..20) {
            0 if path.len() > 1 => {
                path.push(path[path.len() - 2]);
                continue;
            }
            0..=10 => {
                *corner = corner.map(|at: f64| (at + rng.gen_range(-12.0..12.0)).clamp(0.0, 80.0));
                state.selection = Arc::new(brush(table, &view, *corner, rng.gen_range(15.0..35.0)));
            }
            11..=14 => {
                view.filters
                    .retain(|filter| filter.column() != Some(column));
                view.filters
                    .push(at_least(column, rng.gen_range(0.0..80.0)));
            }
            15 => view.filters.clear(),
            16 => view.first.x = Some(column.into()),
            17 => view.first.y = Some(column.into()),
            18 => view.first.color = Some(column.into()),
            _ => {
                let kinds = [ChartKind::Scatter, ChartKind::Strip, ChartKind::Line];
                view.first.chart = *kinds.choose(&mut rng).unwrap();
            }
        }
        if state.view.as_deref() != Some(&view) {
            state.view = Some(Arc::new(view));
        }
        state.node = NodeId(states.len() as u64);
        path.push(states.len());
        states.push(state);
    }
    Journeys { states, paths }
}

/// How far apart two points are drawn.
pub fn apart(map: &Map, a: usize, b: usize) -> f32 {
    let (a, b) = (&map.points[a], &map.points[b]);
    (a.x - b.x).hypot(a.y - b.y)
}

/// The mean and the greatest move of the points of `before`, in map widths.
pub fn drift(before: &Map, after: &Map) -> (f32, f32) {
    let pairs = before.points.iter().zip(&after.points);
    let moves: Vec<f32> = pairs.map(|(a, b)| (a.x - b.x).hypot(a.y - b.y)).collect();
    let mean = moves.iter().sum::<f32>() / moves.len() as f32;
    (mean, moves.into_iter().fold(0.0, f32::max))
}

/// The `count` other points of a map that are nearest by some distance, with their distances.
fn nearest(
    map: &Map,
    from: usize,
    count: usize,
    distance: impl Fn(usize, usize) -> f32,
) -> Vec<(f32, usize)> {
    let others = (0..map.points.len()).filter(|&to| to != from);
    let mut others: Vec<_> = others.map(|to| (distance(from, to), to)).collect();
    others.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0));
    others.truncate(count);
    others
}

/// Neighbourhood preservation: of the `count` points drawn nearest to each probe, the share that
/// are among its `count` most similar states, ties included.
pub fn preservation(
    map: &Map,
    probes: impl Iterator<Item = usize>,
    count: usize,
    distance: &impl Fn(usize, usize) -> f32,
) -> f32 {
    let (mut kept, mut asked) = (0, 0);
    for probe in probes {
        let radius = nearest(map, probe, count, distance)[count - 1].0;
        let drawn = nearest(map, probe, count, |a, b| apart(map, a, b));
        kept += drawn
            .iter()
            .filter(|near| distance(probe, near.1) <= radius)
            .count();
        asked += count;
    }
    kept as f32 / asked as f32
}

/// Measures how well topology is preserved: of about `probes` steps, the share that end on one of
/// the `count` points drawn nearest to their start.
pub fn steps_kept(map: &Map, probes: usize, count: usize) -> f32 {
    let steps = map.curves.iter().flat_map(|(_, curve)| curve.windows(2));
    let moves: Vec<_> = steps.filter(|step| step[0] != step[1]).collect();
    let probed = moves.iter().step_by(moves.len().div_ceil(probes));
    let kept = probed.clone().filter(|step| {
        let drawn = nearest(map, step[0] as usize, count, |a, b| apart(map, a, b));
        drawn.iter().any(|near| near.1 == step[1] as usize)
    });
    kept.count() as f32 / probed.count() as f32
}
