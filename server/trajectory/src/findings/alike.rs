//! Groups of members who explored alike: k-means on where each spent their steps, judged after
//! Rousseeuw, "Silhouettes: a graphical aid to the interpretation and validation of cluster analysis".

use std::collections::{BTreeMap, BTreeSet, HashSet};

use linfa::DatasetBase;
use linfa::traits::{Fit, Predict};
use linfa_clustering::KMeans;
use ndarray::Array2;
use rand::seq::SliceRandom;
use sightline_shared::map::{Finding, FindingKind, PointIndex};

use super::Walk;
use crate::vector::Space;
use crate::{Progress, seeded_rng};

/// A journey's profile is its mean distance to each of this many states.
const LANDMARKS: usize = 32;
/// A longer journey is profiled on evenly spaced steps.
const PROFILED_STEPS: usize = 200;
const MAX_GROUPS: usize = 6;
const K_MEANS_RUNS: usize = 4;
const K_MEANS_ITERATIONS: u64 = 50;
/// k-means always finds groups. A group is reported only if its members are twice as near to each
/// other as to the next group, and nearer by `MIN_GAP` of the usual distance between states.
const MIN_SILHOUETTE: f32 = 0.5;
const MIN_GAP: f32 = 0.2;
/// A group with a larger share of the members is not reported, since it is just everyone but the
/// odd ones out.
const MAX_SHARE: f32 = 0.8;
/// How many of a group's most visited states are shown for it.
const SHOWN_POINTS: usize = 30;

/// A member's mean distance to the rest of their group, and to the nearest other group.
#[derive(Clone, Copy)]
struct Separation {
    group: usize,
    within: f32,
    beyond: f32,
}

impl Separation {
    fn silhouette(&self) -> f32 {
        (self.beyond - self.within) / self.beyond.max(self.within).max(f32::EPSILON)
    }
}

fn mean(values: impl Iterator<Item = f32>) -> Option<f32> {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / count as f32)
}

pub fn find(
    walks: &[Walk],
    space: &Space,
    usual: f32,
    progress: &Progress,
) -> Option<Vec<Finding>> {
    let profiles = profiles(walks, space, progress)?;
    let mut gaps = Vec::new();
    for ours in profiles.outer_iter() {
        progress.go_on()?;
        let to_each = profiles.outer_iter().map(|theirs| {
            let squares = ours.iter().zip(theirs).map(|(a, b)| (a - b).powi(2));
            mean(squares).unwrap_or(0.0).sqrt()
        });
        gaps.push(to_each.collect::<Vec<f32>>());
    }
    let unlike_all_before = |(at, row): &(usize, &Vec<f32>)| !row[..*at].contains(&0.0);
    let distinct = gaps.iter().enumerate().filter(unlike_all_before).count();

    // linfa gets a thread of its own. On the global pool it would queue behind long work, and add
    // floats up in no fixed order.
    let Ok(one_thread) = rayon::ThreadPoolBuilder::new().num_threads(1).build() else {
        return Some(Vec::new());
    };
    let mut best = (0.0, Vec::new());
    for groups in 2..=MAX_GROUPS.min(distinct).min(walks.len() - 1) {
        progress.go_on()?;
        let k_means = KMeans::params_with_rng(groups, seeded_rng())
            .n_runs(K_MEANS_RUNS)
            .max_n_iterations(K_MEANS_ITERATIONS);
        let fitted = one_thread.install(|| {
            let model = k_means.fit(&DatasetBase::from(profiles.view())).ok()?;
            Some(model.predict(&profiles).to_vec())
        });
        let Some(labels) = fitted else {
            continue;
        };
        let separations = separations(&labels, &gaps);
        let score: f32 = separations.iter().map(Separation::silhouette).sum();
        if score > best.0 {
            best = (score, separations);
        }
    }

    let mut findings = Vec::new();
    for group in 0..MAX_GROUPS {
        let inside = best
            .1
            .iter()
            .zip(walks)
            .filter(|(separation, _)| separation.group == group);
        let (separations, members): (Vec<&Separation>, Vec<&Walk>) = inside.unzip();
        let silhouette = mean(separations.iter().map(|separation| separation.silhouette()));
        let gap = mean(
            separations
                .iter()
                .map(|separation| separation.beyond - separation.within),
        );
        if silhouette >= Some(MIN_SILHOUETTE)
            && gap >= Some(MIN_GAP * usual)
            && members.len() as f32 <= MAX_SHARE * walks.len() as f32
        {
            findings.push(Finding {
                kind: FindingKind::Alike,
                members: members.iter().map(|walk| walk.member).collect(),
                points: most_visited(&members),
            });
        }
    }
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.members.len()));
    Some(findings)
}

/// Returns a profile for each walk. The walk's first state is left out, since the member did not
/// choose it.
fn profiles(walks: &[Walk], space: &Space, progress: &Progress) -> Option<Array2<f32>> {
    let mut rng = seeded_rng();
    let landmark = |_| walks.choose(&mut rng)?.points[1..].choose(&mut rng);
    let landmarks: Vec<&PointIndex> = (0..LANDMARKS).filter_map(landmark).collect();
    let mut profiles = Array2::zeros((walks.len(), landmarks.len()));
    for (mut profile, walk) in profiles.outer_iter_mut().zip(walks) {
        progress.go_on()?;
        let steps = walk.points[1..]
            .iter()
            .step_by(walk.points.len().div_ceil(PROFILED_STEPS));
        for (cell, &&landmark) in profile.iter_mut().zip(&landmarks) {
            let distance = |&point| space.distance(point as usize, landmark as usize);
            *cell = mean(steps.clone().map(distance)).unwrap_or(0.0);
        }
    }
    Some(profiles)
}

fn separations(groups: &[usize], gaps: &[Vec<f32>]) -> Vec<Separation> {
    let separation = |(member, &group): (usize, &usize)| {
        let gap_to = |wanted: usize| {
            let others = (0..groups.len()).filter(|&at| at != member && groups[at] == wanted);
            mean(others.map(|at| gaps[member][at]))
        };
        let others = (0..MAX_GROUPS).filter(|&other| other != group);
        let beyond = others.filter_map(gap_to).reduce(f32::min).unwrap_or(0.0);
        // A member who is alone in a group has a silhouette of 0.
        Separation {
            group,
            within: gap_to(group).unwrap_or(beyond),
            beyond,
        }
    };
    groups.iter().enumerate().map(separation).collect()
}

/// The states that most of these members went to, other than where they began.
fn most_visited(walks: &[&Walk]) -> Vec<PointIndex> {
    let openings: HashSet<PointIndex> = walks.iter().map(|walk| walk.points[0]).collect();
    let mut visitors: BTreeMap<PointIndex, usize> = BTreeMap::new();
    for walk in walks {
        for &point in BTreeSet::from_iter(&walk.points) {
            *visitors.entry(point).or_default() += 1;
        }
    }
    let mut points: Vec<PointIndex> = visitors.keys().copied().collect();
    if points.len() > openings.len() {
        points.retain(|point| !openings.contains(point));
    }
    points.sort_by_key(|point| std::cmp::Reverse(visitors[point]));
    points.truncate(SHOWN_POINTS);
    points
}
