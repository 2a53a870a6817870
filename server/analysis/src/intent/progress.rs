//! Lets another thread watch a search for patterns, slow it down or stop it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

#[derive(Debug, Default)]
pub struct Progress {
    cancelled: AtomicBool,
    /// The bits of an `f32`.
    fraction: AtomicU32,
    pause: Option<fn()>,
}

impl Progress {
    /// The search calls `pause` every few milliseconds.
    pub fn pausing(pause: fn()) -> Self {
        Self {
            pause: Some(pause),
            ..Self::default()
        }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// From 0 to 1. It never falls.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.fraction.load(Relaxed))
    }

    pub(super) fn whole(&self) -> Stage<'_> {
        Stage {
            progress: self,
            start: 0.0,
            length: 1.0,
        }
    }
}

/// A stretch of the progress bar, which one step of the search fills.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    progress: &'a Progress,
    start: f32,
    length: f32,
}

impl Stage<'_> {
    /// The stretch between two shares of this one.
    pub fn part(self, from: f32, to: f32) -> Self {
        Self {
            start: self.start + from * self.length,
            length: (to - from) * self.length,
            ..self
        }
    }

    /// Records that `done` of `steps` are finished. `None` means stop.
    pub fn reach(self, done: usize, steps: usize) -> Option<()> {
        let fraction = self.start + self.length * done as f32 / steps.max(1) as f32;
        // Floats that are not negative sort as their bits do.
        self.progress
            .fraction
            .fetch_max(fraction.min(1.0).to_bits(), Relaxed);
        self.pause();
        (!self.progress.cancelled.load(Relaxed)).then_some(())
    }

    pub fn pause(self) {
        self.progress.pause.iter().for_each(|pause| pause());
    }
}
