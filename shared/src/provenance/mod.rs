//! The team's provenance graph: every change of charts, filters or selection, by whom and from where.
//!
//! Undo, branching and replay all come from this one graph, as in Cutler et al.'s Trrack. Nothing
//! is ever removed from it: undo is a recorded move to a node's parent.

mod label;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use serde::{Deserialize, Serialize};

use crate::event::{Action, Event, Motion};
use crate::ids::{MemberId, NodeId};
use crate::predicate::Predicate;
use crate::view::View;

/// What one event does to the graph. Entries come in the order in which the server stored their
/// events.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub member: MemberId,
    /// Unix time in milliseconds, by the author's clock.
    pub at: i64,
    /// The length of the workspace's log of interactions just after the event.
    pub interactions: usize,
    pub deed: Deed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Deed {
    Node {
        id: NodeId,
        parent: Option<NodeId>,
        change: Change,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        shown: bool,
    },
    Move {
        how: Motion,
        to: NodeId,
    },
    Mark {
        on: NodeId,
        mark: Mark,
    },
}

impl Deed {
    /// Returns what an event does to the graph, if anything. Hovers and clicks are not nodes.
    /// `reach` must return the event's [`Action::reach`].
    pub fn of(event: &Event, reach: impl FnOnce() -> u32) -> Option<Self> {
        let change = match &event.action {
            Action::View { view } => Change::View(Arc::new(view.clone())),
            Action::Select { rows } => Change::Select {
                size: reach(),
                rows: Arc::new(rows.clone()),
            },
            Action::Move { how, to } => return Some(Self::Move { how: *how, to: *to }),
            Action::Mark { on, mark } => {
                return Some(Self::Mark {
                    on: *on,
                    mark: mark.clone(),
                });
            }
            _ => return None,
        };
        Some(Self::Node {
            id: event.node?,
            parent: event.parent,
            change,
            shown: event.shown,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    View(Arc<View>),
    Select { rows: Arc<Predicate>, size: u32 },
}

/// One member's bookmark and annotation on a node.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Mark {
    pub bookmark: bool,
    pub note: String,
}

/// What was on screen at a node.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    /// The view, which is `None` unless this node or an ancestor recorded one.
    pub view: Option<Arc<View>>,
    pub selection: Arc<Predicate>,
    pub selected: u32,
}

impl State {
    fn after(&self, change: &Change) -> Self {
        match change {
            Change::View(view) => Self {
                view: Some(view.clone()),
                ..self.clone()
            },
            Change::Select { rows, size } => Self {
                view: self.view.clone(),
                selection: rows.clone(),
                selected: *size,
            },
        }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub id: NodeId,
    pub author: MemberId,
    pub at: i64,
    pub change: Change,
    /// Whether its author was shown this state, and did not make it.
    pub shown: bool,
    pub state: State,
    pub marks: BTreeMap<MemberId, Mark>,
}

/// A member's arrival at a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit {
    pub node: NodeId,
    /// How the member moved to the node, or `None` if they created it.
    pub how: Option<Motion>,
    pub at: i64,
    pub interactions: usize,
}

/// The provenance graph, and each member's path through it. The graph is a forest: each node has at
/// most one parent.
#[derive(Clone, Default)]
pub struct Provenance {
    graph: DiGraph<Node, ()>,
    places: HashMap<NodeId, NodeIndex>,
    /// Nodes that arrived before their parent, keyed by the missing parent.
    orphans: HashMap<NodeId, Vec<NodeIndex>>,
    paths: BTreeMap<MemberId, Vec<Visit>>,
}

impl Provenance {
    /// Adds an entry to the graph, and extends its member's path.
    pub fn record(&mut self, entry: &Entry) {
        self.foresee(entry);
        let (node, how) = match entry.deed {
            Deed::Node { id, .. } => (id, None),
            Deed::Move { how, to } if self.places.contains_key(&to) => (to, Some(how)),
            Deed::Move { .. } | Deed::Mark { .. } => return,
        };
        self.paths.entry(entry.member).or_default().push(Visit {
            node,
            how,
            at: entry.at,
            interactions: entry.interactions,
        });
    }

    /// Adds an entry's node or mark without extending any path. Doing so twice is harmless. A
    /// browser calls this for its own entries, long before the server sends them back.
    pub fn foresee(&mut self, entry: &Entry) {
        match &entry.deed {
            Deed::Node {
                id,
                parent,
                change,
                shown,
            } if !self.places.contains_key(id) => {
                let state = State::default().after(change);
                let node = Node {
                    id: *id,
                    author: entry.member,
                    at: entry.at,
                    change: change.clone(),
                    shown: *shown,
                    state,
                    marks: BTreeMap::new(),
                };
                let place = self.graph.add_node(node);
                match parent.map(|parent| (parent, self.places.get(&parent).copied())) {
                    Some((_, Some(parent))) => self.attach(parent, place),
                    Some((parent, None)) => self.orphans.entry(parent).or_default().push(place),
                    None => {}
                }
                self.places.insert(*id, place);
                for orphan in self.orphans.remove(id).unwrap_or_default() {
                    // Nodes may claim each other as parents, but must not form a cycle.
                    if std::iter::successors(Some(place), |&at| self.parent_of(at))
                        .all(|ancestor| ancestor != orphan)
                    {
                        self.attach(place, orphan);
                    }
                }
            }
            Deed::Mark { on, mark } => {
                if let Some(&place) = self.places.get(on) {
                    let marks = &mut self.graph[place].marks;
                    _ = if *mark == Mark::default() {
                        marks.remove(&entry.member)
                    } else {
                        marks.insert(entry.member, mark.clone())
                    };
                }
            }
            Deed::Node { .. } | Deed::Move { .. } => {}
        }
    }

    /// Links a child to its parent, and recomputes the state of the child and all its descendants.
    fn attach(&mut self, parent: NodeIndex, child: NodeIndex) {
        self.graph.add_edge(parent, child, ());
        let mut below = vec![(parent, child)];
        while let Some((parent, child)) = below.pop() {
            self.graph[child].state = self.graph[parent].state.after(&self.graph[child].change);
            below.extend(
                self.graph
                    .neighbors_directed(child, Outgoing)
                    .map(|grandchild| (child, grandchild)),
            );
        }
    }

    fn parent_of(&self, place: NodeIndex) -> Option<NodeIndex> {
        self.graph.neighbors_directed(place, Incoming).next()
    }

    /// Clears every member's path. Call it before recording all entries again.
    pub fn forget_paths(&mut self) {
        self.paths.clear();
    }

    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.places.get(&id).map(|&place| &self.graph[place])
    }

    /// Returns all nodes, oldest first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &Node> {
        self.graph.node_indices().map(|place| &self.graph[place])
    }

    pub fn parent(&self, id: NodeId) -> Option<&Node> {
        self.parent_of(*self.places.get(&id)?)
            .map(|place| &self.graph[place])
    }

    /// Returns a node's children, newest first.
    pub fn children(&self, id: NodeId) -> impl Iterator<Item = &Node> {
        let places = self
            .places
            .get(&id)
            .into_iter()
            .flat_map(|&place| self.graph.neighbors_directed(place, Outgoing));
        places.map(|place| &self.graph[place])
    }

    pub fn paths(&self) -> &BTreeMap<MemberId, Vec<Visit>> {
        &self.paths
    }

    pub fn path(&self, member: MemberId) -> &[Visit] {
        self.paths.get(&member).map_or(&[], Vec::as_slice)
    }

    /// Returns the node that a member is at now.
    pub fn head(&self, member: MemberId) -> Option<&Node> {
        self.node(self.path(member).last()?.node)
    }

    pub fn graph(&self) -> &DiGraph<Node, ()> {
        &self.graph
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ids::RowId;

    const ANA: MemberId = MemberId(1);
    const BO: MemberId = MemberId(2);

    fn entry(member: MemberId, deed: Deed) -> Entry {
        Entry {
            member,
            at: 0,
            interactions: 0,
            deed,
        }
    }

    fn node(member: MemberId, id: u64, parent: Option<u64>, change: Change) -> Entry {
        entry(
            member,
            Deed::Node {
                id: NodeId(id),
                parent: parent.map(NodeId),
                change,
                shown: false,
            },
        )
    }

    fn select(size: u32) -> Change {
        Change::Select {
            rows: Arc::new(Predicate::Rows((0..size).map(RowId).collect())),
            size,
        }
    }

    #[test]
    fn going_back_and_acting_branches_and_loses_nothing() {
        let mut graph = Provenance::default();
        let undo = entry(
            ANA,
            Deed::Move {
                how: Motion::Undo,
                to: NodeId(1),
            },
        );
        for entry in [
            node(ANA, 1, None, Change::View(Arc::default())),
            node(ANA, 2, Some(1), select(2)),
            undo,
            node(ANA, 3, Some(1), select(3)),
        ] {
            graph.record(&entry);
        }
        assert_eq!(
            graph
                .children(NodeId(1))
                .map(|node| node.state.selected)
                .collect::<Vec<_>>(),
            [3, 2]
        );
        assert_eq!(
            graph
                .path(ANA)
                .iter()
                .map(|visit| visit.node.0)
                .collect::<Vec<_>>(),
            [1, 2, 1, 3]
        );
    }

    #[test]
    fn a_node_that_comes_before_its_parent_inherits_its_state_later() {
        let mut graph = Provenance::default();
        for entry in [
            node(BO, 3, Some(2), select(3)),
            node(BO, 2, Some(1), select(2)),
            node(ANA, 1, None, Change::View(Arc::default())),
        ] {
            graph.record(&entry);
        }
        assert!(graph.node(NodeId(3)).unwrap().state.view.is_some());
        assert_eq!(graph.parent(NodeId(2)).unwrap().author, ANA);
    }

    #[test]
    fn nodes_cannot_form_a_ring() {
        let mut graph = Provenance::default();
        for entry in [
            node(BO, 1, Some(2), select(1)),
            node(BO, 2, Some(1), select(2)),
            node(BO, 3, Some(3), select(3)),
        ] {
            graph.record(&entry);
        }
        assert!(!petgraph::algo::is_cyclic_directed(graph.graph()));
    }
}
