//! A drag across a chart, and the rows that it selects.

use leptos::prelude::*;
use sightline_shared::predicate::{MAX_CORNERS, Polygon, Predicate};
use sightline_shared::row_set::RowSet;

use super::axis::Scale;
use super::scene::{Rect, Scene};
use crate::model::{Edit, Point};

/// Corners count towards an event's size limit, so a lasso uses at most half of those allowed.
const LASSO_CORNERS: usize = MAX_CORNERS / 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Rectangle,
    Lasso,
    /// A round brush, with its radius in pixels.
    Paint(u8),
    Pan,
}

/// What a drag does, on every chart.
#[derive(Clone, Copy)]
pub struct Tools {
    pub tool: RwSignal<Tool>,
    pub edit: RwSignal<Edit>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Gesture {
    pub tool: Tool,
    pub edit: Edit,
    /// The points that the pointer has passed through. There is always at least one.
    pub path: Vec<Point>,
}

impl Gesture {
    pub fn end(&self) -> Point {
        self.path[self.path.len() - 1]
    }

    /// Tells whether the pointer has moved too far for this to be a click.
    pub fn is_drag(&self) -> bool {
        const SLACK_PX: f64 = 4.0;
        let (x, y) = self.path[0];
        self.path
            .iter()
            .any(|point| (point.0 - x).hypot(point.1 - y) > SLACK_PX)
    }

    pub fn rect(&self) -> Rect {
        Rect::between(self.path[0], self.end())
    }

    /// Returns the selected rows, ignoring filters. They are described by their values where
    /// possible, and listed otherwise.
    pub fn region(&self, scene: &Scene, table_rows: usize) -> Predicate {
        if !scene.groups().is_empty() {
            let taken = scene
                .groups()
                .iter()
                .filter(|group| self.reaches(scene.rect_of(group)));
            return Predicate::Any(taken.map(|group| group.group.rows.clone()).collect());
        }
        let (plot, rect) = (&scene.plot, self.rect());
        match (self.tool, &plot.x.scale, &plot.y.scale) {
            (Tool::Pan, ..) => Predicate::default(),
            (Tool::Rectangle, ..) => {
                let rect = Rect::between(
                    scene.frame.nearest((rect.left, rect.top)),
                    scene.frame.nearest((rect.right, rect.bottom)),
                );
                let sides = [
                    plot.x.brushed(scene.x_scale.span(rect.left, rect.right)),
                    plot.y.brushed(scene.y_scale.span(rect.top, rect.bottom)),
                ];
                Predicate::All(sides.into_iter().flatten().collect())
            }
            (Tool::Lasso, Scale::Values(x), Scale::Values(y)) if self.path.len() >= 3 => {
                let corners = self
                    .path
                    .iter()
                    .step_by(self.path.len().div_ceil(LASSO_CORNERS))
                    .map(|&corner| scene.frame.nearest(corner));
                let corners = corners
                    .map(|(x, y)| (scene.x_scale.value(x), scene.y_scale.value(y)))
                    .collect();
                Predicate::Within {
                    x: x.name.clone(),
                    y: y.name.clone(),
                    corners,
                }
            }
            (Tool::Lasso, ..) => {
                let polygon = Polygon::new(&self.path);
                let inside = scene.dots.iter().filter(|dot| polygon.contains(dot.at()));
                Predicate::listing(&RowSet::of(table_rows, inside.map(|dot| dot.row)))
            }
            (Tool::Paint(radius), ..) => {
                let radius = f64::from(radius);
                let under = self
                    .stroke_points(radius)
                    .flat_map(|point| scene.dots_around(point, radius))
                    .filter(|(_, distance)| *distance <= radius);
                Predicate::listing(&RowSet::of(table_rows, under.map(|(dot, _)| dot.row)))
            }
        }
    }

    /// Interpolates points along the path, close enough that a quick stroke leaves no gaps.
    fn stroke_points(&self, radius: f64) -> impl Iterator<Item = Point> {
        let between = self.path.windows(2).flat_map(move |pair| {
            let ((x, y), (dx, dy)) = (pair[0], (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
            let steps = (dx.hypot(dy) / (radius / 3.0)).ceil().max(1.0);
            (0..steps as usize)
                .map(move |step| (x + dx * step as f64 / steps, y + dy * step as f64 / steps))
        });
        between.chain([self.end()])
    }

    fn reaches(&self, bar: Rect) -> bool {
        match self.tool {
            Tool::Rectangle => self.rect().meets(&bar),
            Tool::Lasso => {
                Polygon::new(&self.path).contains(bar.centre())
                    || self.path.iter().any(|&point| bar.contains(point))
            }
            Tool::Paint(radius) => self
                .stroke_points(radius.into())
                .any(|point| bar.distance(point) <= radius.into()),
            Tool::Pan => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::ids::RowId;
    use sightline_shared::view::{Chart, ChartKind};

    use super::*;
    use crate::charts::plot::Plot;
    use crate::model::Shared;
    use crate::model::chart_rules;
    use crate::model::testing::test_table;

    fn scene(chart: Chart) -> Scene {
        Scene::new(
            Shared::new(Plot::new(test_table(), &chart, &[], &RowSet::all(5)).unwrap()),
            (600.0, 400.0),
            None,
        )
    }

    fn taken(scene: &Scene, tool: Tool, path: &[Point]) -> (Vec<u32>, bool) {
        let region = Gesture {
            tool,
            edit: Edit::Replace,
            path: path.to_vec(),
        }
        .region(scene, 5);
        (
            region
                .rows(test_table())
                .unwrap()
                .iter()
                .map(|row| row.0)
                .collect(),
            region.lists_rows(),
        )
    }

    #[test]
    fn each_tool_takes_the_marks_under_it_and_only_paint_lists_them() {
        let scene = scene(chart_rules::opening_chart(
            test_table(),
            chart_rules::NONE_HIDDEN,
        ));
        let [a, b] = [0, 1].map(|row| scene.dot(RowId(row)).unwrap().at());
        let (low, high) = ((a.0 - 5.0, a.1 + 5.0), (b.0 + 5.0, b.1 - 5.0));
        assert_eq!(
            taken(&scene, Tool::Rectangle, &[high, low]),
            (vec![0, 1], false)
        );
        assert_eq!(
            taken(
                &scene,
                Tool::Lasso,
                &[low, (low.0, high.1), high, (high.0, low.1)]
            ),
            (vec![0, 1], false)
        );
        assert_eq!(
            taken(
                &scene,
                Tool::Paint(8),
                &[(b.0 - 60.0, b.1), (b.0 + 60.0, b.1)]
            ),
            (vec![1], true)
        );
    }

    #[test]
    fn a_brush_takes_bars_whole() {
        let scene = scene(chart_rules::as_kind(
            test_table(),
            chart_rules::NONE_HIDDEN,
            Chart::default(),
            ChartKind::Bar,
        ));
        let (x, y) = scene.rect_of(&scene.groups()[0]).centre();
        assert_eq!(
            taken(&scene, Tool::Rectangle, &[(x, y), (x + 6.0, y + 6.0)]),
            (vec![2, 3], false)
        );
    }
}
