//! The stretch of the progress bar that each phase of a drawing fills.

use std::ops::Range;

pub const MERGING: Range<f32> = 0.0..0.1;
pub const MEASURING: Range<f32> = 0.1..0.4;
pub const PLACING: Range<f32> = 0.4..0.97;
pub const FINDING: Range<f32> = 0.97..1.0;
