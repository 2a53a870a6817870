//! The ways in which a member comes back to a state: loops, dead ends and toggling.

use std::collections::{BTreeMap, HashMap, HashSet};

use sightline_shared::ids::MemberId;
use sightline_shared::map::{Finding, FindingKind, PointIndex};

use super::{Walk, best_distinct};
use crate::Progress;

/// Fewer switches than this are just an undo and a redo.
const MIN_SWITCHES: usize = 4;
/// A dead end needs this many steps, because one step and an undo is only a slip.
const MIN_DEAD_END_STEPS: usize = 2;

/// The members who took each route.
type Routes = BTreeMap<Vec<PointIndex>, Vec<MemberId>>;

pub fn toggling(walks: &[Walk]) -> Vec<Finding> {
    let mut scored = Vec::new();
    for Walk { member, points, .. } in walks {
        let mut switches = 0;
        for at in 1..points.len() {
            switches += 1;
            if points.get(at + 1) == Some(&points[at - 1]) {
                continue;
            }
            if switches >= MIN_SWITCHES {
                let finding = Finding {
                    kind: FindingKind::Toggling(switches as u32),
                    members: vec![*member],
                    points: points[at - switches..][..2].to_vec(),
                };
                scored.push((switches, finding));
            }
            switches = 0;
        }
    }
    best_distinct(scored)
}

/// Returns the loops and the dead ends. A loop's points start and end at the state that it returns
/// to. A dead end's points run from the fork to the farthest state.
pub fn loops_and_dead_ends(
    walks: &[Walk],
    progress: &Progress,
) -> Option<(Vec<Finding>, Vec<Finding>)> {
    let (mut loops, mut retreats) = (Routes::new(), Routes::new());
    let mut successors: HashMap<PointIndex, HashSet<PointIndex>> = HashMap::new();
    for walk in walks {
        progress.go_on()?;
        trace(walk, &mut loops, &mut retreats);
        for step in walk.points.windows(2) {
            successors.entry(step[0]).or_default().insert(step[1]);
        }
    }
    let ends: HashSet<_> = walks.iter().filter_map(|walk| walk.points.last()).collect();
    retreats.retain(|route, _| {
        let tip = &route[route.len() - 1];
        !ends.contains(tip) && successors[tip].iter().all(|next| route.contains(next))
    });
    let rank = |routes: Routes, kind| {
        let score = |(points, members): (Vec<_>, Vec<_>)| {
            (
                points.len() * members.len(),
                Finding {
                    kind,
                    members,
                    points,
                },
            )
        };
        best_distinct(routes.into_iter().map(score).collect())
    };
    Some((
        rank(loops, FindingKind::Loop),
        rank(retreats, FindingKind::DeadEnd),
    ))
}

/// Finds the loops and retreats of one walk. It keeps the current route on a stack, and pops back
/// to a point whenever the walk returns to it.
fn trace(walk: &Walk, loops: &mut Routes, retreats: &mut Routes) {
    let note = |routes: &mut Routes, route| {
        let members: &mut Vec<_> = routes.entry(route).or_default();
        if members.last() != Some(&walk.member) {
            members.push(walk.member);
        }
    };
    let mut stack = Vec::new();
    let mut place_on_stack = HashMap::new();
    // The points that the current retreat has popped, farthest first.
    let mut abandoned = Vec::new();
    let mut end_retreat = |abandoned: &mut Vec<PointIndex>, fork: Option<&PointIndex>| {
        if abandoned.len() >= MIN_DEAD_END_STEPS {
            note(
                retreats,
                fork.into_iter()
                    .chain(abandoned.iter().rev())
                    .copied()
                    .collect(),
            );
        }
        abandoned.clear();
    };
    for (&point, &recalled) in walk.points.iter().zip(&walk.recalled) {
        let Some(&place) = place_on_stack.get(&point) else {
            end_retreat(&mut abandoned, stack.last());
            place_on_stack.insert(point, stack.len());
            stack.push(point);
            continue;
        };
        if recalled || place + 2 == stack.len() {
            abandoned.extend(stack[place + 1..].iter().rev());
        } else {
            end_retreat(&mut abandoned, stack.last());
            note(loops, [&stack[place..], &[point]].concat());
        }
        for popped in stack.drain(place + 1..) {
            place_on_stack.remove(&popped);
        }
    }
    end_retreat(&mut abandoned, stack.last());
}
