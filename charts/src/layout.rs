//! Divides a chart's space among its panes and their axes' labels.

use std::f64::consts::FRAC_PI_2;

use sightline_shared::view::ChartKind;

use crate::axis::{Axis, PixelScale};
use crate::plot::Plot;
use crate::rect::Rect;
use crate::{Point, Span};

/// The rough width of a character of a tick's label.
pub const CHARACTER_PX: f64 = 6.3;
const COMPACT_BELOW_PX: f64 = 210.0;
/// Every band has its label while it is at least this wide.
const NARROWEST_LABELLED_BAND_PX: f64 = 7.0;
/// Slanted labels would touch on bands that are narrower than this, so they stand upright.
const NARROWEST_SLANTED_BAND_PX: f64 = 19.0;
const SLANT_RADIANS: f64 = 0.62;
const LABEL_GAP_PX: f64 = 6.0;
const PANE_GAP_PX: f64 = 14.0;
const PANE_TITLE_PX: f64 = 20.0;

/// One of a chart's small multiples, or the whole chart if it has none.
#[derive(Clone, Copy, PartialEq)]
pub struct Pane {
    pub frame: Rect,
    pub x_scale: PixelScale,
    pub y_scale: PixelScale,
}

impl Pane {
    #[inline]
    pub fn pixel(&self, (x, y): Point) -> Point {
        (self.x_scale.pixel(x), self.y_scale.pixel(y))
    }

    pub fn value(&self, (x, y): Point) -> Point {
        (self.x_scale.value(x), self.y_scale.value(y))
    }
}

/// An axis's ticks, and how their labels are written.
pub struct Labels {
    pub ticks: Vec<(f64, String)>,
    pub font_px: f64,
    pub radians: f64,
}

impl Labels {
    fn new(axis: &Axis, span: Span, length: f64, value_px: f64) -> Self {
        let spacing = if axis.is_banded() {
            NARROWEST_LABELLED_BAND_PX
        } else {
            value_px
        };
        let mut most = (length / spacing).round().max(1.0) as usize;
        let mut ticks = axis.ticks(span, most);
        // One tick alone gives no scale.
        while !axis.is_banded() && ticks.len() < 2 && most < 8 {
            most += 1;
            ticks = axis.ticks(span, most);
        }
        Self {
            font_px: (length / ticks.len().max(1) as f64 + 0.5).clamp(8.0, 11.0),
            ticks,
            radians: 0.0,
        }
    }

    fn character_px(&self) -> f64 {
        CHARACTER_PX * self.font_px / 11.0
    }

    /// Leaves out every other tick of a horizontal axis until no labels touch, but keeps two.
    fn thin(&mut self, span: Span, length: f64) {
        let character_px = self.character_px();
        let touch = |pair: &[(f64, String)]| {
            let characters = pair[0].1.chars().count() + pair[1].1.chars().count();
            let apart_px = (pair[1].0 - pair[0].0) / (span.1 - span.0) * length;
            apart_px < characters as f64 / 2.0 * character_px + LABEL_GAP_PX
        };
        while self.ticks.len() > 2 && self.ticks.windows(2).any(touch) {
            self.ticks = self.ticks.drain(..).step_by(2).collect();
        }
    }

    /// Shortens the labels to a width, and returns that of the widest.
    fn fit(&mut self, most_px: f64) -> f64 {
        let character_px = self.character_px();
        let most = ((most_px / character_px) as usize).max(9);
        self.ticks
            .iter_mut()
            .for_each(|(_, label)| *label = shortened(label, most));
        self.ticks
            .iter()
            .map(|(_, label)| label.chars().count())
            .max()
            .unwrap_or(0) as f64
            * character_px
    }
}

pub fn shortened(label: &str, most: usize) -> String {
    match label.chars().nth(most) {
        None => label.to_owned(),
        Some(_) => label.chars().take(most.max(1) - 1).chain(['…']).collect(),
    }
}

pub struct Layout {
    /// The space that all panes take together.
    pub frame: Rect,
    /// The panes, row by row. There is at least one.
    pub panes: Vec<Pane>,
    pub columns: usize,
    pub x_labels: Labels,
    pub y_labels: Labels,
    /// The chart is too small for its axes' titles; its heading says the same.
    pub is_compact: bool,
}

/// Chooses the number of columns that makes the panes largest, counting one as best when it is a little wider than high.
fn columns(panes: usize, (width, height): Point) -> usize {
    let size = |columns: &usize| {
        (width / *columns as f64 / 1.3).min(height / panes.div_ceil(*columns) as f64)
    };
    (1..=panes)
        .max_by(|a, b| size(a).total_cmp(&size(b)))
        .unwrap_or(1)
}

impl Layout {
    /// `spans` are the parts of the x and y axes to show.
    pub fn new(plot: &Plot, size: Point, (x_span, y_span): (Span, Span)) -> Self {
        let is_compact = size.1 < COMPACT_BELOW_PX;
        let title_px = if is_compact { 0.0 } else { 20.0 };
        let columns = columns(plot.panes(), size);
        let rows = plot.panes().div_ceil(columns);
        let head_px = if plot.grouping.pane.is_some() && !is_compact {
            PANE_TITLE_PX
        } else {
            0.0
        };
        let each = |length: f64, count: usize| {
            ((length + PANE_GAP_PX) / count as f64 - PANE_GAP_PX).max(1.0)
        };

        let mut y_labels = Labels::new(
            &plot.y,
            y_span,
            each(size.1 - 35.0 - title_px, rows) - head_px,
            34.0,
        );
        let left = y_labels
            .fit(if is_compact { 0.0 } else { size.0 * 0.28 })
            .max(20.0)
            + 14.0
            + title_px;
        let (width, value_px) = (
            each(size.0 - 16.0 - left, columns),
            if columns > 1 { 50.0 } else { 64.0 },
        );
        let mut x_labels = Labels::new(&plot.x, x_span, width, value_px);
        let (band_px, widest) = (
            width / x_labels.ticks.len().max(1) as f64,
            x_labels.fit(f64::INFINITY),
        );
        let mut below = 22.0;
        if plot.x.is_banded() && widest + 6.0 > band_px {
            x_labels.radians = if band_px < NARROWEST_SLANTED_BAND_PX {
                FRAC_PI_2
            } else {
                SLANT_RADIANS
            };
            // The first slanted label must not run off the left edge.
            let room = (size.1 * 0.26 / x_labels.radians.sin())
                .min((left + band_px / 2.0) / x_labels.radians.cos().max(0.01));
            below =
                18.0 + x_labels.radians.sin() * x_labels.fit(if is_compact { 0.0 } else { room });
        }
        let height = (each(size.1 - below - title_px - 8.0, rows) - head_px).max(1.0);

        let (mut x_span, mut y_span) = (x_span, y_span);
        if plot.is_map {
            // A degree of longitude is shorter away from the equator. The axis with room to spare shows more.
            let shortening = plot
                .y
                .domain
                .0
                .midpoint(plot.y.domain.1)
                .to_radians()
                .cos()
                .max(0.1);
            let degrees_per_px =
                ((x_span.1 - x_span.0) * shortening / width).max((y_span.1 - y_span.0) / height);
            let widened = |(low, high): Span, to: f64| {
                (low.midpoint(high) - to / 2.0, low.midpoint(high) + to / 2.0)
            };
            (x_span, y_span) = (
                widened(x_span, degrees_per_px * width / shortening),
                widened(y_span, degrees_per_px * height),
            );
            (x_labels, y_labels) = (
                Labels::new(&plot.x, x_span, width, value_px),
                Labels::new(&plot.y, y_span, height, 34.0),
            );
            y_labels
                .ticks
                .retain(|(latitude, _)| latitude.abs() <= 90.0);
        }
        if !plot.x.is_banded() {
            x_labels.thin(x_span, width);
        }
        // Bands read from the top down, but those of a scale on a heat map go up, as they would on a scatterplot.
        let reads_down = plot.y.is_banded()
            && (plot.kind != ChartKind::HeatMap
                || plot.y.slots().is_none_or(|slots| slots.scale().is_none()));
        let pane = |at: usize| {
            let left = left + (at % columns) as f64 * (width + PANE_GAP_PX);
            let top = 8.0 + head_px + (at / columns) as f64 * (height + head_px + PANE_GAP_PX);
            let frame = Rect::between((left, top), (left + width, top + height));
            Pane {
                frame,
                x_scale: PixelScale {
                    data: x_span,
                    pixels: (frame.left, frame.right),
                },
                y_scale: PixelScale {
                    data: y_span,
                    pixels: if reads_down {
                        (frame.top, frame.bottom)
                    } else {
                        (frame.bottom, frame.top)
                    },
                },
            }
        };
        let panes = Vec::from_iter((0..plot.panes()).map(pane));
        let frame = panes
            .iter()
            .fold(panes[0].frame, |all, pane| all.union(&pane.frame));
        Self {
            frame,
            panes,
            columns,
            x_labels,
            y_labels,
            is_compact,
        }
    }

    /// Returns the position of the pane that is nearest to a point.
    pub fn pane_at(&self, point: Point) -> usize {
        let distance = |at: &usize| self.panes[*at].frame.distance(point);
        (0..self.panes.len())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(0)
    }
}
