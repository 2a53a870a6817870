//! Merges equal states into points, and joins those that follow one another in a graph.

use std::collections::HashMap;

use petgraph::Undirected;
use petgraph::csr::Csr;
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::map::{MapPoint, PointIndex, Weights};
use sightline_shared::table::Table;

use crate::progress::phase;
use crate::vector::{Encoder, Space};
use crate::{Journeys, Progress};

pub type StateGraph = Csr<(), (), Undirected, PointIndex>;

/// Everything about a map that does not depend on its layout.
pub struct Atlas {
    /// In the order of their first states, and not yet placed.
    pub points: Vec<MapPoint>,
    pub curves: Vec<(MemberId, Vec<PointIndex>)>,
    pub point_of: HashMap<NodeId, PointIndex>,
    pub space: Space,
    pub graph: StateGraph,
}

impl Atlas {
    /// `None` if cancelled.
    pub fn new(
        table: &Table,
        journeys: &Journeys,
        weights: Weights,
        max_points: usize,
        progress: &Progress,
    ) -> Option<Self> {
        let Journeys { states, paths } = journeys;
        let mut encoder = Encoder::new(table, weights, progress);
        let mut encoded = vec![None; states.len()];
        let mut numbers = HashMap::new();

        // All paths are read backwards in step, so each keeps its end when the map is full.
        let mut first_kept: Vec<usize> = paths.iter().map(|(_, path)| path.len()).collect();
        let (mut done, steps) = (0, first_kept.iter().sum());
        let mut open: Vec<usize> = (0..paths.len()).collect();
        while !open.is_empty() {
            for path in std::mem::take(&mut open) {
                let Some(step) = first_kept[path].checked_sub(1) else {
                    continue;
                };
                done += 1;
                progress.report(phase::MERGING, done, steps)?;
                let state = paths[path].1[step];
                if encoded[state].is_none() {
                    let (vector, selected) = encoder.encode(&states[state])?;
                    if numbers.len() == max_points && !numbers.contains_key(&vector) {
                        continue;
                    }
                    numbers.insert(vector, None);
                    encoded[state] = Some((vector, selected));
                }
                first_kept[path] = step;
                open.push(path);
            }
        }

        let (mut points, mut vectors, mut point_of) = (Vec::new(), Vec::new(), HashMap::new());
        let mut point_of_state = vec![0; states.len()];
        for (at, (state, encoded)) in states.iter().zip(encoded).enumerate() {
            let Some((vector, selected)) = encoded else {
                continue;
            };
            point_of_state[at] = *numbers.entry(vector).or_default().get_or_insert_with(|| {
                vectors.push(vector);
                points.push(MapPoint {
                    x: 0.0,
                    y: 0.0,
                    node: state.node,
                    visits: 0,
                    selected,
                });
                points.len() as PointIndex - 1
            });
            point_of.insert(state.node, point_of_state[at]);
        }

        let mut curves = Vec::new();
        for ((member, path), first) in paths.iter().zip(first_kept) {
            let curve: Vec<_> = path[first..].iter().map(|&at| point_of_state[at]).collect();
            curve.iter().for_each(|&at| points[at as usize].visits += 1);
            curves.push((*member, curve));
        }
        Some(Self {
            graph: join(points.len(), &curves),
            space: encoder.into_space(vectors),
            points,
            curves,
            point_of,
        })
    }
}

fn join(points: usize, curves: &[(MemberId, Vec<PointIndex>)]) -> StateGraph {
    let steps = curves.iter().flat_map(|(_, curve)| curve.windows(2));
    let moves = steps.filter(|step| step[0] != step[1]);
    let mut edges: Vec<_> = moves
        .flat_map(|step| [(step[0], step[1]), (step[1], step[0])])
        .collect();
    edges.sort_unstable();
    edges.dedup();
    let mut graph = StateGraph::from_sorted_edges(&edges).expect("the edges are sorted");
    while graph.node_count() < points {
        graph.add_node(());
    }
    graph
}
