//! A stretch of the progress bar, which one step of a search for patterns fills.

use sightline_shared::progress::Progress;

#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    progress: &'a Progress,
    start: f32,
    length: f32,
}

impl<'a> Stage<'a> {
    pub fn whole(progress: &'a Progress) -> Self {
        Self {
            progress,
            start: 0.0,
            length: 1.0,
        }
    }

    /// Returns the part of this stage between two fractions of its length.
    pub fn part(self, from: f32, to: f32) -> Self {
        Self {
            start: self.start + from * self.length,
            length: (to - from) * self.length,
            ..self
        }
    }

    /// Records that `done` of `steps` are finished. Returns `None` if the work was cancelled.
    pub fn reach(self, done: usize, steps: usize) -> Option<()> {
        self.progress
            .report(self.start..self.start + self.length, done, steps)
    }
}
