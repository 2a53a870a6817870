//! Draws the marks that stand for groups of rows: bars, the points of lines, cells and boxes.

use sightline_shared::row_set::RowSet;
use sightline_shared::view::ChartKind;

use crate::Rgb;
use crate::annotations;
use crate::coloring::{DIMMED, Theme};
use crate::groups::Aggregated;
use crate::pen::{Pen, Stroke};
use crate::rect::Rect;
use crate::scene::Scene;

const POINT_RADIUS_PX: f64 = 3.8;
pub const UNSEEN_TINT: f64 = 0.16;
/// A cell's colour shows its value, so its shares get a strip of this height along its foot.
const CELL_STRIP_PX: f64 = 5.0;

/// How one group's mark is filled.
pub struct Look {
    /// Each fill covers a share of the mark from its base, so the longest comes first.
    pub fills: Vec<(f64, Rgb)>,
    pub outline: Rgb,
    pub outline_px: f64,
    /// Whether it shows that anyone has attended to the group or selected from it.
    pub stands_out: bool,
    /// The colour of a heat map's cell, if that is not simply the colour of its value.
    pub cell: Option<Rgb>,
}

impl Look {
    pub fn new(fills: Vec<(f64, Rgb)>, outline: Rgb, stands_out: bool) -> Self {
        Self {
            fills,
            outline,
            outline_px: 1.0,
            stands_out,
            cell: None,
        }
    }

    /// Returns the look of a mark without traces, which shows how much of it is among `emphasis`.
    pub fn plain(group: &Aggregated, color: Rgb, theme: &Theme, emphasis: Option<&RowSet>) -> Self {
        let tint = |strength| theme.surface.towards(color, strength);
        let Some(rows) = emphasis else {
            return Self::new(vec![(1.0, tint(0.85))], color, false);
        };
        let share = group.rows.iter().filter(|&&row| rows.contains(row)).count() as f64
            / group.rows.len() as f64;
        Self::new(
            vec![(1.0, tint(UNSEEN_TINT / 2.0)), (share, color)],
            tint(if share > 0.0 { 1.0 } else { DIMMED }),
            share > 0.0,
        )
    }
}

/// Draws every pane's groups and guides, and then the values. `look` is called just before each mark
/// is drawn, with the group's position and its colour, and `after_marks` once a pane's last one has been.
pub fn paint(
    pen: &mut dyn Pen,
    scene: &Scene,
    theme: &Theme,
    emphasis: Option<&RowSet>,
    look: &dyn Fn(usize, Rgb) -> Look,
    after_marks: &dyn Fn(),
) {
    let (plot, mut first) = (&scene.plot, 0);
    for (number, pane) in scene.layout.panes.iter().enumerate() {
        let end = plot
            .groups
            .partition_point(|group| group.key.pane <= number);
        let room = pane.frame.grown(POINT_RADIUS_PX + 1.0);
        pen.clip(Rect {
            top: room.top,
            bottom: room.bottom,
            ..pane.frame
        });
        let in_sight = Vec::from_iter(
            (first..end).filter(|&at| scene.visible_rect_of(&plot.groups[at]).is_some()),
        );
        let mut is_crowded = false;
        if plot.kind == ChartKind::Line {
            paint_lines(pen, scene, theme, emphasis, &plot.groups[first..end]);
            let columns = in_sight
                .chunk_by(|&a, &b| plot.groups[a].key.x == plot.groups[b].key.x)
                .count();
            is_crowded = columns as f64 * 2.0 * POINT_RADIUS_PX > pane.frame.width();
        }
        // If a bar's length counts rows, shares fill it from its base. Otherwise they fill it from the
        // side, so that they are not read as values.
        let counts_rows = plot.measure.is_some_and(|measure| measure.column.is_none());
        for at in in_sight {
            let (group, rect) = (&plot.groups[at], scene.rect_of(&plot.groups[at]));
            let color = plot.coloring.color(group.shade, theme);
            let look = look(
                at,
                if plot.kind == ChartKind::HeatMap {
                    theme.ink
                } else {
                    color
                },
            );
            match plot.kind {
                ChartKind::Line if is_crowded && !look.stands_out => {}
                ChartKind::Line if is_crowded => fill(
                    pen,
                    rect.grown(1.8),
                    &look.fills[look.fills.len() - 1..],
                    true,
                ),
                ChartKind::Line => paint_point(pen, rect, &look),
                ChartKind::HeatMap if emphasis.is_some() && !look.stands_out => paint_cell(
                    pen,
                    rect,
                    theme,
                    &look,
                    theme.surface.towards(color, DIMMED),
                ),
                ChartKind::HeatMap => paint_cell(pen, rect, theme, &look, color),
                ChartKind::Box => paint_box(pen, scene, group, theme, &look),
                _ => paint_bar(pen, rect, &look, counts_rows != plot.options.horizontal),
            }
        }
        after_marks();
        annotations::paint_guides(pen, scene, theme, number);
        pen.unclip();
        first = end;
    }
    if plot.options.labels {
        annotations::paint_values(pen, scene, theme);
    }
}

/// Fills shares of a rectangle from its bottom, or else from its left.
fn fill(pen: &mut dyn Pen, rect: Rect, fills: &[(f64, Rgb)], upwards: bool) {
    for &(share, color) in fills.iter().filter(|(share, _)| *share > 0.0) {
        let part = |length: f64| (length * share).max(2.0).min(length);
        let filled = match upwards {
            true => Rect {
                top: rect.bottom - part(rect.height()),
                ..rect
            },
            false => Rect {
                right: rect.left + part(rect.width()),
                ..rect
            },
        };
        pen.fill(filled, color);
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

fn paint_bar(pen: &mut dyn Pen, rect: Rect, look: &Look, upwards: bool) {
    let rect = snapped(rect, if rect.width() > 6.0 { 1.0 } else { 0.0 });
    fill(pen, rect, &look.fills, upwards);
    pen.outline(
        rect.grown(-0.5),
        Stroke::solid(look.outline, look.outline_px),
    );
}

fn paint_cell(pen: &mut dyn Pen, rect: Rect, theme: &Theme, look: &Look, color: Rgb) {
    let rect = snapped(rect.grown(-0.5), 0.0);
    pen.fill(rect, look.cell.unwrap_or(color));
    if look.stands_out && look.cell.is_none() {
        let top = rect.bottom - CELL_STRIP_PX.min(rect.height() / 3.0);
        pen.fill(
            Rect {
                top: top - 1.0,
                ..rect
            },
            theme.surface,
        );
        fill(pen, Rect { top, ..rect }, &look.fills, false);
    }
}

fn paint_box(pen: &mut dyn Pen, scene: &Scene, group: &Aggregated, theme: &Theme, look: &Look) {
    let Some(plot) = group.box_plot else { return };
    let (whole, scale) = (
        scene.rect_of(group),
        &scene.layout.panes[group.key.pane].x_scale,
    );
    let [lower, median, upper] = plot
        .quartiles
        .map(|value| scale.pixel(scene.plot.x.position(value)));
    let (middle, cap) = (whole.centre().1.round(), (whole.height() / 4.0).round());
    pen.fill(
        Rect {
            top: middle - 0.5,
            bottom: middle + 1.0,
            ..whole
        },
        look.outline,
    );
    for end in [whole.left, whole.right] {
        pen.fill(
            Rect::between((end - 0.75, middle - cap), (end + 0.75, middle + cap)),
            look.outline,
        );
    }
    paint_bar(
        pen,
        Rect {
            left: lower - 1.0,
            right: upper + 1.0,
            ..whole
        },
        look,
        true,
    );
    let median = median.round();
    pen.fill(
        Rect::between(
            (median - 1.0, whole.top.round()),
            (median + 1.0, whole.bottom.round()),
        ),
        theme.ink,
    );
}

fn paint_point(pen: &mut dyn Pen, rect: Rect, look: &Look) {
    for &(share, color) in look.fills.iter().filter(|(share, _)| *share > 0.0) {
        pen.sector(rect.centre(), POINT_RADIUS_PX, share, color);
    }
    pen.ring(
        rect.centre(),
        POINT_RADIUS_PX,
        Stroke::solid(look.outline, look.outline_px),
    );
}

fn paint_lines(
    pen: &mut dyn Pen,
    scene: &Scene,
    theme: &Theme,
    emphasis: Option<&RowSet>,
    groups: &[Aggregated],
) {
    let (coloring, width) = (
        &scene.plot.coloring,
        if groups.len() > 1_000 { 1.0 } else { 1.8 },
    );
    for shade in 0..=coloring.missing_shade() {
        let points = || groups.iter().filter(move |group| group.shade == shade);
        let is_dimmed = emphasis.is_some_and(|rows| {
            !points()
                .flat_map(|group| &group.rows)
                .any(|&row| rows.contains(row))
        });
        let color = theme.surface.towards(
            coloring.color(shade, theme),
            if is_dimmed { DIMMED } else { 1.0 },
        );
        pen.line(
            &Vec::from_iter(points().map(|group| scene.rect_of(group).centre())),
            Stroke::solid(color, width),
        );
    }
}
