//! Lets another thread watch a map being drawn, slow it down or stop it.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

const TICKS: f32 = 10_000.0;

#[derive(Debug, Default)]
pub struct Progress {
    stopped: AtomicBool,
    /// Out of [`TICKS`].
    ticks: AtomicU32,
    pause: Option<fn()>,
}

impl Progress {
    /// The drawing calls `pause` between its steps.
    pub fn pausing(pause: fn()) -> Self {
        Self {
            pause: Some(pause),
            ..Self::default()
        }
    }

    pub fn cancel(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// From 0 to 1. It never falls.
    pub fn fraction(&self) -> f32 {
        self.ticks.load(Relaxed) as f32 / TICKS
    }

    /// Records that `done` of `steps` are finished, in a phase that fills `span` of the bar.
    /// `None` means stop.
    pub(crate) fn report(&self, span: Range<f32>, done: usize, steps: usize) -> Option<()> {
        let fraction = span.start + (span.end - span.start) * done as f32 / steps.max(1) as f32;
        self.ticks
            .fetch_max((fraction * TICKS).round() as u32, Relaxed);
        self.go_on()
    }

    /// `None` means stop.
    pub(crate) fn go_on(&self) -> Option<()> {
        self.pause.iter().for_each(|pause| pause());
        (!self.stopped.load(Relaxed)).then_some(())
    }
}

/// The stretch of the bar that each phase fills.
pub(crate) mod phase {
    use std::ops::Range;

    pub const MERGING: Range<f32> = 0.0..0.1;
    pub const MEASURING: Range<f32> = 0.1..0.4;
    pub const PLACING: Range<f32> = 0.4..0.97;
    pub const FINDING: Range<f32> = 0.97..1.0;
}
