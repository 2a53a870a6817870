//! One party's attention over one period, kept up with the log and assessed on demand.

use std::collections::VecDeque;
use std::sync::Arc;

use sightline_shared::awareness::RECENT_INTERACTIONS;
use sightline_shared::event::Touch;

use super::assessment::Assessment;
use super::attention::{Attention, Change};
use super::course::Course;
use super::history::{History, Party};
use super::pool::Pool;
use super::target::Aims;

/// How many sets of targets a scope remembers its assessment for.
const MOST_ASSESSMENTS: usize = 4;
const MOST_GROWTH_POINTS: usize = 100;
/// Recent activity is replayed, which gives it a course, while its groups cost no more than this.
const MOST_REPLAYED_CELLS: usize = 2_000_000;
/// Passing over this many rows for a group costs about as much as taking in one look.
const ROWS_PER_LOOK_OF_EFFORT: usize = 64;

pub struct Scope {
    pub attention: Attention,
    pub course: Course,
    /// The positions in the log of its latest interactions.
    pub latest: VecDeque<usize>,
    /// The log has been read up to here.
    read_to: usize,
    /// Rows seen after every `growth_stride` interactions.
    growth: Vec<(u64, u32)>,
    growth_stride: u64,
    assessments: Vec<Arc<Assessment>>,
}

impl Scope {
    /// A scope that starts at this position in the log.
    pub fn new(pool: &Pool, from: usize) -> Self {
        Self {
            attention: Attention::new(pool),
            course: Course::default(),
            latest: VecDeque::new(),
            read_to: from,
            growth: Vec::new(),
            growth_stride: 1,
            assessments: Vec::new(),
        }
    }

    /// Reads on in the log towards a position, for about `effort` looks' worth of work, and tells
    /// whether it got there. Until it has, the scope is not fit to be assessed.
    pub fn catch_up(
        &mut self,
        pool: &Pool,
        history: &History,
        party: Party,
        end: usize,
        mut effort: usize,
    ) -> bool {
        let end = end.min(history.log.len());
        for at in history
            .since(party, self.read_to)
            .take_while(|&at| at < end)
        {
            if effort == 0 {
                self.read_to = at;
                return false;
            }
            effort = effort.saturating_sub(match history.touch(at) {
                Touch::Look(_) => 1,
                Touch::Group(_) => 1 + pool.size / ROWS_PER_LOOK_OF_EFFORT,
            });
            self.take_in(pool, history, at);
        }
        self.attention.settle(pool);
        self.read_to = self.read_to.max(end);
        true
    }

    /// Makes the scope hold exactly the interactions at these ascending positions.
    pub fn slide_to(&mut self, pool: &Pool, history: &History, window: &VecDeque<usize>) {
        if self.latest == *window {
            return;
        }
        let is_group = |at: &&usize| matches!(history.touch(**at), Touch::Group(_));
        let groups = window.iter().filter(is_group).count();
        if groups * pool.size * pool.attributes.len() <= MOST_REPLAYED_CELLS {
            *self = Self::new(pool, 0);
            window
                .iter()
                .for_each(|&at| self.take_in(pool, history, at));
            return self.attention.settle(pool);
        }
        for &at in self.latest.iter().filter(|at| !window.contains(at)) {
            self.attention.fold(pool, history.touch(at), Change::Remove);
        }
        for &at in window.iter().filter(|at| !self.latest.contains(at)) {
            self.attention.fold(pool, history.touch(at), Change::Add);
        }
        self.attention.settle(pool);
        self.latest.clone_from(window);
        self.course = Course::default();
        self.assessments.clear();
    }

    fn take_in(&mut self, pool: &Pool, history: &History, at: usize) {
        if !self.attention.fold(pool, history.touch(at), Change::Add) {
            return;
        }
        self.assessments.clear();
        if self.latest.len() == RECENT_INTERACTIONS {
            self.latest.pop_front();
        }
        self.latest.push_back(at);
        self.note_growth();
        if self.course.is_due(self.attention.interactions) {
            self.attention.settle(pool);
            self.course.mark(pool, &self.attention);
        }
    }

    fn note_growth(&mut self) {
        let now = self.attention.interactions;
        if now.is_multiple_of(self.growth_stride) {
            self.growth.push((now, self.attention.rows_seen));
        }
        if self.growth.len() == MOST_GROWTH_POINTS {
            self.growth_stride *= 2;
            self.growth
                .retain(|(then, _)| then.is_multiple_of(self.growth_stride));
        }
    }

    /// Interactions and the rows seen by then, ending at the present.
    pub fn growth(&self) -> Vec<(u64, u32)> {
        let mut growth = self.growth.clone();
        if !self
            .attention
            .interactions
            .is_multiple_of(self.growth_stride)
        {
            growth.push((self.attention.interactions, self.attention.rows_seen));
        }
        growth
    }

    pub fn assess(&mut self, pool: &Pool, aims: &Aims) -> Arc<Assessment> {
        let known = self
            .assessments
            .iter()
            .position(|old| Arc::ptr_eq(&old.aims, aims));
        let assessment = match known {
            Some(at) => self.assessments.remove(at),
            None => Arc::new(Assessment::new(pool, &mut self.attention, aims)),
        };
        self.assessments.truncate(MOST_ASSESSMENTS - 1);
        self.assessments.insert(0, assessment.clone());
        assessment
    }

    pub fn bytes(&self) -> usize {
        self.attention.bytes() + self.course.bytes()
    }
}
