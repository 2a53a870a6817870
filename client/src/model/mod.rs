//! Plain types and pure functions that both the stores and the charts use.

pub mod attention;
pub mod dwell;
pub mod grouping;
pub mod mailboxes;
pub mod mentions;
pub mod probe;
mod selection;
mod stopwatch;
mod subject;
pub mod traces;
mod undo_stack;

pub use selection::{Combine, Edit, Selection};
pub use sightline_charts::plot::Group;
pub use sightline_charts::{Point, Rgb, Shared, Span, Zoom, chart_rules, opening, statistics};
pub use stopwatch::Stopwatch;
pub use subject::Subject;
pub use undo_stack::{Stop, UndoStack};
