//! The map of how everyone explored, after Walchshofer et al., "Provectories": what is asked for,
//! and what is drawn.

use serde::{Deserialize, Serialize};

use crate::ids::{MemberId, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Layout {
    /// ForceAtlas2: states that follow one another lie together.
    Topology,
    /// `Tsne`, `Umap` and `Mds` put similar states together.
    Tsne,
    Umap,
    Mds,
    /// A blend of both kinds, from 0 (all topology) to 100 (all similarity).
    Hybrid(u8),
}

/// How much each part of a state counts in the distance between two, from 0 to 100. States that
/// differ only in parts of weight 0 merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Weights {
    /// A category: the first chart's kind and aggregate.
    pub chart: u8,
    /// A set: which attribute is on which channel, over all charts.
    pub attributes: u8,
    /// A boolean: whether any filter is on.
    pub filtered: u8,
    /// A set of what the filters keep, and numbers for their bounds.
    pub filters: u8,
    /// The selection, on a 10 × 10 grid over the first chart's axes.
    pub selection: u8,
    /// A number: how many rows are selected.
    pub selected: u8,
}

impl Default for Weights {
    fn default() -> Self {
        Self {
            chart: 50,
            attributes: 50,
            filtered: 25,
            filters: 50,
            selection: 50,
            selected: 25,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MapSpec {
    pub layout: Layout,
    pub weights: Weights,
}

/// The node id of the empty state that precedes a journey which opens with a selection, as an
/// imported one may.
pub const BLANK: NodeId = NodeId(0);

/// A position in `Map::points`.
pub type PointIndex = u32;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Map {
    /// Under the same weights and journeys, every layout has the same points in the same order.
    pub points: Vec<MapPoint>,
    /// Each member's visits in order, one for each step of their journey.
    pub curves: Vec<(MemberId, Vec<PointIndex>)>,
    /// The findings, the most telling first.
    pub findings: Vec<Finding>,
}

/// One point of the map, which stands for all equal states.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MapPoint {
    /// `x` and `y` both lie within 0 to 1, on the same scale.
    pub x: f32,
    pub y: f32,
    /// The first node that had this state.
    pub node: NodeId,
    /// How often anyone arrived at this state.
    pub visits: u32,
    /// How many rows `node` has selected. On a large table it is an estimate, good enough to choose
    /// a colour.
    pub selected: u32,
}

/// A pattern in the members' journeys that the map points out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub kind: FindingKind,
    pub members: Vec<MemberId>,
    /// The states that the finding is about, in the order visited where that matters.
    pub points: Vec<PointIndex>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FindingKind {
    /// A member came back to a state by another way.
    Loop,
    /// A member switched back and forth between two states this many times.
    Toggling(u32),
    /// A member went some steps, came back the same way or jumped back, and nobody went on from there.
    DeadEnd,
    /// Several members went through these states in this order.
    SharedPath,
    /// Several members ended at this state, or at ones very like it.
    Convergence,
    /// A group of members whose journeys are alike.
    Alike,
}
