//! Runs of states that several members went through in the same order.

use std::collections::{BTreeMap, VecDeque};

use sightline_shared::map::{Finding, FindingKind, PointIndex};

use super::{Walk, best_apart};
use crate::Progress;

/// One step in common is often chance.
const LEAST_POINTS: usize = 3;
const MOST_POINTS: usize = 100;
/// In a large class, a short run that two share is chance too. A path takes one repeated step for
/// every so many members.
const MEMBERS_PER_REPEAT: usize = 10;
/// How many of the most shared short runs are grown into paths.
const SEEDS: usize = 200;

/// Where a run starts: which walk, and which of its points.
type Passage = (usize, usize);

/// `passages` are in the order of their walks.
fn walkers(passages: &[Passage]) -> impl Iterator<Item = usize> {
    passages.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0)
}

pub fn find(walks: &[Walk], progress: &Progress) -> Option<Vec<Finding>> {
    let mut runs: BTreeMap<&[PointIndex], Vec<Passage>> = BTreeMap::new();
    for (index, walk) in walks.iter().enumerate() {
        progress.go_on()?;
        let windows = walk.points.windows(LEAST_POINTS).enumerate();
        for (at, run) in windows.filter(|(_, run)| run[0] != run[LEAST_POINTS - 1]) {
            runs.entry(run).or_default().push((index, at));
        }
    }
    let shared = runs
        .into_iter()
        .filter(|(_, passages)| walkers(passages).count() > 1);
    let mut seeds: Vec<_> = shared.collect();
    seeds.sort_by_cached_key(|(_, passages)| std::cmp::Reverse(walkers(passages).count()));

    let mut scored = Vec::new();
    for (run, mut passages) in seeds.into_iter().take(SEEDS) {
        progress.go_on()?;
        let mut path: VecDeque<PointIndex> = run.iter().copied().collect();
        while let Some(point) = grow(walks, &path, &mut passages, path.len() as isize) {
            path.push_back(point);
        }
        while let Some(point) = grow(walks, &path, &mut passages, -1) {
            path.push_front(point);
            passages.iter_mut().for_each(|passage| passage.1 -= 1);
        }
        let finding = Finding {
            kind: FindingKind::SharedPath,
            members: walkers(&passages).map(|walk| walks[walk].member).collect(),
            points: path.into(),
        };
        scored.push((worth(finding.members.len(), finding.points.len()), finding));
    }
    scored.retain(|(repeats, _)| repeats * MEMBERS_PER_REPEAT >= walks.len());
    Some(best_apart(scored))
}

/// How many steps repeat someone else's.
fn worth(members: usize, points: usize) -> usize {
    (members - 1) * (points - 1)
}

/// The point that most members visit at `offset` from the path's start, if the path is worth as
/// much with it. Drops the passages of those who went elsewhere.
fn grow(
    walks: &[Walk],
    path: &VecDeque<PointIndex>,
    passages: &mut Vec<Passage>,
    offset: isize,
) -> Option<PointIndex> {
    let mut ways: BTreeMap<PointIndex, Vec<Passage>> = BTreeMap::new();
    for &(walk, at) in passages.iter() {
        let beside = at
            .checked_add_signed(offset)
            .and_then(|at| walks[walk].points.get(at));
        if let Some(&point) = beside {
            ways.entry(point).or_default().push((walk, at));
        }
    }
    let onward = ways.into_iter().filter(|(point, _)| !path.contains(point));
    let (point, kept) = onward.max_by_key(|(_, kept)| walkers(kept).count())?;
    let before = worth(walkers(passages).count(), path.len());
    if path.len() == MOST_POINTS || worth(walkers(&kept).count(), path.len() + 1) < before {
        return None;
    }
    *passages = kept;
    Some(point)
}
