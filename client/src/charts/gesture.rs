//! A drag across a chart, and the rows that it selects.

use leptos::prelude::*;
use sightline_charts::groups::Aggregated;
use sightline_charts::rect::Rect;
use sightline_shared::predicate::{MAX_CORNERS, Polygon, Predicate};
use sightline_shared::row_set::RowSet;
use sightline_shared::view::ChartKind;

use super::Scene;
use crate::model::{Edit, Point};

/// Corners count towards an event's size limit, so a lasso uses at most half of those allowed.
const LASSO_CORNERS: usize = MAX_CORNERS / 2;
/// Each run of neighbouring groups costs a pass over the table, so more than this many are listed by row.
const MAX_DESCRIBED_RUNS: usize = 16;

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
    pub fn region(&self, scene: &Scene) -> Predicate {
        let (plot, at) = (&scene.plot, scene.layout.pane_at(self.path[0]));
        let (pane, table_rows) = (&scene.layout.panes[at], plot.rows.table_rows());
        let in_pane = plot
            .grouping
            .pane
            .as_ref()
            .filter(|panes| at < panes.count())
            .map(|panes| panes.predicate(at..=at));
        // A mark that was moved to make room for another is not where its values are.
        let is_displaced = plot.ties.any() || plot.kind == ChartKind::Dots;
        let is_linear = !plot.x.is_log && !plot.y.is_log;
        let dots = match (self.tool, plot.x.column().zip(plot.y.column())) {
            (Tool::Pan, _) => return Predicate::default(),
            _ if plot.kind.aggregates() => return self.groups(scene),
            (Tool::Rectangle, _) => {
                let rect = Rect::between(
                    pane.frame.nearest(self.path[0]),
                    pane.frame.nearest(self.end()),
                );
                let covered = scene
                    .dots
                    .iter()
                    .take_while(|_| is_displaced)
                    .filter(|dot| rect.contains(dot.at()));
                let covers = Vec::from_iter(covered.map(|dot| dot.row));
                let sides = [
                    plot.x
                        .brushed(pane.x_scale.span(rect.left, rect.right), &covers),
                    plot.y
                        .brushed(pane.y_scale.span(rect.top, rect.bottom), &covers),
                    in_pane,
                ];
                return Predicate::All(sides.into_iter().flatten().collect());
            }
            (Tool::Lasso, Some((x, y))) if self.path.len() >= 3 && is_linear && !is_displaced => {
                let corners = self
                    .path
                    .iter()
                    .step_by(self.path.len().div_ceil(LASSO_CORNERS));
                let corners = corners
                    .map(|&corner| pane.value(pane.frame.nearest(corner)))
                    .collect();
                let within = Predicate::Within {
                    x: x.name.clone(),
                    y: y.name.clone(),
                    corners,
                };
                return in_pane.into_iter().fold(within, |within, in_pane| {
                    Predicate::All(vec![within, in_pane])
                });
            }
            (Tool::Lasso, _) => {
                let polygon = Polygon::new(&self.path);
                RowSet::of(
                    table_rows,
                    scene
                        .dots
                        .iter()
                        .filter(|dot| polygon.contains(dot.at()))
                        .map(|dot| dot.row),
                )
            }
            (Tool::Paint(radius), _) => {
                let radius = f64::from(radius);
                let near = self
                    .stroke_points(radius)
                    .flat_map(|point| scene.dots_around(point, radius));
                RowSet::of(
                    table_rows,
                    near.filter(|(_, distance)| *distance <= radius)
                        .map(|(dot, _)| dot.row),
                )
            }
        };
        match plot.kind {
            ChartKind::Box => Predicate::Any(vec![self.groups(scene), Predicate::listing(&dots)]),
            _ => Predicate::listing(&dots),
        }
    }

    /// Returns the rows of the groups whose marks the gesture reaches.
    fn groups(&self, scene: &Scene) -> Predicate {
        let (plot, around) = (&scene.plot, self.bounds());
        let reached = scene
            .visible_groups()
            .filter(|(_, rect)| around.meets(rect) && self.reaches(*rect));
        let mut taken: Vec<&Aggregated> = reached.map(|(at, _)| &plot.groups[at]).collect();
        let series = |group: &Aggregated| (group.key.pane, group.key.y, group.key.color);
        taken.sort_by_key(|group| series(group));
        let runs =
            Vec::from_iter(taken.chunk_by(|a, b| series(a) == series(b) && a.key.x + 1 == b.key.x));
        if runs.len() > MAX_DESCRIBED_RUNS {
            return Predicate::listing(&RowSet::of(
                plot.rows.table_rows(),
                taken.iter().flat_map(|group| group.rows.iter().copied()),
            ));
        }
        Predicate::Any(
            runs.iter()
                .map(|run| {
                    plot.grouping
                        .predicate(run[0].key, run[run.len() - 1].key.x)
                })
                .collect(),
        )
    }

    /// Returns a rectangle beyond which the gesture reaches nothing.
    fn bounds(&self) -> Rect {
        let radius = if let Tool::Paint(radius) = self.tool {
            radius.into()
        } else {
            0.0
        };
        self.path
            .iter()
            .fold(self.rect(), |all, &point| {
                all.union(&Rect::between(point, point))
            })
            .grown(radius)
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
    use sightline_shared::table::{Column, Table, Values};
    use sightline_shared::view::{Chart, ChartKind};

    use super::*;
    use crate::charts::Plot;
    use crate::model::Shared;
    use crate::model::{chart_rules, opening};

    fn table(columns: Vec<Column>) -> &'static Table {
        Box::leak(Box::new(Table::new(columns, None).unwrap()))
    }

    fn test_table() -> &'static Table {
        table(vec![
            Column::new(
                "Name",
                Values::Text(["a", "b", "c", "d", "e"].into_iter().collect()),
            ),
            Column::of_labels("Team", &["Red", "Red", "Blue", "Blue", ""]),
            Column::new("Age", Values::Number(vec![20.0, 30.0, 40.0, 50.0, 60.0])),
            Column::new("Pay", Values::Number(vec![1.0, 3.0, 8.0, f64::NAN, 5.0])),
        ])
    }

    fn brushed(table: &'static Table, chart: &str, path: impl Fn(&Scene) -> Vec<Point>) -> RowSet {
        let plot = Plot::new(
            table,
            &serde_json::from_str(chart).unwrap(),
            &[],
            &RowSet::all(table.rows()),
        );
        let scene = Scene::new(Shared::new(plot.unwrap()), (700.0, 480.0), None);
        let brush = Gesture {
            tool: Tool::Rectangle,
            edit: Edit::Replace,
            path: path(&scene),
        };
        brush.region(&scene).rows(table).unwrap()
    }

    #[test]
    fn one_of_many_equal_marks_can_be_brushed() {
        let column = |name, power| {
            Column::new(
                name,
                Values::Number(
                    (0..180i32)
                        .map(|row| (row.pow(power) % 7 - 3).into())
                        .collect(),
                ),
            )
        };
        let table = table(vec![column("a", 1), column("b", 2)]);
        for chart in [
            r#"{"x": "a", "y": "b"}"#,
            r#"{"chart": "dots", "x": "a"}"#,
            r#"{"chart": "strip", "x": "a"}"#,
        ] {
            let around = |scene: &Scene| {
                let (x, y) = scene.dot(RowId(179)).unwrap().at();
                vec![(x - 1.0, y - 1.0), (x + 1.0, y + 1.0)]
            };
            assert!(
                brushed(table, chart, around).contains(RowId(179)),
                "{chart}"
            );
        }
    }

    #[test]
    fn a_brush_in_one_of_small_multiples_takes_only_its_rows() {
        let second_pane = |scene: &Scene| {
            let frame = scene.layout.panes[1].frame;
            vec![(frame.right, frame.bottom), (0.0, 0.0)]
        };
        let rows = brushed(
            test_table(),
            r#"{"x": "Age", "y": "Age", "facet": "Team"}"#,
            second_pane,
        );
        assert!(
            [[0, 1], [2, 3]]
                .iter()
                .any(|team| rows.iter().eq(team.map(RowId)))
        );
    }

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
        .region(scene);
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
        let scene = scene(opening::opening_chart(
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
