//! Plain types and pure functions that both the stores and the charts use.

pub mod attention;
pub mod chart_rules;
mod color;
pub mod dwell;
mod geometry;
pub mod opening;
pub mod probe;
mod selection;
mod shared;
pub mod statistics;
mod stopwatch;
mod subject;
#[cfg(test)]
pub mod testing;
pub mod traces;
mod undo_stack;

pub use color::Rgb;
pub use geometry::{Point, Span, Zoom};
pub use selection::{Combine, Edit, Selection};
pub use shared::Shared;
pub use stopwatch::Stopwatch;
pub use subject::{Group, Subject};
pub use undo_stack::{Stop, UndoStack};
