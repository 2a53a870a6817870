//! The marks of a 3D scatterplot in a cube, and their colours.

use leptos::prelude::*;
use sightline_charts::coloring::DIMMED;
use sightline_charts::plot::Complete;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::{Chart, Filter};

use super::renderer::MarkStyle;
use crate::charts::dwell::heat;
use crate::charts::props::ChartProps;
use crate::charts::{Axis, Coloring, page_theme};
use crate::model::Rgb;
use crate::model::dwell::DwellLevels;
use crate::model::traces::TraceMode;
use sightline_charts::ties::Ties;

/// Marks on one spot are spread this far apart, and at most this far from it. The cube is 2 wide.
const TIE_STEP: f64 = 0.05;
const TIE_REACH: f64 = 0.12;

pub struct PointCloud {
    /// The rows in ascending order. `positions` holds three coordinates from −1 to 1 for each.
    pub rows: Vec<RowId>,
    pub positions: Vec<f32>,
    pub coloring: Coloring,
    pub caption: String,
    pub axes: [Axis; 3],
}

pub fn in_cube(axis: &Axis, value: f64) -> f64 {
    // Halving avoids overflow when the axis spans the largest finite numbers.
    let (low, high) = (axis.domain.0 / 2.0, axis.domain.1 / 2.0);
    (value / 2.0 - low) / (high - low) * 2.0 - 1.0
}

impl PointCloud {
    pub fn new(
        table: &'static Table,
        chart: &Chart,
        filters: &[Filter],
        visible: &RowSet,
    ) -> Option<Self> {
        let column = |name: &Option<String>| table.named(name.as_ref()?).ok();
        let columns = [column(&chart.x)?, column(&chart.y)?, column(&chart.z)?];
        let Complete { rows, caption, .. } = Complete::of(table, &columns, &[], visible)?;
        let axes = columns.map(|column| Axis::of(column, &rows, filters, false));
        let spots = Vec::from_iter(rows.iter().map(|row| {
            [0, 1, 2].map(|at| in_cube(&axes[at], axes[at].place(row, Some(at as u32 + 1))))
        }));
        let ties = Ties::among(spots.iter().copied());
        let step = TIE_STEP.min(TIE_REACH / ties.reach());
        let spread = |(mark, [x, y, z]): (usize, [f64; 3])| {
            let (across, up) = ties.around(mark);
            [x + across * step, y + up * step, z].map(|at| at as f32)
        };
        let positions = spots.into_iter().enumerate().flat_map(spread).collect();
        Some(Self {
            rows: rows.iter().collect(),
            positions,
            coloring: Coloring::of(column(&chart.color), &rows, filters, false),
            caption,
            axes,
        })
    }

    pub fn position(&self, row: RowId) -> Option<[f64; 3]> {
        let at = self.rows.binary_search(&row).ok()?;
        Some([0, 1, 2].map(|axis| self.positions[3 * at + axis].into()))
    }

    /// Returns four bytes for each mark: red, green, blue and a `MarkStyle`. It subscribes to the
    /// props.
    pub fn colors(&self, props: ChartProps) -> Vec<u8> {
        let theme = &page_theme(props.dark.get());
        let (style, inverted) = (props.traces.get(), props.dwell.is_inverted.get());
        let shown = props.dwell.shown.get();
        let dwell = shown.map(|(display, maps)| (display, DwellLevels::of(&maps, display)));
        let emphasis = props.emphasis.get();
        let shades: Vec<Rgb> = (0..=self.coloring.missing_shade())
            .map(|shade| self.coloring.color(shade, theme))
            .collect();
        let faint = theme.surface.towards(theme.muted, 0.35);
        let log = props.log.read();
        let weights = log.weights(props.traces_of.get());
        let styled = |row: RowId| {
            let own = shades[self.coloring.shade(row)];
            match (
                dwell
                    .as_ref()
                    .map(|(display, dwell)| (display.is_on_marks(), dwell.rows.get(&row))),
                style.shown,
            ) {
                (Some((true, None)), _) => (own, MarkStyle::Ringed),
                (Some((true, Some(level))), _) => {
                    (own.towards(faint, 0.5 + 0.5 * level), MarkStyle::Plain)
                }
                (Some((false, None)), _) if inverted => (heat(1.0, true), MarkStyle::Plain),
                (Some((false, Some(&level))), _) if !inverted => {
                    (heat(level, false), MarkStyle::Plain)
                }
                (Some(_), _) => (faint, MarkStyle::Plain),
                (None, TraceMode::Off) => (own, MarkStyle::Plain),
                (None, TraceMode::Seen) => (
                    own,
                    [MarkStyle::Hollow, MarkStyle::Plain, MarkStyle::Ringed]
                        [log.seen_by(row) as usize],
                ),
                (None, _) => style
                    .level_of_row(&weights, row)
                    .map_or((faint, MarkStyle::Hollow), |level| {
                        (style.color(level, theme.dark), MarkStyle::Plain)
                    }),
            }
        };
        let bytes = |&row: &RowId| {
            let (color, mark_style) = styled(row);
            let Rgb([red, green, blue]) =
                if emphasis.as_ref().is_some_and(|rows| !rows.contains(row)) {
                    theme.surface.towards(color, DIMMED)
                } else {
                    color
                };
            [red, green, blue, mark_style as u8]
        };
        self.rows.iter().flat_map(bytes).collect()
    }
}
