//! Runs of states that several members went through in the same order.

use std::collections::{BTreeMap, VecDeque};

use sightline_shared::map::{Finding, FindingKind, PointIndex};

use super::{Walk, best_distinct};
use crate::Progress;

/// A shared path needs this many points, because one step in common is often chance.
const MIN_POINTS: usize = 3;
const MAX_POINTS: usize = 100;
/// A path needs one repeated step for every this many members, because in a large class two members
/// may share a short run by chance.
const MEMBERS_PER_REPEAT: usize = 10;
/// How many of the most shared short runs are grown into paths.
const SEEDS: usize = 200;

/// One occurrence of a run: the index of the walk, and the position in the walk where the run
/// starts.
type Occurrence = (usize, usize);

/// Returns the distinct walks among `occurrences`, which must be sorted by walk.
fn walkers(occurrences: &[Occurrence]) -> impl Iterator<Item = usize> {
    occurrences
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| same[0].0)
}

pub fn find(walks: &[Walk], progress: &Progress) -> Option<Vec<Finding>> {
    let mut runs: BTreeMap<&[PointIndex], Vec<Occurrence>> = BTreeMap::new();
    for (index, walk) in walks.iter().enumerate() {
        progress.go_on()?;
        let windows = walk.points.windows(MIN_POINTS).enumerate();
        for (at, run) in windows.filter(|(_, run)| run[0] != run[MIN_POINTS - 1]) {
            runs.entry(run).or_default().push((index, at));
        }
    }
    let shared = runs
        .into_iter()
        .filter(|(_, occurrences)| walkers(occurrences).count() > 1);
    let mut seeds: Vec<_> = shared.collect();
    seeds.sort_by_cached_key(|(_, occurrences)| std::cmp::Reverse(walkers(occurrences).count()));

    let mut scored = Vec::new();
    for (run, mut occurrences) in seeds.into_iter().take(SEEDS) {
        progress.go_on()?;
        let mut path: VecDeque<PointIndex> = run.iter().copied().collect();
        while let Some(point) = grow(walks, &path, &mut occurrences, path.len() as isize) {
            path.push_back(point);
        }
        while let Some(point) = grow(walks, &path, &mut occurrences, -1) {
            path.push_front(point);
            occurrences
                .iter_mut()
                .for_each(|occurrence| occurrence.1 -= 1);
        }
        let finding = Finding {
            kind: FindingKind::SharedPath,
            members: walkers(&occurrences)
                .map(|walk| walks[walk].member)
                .collect(),
            points: path.into(),
        };
        scored.push((
            repeated_steps(finding.members.len(), finding.points.len()),
            finding,
        ));
    }
    scored.retain(|(repeats, _)| repeats * MEMBERS_PER_REPEAT >= walks.len());
    Some(best_distinct(scored))
}

/// Scores a path by how many steps repeat another member's.
fn repeated_steps(members: usize, points: usize) -> usize {
    (members - 1) * (points - 1)
}

/// Returns the point that most members visit at `offset` from the path's start, unless adding it
/// would lower the path's score. Drops the occurrences of members who went elsewhere.
fn grow(
    walks: &[Walk],
    path: &VecDeque<PointIndex>,
    occurrences: &mut Vec<Occurrence>,
    offset: isize,
) -> Option<PointIndex> {
    let mut ways: BTreeMap<PointIndex, Vec<Occurrence>> = BTreeMap::new();
    for &(walk, at) in occurrences.iter() {
        let beside = at
            .checked_add_signed(offset)
            .and_then(|at| walks[walk].points.get(at));
        if let Some(&point) = beside {
            ways.entry(point).or_default().push((walk, at));
        }
    }
    let onward = ways.into_iter().filter(|(point, _)| !path.contains(point));
    let (point, kept) = onward.max_by_key(|(_, kept)| walkers(kept).count())?;
    let before = repeated_steps(walkers(occurrences).count(), path.len());
    if path.len() == MAX_POINTS || repeated_steps(walkers(&kept).count(), path.len() + 1) < before {
        return None;
    }
    *occurrences = kept;
    Some(point)
}
