//! The types and rules that Sightline's server and browser app share. Nothing here does I/O.
//!
//! The crate is internal to Sightline: its public contract is the command line, the event format
//! and the routes in `docs/`.

pub mod administration;
pub mod api;
pub mod application;
pub mod awareness;
pub mod bins;
pub mod charted;
pub mod claim;
pub mod columns;
#[cfg(feature = "crdt")]
pub mod crdt;
pub mod curve;
pub mod dwell;
pub mod erased_rows;
pub mod event;
pub mod fairness;
pub mod figures;
pub mod form;
pub mod formula;
pub mod groups;
pub mod ids;
pub mod insight;
pub mod kind;
pub mod lesson;
pub mod map;
pub mod names;
pub mod pattern;
pub mod post;
pub mod predicate;
pub mod privacy;
pub mod progress;
pub mod protocol;
pub mod provenance;
pub mod reading;
pub mod reading_time;
pub mod relation;
pub mod renaming;
pub mod review;
pub mod round;
pub mod row_set;
pub mod search;
pub mod settings;
pub mod spreadsheet;
pub mod table;
pub mod ticks;
pub mod view;
pub mod wording;
