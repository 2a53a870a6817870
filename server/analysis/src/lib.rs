//! Sightline's measures of attention and intent. Pure computation: no I/O, no clock, and all
//! chance is seeded, so the same input always gives the same output.

pub mod bias;
pub mod dealing;
pub mod dwell;
pub mod intent;
pub mod prediction;
