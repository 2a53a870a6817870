//! Lets another thread watch a long piece of work, or stop it.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

#[derive(Debug, Default)]
pub struct Progress {
    cancelled: AtomicBool,
    /// The fraction done, held as the bits of an `f32`.
    fraction: AtomicU32,
}

impl Progress {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Returns the fraction done, from 0 to 1. It never falls.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.fraction.load(Relaxed))
    }

    /// Records that `done` of `steps` are finished, in a phase that fills `span` of the progress
    /// bar. Returns `None` if the work was cancelled.
    pub fn report(&self, span: Range<f32>, done: usize, steps: usize) -> Option<()> {
        let fraction = span.start + (span.end - span.start) * done as f32 / steps.max(1) as f32;
        // Floats that are not negative sort as their bits do.
        self.fraction
            .fetch_max(fraction.min(1.0).to_bits(), Relaxed);
        self.go_on()
    }

    /// Returns `None` if the work was cancelled.
    pub fn go_on(&self) -> Option<()> {
        (!self.cancelled.load(Relaxed)).then_some(())
    }
}
