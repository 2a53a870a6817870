//! Deals rows out to readers, evenly across members and across groups of rows.

use std::collections::{BTreeMap, HashMap};

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use sightline_shared::ids::{MemberId, RowId};

/// Expertise gives a member at most this many times the average load.
const MOST_EXPERT_LOAD: f64 = 1.25;

/// A row that needs more readers.
pub struct Card {
    pub row: RowId,
    /// The row's group. Each member gets about the same number of rows from each group.
    pub group: usize,
    pub readers_wanted: usize,
    /// The members who have read the row already, or have a conflict of interest.
    pub barred: Vec<MemberId>,
    /// The members who know the row's topic.
    pub experts: Vec<MemberId>,
}

/// Returns the rows to add to each member's queue, shuffled so that no group comes first. `loads` has
/// the members who take part, with the length of their queues so far. A row gets fewer readers than
/// it wants only if too many members are barred from it.
pub fn deal(
    mut cards: Vec<Card>,
    loads: BTreeMap<MemberId, usize>,
    seed: u64,
) -> BTreeMap<MemberId, Vec<RowId>> {
    let members = Vec::from_iter(loads.keys().copied());
    let work =
        loads.values().sum::<usize>() + cards.iter().map(|card| card.readers_wanted).sum::<usize>();
    let most_load = (MOST_EXPERT_LOAD * work as f64 / members.len().max(1) as f64).ceil() as usize;
    let least_dealt = loads.values().copied().filter(|&load| load > 0).min();
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    cards.shuffle(&mut rng);
    // Within a group, the rows with the fewest eligible readers go first, while later rows can
    // still even out the loads.
    cards.sort_by_key(|card| (card.group, std::cmp::Reverse(card.barred.len())));
    let mut queues: BTreeMap<MemberId, Vec<RowId>> =
        members.iter().map(|&member| (member, Vec::new())).collect();
    let mut from_group: HashMap<(MemberId, usize), usize> = HashMap::new();
    for card in cards {
        let mut eligible: Vec<MemberId> = members
            .iter()
            .copied()
            .filter(|member| !card.barred.contains(member))
            .collect();
        // Shuffling first varies who reads with whom.
        eligible.shuffle(&mut rng);
        eligible.sort_by_key(|member| {
            let load = loads[member] + queues[member].len();
            // Someone who is new to a dealt round catches up before the groups are evened out.
            let is_behind = loads[member] == 0 && least_dealt.is_some_and(|least| load < least);
            (
                load >= most_load,
                !card.experts.contains(member),
                !is_behind,
                from_group.get(&(*member, card.group)).copied(),
                load,
            )
        });
        for member in eligible.into_iter().take(card.readers_wanted) {
            *from_group.entry((member, card.group)).or_default() += 1;
            queues.entry(member).or_default().push(card.row);
        }
    }
    queues
        .values_mut()
        .for_each(|queue| queue.shuffle(&mut rng));
    queues
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn experts_get_their_topics_until_they_have_a_quarter_more_than_the_average() {
        let loads = BTreeMap::from_iter((0..4).map(|member| (MemberId(member), 0)));
        let card = |row: u32| Card {
            row: RowId(row),
            group: 0,
            readers_wanted: 1,
            barred: Vec::new(),
            experts: vec![MemberId((row < 10).into())],
        };
        let queues = deal((0..80).map(card).collect(), loads, 1);
        assert!((0..10).all(|row| queues[&MemberId(1)].contains(&RowId(row))));
        assert_eq!(queues[&MemberId(0)].len(), 25);
    }

    #[test]
    fn every_row_gets_its_readers_evenly_and_never_a_barred_one() {
        let loads = BTreeMap::from_iter((0..5).map(|member| (MemberId(member), 0)));
        for seed in 0..20 {
            let card = |row: u32| Card {
                row: RowId(row),
                group: row as usize % 3,
                readers_wanted: 2,
                barred: Vec::from_iter((row < 12).then_some(MemberId(0))),
                experts: Vec::new(),
            };
            let queues = deal((0..101).map(card).collect(), loads.clone(), seed);
            assert!((0..101).all(|row| {
                queues
                    .values()
                    .filter(|queue| queue.contains(&RowId(row)))
                    .count()
                    == 2
            }));
            assert!(queues[&MemberId(0)].iter().all(|row| row.0 >= 12));
            for group in [Some(0), Some(1), Some(2), None] {
                let loads = || {
                    queues.values().map(|queue| {
                        queue
                            .iter()
                            .filter(|row| group.is_none_or(|group| row.0 % 3 == group))
                            .count()
                    })
                };
                assert!(
                    loads().max().unwrap() - loads().min().unwrap() <= 1,
                    "seed {seed}, group {group:?}"
                );
            }
        }
    }
}
