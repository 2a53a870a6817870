//! Finds what the map points out: the patterns in sections 6.2 and 6.3 of Walchshofer et al.,
//! "Provectories". They are found in the journeys, so every layout has the same findings.

mod alike;
mod convergence;
mod revisits;
mod shared_paths;

use std::collections::HashSet;

use rand::Rng;
use sightline_shared::ids::MemberId;
use sightline_shared::map::{Finding, PointIndex};

use crate::model::MapModel;
use crate::phase;
use crate::vector::Space;
use crate::{Journeys, Progress, seeded_rng};

const MAX_FINDINGS: usize = 12;
const MAX_OF_A_KIND: usize = 3;
/// How many pairs of states are measured to learn the usual distance.
const SAMPLED_PAIRS: usize = 2_000;

/// A curve without the steps that stayed on one point.
struct Walk {
    member: MemberId,
    points: Vec<PointIndex>,
    /// Whether each point was reached by going back to a node, as undo does, and not by acting.
    recalled: Vec<bool>,
}

/// Returns the walks of the members who visited more than one point.
fn walks(model: &MapModel, journeys: &Journeys) -> Vec<Walk> {
    let mut walks = Vec::new();
    for ((member, curve), (_, path)) in model.curves.iter().zip(&journeys.paths) {
        let mut seen = HashSet::new();
        let recalled = path[path.len() - curve.len()..]
            .iter()
            .map(|state| !seen.insert(state));
        let mut steps: Vec<_> = curve.iter().copied().zip(recalled).collect();
        steps.dedup_by_key(|step| step.0);
        if steps.len() > 1 {
            let (points, recalled) = steps.into_iter().unzip();
            walks.push(Walk {
                member: *member,
                points,
                recalled,
            });
        }
    }
    walks
}

/// The mean distance between two states, against which "very like" is judged.
fn usual_distance(space: &Space) -> f32 {
    let mut rng = seeded_rng();
    let mut point = || rng.gen_range(0..space.len());
    let distances = (0..SAMPLED_PAIRS).map(|_| space.distance(point(), point()));
    distances.sum::<f32>() / SAMPLED_PAIRS as f32
}

/// Returns the best finding of each kind, then the second best of each, and so on. Returns `None`
/// if cancelled.
pub fn find(model: &MapModel, journeys: &Journeys, progress: &Progress) -> Option<Vec<Finding>> {
    let walks = walks(model, journeys);
    let mut findings = Vec::new();
    if !walks.is_empty() {
        let usual = usual_distance(&model.space);
        let (loops, dead_ends) = revisits::loops_and_dead_ends(&walks, progress)?;
        let kinds = [
            convergence::find(&walks, &model.space, usual, progress)?,
            shared_paths::find(&walks, progress)?,
            alike::find(&walks, &model.space, usual, progress)?,
            loops,
            revisits::toggling(&walks),
            dead_ends,
        ];
        let ranks =
            (0..MAX_OF_A_KIND).flat_map(|rank| kinds.iter().filter_map(move |kind| kind.get(rank)));
        findings.extend(ranks.take(MAX_FINDINGS).cloned());
    }
    progress.report(phase::FINDING, 1, 1)?;
    Some(findings)
}

/// Returns the highest-scoring findings, leaving out any that lies mostly on the points of a better
/// one.
fn best_distinct(mut scored: Vec<(usize, Finding)>) -> Vec<Finding> {
    scored.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
    let mut reported = HashSet::new();
    let is_distinct = |finding: &Finding| {
        let repeated = finding
            .points
            .iter()
            .filter(|point| reported.contains(*point));
        let distinct = 2 * repeated.count() <= finding.points.len();
        if distinct {
            reported.extend(finding.points.iter().copied());
        }
        distinct
    };
    let findings = scored.into_iter().map(|(_, finding)| finding);
    findings.filter(is_distinct).take(MAX_OF_A_KIND).collect()
}
