//! Keeps a map recognisable as states arrive: old points are held near their old places, and new
//! ones start beside the old points most like them.

use sightline_shared::map::Map;

use super::metric::Metric;
use super::spot::Spot;
use super::{CENTRE, Method};
use crate::atlas::Atlas;
use crate::{Progress, seeded};

/// With a smaller share of old points, holding them would spoil the map, which is drawn afresh.
const LEAST_OLD_SHARE: f32 = 1.0 / 3.0;
/// How far an old point may move, in map widths: a little always, and more for each share of the
/// points that is new. The slack lets a map that grows state by state mend itself.
const LEAST_SLACK: f32 = 0.005;
const SLACK_PER_NEW_SHARE: f32 = 0.2;
/// How far from an old point a new one starts, in map widths.
const SCATTER: f32 = 0.01;
/// The widths that are tried for a layout reach from its greatest down by this factor.
const WIDTH_RANGE: f32 = 500.0;
const WIDTH_BISECTIONS: usize = 9;

/// Where each point was on the previous map, measured from its centre.
pub struct Anchors(Vec<Option<Spot>>);

impl Anchors {
    pub fn new(atlas: &Atlas, previous: Option<&Map>) -> Self {
        let mut anchors = vec![None; atlas.points.len()];
        for old in previous.iter().flat_map(|map| &map.points) {
            let on_map = [old.x, old.y].iter().all(|at| (0.0..=1.0).contains(at));
            if let Some(&point) = atlas.point_of.get(&old.node).filter(|_| on_map) {
                anchors[point as usize].get_or_insert(Spot::new(old.x, old.y) - CENTRE);
            }
        }
        Self(anchors)
    }

    /// The old places, if no point is new.
    pub fn unchanged(&self) -> Option<Vec<Spot>> {
        self.0.iter().copied().collect()
    }

    fn old(&self) -> impl Iterator<Item = (usize, Spot)> {
        let all = self.0.iter().enumerate();
        all.filter_map(|(point, anchor)| Some((point, (*anchor)?)))
    }

    fn old_share(&self) -> f32 {
        self.old().count() as f32 / self.0.len() as f32
    }

    pub fn can_hold(&self) -> bool {
        self.old().count() > 2 && self.old_share() >= LEAST_OLD_SHARE
    }

    /// Old points where they were, and each new one beside the nearest that already has a place.
    pub fn start(&self, metric: Metric, progress: &Progress) -> Option<Vec<Spot>> {
        let mut rng = seeded();
        let mut placed = self.0.clone();
        for point in (0..placed.len()).filter(|&point| self.0[point].is_none()) {
            progress.go_on()?;
            let others = metric.row(point).into_iter().zip(&placed);
            let others = others.filter_map(|(distance, spot)| Some((distance, (*spot)?)));
            let nearest = others.min_by(|a, b| a.0.total_cmp(&b.0));
            let beside = nearest.map_or(Spot::ORIGIN, |(_, spot)| spot);
            placed[point] = Some(beside + Spot::random(&mut rng, SCATTER));
        }
        Some(placed.into_iter().flatten().collect())
    }

    /// Pulls back the old points that strayed, in a layout where the map is `width` wide.
    pub fn hold(&self, spots: &mut [Spot], width: f32) {
        let slack = LEAST_SLACK + SLACK_PER_NEW_SHARE * (1.0 - self.old_share());
        for (point, anchor) in self.old() {
            spots[point] = anchor * width + (spots[point] - anchor * width).at_most(slack * width);
        }
    }

    /// Turns, and perhaps mirrors, a fresh layout to face the way that the old one did.
    pub fn orient(&self, spots: &mut [Spot]) {
        let old: Vec<Spot> = self.old().map(|(_, anchor)| anchor).collect();
        let centre = Spot::mean(&old);
        let turn = |mirror: f32| {
            let pairs = self.old().map(|(point, anchor)| {
                let (from, to) = (spots[point], anchor - centre);
                let from = Spot::new(from.x, from.y * mirror);
                Spot::new(from.dot(to), from.x * to.y - from.y * to.x)
            });
            (mirror, pairs.sum::<Spot>())
        };
        let (plain, mirrored) = (turn(1.0), turn(-1.0));
        let better = mirrored.1.squared() > plain.1.squared();
        let (mirror, fit) = if better { mirrored } else { plain };
        let (sin, cos) = fit.y.atan2(fit.x).sin_cos();
        for spot in spots {
            let (x, y) = (spot.x, spot.y * mirror);
            *spot = Spot::new(x * cos - y * sin, x * sin + y * cos);
        }
    }
}

/// A map does not record how wide its layout was. This finds the width at which the method's forces
/// neither swell nor shrink it.
pub fn natural_width(method: &mut dyn Method, map: &[Spot], progress: &Progress) -> Option<f32> {
    let centre = Spot::mean(map);
    let mut high = method.schedule().greatest_width;
    let mut low = high / WIDTH_RANGE;
    for _ in 0..WIDTH_BISECTIONS {
        progress.go_on()?;
        let width = (low * high).sqrt();
        let spots: Vec<Spot> = map.iter().map(|&spot| (spot - centre) * width).collect();
        let forces = method.forces(&spots).into_iter().zip(&spots);
        if forces.map(|(force, &spot)| force.dot(spot)).sum::<f32>() > 0.0 {
            low = width;
        } else {
            high = width;
        }
    }
    Some(high)
}
