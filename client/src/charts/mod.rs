//! Charts on a canvas.
//!
//! A `Chart` and the visible rows give a `plot` in data units; a size and a zoom give a `scene` in
//! pixels; traces and the selection give the picture (`paint`). All but the last run natively.

mod attending;
mod axis;
mod canvas;
mod coloring;
mod export;
mod gesture;
mod grid;
mod groups;
mod legend;
mod marks;
mod overlay;
mod paint;
mod plot;
mod pointer;
mod raster;
pub mod rules;
mod scene;
mod thumbnail;
mod traces;

pub use axis::{Axis, Ruler};
pub use canvas::ChartPanel;
pub use coloring::{Coloring, Rgb, Theme};
pub use export::{Figure, save_image};
pub use gesture::{Tool, Tools};
pub use legend::Legend;
pub use marks::DIMMED;
pub use paint::{FONT, prepare};
pub use plot::complete_rows;
pub use pointer::wheel_zoom;
pub use scene::Rect;
pub use thumbnail::Thumbnail;
pub use traces::{Scale, Scaling, Shown, TraceStyle};

/// A position in CSS pixels from a chart's upper left.
pub type Point = (f64, f64);

#[cfg(test)]
fn test_table() -> &'static sightline_shared::table::Table {
    use sightline_shared::table::{Column, Table, Values};
    let columns = vec![
        Column::new(
            "Name",
            Values::Text(["a", "b", "c", "d", "e"].into_iter().collect()),
        ),
        Column::of_labels("Team", &["Red", "Red", "Blue", "Blue", ""]),
        Column::new("Age", Values::Number(vec![20.0, 30.0, 40.0, 50.0, 60.0])),
        Column::new("Pay", Values::Number(vec![1.0, 3.0, 8.0, f64::NAN, 5.0])),
    ];
    Box::leak(Box::new(Table::new(columns, None).unwrap()))
}
