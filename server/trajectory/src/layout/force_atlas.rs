//! The layout by topology, after Jacomy et al., "ForceAtlas2, a Continuous Graph Layout Algorithm
//! for Handy Network Visualization Designed for the Gephi Software".
//!
//! It is implemented here because the `forceatlas2` crate is under the AGPL.

use super::vec2::Vec2;
use super::{Method, Schedule, quadtree};
use crate::model::StateGraph;

const REPULSION: f32 = 2.0;
/// Keeps the unconnected parts of a graph in view.
const GRAVITY: f32 = 1.0;
/// Keeps the push between coincident points finite, in squared units of the layout.
const SOFTENING: f32 = 0.01;
/// How much swinging is tolerated for each unit of useful movement.
const TOLERANCE: f32 = 1.0;
/// The most by which the speed is multiplied in one step.
const MAX_RISE: f32 = 1.5;
const FIRST_SPEED: f32 = 0.1;
const MAX_SPEED: f32 = 10.0;

pub struct ForceAtlas<'a> {
    graph: &'a StateGraph,
    /// One more than each point's degree.
    masses: Vec<f32>,
    last_forces: Vec<Vec2>,
    speed: f32,
}

impl<'a> ForceAtlas<'a> {
    pub fn new(graph: &'a StateGraph) -> Self {
        let mass = |point| graph.out_degree(point as u32) as f32 + 1.0;
        Self {
            graph,
            masses: (0..graph.node_count()).map(mass).collect(),
            last_forces: vec![Vec2::ORIGIN; graph.node_count()],
            speed: FIRST_SPEED,
        }
    }
}

impl Method for ForceAtlas<'_> {
    fn schedule(&self) -> Schedule {
        let points = self.masses.len() as f32;
        Schedule {
            steps: 600,
            settling_steps: 80,
            first_width: 30.0 * points.sqrt(),
            greatest_width: 100.0 * points,
        }
    }

    fn forces(&mut self, positions: &[Vec2]) -> Vec<Vec2> {
        let kernel = |squared| (REPULSION / (squared + SOFTENING), 0.0);
        let (mut forces, _) = quadtree::repel(positions, |point| self.masses[point], kernel);
        let centre = Vec2::mean(positions);
        for (point, (force, &position)) in forces.iter_mut().zip(positions).enumerate() {
            let linked = self.graph.neighbors_slice(point as u32).iter();
            let pull: Vec2 = linked
                .map(|&other| positions[other as usize] - position)
                .sum();
            *force = (*force + (centre - position).at_most(GRAVITY)) * self.masses[point] + pull;
        }
        forces
    }

    fn advance(&mut self, positions: &mut [Vec2], _time: f32) {
        let forces = self.forces(positions);
        let (mut swinging, mut traction) = (f32::MIN_POSITIVE, 0.0);
        for ((&now, &last), mass) in forces.iter().zip(&self.last_forces).zip(&self.masses) {
            swinging += mass * (now - last).length();
            traction += mass * (now + last).length() / 2.0;
        }
        let greatest = (self.speed * MAX_RISE).min(MAX_SPEED);
        self.speed = (TOLERANCE * traction / swinging)
            .max(f32::EPSILON)
            .min(greatest);
        for (point, position) in positions.iter_mut().enumerate() {
            let swing = self.masses[point] * (forces[point] - self.last_forces[point]).length();
            *position += forces[point] * (self.speed / (1.0 + (self.speed * swing).sqrt()));
        }
        self.last_forces = forces;
    }
}
