//! The states that Undo and Redo move between.
//!
//! The provenance graph holds the same states, but the page gets it from the server. Each stop here
//! is complete by itself, so Undo also works before a socket opens, and while nothing is recorded.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::predicate::Predicate;
use sightline_shared::provenance::{Node, Provenance};
use sightline_shared::view::View;

/// What was on screen at one step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stop {
    /// The step's node in the graph, or `None` if the step was not recorded.
    pub node: Option<NodeId>,
    /// `None` stands for the opening chart.
    pub view: Option<Arc<View>>,
    pub selection: Arc<Predicate>,
}

impl From<&Node> for Stop {
    fn from(node: &Node) -> Self {
        Self {
            node: Some(node.id),
            view: node.state.view.clone(),
            selection: node.state.selection.clone(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct UndoStack {
    /// The stops that Undo goes back to, with the nearest last.
    past: Vec<Stop>,
    present: Stop,
    /// The stops that Redo goes on to, with the nearest last.
    future: Vec<Stop>,
}

impl UndoStack {
    pub fn at(present: Stop) -> Self {
        Self {
            present,
            ..Self::default()
        }
    }

    pub fn present(&self) -> &Stop {
        &self.present
    }

    /// Adds a step. A member's very first step has nothing before it to go back to.
    pub fn push(&mut self, stop: Stop) {
        let left = std::mem::replace(&mut self.present, stop);
        self.past.extend((left != Stop::default()).then_some(left));
        self.future.clear();
    }

    /// Returns every stop that Undo can reach, nearest first. The graph continues where the stack ends.
    pub fn earlier(&self, graph: &Provenance) -> impl Iterator<Item = Stop> {
        let oldest = self.past.first().unwrap_or(&self.present).node;
        let parent = oldest.and_then(|id| graph.parent(id));
        let ancestors = std::iter::successors(parent, |node| graph.parent(node.id));
        let past = self.past.iter().rev().cloned();
        past.chain(ancestors.map(Stop::from))
    }

    /// Returns the stop that Undo last left or, failing that, the member's newest step from here.
    pub fn next(&self, graph: &Provenance, me: MemberId) -> Option<Stop> {
        self.future.last().cloned().or_else(|| {
            let mut children = graph.children(self.present.node?);
            children.find(|child| child.author == me).map(Stop::from)
        })
    }

    /// Goes back to the first of [`Self::earlier`].
    pub fn undo(&mut self, previous: Stop) {
        self.past.pop();
        let left = std::mem::replace(&mut self.present, previous);
        self.future.push(left);
    }

    /// Goes on to [`Self::next`].
    pub fn redo(&mut self, next: Stop) {
        self.future.pop();
        self.past.push(std::mem::replace(&mut self.present, next));
    }

    /// Returns a copy that needs no graph, with at most `most` stops in each direction.
    pub fn excerpt(&self, graph: &Provenance, most: usize) -> Self {
        let mut past = Vec::from_iter(self.earlier(graph).take(most));
        past.reverse();
        Self {
            past,
            present: self.present.clone(),
            future: self.future[self.future.len().saturating_sub(most)..].to_vec(),
        }
    }

    /// Drops the farthest stops, until those in each direction take at most `most_bytes` as JSON.
    pub fn trim(&mut self, most_bytes: usize) {
        for stops in [&mut self.past, &mut self.future] {
            let mut bytes = 0;
            let too_far = stops.iter().rposition(|stop| {
                bytes += serde_json::to_vec(stop).map_or(0, |json| json.len());
                bytes > most_bytes
            });
            stops.drain(..too_far.map_or(0, |at| at + 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::provenance::{Change, Deed, Entry};

    use super::*;

    const ME: MemberId = MemberId(1);

    /// Makes a graph in which nodes 1, 2 and 3 follow each other, and a stack that is at node 3.
    fn at_third_node() -> (Provenance, UndoStack) {
        let mut graph = Provenance::default();
        for id in 1..=3 {
            graph.record(&Entry {
                member: ME,
                at: 0,
                interactions: 0,
                deed: Deed::Node {
                    id: NodeId(id),
                    parent: (id > 1).then(|| NodeId(id - 1)),
                    change: Change::View(Arc::default()),
                    shown: false,
                },
            });
        }
        let stack = UndoStack::at(graph.node(NodeId(3)).unwrap().into());
        (graph, stack)
    }

    fn earlier(stack: &UndoStack, graph: &Provenance) -> Vec<u64> {
        let stops = stack.earlier(graph);
        stops.map(|stop| stop.node.unwrap().0).collect()
    }

    #[test]
    fn undo_goes_through_unrecorded_steps_and_on_into_the_graph_and_redo_returns() {
        let (graph, mut stack) = at_third_node();
        stack.push(Stop {
            node: None,
            ..stack.present().clone()
        });
        let start = stack.present().clone();
        assert_eq!(earlier(&stack, &graph), [3, 2, 1]);
        for _ in 0..3 {
            let previous = stack.earlier(&graph).next().unwrap();
            stack.undo(previous);
        }
        assert!(earlier(&stack, &graph).is_empty());
        while let Some(next) = stack.next(&graph, ME) {
            stack.redo(next);
        }
        assert_eq!(*stack.present(), start);
        assert_eq!(earlier(&stack, &graph), [3, 2, 1]);
    }

    #[test]
    fn an_excerpt_needs_no_graph_and_keeps_the_nearest_stops() {
        let (graph, stack) = at_third_node();
        let no_graph = Provenance::default();
        assert_eq!(earlier(&stack.excerpt(&graph, 1), &no_graph), [2]);
        let mut excerpt = stack.excerpt(&graph, 5);
        assert_eq!(earlier(&excerpt, &no_graph), [2, 1]);
        excerpt.trim(serde_json::to_vec(stack.present()).unwrap().len());
        assert_eq!(earlier(&excerpt, &no_graph), [2]);
        assert_eq!(earlier(&excerpt, &graph), [2, 1]);
    }
}
