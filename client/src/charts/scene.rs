//! A plot in pixels: its frame, ticks and marks, and what lies under a point.

use sightline_shared::ids::RowId;
use sightline_shared::view::ChartKind;

use super::axis::{Axis, PixelScale};
use super::grid::Grid;
use super::groups::Aggregated;
use super::plot::{Body, Plot};
use crate::model::{Point, Shared, Span};

/// The rough width of a character of a tick's label.
pub const CHARACTER_PX: f64 = 6.3;
const COMPACT_BELOW_PX: f64 = 210.0;
/// How near the pointer must come to a mark's edge.
const REACH_PX: f64 = 7.0;
/// A row that the member is likely to want next counts as this much nearer.
const LIKELY_HEAD_START_PX: f64 = 3.0;
pub const LARGEST_RADIUS_PX: f64 = 13.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn between(a: Point, b: Point) -> Self {
        Self {
            left: a.0.min(b.0),
            top: a.1.min(b.1),
            right: a.0.max(b.0),
            bottom: a.1.max(b.1),
        }
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(&self) -> Point {
        (
            (self.left + self.right) / 2.0,
            (self.top + self.bottom) / 2.0,
        )
    }

    #[inline]
    pub fn contains(&self, (x, y): Point) -> bool {
        x >= self.left && x <= self.right && y >= self.top && y <= self.bottom
    }

    pub fn meets(&self, other: &Rect) -> bool {
        self.left <= other.right
            && other.left <= self.right
            && self.top <= other.bottom
            && other.top <= self.bottom
    }

    pub fn nearest(&self, (x, y): Point) -> Point {
        (
            x.max(self.left).min(self.right),
            y.max(self.top).min(self.bottom),
        )
    }

    pub fn distance(&self, point: Point) -> f64 {
        let (x, y) = self.nearest(point);
        (point.0 - x).hypot(point.1 - y)
    }

    pub fn grown(&self, by: f64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Dot {
    pub row: RowId,
    x: f32,
    y: f32,
    pub radius: f32,
}

impl Dot {
    #[inline]
    pub fn at(&self) -> Point {
        (self.x.into(), self.y.into())
    }
}

/// A mark that can be pointed at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Row(RowId),
    /// A bar or a line's point, by its index among the plot's groups.
    Group(usize),
}

pub struct Scene {
    pub plot: Shared<Plot>,
    pub size: Point,
    pub frame: Rect,
    pub x_scale: PixelScale,
    pub y_scale: PixelScale,
    pub x_ticks: Vec<(f64, String)>,
    pub y_ticks: Vec<(f64, String)>,
    /// The x labels are too long to lie flat.
    pub slanted: bool,
    /// The chart is too small for its axes' titles, or for long labels; its heading says the same.
    pub is_compact: bool,
    /// The rows' marks, sorted by row. Those outside the frame are left out.
    pub dots: Vec<Dot>,
    /// Half the height of a strip chart's marks, and 0 on other charts.
    pub strip_reach: f64,
    grid: Grid,
}

pub fn longest_label(is_compact: bool) -> usize {
    if is_compact { 9 } else { 18 }
}

fn widest(ticks: &[(f64, String)], is_compact: bool) -> f64 {
    let longest = ticks
        .iter()
        .map(|(_, label)| label.chars().count())
        .max()
        .unwrap_or(0);
    longest.min(longest_label(is_compact)) as f64 * CHARACTER_PX
}

/// Chooses a radius that is smaller the more marks there are.
fn usual_radius(marks: usize, frame: &Rect) -> f64 {
    (0.23 * (frame.width() * frame.height() / marks.max(1) as f64).sqrt()).clamp(1.0, 4.5)
}

impl Scene {
    /// `zoom` is the part of each axis to show, if not all of it.
    pub fn new(plot: Shared<Plot>, size: Point, zoom: Option<(Span, Span)>) -> Self {
        let (x_span, y_span) = zoom.unwrap_or((plot.x.domain, plot.y.domain));
        let ticks = |axis: &Axis, span, length: f64, value_px: f64| {
            axis.ticks(
                span,
                (length / if axis.is_banded() { 15.0 } else { value_px }).max(3.0) as usize,
            )
        };
        let is_compact = size.1 < COMPACT_BELOW_PX;
        let title_px = if is_compact { 0.0 } else { 20.0 };
        let y_ticks = ticks(&plot.y, y_span, size.1 - 35.0 - title_px, 34.0);
        let left = widest(&y_ticks, is_compact).max(20.0) + 14.0 + title_px;
        let right = (size.0 - 16.0).max(left + 1.0);
        let x_ticks = ticks(&plot.x, x_span, right - left, 64.0);
        let slanted = plot.x.is_banded()
            && widest(&x_ticks, is_compact) + 6.0 > (right - left) / x_ticks.len().max(1) as f64;
        let below = title_px
            + if slanted {
                16.0 + 0.62 * widest(&x_ticks, is_compact)
            } else {
                22.0
            };
        let frame = Rect {
            left,
            top: 8.0,
            right,
            bottom: (size.1 - below).max(9.0),
        };
        let x_scale = PixelScale {
            data: x_span,
            pixels: (frame.left, frame.right),
        };
        // Categories read from the top down.
        let y_scale = PixelScale {
            data: y_span,
            pixels: if plot.y.is_banded() {
                (frame.top, frame.bottom)
            } else {
                (frame.bottom, frame.top)
            },
        };

        let mut dots = Vec::new();
        if let Body::Rows { rows, sizing } = &plot.body {
            dots.reserve(plot.shown);
            for row in rows.iter() {
                let (x, y) = plot.place(row);
                let (x, y) = (x_scale.pixel(x), y_scale.pixel(y));
                if frame.contains((x, y)) {
                    dots.push(Dot {
                        row,
                        x: x as f32,
                        y: y as f32,
                        radius: 0.0,
                    });
                }
            }
            let usual = usual_radius(dots.len(), &frame);
            let sizing = sizing.and_then(|(column, extent)| Some((column.numbers()?, extent)));
            for dot in &mut dots {
                dot.radius = sizing.map_or(usual, |(values, extent)| {
                    sized_radius(usual, values[dot.row.index()], extent)
                }) as f32;
            }
        }
        let band_px = frame.height() / (y_span.1 - y_span.0);
        let strip_reach = if plot.kind == ChartKind::Strip {
            (band_px * 0.32).clamp(2.0, 22.0)
        } else {
            0.0
        };
        let grid = Grid::new(size, dots.iter().map(Dot::at));
        Self {
            plot,
            size,
            frame,
            x_scale,
            y_scale,
            x_ticks,
            y_ticks,
            slanted,
            is_compact,
            dots,
            strip_reach,
            grid,
        }
    }

    pub fn groups(&self) -> &[Aggregated] {
        match &self.plot.body {
            Body::Groups(groups) => groups,
            Body::Rows { .. } => &[],
        }
    }

    pub fn dot(&self, row: RowId) -> Option<&Dot> {
        self.dots
            .binary_search_by_key(&row, |dot| dot.row)
            .ok()
            .map(|at| &self.dots[at])
    }

    pub fn rect_of(&self, group: &Aggregated) -> Rect {
        let corner = |x, y| (self.x_scale.pixel(x), self.y_scale.pixel(y));
        Rect::between(corner(group.x.0, group.y.0), corner(group.x.1, group.y.1))
    }

    /// The space that a mark takes, if it is on this chart.
    pub fn bounds(&self, mark: Mark) -> Option<Rect> {
        match mark {
            Mark::Group(at) => self.groups().get(at).map(|group| self.rect_of(group)),
            Mark::Row(row) => self.dot(row).map(|dot| {
                let (x, y) = dot.at();
                let reach = if self.strip_reach > 0.0 {
                    (1.0, self.strip_reach)
                } else {
                    (dot.radius.into(), dot.radius.into())
                };
                Rect::between((x - reach.0, y - reach.1), (x + reach.0, y + reach.1))
            }),
        }
    }

    pub fn dots_around(&self, point: Point, reach: f64) -> impl Iterator<Item = (&Dot, f64)> {
        let near = self
            .grid
            .around(point, (reach, reach + self.strip_reach))
            .map(|at| &self.dots[at]);
        near.map(move |dot| {
            let (x, y) = dot.at();
            (
                dot,
                (x - point.0).hypot(((y - point.1).abs() - self.strip_reach).max(0.0)),
            )
        })
    }

    /// The mark nearest to a point, if any is within reach.
    pub fn hit(&self, point: Point, likely: &[RowId]) -> Option<Mark> {
        let dots = self
            .dots_around(point, REACH_PX + LIKELY_HEAD_START_PX + LARGEST_RADIUS_PX)
            .filter_map(|(dot, distance)| {
                let is_within_reach =
                    distance - f64::from(dot.radius) <= REACH_PX + LIKELY_HEAD_START_PX;
                // Pointing at a mark's very middle always gets that mark.
                let head_start = if is_within_reach && likely.contains(&dot.row) {
                    LIKELY_HEAD_START_PX.min(distance / 2.0)
                } else {
                    0.0
                };
                (distance - f64::from(dot.radius) - head_start <= REACH_PX)
                    .then_some((Mark::Row(dot.row), distance - head_start))
            });
        let groups = self
            .groups()
            .iter()
            .enumerate()
            .map(|(at, group)| (Mark::Group(at), self.rect_of(group).distance(point)));
        let reach = if self.plot.kind == ChartKind::Line {
            2.0 * REACH_PX
        } else {
            REACH_PX
        };
        let nearest = dots
            .chain(groups.filter(|(_, distance)| *distance <= reach))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        nearest
            .filter(|_| self.frame.grown(REACH_PX).contains(point))
            .map(|(mark, _)| mark)
    }

    /// Finds the next mark in a direction, for the arrow keys. Without `from`, it finds the most
    /// central.
    pub fn neighbour(&self, from: Option<Mark>, direction: Point) -> Option<Mark> {
        let anchor = |rect: Rect| {
            (
                rect.centre().0,
                if self.dots.is_empty() {
                    rect.top
                } else {
                    rect.centre().1
                },
            )
        };
        let origin = from.and_then(|mark| self.bounds(mark)).map(anchor);
        let dots = self.dots.iter().map(|dot| (Mark::Row(dot.row), dot.at()));
        let groups = self
            .groups()
            .iter()
            .enumerate()
            .map(|(at, group)| (Mark::Group(at), anchor(self.rect_of(group))));
        let costs = dots.chain(groups).filter_map(|(mark, (x, y))| {
            let (from_x, from_y) = origin.unwrap_or(self.frame.centre());
            let ahead = (x - from_x) * direction.0 + (y - from_y) * direction.1;
            let aside = (x - from_x) * direction.1 - (y - from_y) * direction.0;
            let sideways_cost = if self.dots.is_empty() { 0.01 } else { 2.0 };
            (origin.is_none() || ahead > 0.01)
                .then_some((mark, ahead.abs() + sideways_cost * aside.abs()))
        });
        costs
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(mark, _)| mark)
            .or(from)
    }
}

/// Returns a radius whose area grows with the value. A missing value gets the smallest.
pub fn sized_radius(usual: f64, value: f64, (low, high): Span) -> f64 {
    let least = (usual * 0.55).max(1.0);
    let most = (usual * 2.6).min(LARGEST_RADIUS_PX);
    let share = ((value - low) / (high - low)).max(0.0);
    (least * least + share * (most * most - least * least)).sqrt()
}

#[cfg(test)]
mod tests {
    use sightline_shared::row_set::RowSet;

    use super::*;
    use crate::model::chart_rules;
    use crate::model::testing::test_table;

    fn scene() -> Scene {
        let plot = Plot::new(
            test_table(),
            &chart_rules::opening_chart(test_table(), chart_rules::NONE_HIDDEN),
            &[],
            &RowSet::all(5),
        )
        .unwrap();
        Scene::new(Shared::new(plot), (600.0, 400.0), None)
    }

    #[test]
    fn the_pointer_finds_a_near_mark_and_a_likely_one_from_further_away() {
        let scene = scene();
        let (x, y) = scene.dot(RowId(1)).unwrap().at();
        assert_eq!(scene.hit((x + 10.0, y), &[]), Some(Mark::Row(RowId(1))));
        assert_eq!(scene.hit((x + 13.5, y), &[]), None);
        assert_eq!(
            scene.hit((x + 13.5, y), &[RowId(1)]),
            Some(Mark::Row(RowId(1)))
        );
    }

    #[test]
    fn arrow_keys_walk_from_mark_to_mark_and_stop_at_the_last() {
        let scene = scene();
        let left = |mark| scene.neighbour(Some(Mark::Row(RowId(mark))), (-1.0, 0.0));
        assert_eq!([left(1), left(0)], [Some(Mark::Row(RowId(0))); 2]);
    }
}
