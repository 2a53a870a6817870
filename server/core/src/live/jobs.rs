//! Slow work that a workspace hands out, to be run on another thread and handed back.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use sightline_analysis::intent::{Patterns, Ranking};
use sightline_shared::ids::MemberId;
use sightline_shared::map::Map;
use sightline_shared::progress::Progress;
use sightline_shared::row_set::RowSet;

use super::maps::MapKey;
use super::suggestions::Question;
use crate::error::Result;

/// The kinds differ greatly in how long they take, so a long one should not queue before a short one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum JobKind {
    /// Ranks known patterns against a selection, in about a millisecond.
    Ranking,
    /// Searches a chart for patterns, in up to a second.
    Patterns,
    Map,
    Snapshot,
}

/// What a job comes back with. A result is `None` if the job was cancelled or panicked.
pub enum Outcome {
    Patterns(Arc<Progress>, Option<Patterns>),
    /// The ranking comes with the rows of its best suggestion, if it has one.
    Ranking(MemberId, Question, Option<(Ranking, Option<RowSet>)>),
    Map(MapKey, Option<Map>),
    Snapshot(Option<Result<Vec<u8>>>),
}

pub struct Job {
    pub kind: JobKind,
    /// How often the workspace had been loaded again when the job was handed out.
    pub(crate) generation: u64,
    work: Box<dyn FnOnce() -> Outcome + Send>,
}

pub struct FinishedJob {
    pub(crate) generation: u64,
    pub(crate) outcome: Outcome,
}

impl Job {
    pub(crate) fn new<T>(
        kind: JobKind,
        work: impl FnOnce() -> Option<T> + Send + 'static,
        outcome: impl FnOnce(Option<T>) -> Outcome + Send + 'static,
    ) -> Self {
        Self {
            kind,
            generation: 0,
            work: Box::new(|| outcome(catch_unwind(AssertUnwindSafe(work)).ok().flatten())),
        }
    }

    pub fn run(self) -> FinishedJob {
        FinishedJob {
            generation: self.generation,
            outcome: (self.work)(),
        }
    }
}
