//! How the mark of a group of rows looks, given who has seen them and which are selected.

use sightline_charts::shapes::{self, Look, UNSEEN_TINT};
use web_sys::CanvasRenderingContext2d as Context2d;

use super::marks::{self, Shading};
use super::pen::CanvasPen;
use super::{Coloring, Scene};
use crate::model::Rgb;
use crate::model::attention::SeenBy;
use crate::model::traces::TraceMode;

const TEAMMATES_TINT: f64 = 0.55;

/// `weights` has the attention that each group has had, and then the greatest of those.
fn look(
    scene: &Scene,
    shading: &Shading,
    weights: &(Vec<f32>, f32),
    at: usize,
    color: Rgb,
) -> Look {
    let (theme, style, group) = (&shading.theme, shading.style, &scene.groups()[at]);
    let tint = |strength| theme.surface.towards(color, strength);
    match style.shown {
        _ if let Some(dwell) = shading.dwell => {
            let level = dwell.groups.get(at).copied().unwrap_or(0.0);
            let color = if dwell.blurs {
                color
            } else {
                marks::faded(color, level, theme)
            };
            Look {
                cell: Some(marks::faded(
                    scene.plot.coloring.color(group.shade, theme),
                    level,
                    theme,
                )),
                ..Look::new(vec![(1.0, color)], color, level > 0.0)
            }
        }
        _ if shading.emphasis.is_some() || style.shown == TraceMode::Off => {
            Look::plain(group, color, theme, shading.emphasis)
        }
        TraceMode::Seen => {
            let mut counts = [0; 3];
            group
                .rows
                .iter()
                .for_each(|&row| counts[shading.log.seen_by(row) as usize] += 1);
            let [mine, teammates] = [SeenBy::Me, SeenBy::Teammates]
                .map(|by| f64::from(counts[by as usize]) / group.rows.len() as f64);
            let fills = vec![
                (1.0, tint(UNSEEN_TINT)),
                (mine + teammates, tint(TEAMMATES_TINT)),
                (mine, color),
            ];
            Look::new(fills, color, mine + teammates > 0.0)
        }
        _ => {
            let trace = style
                .level(weights.0[at], weights.1, shading.weights.total)
                .map(|level| style.color(level, theme.dark));
            let outline = if matches!(scene.plot.coloring, Coloring::Plain) {
                theme.muted
            } else {
                color
            };
            Look {
                outline_px: if scene.plot.coloring.slots().is_some() {
                    2.5
                } else {
                    1.0
                },
                ..Look::new(
                    vec![(1.0, trace.unwrap_or(theme.surface))],
                    outline,
                    trace.is_some(),
                )
            }
        }
    }
}

pub fn paint(ctx: &Context2d, scene: &Scene, shading: &Shading) {
    let by_row = &shading.weights.by_row;
    let groups = scene
        .groups()
        .iter()
        .filter(|_| shading.style.shows_weights());
    let weights = Vec::<f32>::from_iter(groups.map(|group| {
        group
            .rows
            .iter()
            .filter_map(|row| by_row.get(row.index()))
            .sum()
    }));
    let greatest = weights.iter().copied().fold(0.0, f32::max);
    let weights = (weights, greatest);
    let look = |at: usize, color| {
        if let Some(dwell) = shading.dwell.filter(|dwell| dwell.blurs) {
            ctx.set_filter(&format!(
                "blur({:.1}px)",
                5.0 * dwell.groups.get(at).unwrap_or(&0.0)
            ));
        }
        look(scene, shading, &weights, at, color)
    };
    shapes::paint(
        &mut CanvasPen(ctx),
        scene,
        &shading.theme,
        shading.emphasis,
        &look,
        &|| ctx.set_filter("none"),
    );
}
