//! Turns the files people have into Sightline's tables and events.
//!
//! A table passes through `source` (bytes to a grid of text), `layout` (which rows are data) and
//! `column` (what the cells mean). Each step mends what it can and says so in the notes.

mod cell;
mod column;
mod decoding;
mod error;
mod events;
mod grid;
mod json;
mod layout;
mod lines;
mod links;
mod notes;
mod preview;
mod reading;
mod source;

pub use cell::missing::USUAL_MISSING;
pub use error::ReadError;
pub use events::{LoggedEvent, read_events, read_selections, read_targets};
pub use reading::{Reading, read_table};
