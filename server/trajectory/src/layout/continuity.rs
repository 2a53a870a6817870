//! Keeps a map recognisable as states arrive: old points are held near their old places, and new
//! ones start beside the old points most like them.

use sightline_shared::map::Map;

use super::metric::Metric;
use super::vec2::Vec2;
use super::{CENTRE, Method};
use crate::model::MapModel;
use crate::{Progress, seeded_rng};

/// With a smaller share of old points, holding them would spoil the map, which is drawn afresh.
const MIN_OLD_SHARE: f32 = 1.0 / 3.0;
/// How far an old point may move, in map widths: `MIN_SLACK`, plus `SLACK_PER_NEW_SHARE` times the
/// share of points that are new. The slack lets a map that grows state by state correct itself.
const MIN_SLACK: f32 = 0.005;
const SLACK_PER_NEW_SHARE: f32 = 0.2;
/// How far from an old point a new one starts, in map widths.
const SCATTER: f32 = 0.01;
/// The search for a layout's width runs from its greatest width down to that divided by this
/// factor.
const WIDTH_RANGE: f32 = 500.0;
const WIDTH_BISECTIONS: usize = 9;

/// Where each point was on the previous map, measured from its centre.
pub struct Anchors(Vec<Option<Vec2>>);

impl Anchors {
    pub fn new(model: &MapModel, previous: Option<&Map>) -> Self {
        let mut anchors = vec![None; model.points.len()];
        for old in previous.iter().flat_map(|map| &map.points) {
            let on_map = [old.x, old.y].iter().all(|at| (0.0..=1.0).contains(at));
            if let Some(&point) = model.point_of.get(&old.node).filter(|_| on_map) {
                anchors[point as usize].get_or_insert(Vec2::new(old.x, old.y) - CENTRE);
            }
        }
        Self(anchors)
    }

    /// Returns the old positions, if no point is new.
    pub fn unchanged(&self) -> Option<Vec<Vec2>> {
        self.0.iter().copied().collect()
    }

    fn old(&self) -> impl Iterator<Item = (usize, Vec2)> {
        let all = self.0.iter().enumerate();
        all.filter_map(|(point, anchor)| Some((point, (*anchor)?)))
    }

    fn old_share(&self) -> f32 {
        self.old().count() as f32 / self.0.len() as f32
    }

    pub fn can_hold(&self) -> bool {
        self.old().count() > 2 && self.old_share() >= MIN_OLD_SHARE
    }

    /// Returns starting positions: old points where they were, and each new one beside the nearest
    /// point that already has a position.
    pub fn start(&self, metric: Metric, progress: &Progress) -> Option<Vec<Vec2>> {
        let mut rng = seeded_rng();
        let mut placed = self.0.clone();
        for point in (0..placed.len()).filter(|&point| self.0[point].is_none()) {
            progress.go_on()?;
            let others = metric.row(point).into_iter().zip(&placed);
            let others = others.filter_map(|(distance, position)| Some((distance, (*position)?)));
            let nearest = others.min_by(|a, b| a.0.total_cmp(&b.0));
            let beside = nearest.map_or(Vec2::ORIGIN, |(_, position)| position);
            placed[point] = Some(beside + Vec2::random(&mut rng, SCATTER));
        }
        Some(placed.into_iter().flatten().collect())
    }

    /// Pulls back the old points that strayed, in a layout where the map is `width` wide.
    pub fn hold(&self, positions: &mut [Vec2], width: f32) {
        let slack = MIN_SLACK + SLACK_PER_NEW_SHARE * (1.0 - self.old_share());
        for (point, anchor) in self.old() {
            positions[point] =
                anchor * width + (positions[point] - anchor * width).at_most(slack * width);
        }
    }

    /// Turns, and perhaps mirrors, a fresh layout to face the way that the old one did.
    pub fn orient(&self, positions: &mut [Vec2]) {
        let old: Vec<Vec2> = self.old().map(|(_, anchor)| anchor).collect();
        let centre = Vec2::mean(&old);
        let turn = |mirror: f32| {
            let pairs = self.old().map(|(point, anchor)| {
                let (from, to) = (positions[point], anchor - centre);
                let from = Vec2::new(from.x, from.y * mirror);
                Vec2::new(from.dot(to), from.x * to.y - from.y * to.x)
            });
            (mirror, pairs.sum::<Vec2>())
        };
        let (plain, mirrored) = (turn(1.0), turn(-1.0));
        let better = mirrored.1.squared() > plain.1.squared();
        let (mirror, fit) = if better { mirrored } else { plain };
        let (sin, cos) = fit.y.atan2(fit.x).sin_cos();
        for position in positions {
            let (x, y) = (position.x, position.y * mirror);
            *position = Vec2::new(x * cos - y * sin, x * sin + y * cos);
        }
    }
}

/// Finds the width at which the method's forces neither swell nor shrink a map. It is needed
/// because a map does not record how wide its layout was.
pub fn natural_width(method: &mut dyn Method, map: &[Vec2], progress: &Progress) -> Option<f32> {
    let centre = Vec2::mean(map);
    let mut high = method.schedule().greatest_width;
    let mut low = high / WIDTH_RANGE;
    for _ in 0..WIDTH_BISECTIONS {
        progress.go_on()?;
        let width = (low * high).sqrt();
        let positions: Vec<Vec2> = map
            .iter()
            .map(|&position| (position - centre) * width)
            .collect();
        let forces = method.forces(&positions).into_iter().zip(&positions);
        if forces
            .map(|(force, &position)| force.dot(position))
            .sum::<f32>()
            > 0.0
        {
            low = width;
        } else {
            high = width;
        }
    }
    Some(high)
}
