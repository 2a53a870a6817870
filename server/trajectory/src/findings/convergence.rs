//! Places where several members ended.

use sightline_shared::ids::MemberId;
use sightline_shared::map::{Finding, FindingKind, PointIndex};

use super::{MAX_OF_A_KIND, Walk};
use crate::Progress;
use crate::vector::Space;

/// Two states are very alike within this share of the usual distance between states. The mean
/// distance from a walk's start to its end is used if it is longer, because when most members
/// agree, the usual distance is itself small.
const VERY_ALIKE: f32 = 1.0 / 15.0;
/// A convergence needs one member in this many, because in a large class two may end together by
/// chance.
const ONE_IN: usize = 10;

/// Finds the convergences. A finding's first point is the one that the others gather around.
pub fn find(
    walks: &[Walk],
    space: &Space,
    usual: f32,
    progress: &Progress,
) -> Option<Vec<Finding>> {
    let end = |walk: &Walk| {
        let last = *walk.points.last()?;
        (last != walk.points[0]).then_some((walk.member, last))
    };
    let mut ends: Vec<(MemberId, PointIndex)> = walks.iter().filter_map(end).collect();
    let travelled = walks.iter().map(|walk| {
        space.distance(
            walk.points[0] as usize,
            walk.points[walk.points.len() - 1] as usize,
        )
    });
    let radius = VERY_ALIKE * usual.max(travelled.sum::<f32>() / walks.len() as f32);
    let least_members = walks.len().div_ceil(ONE_IN).max(2);
    // Likeness is 1 for equal states, 0 at the edge of what is very alike, and negative beyond it.
    let likeness = |a: PointIndex, b: PointIndex| {
        1.0 - space.distance(a as usize, b as usize) / radius.max(f32::EPSILON)
    };
    let mut findings = Vec::new();
    while findings.len() < MAX_OF_A_KIND {
        let mut densest = None;
        for &(_, centre) in &ends {
            progress.go_on()?;
            let all = ends.iter().map(|end| likeness(centre, end.1));
            let near: Vec<f32> = all.filter(|&likeness| likeness >= 0.0).collect();
            let density: f32 = near.iter().sum();
            if near.len() >= least_members && densest.is_none_or(|(best, _)| density > best) {
                densest = Some((density, centre));
            }
        }
        let Some((_, centre)) = densest else {
            break;
        };
        let gathered = ends.extract_if(.., |end| likeness(centre, end.1) >= 0.0);
        let (members, mut points): (Vec<_>, Vec<_>) = gathered.unzip();
        points.sort_unstable_by_key(|&point| (point != centre, point));
        points.dedup();
        findings.push(Finding {
            kind: FindingKind::Convergence,
            members,
            points,
        });
    }
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.members.len()));
    Some(findings)
}
