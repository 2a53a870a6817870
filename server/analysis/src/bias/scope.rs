//! A scope is the attention of some members over one period. It catches up with the log, and is
//! assessed, on demand.

use std::collections::VecDeque;
use std::sync::Arc;

use sightline_shared::awareness::RECENT_INTERACTIONS;
use sightline_shared::event::Touch;

use super::assessment::Assessment;
use super::attention::{Attention, Change};
use super::history::{History, MemberFilter};
use super::pool::Pool;
use super::target::ResolvedTargets;
use super::timeline::Timeline;

/// How many sets of targets a scope caches its assessment for.
const MAX_ASSESSMENTS: usize = 4;
const MAX_GROWTH_POINTS: usize = 100;
/// Recent activity is replayed from scratch, which gives it a timeline, as long as its groups ×
/// rows × attributes stay within this limit.
const MAX_REPLAYED_CELLS: usize = 2_000_000;
/// Scanning this many rows for a group costs about as much as adding one look.
const ROWS_PER_LOOK_OF_EFFORT: usize = 64;

pub struct Scope {
    pub attention: Attention,
    pub timeline: Timeline,
    /// The log positions of the scope's latest interactions.
    pub latest: VecDeque<usize>,
    /// The log has been read up to here.
    read_to: usize,
    /// Pairs of (interactions, rows seen), sampled every `growth_stride` interactions.
    growth: Vec<(u64, u32)>,
    growth_stride: u64,
    assessments: Vec<Arc<Assessment>>,
}

impl Scope {
    /// A scope that starts at this position in the log.
    pub fn new(pool: &Pool, from: usize) -> Self {
        Self {
            attention: Attention::new(pool),
            timeline: Timeline::default(),
            latest: VecDeque::new(),
            read_to: from,
            growth: Vec::new(),
            growth_stride: 1,
            assessments: Vec::new(),
        }
    }

    /// Reads the log towards position `end`, stopping after about `effort` looks' worth of work.
    /// Returns whether it got there. The scope must not be assessed until it has.
    pub fn catch_up(
        &mut self,
        pool: &Pool,
        history: &History,
        members: MemberFilter,
        end: usize,
        mut effort: usize,
    ) -> bool {
        let end = end.min(history.log.len());
        for at in history
            .since(members, self.read_to)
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
            self.add(pool, history, at);
        }
        self.attention.flush(pool);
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
        if groups * pool.size * pool.attributes.len() <= MAX_REPLAYED_CELLS {
            *self = Self::new(pool, 0);
            window.iter().for_each(|&at| self.add(pool, history, at));
            return self.attention.flush(pool);
        }
        for &at in self.latest.iter().filter(|at| !window.contains(at)) {
            self.attention
                .apply(pool, history.touch(at), Change::Remove);
        }
        for &at in window.iter().filter(|at| !self.latest.contains(at)) {
            self.attention.apply(pool, history.touch(at), Change::Add);
        }
        self.attention.flush(pool);
        self.latest.clone_from(window);
        self.timeline = Timeline::default();
        self.assessments.clear();
    }

    fn add(&mut self, pool: &Pool, history: &History, at: usize) {
        if !self.attention.apply(pool, history.touch(at), Change::Add) {
            return;
        }
        self.assessments.clear();
        if self.latest.len() == RECENT_INTERACTIONS {
            self.latest.pop_front();
        }
        self.latest.push_back(at);
        self.note_growth();
        if self.timeline.is_due(self.attention.interactions) {
            self.attention.flush(pool);
            self.timeline.mark(pool, &self.attention);
        }
    }

    fn note_growth(&mut self) {
        let now = self.attention.interactions;
        if now.is_multiple_of(self.growth_stride) {
            self.growth.push((now, self.attention.rows_seen));
        }
        if self.growth.len() == MAX_GROWTH_POINTS {
            self.growth_stride *= 2;
            self.growth
                .retain(|(then, _)| then.is_multiple_of(self.growth_stride));
        }
    }

    /// Returns pairs of (interactions, rows seen by then), ending at the present.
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

    pub fn assess(&mut self, pool: &Pool, targets: &ResolvedTargets) -> Arc<Assessment> {
        let known = self
            .assessments
            .iter()
            .position(|old| Arc::ptr_eq(&old.targets, targets));
        let assessment = match known {
            Some(at) => self.assessments.remove(at),
            None => Arc::new(Assessment::new(pool, &mut self.attention, targets)),
        };
        self.assessments.truncate(MAX_ASSESSMENTS - 1);
        self.assessments.insert(0, assessment.clone());
        assessment
    }

    pub fn bytes(&self) -> usize {
        self.attention.bytes() + self.timeline.bytes()
    }
}
