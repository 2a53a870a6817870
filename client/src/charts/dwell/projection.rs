//! The mapping between a surface's units, which teammates share, and this screen's pixels.
//!
//! A surface keeps each band where the whole table has it, so attention follows a bar when the bars
//! are sorted, filtered or turned. Small multiples each get a fixed tile of it.

use sightline_charts::axis::{PixelScale, Scale, padded};
use sightline_charts::layout::Pane;
use sightline_charts::plot::MAX_PANES;
use sightline_charts::rect::Rect;
use sightline_shared::bins::{AXIS_BANDS, Bins};
use sightline_shared::dwell::{self, Extent, SIDE, Surface};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::extent;

use crate::charts::{Axis, Scene};
use crate::model::probe::{CIRCLE_PX, Sample};
use crate::model::{Point, Span};
use sightline_charts::slots::Slots;

fn share_of((low, high): Span, value: f64) -> f64 {
    (value - low) / (high - low)
}

fn part_of((low, high): Span, share: f64) -> f64 {
    low + share * (high - low)
}

/// Converts between positions on an axis and shares of the surface's side.
enum Side {
    Even(Span),
    /// The share that each band covers.
    Bands(Vec<Span>),
}

impl Side {
    fn of(axis: &Axis) -> Self {
        match &axis.scale {
            Scale::Values(column) if axis.is_log => {
                let positive = column
                    .numbers()
                    .unwrap_or_default()
                    .iter()
                    .copied()
                    .filter(|&value| value > 0.0);
                Self::Even(extent(positive).map_or(axis.domain, |(low, high)| {
                    padded((low.log10(), high.log10()))
                }))
            }
            Scale::Values(column) => Self::Even(dwell::range(column)),
            Scale::Bands(slots) => Self::Bands(bands(slots)),
            Scale::Measure(_) | Scale::OneBand => Self::Even(axis.domain),
        }
    }

    fn share(&self, position: f64) -> f64 {
        match self {
            Self::Even(span) => share_of(*span, position),
            Self::Bands(bands) => {
                let band = (position as usize).min(bands.len().saturating_sub(1));
                bands
                    .get(band)
                    .map_or(0.0, |&span| part_of(span, position - band as f64))
            }
        }
    }

    /// Returns the middle and the radius in pixels of the circle of attention at a pixel. Bands that are
    /// in another order have other neighbours on the surface, so there the circle keeps to one.
    fn circle(&self, scale: &PixelScale, pixel: f64) -> (f64, f64) {
        match self {
            Self::Bands(bands) if !bands.is_sorted() => {
                let band = scale.value(pixel).floor();
                (
                    scale.pixel(band + 0.5),
                    CIRCLE_PX.min((scale.pixel(band + 0.4) - scale.pixel(band)).abs()),
                )
            }
            _ => (pixel, CIRCLE_PX),
        }
    }

    fn position(&self, share: f64) -> Option<f64> {
        match self {
            Self::Even(span) => Some(part_of(*span, share)),
            Self::Bands(bands) => {
                let band = bands
                    .iter()
                    .position(|(from, to)| (*from..=*to).contains(&share))?;
                Some(band as f64 + share_of(bands[band], share))
            }
        }
    }
}

fn bands(slots: &Slots) -> Vec<Span> {
    let column = slots.column;
    let nth = |at: usize, count: usize| (at as f64 / count as f64, (at + 1) as f64 / count as f64);
    let (whole, range) = (
        column.categories().map(|_| Bins::new(column, AXIS_BANDS)),
        dwell::range(column),
    );
    let band = |slot: usize| match (&whole, slots.bin(slot), slots.span(slot)) {
        (Some(whole @ Bins::Categories { bin_of_code, .. }), bin, _) => nth(
            bin.map_or(whole.count() - 1, |code| bin_of_code[code].into()),
            whole.count(),
        ),
        (_, _, Some((from, to))) => {
            let least = if from < to {
                0.0
            } else {
                0.4 / slots.count() as f64
            };
            (share_of(range, from) - least, share_of(range, to) + least)
        }
        (_, Some(option), _) if column.choices().is_some() => nth(option, column.labels().len()),
        _ => nth(slot, slots.count()),
    };
    (0..slots.count()).map(band).collect()
}

pub struct Projection {
    pub size: Point,
    /// Each pane, with the column and row of its tile.
    panes: Vec<(Pane, Point)>,
    /// How many tiles there are across and down.
    tiles: Point,
    sides: (Side, Side),
    is_transposed: bool,
    extent: Extent,
}

impl Projection {
    /// Maps a pane whose scales run from 0 to 1.
    pub fn of_picture(size: Point, pane: Pane) -> Self {
        let whole = (0.0, 1.0);
        Self {
            size,
            panes: vec![(pane, (0.0, 0.0))],
            tiles: (1.0, 1.0),
            sides: (Side::Even(whole), Side::Even(whole)),
            is_transposed: false,
            extent: Extent { x: whole, y: whole },
        }
    }

    pub fn of_scene(scene: &Scene, extent: Extent) -> Self {
        let plot = &scene.plot;
        let mut tile_of_pane = (vec![0; plot.panes()], 1);
        if let Some(panes) = &plot.grouping.pane {
            let whole = Slots::few(
                panes.column,
                &RowSet::all(panes.column.rows()),
                &[],
                MAX_PANES,
            );
            let labels = Vec::from_iter((0..whole.count()).map(|slot| whole.label(slot)));
            let last = whole.count().max(1) - 1;
            let tile = |pane| {
                labels
                    .iter()
                    .position(|label| pane < panes.count() && *label == panes.label(pane))
                    .unwrap_or(last)
            };
            tile_of_pane = ((0..plot.panes()).map(tile).collect(), last + 1);
        }
        let (tile_of_pane, count) = tile_of_pane;
        let across = (count as f64).sqrt().ceil() as usize;
        let tiles = tile_of_pane
            .into_iter()
            .map(|tile| ((tile % across) as f64, (tile / across) as f64));
        Self {
            size: scene.size,
            panes: scene.layout.panes.iter().copied().zip(tiles).collect(),
            tiles: (across as f64, count.div_ceil(across) as f64),
            sides: (Side::of(&plot.x), Side::of(&plot.y)),
            is_transposed: plot.options.horizontal,
            extent,
        }
    }

    pub fn frames(&self) -> impl Iterator<Item = Rect> {
        self.panes.iter().map(|(pane, _)| pane.frame)
    }

    fn turned(&self, (x, y): Point) -> Point {
        if self.is_transposed { (y, x) } else { (x, y) }
    }

    /// Returns where a place on the surface is on screen, which may be outside its pane, and that pane's frame.
    pub fn pixel(&self, (x, y): Point) -> Option<(Point, Rect)> {
        let at = (
            share_of(self.extent.x, x) * self.tiles.0,
            share_of(self.extent.y, y) * self.tiles.1,
        );
        let tile = (
            at.0.floor().clamp(0.0, self.tiles.0 - 1.0),
            at.1.floor().clamp(0.0, self.tiles.1 - 1.0),
        );
        let (pane, _) = self.panes.iter().find(|(_, of)| *of == tile)?;
        let (x, y) = self.turned((at.0 - tile.0, at.1 - tile.1));
        Some((
            pane.pixel((self.sides.0.position(x)?, self.sides.1.position(y)?)),
            pane.frame,
        ))
    }

    fn value_in(&self, pane: usize, point: Point) -> Point {
        let (pane, tile) = &self.panes[pane];
        let (x, y) = pane.value(point);
        let (x, y) = self.turned((self.sides.0.share(x), self.sides.1.share(y)));
        (
            part_of(self.extent.x, (tile.0 + x) / self.tiles.0),
            part_of(self.extent.y, (tile.1 + y) / self.tiles.1),
        )
    }

    /// Takes a sample at a point, with the outline of a brush but no marks. Returns `None` outside the panes.
    pub fn sense(&self, surface: Surface, point: Point, brush: &[Point]) -> Option<Sample> {
        const STEP_PX: f64 = 0.5;
        let pane = self.frames().position(|frame| frame.contains(point))?;
        let (scales, sides) = (&self.panes[pane].0, &self.sides);
        let ((x, across), (y, down)) = (
            sides.0.circle(&scales.x_scale, point.0),
            sides.1.circle(&scales.y_scale, point.1),
        );
        let (point, circle) = ((x, y), self.turned((across, down)));
        let at = self.value_in(pane, point);
        // The smaller of two small steps does not jump between bands.
        let [ahead, behind] =
            [STEP_PX, -STEP_PX].map(|step| self.value_in(pane, (point.0 + step, point.1 + step)));
        let reach = |at: f64, ahead: f64, behind: f64| {
            (ahead - at).abs().min((behind - at).abs()) / STEP_PX
        };
        let radius = [
            circle.0 * reach(at.0, ahead.0, behind.0),
            circle.1 * reach(at.1, ahead.1, behind.1),
        ];
        radius
            .iter()
            .all(|radius| radius.is_normal())
            .then(|| Sample {
                surface: Some(surface),
                at,
                radius,
                marks: Vec::new(),
                brush: brush
                    .iter()
                    .map(|&corner| self.value_in(pane, self.panes[pane].0.frame.nearest(corner)))
                    .collect(),
            })
    }

    /// Resamples the surface's grid of levels into one of the same size that covers a pane, row by row from the top.
    pub fn resampled(&self, pane: usize, field: &[f64]) -> Vec<f64> {
        let frame = self.panes[pane].0.frame;
        let middle = |cell: usize| (cell as f64 + 0.5) / SIDE as f64;
        let level = |cell: usize| {
            let point = (
                part_of((frame.left, frame.right), middle(cell % SIDE)),
                part_of((frame.top, frame.bottom), middle(cell / SIDE)),
            );
            let (column, row) = self.extent.place(self.value_in(pane, point));
            let between = |at: f64| {
                let at = (at - 0.5).max(0.0).min(SIDE as f64 - 1.0);
                [
                    (at as usize, 1.0 - at.fract()),
                    ((at as usize + 1).min(SIDE - 1), at.fract()),
                ]
            };
            let of_row = |(row, weight): (usize, f64)| {
                between(column).map(|(column, share)| weight * share * field[row * SIDE + column])
            };
            between(row).into_iter().flat_map(of_row).sum()
        };
        (0..SIDE * SIDE).map(level).collect()
    }
}
