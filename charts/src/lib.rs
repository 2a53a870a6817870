//! Charts, apart from any browser, so that the app and the printable pages draw the same ones.
//!
//! A chart is made in three stages. [`plot`] turns a `Chart` and the visible rows into marks in data
//! units. [`scene`] lays those out in pixels, for a size and a zoom. [`shapes`], [`frame`] and
//! [`annotations`] draw them with a [`pen::Pen`], which is a canvas in the app and [`svg`] on the server.

mod aggregates;
pub mod annotations;
pub mod axis;
pub mod cautions;
pub mod chart_rules;
mod color;
pub mod coloring;
pub mod dots;
pub mod frame;
mod geometry;
pub mod grid;
pub mod groups;
mod guides;
pub mod keys;
pub mod layout;
mod measure;
pub mod opening;
pub mod pen;
pub mod plot;
pub mod rect;
pub mod row_order;
pub mod scene;
pub mod shapes;
mod shared;
pub mod sheet;
pub mod slots;
pub mod statistics;
pub mod svg;
#[cfg(test)]
mod testing;
pub mod ties;

pub use color::Rgb;
pub use geometry::{Point, Span, Zoom};
pub use shared::Shared;
