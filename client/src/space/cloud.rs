//! The marks of a 3D scatterplot in a cube, their colours, and the cube's labelled edges.

use leptos::prelude::*;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::{Chart, Filter};

use super::orbit::Orbit;
use super::renderer::Dress;
use crate::charts::{self, Axis, Coloring, DIMMED, Point, Rgb, Shown, Theme};
use crate::dwell::{Study, heat};
use crate::room::Room;

pub struct Cloud {
    /// In ascending order, with three coordinates from −1 to 1 for each.
    pub rows: Vec<RowId>,
    pub positions: Vec<f32>,
    pub coloring: Coloring,
    pub caption: String,
    axes: [Axis; 3],
}

fn in_cube(axis: &Axis, value: f64) -> f64 {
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

    /// The cube's twelve edges, and each axis's title and ticks along its lowest or leftmost edge.
    pub fn frame(&self, orbit: Orbit, size: Point) -> impl IntoView + use<> {
        let (mut edges, mut words) = (Vec::new(), Vec::new());
        for (along, axis) in self.axes.iter().enumerate() {
            let place = |(a, b): Point, at: f64, outwards: f64| {
                let mut position = [0.0; 3];
                (
                    position[along],
                    position[(along + 1) % 3],
                    position[(along + 2) % 3],
                ) = (at, a * outwards, b * outwards);
                orbit.project(position, size)
            };
            let corners = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];
            edges.extend(corners.map(|corner| (place(corner, -1.0, 1.0), place(corner, 1.0, 1.0))));
            let prominence = |corner: &Point| {
                if along == 1 {
                    -place(*corner, 0.0, 1.0).0
                } else {
                    place(*corner, 0.0, 1.0).1
                }
            };
            let corner = corners
                .into_iter()
                .max_by(|a, b| prominence(a).total_cmp(&prominence(b)))
                .unwrap_or_default();
            let (from, to) = (place(corner, -1.0, 1.0), place(corner, 1.0, 1.0));
            let room_for = ((from.0 - to.0).hypot(from.1 - to.1) / 48.0) as usize;
            if room_for >= 2 {
                words.extend(axis.ticks(axis.domain, room_for).into_iter().map(
                    |(value, label)| ("tick", place(corner, in_cube(axis, value), 1.09), label),
                ));
                words.push((
                    "title",
                    place(corner, 0.0, if along == 1 { 1.5 } else { 1.26 }),
                    axis.title.clone(),
                ));
            }
        }
        (
            edges
                .into_iter()
                .map(|(from, to)| view! { <line x1=from.0 y1=from.1 x2=to.0 y2=to.1 /> })
                .collect_view(),
            words
                .into_iter()
                .map(|(class, (x, y), label)| {
                    view! {
                        <text class=class x=x y=y>
                            {label}
                        </text>
                    }
                })
                .collect_view(),
        )
    }
}
