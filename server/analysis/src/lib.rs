//! Sightline's measures of attention, fairness and intent. The crate is pure computation, with no I/O and no
//! clock. All randomness is seeded, so the same input always gives the same output.

pub mod bias;
pub mod dealing;
pub mod dwell;
pub mod fairness;
pub mod giveaways;
pub mod intent;
pub mod prediction;
pub mod relations;
