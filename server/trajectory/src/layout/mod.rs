//! Gives each point a place, by one of the layouts in section 4.3 of Walchshofer et al.,
//! "Provectories". All run on one thread from a fixed seed, so a map can be drawn again exactly.

mod affinity;
mod continuity;
mod force_atlas;
mod mds;
mod metric;
mod quadtree;
mod spot;
mod tsne;
mod umap;

use sightline_shared::map::{Layout, Map};

use crate::atlas::Atlas;
use crate::phase;
use crate::{Progress, seeded};
use continuity::{Anchors, natural_width};
use metric::Metric;
use spot::Spot;

const CENTRE: Spot = Spot::new(0.5, 0.5);
/// The share of the map that a fresh layout fills. The rest is room for new points.
const FILLED: f32 = 0.92;
/// The least share of its width that the frame keeps from one map to the next.
const CLOSING_IN: f32 = 0.99;
/// Parts points that would start on one another, as a share of the layout's width.
const JITTER: f32 = 0.002;
const SLIDER_END: u8 = 100;

/// Widths are in the method's own units.
struct Schedule {
    steps: usize,
    /// How many of the last steps are run again when new points join a map.
    settling_steps: usize,
    first_width: f32,
    greatest_width: f32,
}

/// A way to improve a layout step by step.
trait Method {
    fn schedule(&self) -> Schedule;

    /// Which way each point is pushed at the end of the schedule.
    fn forces(&mut self, spots: &[Spot]) -> Vec<Spot>;

    /// One step, at a time from 0 to 1 of the schedule.
    fn advance(&mut self, spots: &mut [Spot], time: f32);
}

/// Each point's place within the unit square, or `None` if cancelled.
pub fn place(
    atlas: &Atlas,
    layout: Layout,
    previous: Option<&Map>,
    progress: &Progress,
) -> Option<Vec<Spot>> {
    let anchors = Anchors::new(atlas, previous);
    let spots = match anchors.unchanged() {
        Some(spots) => spots,
        None if atlas.points.len() == 1 => vec![Spot::ORIGIN],
        None => {
            let (metric, mut method) = prepare(atlas, layout, progress)?;
            if anchors.can_hold() {
                settle(&mut *method, metric, &anchors, progress)?
            } else {
                afresh(&mut *method, metric, &anchors, progress)?
            }
        }
    };
    let on_map = |spot: Spot| Spot::new(spot.x.clamp(0.0, 1.0), spot.y.clamp(0.0, 1.0));
    Some(
        spots
            .into_iter()
            .map(|spot| on_map(spot + CENTRE))
            .collect(),
    )
}

fn prepare<'a>(
    atlas: &'a Atlas,
    layout: Layout,
    progress: &Progress,
) -> Option<(Metric<'a>, Box<dyn Method + 'a>)> {
    let similarity = match layout {
        Layout::Topology => 0.0,
        Layout::Hybrid(slider) => f32::from(slider.min(SLIDER_END)) / f32::from(SLIDER_END),
        Layout::Tsne | Layout::Umap | Layout::Mds => 1.0,
    };
    let metric = Metric::blend(atlas, similarity);
    let method: Box<dyn Method> = match layout {
        Layout::Topology => Box::new(force_atlas::ForceAtlas::new(&atlas.graph)),
        Layout::Tsne | Layout::Hybrid(_) => Box::new(tsne::Tsne::new(metric, progress)?),
        Layout::Umap => Box::new(umap::Umap::new(metric, progress)?),
        Layout::Mds => Box::new(mds::Mds::new(metric, progress)?),
    };
    Some((metric, method))
}

fn afresh(
    method: &mut dyn Method,
    metric: Metric,
    anchors: &Anchors,
    progress: &Progress,
) -> Option<Vec<Spot>> {
    let Schedule {
        steps, first_width, ..
    } = method.schedule();
    let mut spots = mds::classical(metric, progress)?;
    resize(&mut spots, first_width);
    let mut rng = seeded();
    for spot in &mut spots {
        *spot += Spot::random(&mut rng, JITTER * first_width);
    }
    for step in 0..steps {
        progress.report(phase::PLACING, step, steps)?;
        method.advance(&mut spots, step as f32 / steps as f32);
    }
    anchors.orient(&mut spots);
    resize(&mut spots, FILLED);
    Some(spots)
}

fn settle(
    method: &mut dyn Method,
    metric: Metric,
    anchors: &Anchors,
    progress: &Progress,
) -> Option<Vec<Spot>> {
    let Schedule {
        steps,
        settling_steps,
        ..
    } = method.schedule();
    let mut spots = anchors.start(metric, progress)?;
    let width = natural_width(method, &spots, progress)?;
    spots.iter_mut().for_each(|spot| *spot = *spot * width);
    for step in 0..settling_steps {
        progress.report(phase::PLACING, step, settling_steps)?;
        method.advance(
            &mut spots,
            1.0 - (settling_steps - step) as f32 / steps as f32,
        );
        anchors.hold(&mut spots, width);
    }
    // The frame shifts and widens only as far as it must to take in every point. Where the points
    // have drawn together it closes in, but slowly.
    let (low, high) = Spot::corners(&spots);
    let side = (high - low).longer_side();
    let frame = (side / FILLED).clamp(CLOSING_IN * width, width).max(side);
    let middle = |low: f32, high: f32| 0f32.max(high - frame / 2.0).min(low + frame / 2.0);
    let middle = Spot::new(middle(low.x, high.x), middle(low.y, high.y));
    Some(
        spots
            .into_iter()
            .map(|spot| (spot - middle) * (1.0 / frame))
            .collect(),
    )
}

/// Centres a layout on the origin, with its longer side `width` long.
fn resize(spots: &mut [Spot], width: f32) {
    let (low, high) = Spot::corners(spots);
    let side = (high - low).longer_side();
    let factor = if side > f32::EPSILON * f32::EPSILON {
        width / side
    } else {
        0.0
    };
    for spot in spots {
        *spot = (*spot - (low + high) * 0.5) * factor;
    }
}
