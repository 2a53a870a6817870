//! The marks of a 3D scatterplot in a cube, and their colours.

use leptos::prelude::*;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::{Chart, Filter};

use super::renderer::Dress;
use crate::charts::{self, Axis, Coloring, DIMMED, Rgb, Shown, Theme};
use crate::dwell::{Study, heat};
use crate::room::Room;

pub struct Cloud {
    /// In ascending order, with three coordinates from −1 to 1 for each.
    pub rows: Vec<RowId>,
    pub positions: Vec<f32>,
    pub coloring: Coloring,
    pub caption: String,
    pub axes: [Axis; 3],
}

pub fn in_cube(axis: &Axis, value: f64) -> f64 {
    // In halves, since the span of the largest numbers is not itself a number.
    let (low, high) = (axis.domain.0 / 2.0, axis.domain.1 / 2.0);
    (value / 2.0 - low) / (high - low) * 2.0 - 1.0
}

impl Cloud {
    pub fn new(
        table: &'static Table,
        chart: &Chart,
        filters: &[Filter],
        visible: &RowSet,
    ) -> Option<Self> {
        let column = |name: &Option<String>| table.named(name.as_ref()?).ok();
        let columns = [column(&chart.x)?, column(&chart.y)?, column(&chart.z)?];
        let (rows, caption) = charts::complete_rows(table, &columns, visible)?;
        let axes = columns.map(|column| Axis::of(column, filters));
        let positions = rows
            .iter()
            .flat_map(|row| {
                (1..)
                    .zip(&axes)
                    .map(move |(salt, axis)| in_cube(axis, axis.place(row, Some(salt))) as f32)
            })
            .collect();
        Some(Self {
            rows: rows.iter().collect(),
            positions,
            coloring: Coloring::of(column(&chart.color)),
            caption,
            axes,
        })
    }

    pub fn position(&self, row: RowId) -> Option<[f64; 3]> {
        let at = self.rows.binary_search(&row).ok()?;
        Some([0, 1, 2].map(|axis| self.positions[3 * at + axis].into()))
    }

    /// Red, green, blue and a `Dress` for each mark. It reads whatever signals they depend on.
    pub fn colors(&self, room: &Room, theme: &Theme) -> Vec<u8> {
        let (style, inverted) = (room.traces.get(), room.dwelling.is_inverted());
        let study = room
            .dwelling
            .showing()
            .map(|(display, maps)| (display, Study::of(&maps, display)));
        let emphasis = room.exploring.emphasis();
        let shades: Vec<Rgb> = (0..=self.coloring.blank())
            .map(|shade| self.coloring.color(shade, theme))
            .collect();
        let faint = theme.surface.towards(theme.muted, 0.35);
        room.attention.track();
        room.attention
            .weighed(style.whose(room.viewpoint()), |ledger| {
                let dressed = |row: RowId| {
                    let own = shades[self.coloring.shade(row)];
                    match (
                        study
                            .as_ref()
                            .map(|(display, study)| (display.is_on_marks(), study.rows.get(&row))),
                        style.shown,
                    ) {
                        (Some((true, None)), _) => (own, Dress::Ringed),
                        (Some((true, Some(level))), _) => {
                            (own.towards(faint, 0.5 + 0.5 * level), Dress::Plain)
                        }
                        (Some((false, None)), _) if inverted => (heat(1.0, true), Dress::Plain),
                        (Some((false, Some(&level))), _) if !inverted => {
                            (heat(level, false), Dress::Plain)
                        }
                        (Some(_), _) => (faint, Dress::Plain),
                        (None, Shown::Off) => (own, Dress::Plain),
                        (None, Shown::Seen) => (
                            own,
                            [Dress::Hollow, Dress::Plain, Dress::Ringed]
                                [ledger.reader(row) as usize],
                        ),
                        (None, _) => style
                            .level_of_row(ledger, row)
                            .map_or((faint, Dress::Hollow), |level| {
                                (style.color(level, theme.dark), Dress::Plain)
                            }),
                    }
                };
                let bytes = |&row: &RowId| {
                    let (color, dress) = dressed(row);
                    let Rgb([red, green, blue]) =
                        if emphasis.as_ref().is_some_and(|rows| !rows.contains(row)) {
                            theme.surface.towards(color, DIMMED)
                        } else {
                            color
                        };
                    [red, green, blue, dress as u8]
                };
                self.rows.iter().flat_map(bytes).collect()
            })
    }
}
