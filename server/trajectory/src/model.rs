//! Merges equal states into points, and joins those that follow one another in a graph.

use std::collections::HashMap;

use petgraph::Undirected;
use petgraph::csr::Csr;
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::map::{MapPoint, PointIndex, Weights};
use sightline_shared::table::Table;

use crate::phase;
use crate::vector::{Encoder, Space};
use crate::{Journeys, Progress};

pub type StateGraph = Csr<(), (), Undirected, PointIndex>;

/// Everything about a map that does not depend on its layout.
pub struct MapModel {
    /// The points, in the order of their first states. They have no positions yet.
    pub points: Vec<MapPoint>,
    pub curves: Vec<(MemberId, Vec<PointIndex>)>,
    pub point_of: HashMap<NodeId, PointIndex>,
    pub space: Space,
    pub graph: StateGraph,
}

impl MapModel {
    /// Builds the points, curves and graph. Returns `None` if cancelled.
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

        // All paths are read backwards, one step of each in turn, so that each keeps its end when
        // the map is full.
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

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use sightline_shared::ids::RowId;
    use sightline_shared::predicate::Predicate;
    use sightline_shared::table::{Column, Values};

    use super::*;
    use crate::State;

    #[test]
    fn a_full_map_keeps_the_end_of_every_path() {
        let table =
            Table::new(vec![Column::new("A", Values::Number(vec![0.0; 10]))], None).unwrap();
        let state = |rows: u32| State {
            node: NodeId(rows.into()),
            view: None,
            selection: Arc::new(Predicate::Rows((0..rows).map(RowId).collect())),
        };
        let journeys = Journeys {
            states: (0..10).map(state).collect(),
            paths: vec![
                (MemberId(0), vec![0, 1, 2, 3, 4, 5, 6, 7]),
                (MemberId(1), vec![0, 8, 9, 8]),
            ],
        };
        let model = MapModel::new(
            &table,
            &journeys,
            Weights::default(),
            5,
            &Progress::default(),
        )
        .unwrap();
        let points: Vec<_> = model
            .points
            .iter()
            .map(|point| (point.node.0, point.visits))
            .collect();
        assert_eq!(points, [(5, 1), (6, 1), (7, 1), (8, 2), (9, 1)]);
        assert_eq!(model.curves[0].1, [0, 1, 2]);
        assert_eq!(model.curves[1].1, [3, 4, 3]);
    }
}
