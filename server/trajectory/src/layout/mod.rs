//! Gives each point a place, by one of the layouts in section 4.3 of Walchshofer et al.,
//! "Provectories". All run on one thread from a fixed seed, so a map can be drawn again exactly.

mod affinity;
mod continuity;
mod force_atlas;
mod mds;
mod metric;
mod quadtree;
mod tsne;
mod umap;
mod vec2;

use sightline_shared::map::{Layout, Map};

use crate::model::MapModel;
use crate::phase;
use crate::{Progress, seeded_rng};
use continuity::{Anchors, natural_width};
use metric::Metric;
use vec2::Vec2;

const CENTRE: Vec2 = Vec2::new(0.5, 0.5);
/// The share of the map that a fresh layout fills. The rest is room for new points.
const FILLED: f32 = 0.92;
/// The least share of its width that the frame keeps from one map to the next.
const MIN_FRAME_SHARE: f32 = 0.99;
/// The random offset that separates points which would start at the same place, as a share of the
/// layout's width.
const JITTER: f32 = 0.002;
const SLIDER_END: u8 = 100;

/// How long a method runs, and how wide its layouts are in the method's own units.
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
    fn forces(&mut self, positions: &[Vec2]) -> Vec<Vec2>;

    /// Takes one step. `time` runs from 0 to 1 over the schedule.
    fn advance(&mut self, positions: &mut [Vec2], time: f32);
}

/// Each point's place within the unit square, or `None` if cancelled.
pub fn place(
    model: &MapModel,
    layout: Layout,
    previous: Option<&Map>,
    progress: &Progress,
) -> Option<Vec<Vec2>> {
    let anchors = Anchors::new(model, previous);
    let positions = match anchors.unchanged() {
        Some(positions) => positions,
        None if model.points.len() == 1 => vec![Vec2::ORIGIN],
        None => {
            let (metric, mut method) = prepare(model, layout, progress)?;
            if anchors.can_hold() {
                settle(&mut *method, metric, &anchors, progress)?
            } else {
                lay_out_fresh(&mut *method, metric, &anchors, progress)?
            }
        }
    };
    let on_map = |position: Vec2| Vec2::new(position.x.clamp(0.0, 1.0), position.y.clamp(0.0, 1.0));
    Some(
        positions
            .into_iter()
            .map(|position| on_map(position + CENTRE))
            .collect(),
    )
}

fn prepare<'a>(
    model: &'a MapModel,
    layout: Layout,
    progress: &Progress,
) -> Option<(Metric<'a>, Box<dyn Method + 'a>)> {
    let similarity = match layout {
        Layout::Topology => 0.0,
        Layout::Hybrid(slider) => f32::from(slider.min(SLIDER_END)) / f32::from(SLIDER_END),
        Layout::Tsne | Layout::Umap | Layout::Mds => 1.0,
    };
    let metric = Metric::blend(model, similarity);
    let method: Box<dyn Method> = match layout {
        Layout::Topology => Box::new(force_atlas::ForceAtlas::new(&model.graph)),
        Layout::Tsne | Layout::Hybrid(_) => Box::new(tsne::Tsne::new(metric, progress)?),
        Layout::Umap => Box::new(umap::Umap::new(metric, progress)?),
        Layout::Mds => Box::new(mds::Mds::new(metric, progress)?),
    };
    Some((metric, method))
}

fn lay_out_fresh(
    method: &mut dyn Method,
    metric: Metric,
    anchors: &Anchors,
    progress: &Progress,
) -> Option<Vec<Vec2>> {
    let Schedule {
        steps, first_width, ..
    } = method.schedule();
    let mut positions = mds::classical(metric, progress)?;
    resize(&mut positions, first_width);
    let mut rng = seeded_rng();
    for position in &mut positions {
        *position += Vec2::random(&mut rng, JITTER * first_width);
    }
    for step in 0..steps {
        progress.report(phase::PLACING, step, steps)?;
        method.advance(&mut positions, step as f32 / steps as f32);
    }
    anchors.orient(&mut positions);
    resize(&mut positions, FILLED);
    Some(positions)
}

fn settle(
    method: &mut dyn Method,
    metric: Metric,
    anchors: &Anchors,
    progress: &Progress,
) -> Option<Vec<Vec2>> {
    let Schedule {
        steps,
        settling_steps,
        ..
    } = method.schedule();
    let mut positions = anchors.start(metric, progress)?;
    let width = natural_width(method, &positions, progress)?;
    positions
        .iter_mut()
        .for_each(|position| *position = *position * width);
    for step in 0..settling_steps {
        progress.report(phase::PLACING, step, settling_steps)?;
        method.advance(
            &mut positions,
            1.0 - (settling_steps - step) as f32 / steps as f32,
        );
        anchors.hold(&mut positions, width);
    }
    // The frame shifts and widens only as far as it must to take in every point. If the points have
    // drawn together, the frame shrinks, but slowly.
    let (low, high) = Vec2::corners(&positions);
    let side = (high - low).longer_side();
    let frame = (side / FILLED)
        .clamp(MIN_FRAME_SHARE * width, width)
        .max(side);
    let middle = |low: f32, high: f32| 0f32.max(high - frame / 2.0).min(low + frame / 2.0);
    let middle = Vec2::new(middle(low.x, high.x), middle(low.y, high.y));
    Some(
        positions
            .into_iter()
            .map(|position| (position - middle) * (1.0 / frame))
            .collect(),
    )
}

/// Centres a layout on the origin, with its longer side `width` long.
fn resize(positions: &mut [Vec2], width: f32) {
    let (low, high) = Vec2::corners(positions);
    let side = (high - low).longer_side();
    let factor = if side > f32::EPSILON * f32::EPSILON {
        width / side
    } else {
        0.0
    };
    for position in positions {
        *position = (*position - (low + high) * 0.5) * factor;
    }
}
