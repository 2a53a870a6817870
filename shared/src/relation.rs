//! A relation between two attributes that is worth a chart, and the sharing out of such relations among members.

use serde::{Deserialize, Serialize};

use crate::ids::ColumnId;
use crate::view::Chart;

/// A relation of an attribute that a member has on screen counts as this many times as strong.
const NEARNESS: f32 = 3.0;
/// Each column that a relation has in common with one that the member is offered already makes it count for this much.
const REPETITION: f32 = 0.6;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    pub columns: [ColumnId; 2],
    pub chart: Chart,
    /// What the chart shows, as a sentence.
    pub reason: String,
    /// Roughly the share of one attribute's variation that the other accounts for.
    pub strength: f32,
}

/// Gives each member up to `each` relations, as positions among them. `working_on` has the columns on each member's screen.
/// Those who are nearest to a relation get it first, and no two get the same one while there are enough.
pub fn share_out(
    relations: &[&Relation],
    working_on: &[Vec<ColumnId>],
    each: usize,
) -> Vec<Vec<usize>> {
    let (mut given, mut takers) = (
        vec![Vec::<usize>::new(); working_on.len()],
        vec![0; relations.len()],
    );
    let appeal = |member: usize, own: &[usize], at: usize| {
        let Relation {
            columns, strength, ..
        } = relations[at];
        let is_near = columns
            .iter()
            .any(|column| working_on[member].contains(column));
        let repeated = own
            .iter()
            .flat_map(|&other| &relations[other].columns)
            .filter(|column| columns.contains(column))
            .count();
        strength * if is_near { NEARNESS } else { 1.0 } * REPETITION.powi(repeated as i32)
    };
    let best = |member: usize, own: &[usize], takers: &[usize]| {
        let open = (0..relations.len()).rev().filter(|at| !own.contains(at));
        let rated = open.map(|at| (at, appeal(member, own, at)));
        rated.max_by(|a, b| takers[b.0].cmp(&takers[a.0]).then(a.1.total_cmp(&b.1)))
    };
    for _ in 0..each.min(relations.len()) {
        let keenness =
            |member: usize| best(member, &given[member], &takers).map_or(0.0, |(_, appeal)| appeal);
        let mut order =
            Vec::from_iter((0..working_on.len()).map(|member| (member, keenness(member))));
        order.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (member, _) in order {
            if let Some((at, _)) = best(member, &given[member], &takers) {
                given[member].push(at);
                takers[at] += 1;
            }
        }
    }
    given
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_get_different_relations_near_their_own_work_until_there_are_too_few() {
        let relations = [(0, 1, 0.5), (2, 3, 0.3), (4, 5, 0.2)].map(|(a, b, strength)| Relation {
            columns: [a, b].map(ColumnId),
            chart: Chart::default(),
            reason: String::new(),
            strength,
        });
        let (relations, working_on) = (
            Vec::from_iter(&relations),
            [vec![], vec![ColumnId(4)], vec![ColumnId(1)]],
        );
        assert_eq!(share_out(&relations, &working_on, 1), [[1], [2], [0]]);
        assert!(
            share_out(&relations, &working_on, 5)
                .iter()
                .all(|own| own.len() == 3)
        );
    }
}
