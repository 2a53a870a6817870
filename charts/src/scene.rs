//! A plot in pixels: its panes and marks, and what lies under a point.

use sightline_shared::ids::RowId;
use sightline_shared::view::ChartKind;

use crate::dots::{self, Dot, LARGEST_RADIUS_PX};
use crate::grid::Grid;
use crate::groups::Aggregated;
use crate::layout::Layout;
use crate::plot::Plot;
use crate::rect::Rect;
use crate::{Point, Shared, Span};

/// How near the pointer must come to a mark's edge.
const REACH_PX: f64 = 7.0;
/// A row that the member is likely to want next counts as this much nearer.
const LIKELY_HEAD_START_PX: f64 = 3.0;
const THICKEST_BOX_PX: f64 = 56.0;
const THICKEST_BAR_PX: f64 = 160.0;

/// A mark that can be pointed at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Row(RowId),
    /// A bar, point, cell or box, by its index among the plot's groups.
    Group(usize),
}

pub struct Scene<'a> {
    pub plot: Shared<Plot<'a>>,
    pub size: Point,
    pub layout: Layout,
    /// The rows' marks, sorted by row. Those outside their pane are left out.
    pub dots: Vec<Dot>,
    /// Half the height of a strip chart's marks, and 0 on other charts.
    pub strip_reach: f64,
    grid: Grid,
}

impl<'a> Scene<'a> {
    /// `zoom` is the part of each axis to show, if not all of it.
    pub fn new(plot: Shared<Plot<'a>>, size: Point, zoom: Option<(Span, Span)>) -> Self {
        let spans = zoom.unwrap_or((plot.x.domain, plot.y.domain));
        let layout = Layout::new(&plot, size, spans);
        let dots = dots::dots(&plot, &layout);
        let band_px = layout.panes[0].frame.height() / (spans.1.1 - spans.1.0);
        let strip_reach = if plot.kind == ChartKind::Strip {
            (band_px * 0.32).clamp(2.0, 22.0)
        } else {
            0.0
        };
        let grid = Grid::new(size, dots.iter().map(Dot::at));
        Self {
            plot,
            size,
            layout,
            dots,
            strip_reach,
            grid,
        }
    }

    pub fn groups(&self) -> &[Aggregated] {
        &self.plot.groups
    }

    pub fn dot(&self, row: RowId) -> Option<&Dot> {
        self.dots
            .binary_search_by_key(&row, |dot| dot.row)
            .ok()
            .map(|at| &self.dots[at])
    }

    pub fn rect_of(&self, group: &Aggregated) -> Rect {
        let pane = &self.layout.panes[group.key.pane];
        let rect = Rect::between(
            pane.pixel((group.x.0, group.y.0)),
            pane.pixel((group.x.1, group.y.1)),
        );
        let thickest = if self.plot.kind == ChartKind::Box {
            THICKEST_BOX_PX
        } else {
            THICKEST_BAR_PX
        };
        let (x, y) = rect.centre();
        match self.plot.kind {
            ChartKind::Bar if !self.plot.options.horizontal && rect.width() > thickest => Rect {
                left: x - thickest / 2.0,
                right: x + thickest / 2.0,
                ..rect
            },
            // Boxes of several colours lie side by side, with a gap between them.
            ChartKind::Box => {
                let half = (rect.height() * 0.44).min(thickest / 2.0);
                Rect {
                    top: y - half,
                    bottom: y + half,
                    ..rect
                }
            }
            _ => rect,
        }
    }

    /// Returns the part of a group's mark that lies within its pane, if any does.
    pub fn visible_rect_of(&self, group: &Aggregated) -> Option<Rect> {
        let (rect, frame) = (
            self.rect_of(group),
            &self.layout.panes[group.key.pane].frame,
        );
        frame.grown(0.5).meets(&rect).then(|| {
            Rect::between(
                frame.nearest((rect.left, rect.top)),
                frame.nearest((rect.right, rect.bottom)),
            )
        })
    }

    /// Lists the groups' marks that are in sight.
    pub fn visible_groups(&self) -> impl Iterator<Item = (usize, Rect)> {
        self.groups()
            .iter()
            .enumerate()
            .filter_map(|(at, group)| Some((at, self.visible_rect_of(group)?)))
    }

    /// The space that a mark takes, if it is on this chart.
    pub fn bounds(&self, mark: Mark) -> Option<Rect> {
        match mark {
            Mark::Group(at) => self.visible_rect_of(self.groups().get(at)?),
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
            .visible_groups()
            .map(|(at, rect)| (Mark::Group(at), rect.distance(point)));
        let reach = if self.plot.kind == ChartKind::Line {
            2.0 * REACH_PX
        } else {
            REACH_PX
        };
        let nearest = dots
            .chain(groups.filter(|(_, distance)| *distance <= reach))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        nearest
            .filter(|_| self.layout.frame.grown(REACH_PX).contains(point))
            .map(|(mark, _)| mark)
    }

    /// Finds the next mark in a direction, for the arrow keys. Without `from`, it finds the most
    /// central.
    pub fn neighbour(&self, from: Option<Mark>, direction: Point) -> Option<Mark> {
        // Upright bars are walked by their tips, and keep to their order whatever their heights.
        let is_upright = self.dots.is_empty() && !self.plot.y.is_banded();
        let anchor = |rect: Rect| {
            (
                rect.centre().0,
                if is_upright {
                    rect.top
                } else {
                    rect.centre().1
                },
            )
        };
        let sideways_cost = if self.plot.groups.is_empty() || self.plot.kind == ChartKind::HeatMap {
            2.0
        } else {
            0.01
        };
        let origin = from.and_then(|mark| self.bounds(mark)).map(anchor);
        let dots = self.dots.iter().map(|dot| (Mark::Row(dot.row), dot.at()));
        let groups = self
            .visible_groups()
            .map(|(at, rect)| (Mark::Group(at), anchor(rect)));
        let costs = dots.chain(groups).filter_map(|(mark, (x, y))| {
            let (from_x, from_y) = origin.unwrap_or(self.layout.frame.centre());
            let ahead = (x - from_x) * direction.0 + (y - from_y) * direction.1;
            let aside = (x - from_x) * direction.1 - (y - from_y) * direction.0;

            (origin.is_none() || ahead > 0.01)
                .then_some((mark, ahead.abs() + sideways_cost * aside.abs()))
        });
        costs
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(mark, _)| mark)
            .or(from)
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::row_set::RowSet;

    use super::*;
    use crate::testing::test_table;
    use crate::{chart_rules, opening};

    fn scene() -> Scene<'static> {
        let plot = Plot::new(
            test_table(),
            &opening::opening_chart(test_table(), chart_rules::NONE_HIDDEN),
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
