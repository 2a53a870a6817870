//! Draws the marks that stand for groups of rows: bars, the points of lines, cells and boxes.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::ops::Range;

use sightline_shared::view::ChartKind;
use wasm_bindgen::JsValue;
use web_sys::CanvasRenderingContext2d as Context2d;

use super::coloring::{Coloring, Theme};
use super::groups::Aggregated;
use super::marks::{self, DIMMED, Shading};
use super::rect::Rect;
use super::scene::Scene;
use crate::model::Rgb;
use crate::model::attention::SeenBy;
use crate::model::traces::TraceMode;

pub const POINT_RADIUS_PX: f64 = 3.8;
const UNSEEN_TINT: f64 = 0.16;
const TEAMMATES_TINT: f64 = 0.55;
/// A cell's colour shows its value, so its traces get a strip of this height along its foot.
const CELL_STRIP_PX: f64 = 5.0;

/// The shares of a group's rows that are seen or emphasised, and their total weight.
struct Shares {
    mine: f64,
    seen: f64,
    emphasised: f64,
    weight: f32,
}

fn shares(group: &Aggregated, shading: &Shading) -> Shares {
    let (mut counts, mut emphasised, mut weight) = ([0; 3], 0, 0.0);
    for &row in &group.rows {
        counts[shading.log.seen_by(row) as usize] += 1;
        emphasised += usize::from(shading.emphasis.is_none_or(|rows| rows.contains(row)));
        weight += shading.weights.by_row.get(row.index()).unwrap_or(&0.0);
    }
    let share = |count: usize| count as f64 / group.rows.len() as f64;
    let mine = share(counts[SeenBy::Me as usize]);
    Shares {
        mine,
        seen: mine + share(counts[SeenBy::Teammates as usize]),
        emphasised: share(emphasised),
        weight,
    }
}

/// The shares of all of a chart's groups, and the greatest of their weights.
pub struct Levels(Vec<Shares>, f32);

impl Levels {
    pub fn of(scene: &Scene, shading: &Shading) -> Self {
        let all = Vec::from_iter(scene.groups().iter().map(|group| shares(group, shading)));
        let greatest = all.iter().map(|shares| shares.weight).fold(0.0, f32::max);
        Self(all, greatest)
    }
}

/// Each fill covers a share of the mark from its base, so the longest comes first.
struct Look {
    fills: Vec<(f64, Rgb)>,
    outline: Rgb,
    /// Whether it shows that anyone has attended to the group or selected from it.
    stands_out: bool,
}

fn look(
    scene: &Scene,
    shading: &Shading,
    Levels(all, greatest): &Levels,
    at: usize,
    color: Rgb,
) -> Look {
    let (theme, style, shares) = (&shading.theme, shading.style, &all[at]);
    let tint = |strength| theme.surface.towards(color, strength);
    let (fills, outline, stands_out) = match style.shown {
        _ if let Some(dwell) = shading.dwell => {
            let level = dwell.groups.get(at).copied().unwrap_or(0.0);
            let color = if dwell.blurs {
                color
            } else {
                marks::faded(color, level, theme)
            };
            (vec![(1.0, color)], color, level > 0.0)
        }
        _ if shading.emphasis.is_some() => (
            vec![(1.0, tint(UNSEEN_TINT / 2.0)), (shares.emphasised, color)],
            tint(if shares.emphasised > 0.0 { 1.0 } else { DIMMED }),
            shares.emphasised > 0.0,
        ),
        TraceMode::Off => (vec![(1.0, tint(0.85))], color, false),
        TraceMode::Seen => (
            vec![
                (1.0, tint(UNSEEN_TINT)),
                (shares.seen, tint(TEAMMATES_TINT)),
                (shares.mine, color),
            ],
            color,
            shares.seen > 0.0,
        ),
        _ => {
            let trace = style
                .level(shares.weight, *greatest, shading.weights.total)
                .map(|level| style.color(level, theme.dark));
            let outline = if matches!(scene.plot.coloring, Coloring::Plain) {
                theme.muted
            } else {
                color
            };
            (
                vec![(1.0, trace.unwrap_or(theme.surface))],
                outline,
                trace.is_some(),
            )
        }
    };
    Look {
        fills,
        outline,
        stands_out,
    }
}

/// Draws the groups of one pane, given by their positions.
pub fn paint(
    ctx: &Context2d,
    scene: &Scene,
    shading: &Shading,
    levels: &Levels,
    groups: Range<usize>,
) -> Result<(), JsValue> {
    let (theme, plot) = (&shading.theme, &scene.plot);
    let in_sight = Vec::from_iter(
        groups
            .clone()
            .filter(|&at| scene.visible_rect_of(&plot.groups[at]).is_some()),
    );
    let mut is_crowded = false;
    if plot.kind == ChartKind::Line {
        paint_lines(ctx, scene, shading, &plot.groups[groups]);
        let columns = in_sight
            .chunk_by(|&a, &b| plot.groups[a].key.x == plot.groups[b].key.x)
            .count();
        is_crowded = columns as f64 * 2.0 * POINT_RADIUS_PX > scene.layout.panes[0].frame.width();
    }
    ctx.set_line_width(
        if shading.style.shows_weights() && plot.coloring.slots().is_some() {
            2.5
        } else {
            1.0
        },
    );
    // If a bar's length counts rows, shares fill it from its base. Otherwise they fill it from the
    // side, so that they are not read as values.
    let counts_rows = plot.measure.is_some_and(|measure| measure.column.is_none());
    for at in in_sight {
        let (group, rect) = (&plot.groups[at], scene.rect_of(&plot.groups[at]));
        let color = plot.coloring.color(group.shade, theme);
        let look = look(
            scene,
            shading,
            levels,
            at,
            if plot.kind == ChartKind::HeatMap {
                theme.ink
            } else {
                color
            },
        );
        if is_crowded && !look.stands_out {
            continue;
        }
        if let Some(dwell) = shading.dwell.filter(|dwell| dwell.blurs) {
            ctx.set_filter(&format!(
                "blur({:.1}px)",
                5.0 * dwell.groups.get(at).unwrap_or(&0.0)
            ));
        }
        match plot.kind {
            ChartKind::Line if is_crowded => fill(
                ctx,
                rect.grown(1.8),
                &look.fills[look.fills.len() - 1..],
                true,
            ),
            ChartKind::Line => paint_point(ctx, rect, &look)?,
            ChartKind::HeatMap => paint_cell(
                ctx,
                rect,
                shading,
                &look,
                color,
                shading
                    .dwell
                    .and_then(|dwell| dwell.groups.get(at).copied()),
            ),
            ChartKind::Box => paint_box(ctx, scene, group, theme, &look),
            _ => paint_bar(ctx, rect, &look, counts_rows != plot.options.horizontal),
        }
    }
    ctx.set_filter("none");
    Ok(())
}

/// Fills shares of a rectangle from its bottom, or else from its left.
fn fill(ctx: &Context2d, rect: Rect, fills: &[(f64, Rgb)], upwards: bool) {
    let (width, height) = (rect.width(), rect.height());
    for &(share, color) in fills.iter().filter(|(share, _)| *share > 0.0) {
        ctx.set_fill_style_str(&color.css());
        let part = |length: f64| (length * share).max(2.0).min(length);
        let (across, up) = if upwards {
            (width, part(height))
        } else {
            (part(width), height)
        };
        ctx.fill_rect(rect.left, rect.bottom - up, across, up);
    }
}

/// Moves a rectangle's sides onto whole pixels, and leaves a gap to its neighbours at the sides.
fn snapped(rect: Rect, gap: f64) -> Rect {
    let (left, top) = (rect.left.round() + gap, rect.top.round());
    Rect {
        left,
        top,
        right: (rect.right.round() - gap).max(left + 1.0),
        bottom: rect.bottom.round().max(top + 1.0),
    }
}

fn paint_bar(ctx: &Context2d, rect: Rect, look: &Look, upwards: bool) {
    let rect = snapped(rect, if rect.width() > 6.0 { 1.0 } else { 0.0 });
    fill(ctx, rect, &look.fills, upwards);
    ctx.set_stroke_style_str(&look.outline.css());
    ctx.stroke_rect(
        rect.left + 0.5,
        rect.top + 0.5,
        rect.width() - 1.0,
        rect.height() - 1.0,
    );
}

fn paint_cell(
    ctx: &Context2d,
    rect: Rect,
    shading: &Shading,
    look: &Look,
    color: Rgb,
    dwell: Option<f64>,
) {
    let (theme, rect) = (&shading.theme, snapped(rect.grown(-0.5), 0.0));
    let color = match dwell {
        Some(level) => marks::faded(color, level, theme),
        None if shading.emphasis.is_some() && !look.stands_out => {
            theme.surface.towards(color, DIMMED)
        }
        None => color,
    };
    fill(ctx, rect, &[(1.0, color)], true);
    if look.stands_out && dwell.is_none() {
        let strip = Rect {
            top: rect.bottom - CELL_STRIP_PX.min(rect.height() / 3.0),
            ..rect
        };
        fill(
            ctx,
            Rect {
                top: strip.top - 1.0,
                ..strip
            },
            &[(1.0, theme.surface)],
            true,
        );
        fill(ctx, strip, &look.fills, false);
    }
}

fn paint_box(ctx: &Context2d, scene: &Scene, group: &Aggregated, theme: &Theme, look: &Look) {
    let Some(plot) = group.box_plot else { return };
    let (whole, scale) = (
        scene.rect_of(group),
        &scene.layout.panes[group.key.pane].x_scale,
    );
    let [lower, median, upper] = plot
        .quartiles
        .map(|value| scale.pixel(scene.plot.x.position(value)));
    let (middle, cap) = (whole.centre().1.round(), (whole.height() / 4.0).round());
    ctx.set_fill_style_str(&look.outline.css());
    ctx.fill_rect(whole.left, middle - 0.5, whole.width(), 1.5);
    for end in [whole.left, whole.right] {
        ctx.fill_rect(end - 0.75, middle - cap, 1.5, 2.0 * cap);
    }
    paint_bar(
        ctx,
        Rect {
            left: lower - 1.0,
            right: upper + 1.0,
            ..whole
        },
        look,
        true,
    );
    ctx.set_fill_style_str(&theme.ink.css());
    ctx.fill_rect(
        median.round() - 1.0,
        whole.top.round(),
        2.0,
        whole.bottom.round() - whole.top.round(),
    );
}

fn paint_point(ctx: &Context2d, rect: Rect, look: &Look) -> Result<(), JsValue> {
    let (x, y) = rect.centre();
    for &(share, color) in look.fills.iter().filter(|(share, _)| *share > 0.0) {
        ctx.set_fill_style_str(&color.css());
        ctx.begin_path();
        ctx.move_to(x, y);
        ctx.arc(x, y, POINT_RADIUS_PX, -FRAC_PI_2, share * TAU - FRAC_PI_2)?;
        ctx.fill();
    }
    ctx.set_stroke_style_str(&look.outline.css());
    ctx.begin_path();
    ctx.arc(x, y, POINT_RADIUS_PX, 0.0, TAU)
        .map(|()| ctx.stroke())
}

fn paint_lines(ctx: &Context2d, scene: &Scene, shading: &Shading, groups: &[Aggregated]) {
    let (theme, coloring) = (&shading.theme, &scene.plot.coloring);
    ctx.set_line_width(if groups.len() > 1_000 { 1.0 } else { 1.8 });
    ctx.set_line_join("round");
    for shade in 0..=coloring.missing_shade() {
        let points = || groups.iter().filter(move |group| group.shade == shade);
        let is_dimmed = shading.emphasis.is_some_and(|rows| {
            !points()
                .flat_map(|group| &group.rows)
                .any(|&row| rows.contains(row))
        });
        ctx.set_stroke_style_str(
            &theme
                .surface
                .towards(
                    coloring.color(shade, theme),
                    if is_dimmed { DIMMED } else { 1.0 },
                )
                .css(),
        );
        ctx.begin_path();
        points()
            .map(|group| scene.rect_of(group).centre())
            .for_each(|(x, y)| ctx.line_to(x, y));
        ctx.stroke();
    }
}
