//! Finds blind spots: subgroups, by one or two attributes, that the team has hardly looked at.

use std::sync::Arc;

use sightline_shared::awareness::{BlindSpot, LEAST_INTERACTIONS};
use sightline_shared::row_set::RowSet;

use super::assessment::Assessment;
use super::attention::Sums;
use super::pool::Pool;
use super::significance::Draws;
use super::subgroup::{Pairs, Subgroup};
use super::target::ResolvedTargets;

const MAX_SPOTS: usize = 8;
/// Only this many candidates are checked for being near-duplicates, because each check takes a pass
/// over the candidate's rows.
const MAX_TRIED: usize = 64;
/// The significance level, which is used once for single attributes and again for pairs.
const SIGNIFICANCE_LEVEL: f64 = 0.025;
/// A subgroup is a blind spot only if it was seen at less than this fraction of the overall rate.
const MAX_RATE: f64 = 0.5;
/// A wholly unseen subgroup needs no significance test if it is at least this share of the pool,
/// and at least [`DUE_ROWS`] of its rows should have been seen by now.
const SIZEABLE_SHARE: f64 = 0.05;
/// How many rows of a wholly unseen subgroup should have been seen for it to need no test. Pairs
/// have a higher limit, because there are many more of them.
const DUE_ROWS: f64 = 5.0;
const DUE_ROWS_OF_A_PAIR: f64 = 10.0;

struct Candidate {
    subgroups: Vec<Subgroup>,
    /// For a pair, the positions of its two parts in [`Pairs::subgroups`].
    pair: Option<(usize, usize)>,
    rows: usize,
    seen: usize,
    /// The logarithm of the p-value over the significance level. The lowest is the most striking.
    rank: f64,
}

/// Caches the blind spots of one pool. The search runs again only when the team sees a new row or
/// changes its targets.
#[derive(Default)]
pub struct BlindSpots {
    pairs: Option<Pairs>,
    /// The last result, with the count of seen rows and the targets that it is for. The set of seen
    /// rows only grows, so its size identifies it.
    latest: Option<(u32, ResolvedTargets, Vec<BlindSpot>)>,
}

impl BlindSpots {
    pub fn find(&mut self, pool: &Pool, team: &Assessment, seen: &RowSet) -> Vec<BlindSpot> {
        if team.interactions < LEAST_INTERACTIONS {
            return Vec::new();
        }
        if let Some((rows_seen, targets, spots)) = &self.latest
            && *rows_seen == team.rows_seen
            && Arc::ptr_eq(targets, &team.targets)
        {
            return spots.clone();
        }
        let search = Search {
            pool,
            team,
            seen,
            pairs: self.pairs.get_or_insert_with(|| Pairs::new(pool)),
            rate: f64::from(team.rows_seen) / pool.size as f64,
        };
        let mut candidates = search.singles();
        candidates.extend(search.pairs());
        let spots = search.distinct(candidates);
        self.latest = Some((team.rows_seen, team.targets.clone(), spots.clone()));
        spots
    }
}

struct Search<'a> {
    pool: &'a Pool,
    team: &'a Assessment,
    seen: &'a RowSet,
    pairs: &'a Pairs,
    /// The share of the pool that the team has seen.
    rate: f64,
}

impl Search<'_> {
    /// Whether the team is meant to attend to the subgroup. One that the facilitator's settings
    /// play down is never a blind spot.
    fn is_wanted(&self, subgroup: &Subgroup) -> bool {
        let target = &self.team.targets[subgroup.attribute];
        let all = self.pool.attributes[subgroup.attribute].rows();
        let share = subgroup.rows(self.pool).len() as f64 / all as f64;
        !target.deliberate
            && target.bands[subgroup.bands.clone()].iter().sum::<f64>() > MAX_RATE * share
    }

    fn seen_of(&self, subgroup: &Subgroup) -> usize {
        Sums::total(&self.team.bands[subgroup.attribute][subgroup.bands.clone()]).seen as usize
    }

    /// Returns the subgroup's rank if it is a blind spot. `tests` is the number of subgroups
    /// tested.
    fn rank(&self, rows: usize, seen: usize, tests: usize, due_rows: f64) -> Option<f64> {
        let (share, due) = (rows as f64 / self.pool.size as f64, rows as f64 * self.rate);
        if seen as f64 >= MAX_RATE * due {
            return None;
        }
        let draws = Draws {
            count: self.team.rows_seen.into(),
            share: seen as f64 / f64::from(self.team.rows_seen),
            expected: share,
            population: self.pool.size as f64,
        };
        // The test is one-sided, for neglect only, which halves the two-sided p-value.
        let rank = draws.log_p() + (tests as f64 / 2.0 / SIGNIFICANCE_LEVEL).ln();
        (rank < 0.0 || seen == 0 && share >= SIZEABLE_SHARE && due >= due_rows).then_some(rank)
    }

    /// Finds the candidates of one attribute each. A scale gives only its most striking cut at
    /// either end, since its other cuts would repeat those.
    fn singles(&self) -> Vec<Candidate> {
        let attributes = self.pool.attributes.iter().enumerate();
        let subgroups: Vec<_> = attributes
            .map(|(at, attribute)| Subgroup::all(at, attribute))
            .collect();
        let tests = subgroups.iter().map(Vec::len).sum();
        let candidate = |subgroup: Subgroup| {
            let (rows, seen) = (subgroup.rows(self.pool).len(), self.seen_of(&subgroup));
            Some(Candidate {
                rank: self.rank(rows, seen, tests, DUE_ROWS)?,
                subgroups: self.is_wanted(&subgroup).then(|| vec![subgroup])?,
                pair: None,
                rows,
                seen,
            })
        };
        let mut all = Vec::new();
        for (attribute, subgroups) in self.pool.attributes.iter().zip(subgroups) {
            let mut found: Vec<Candidate> = subgroups.into_iter().filter_map(candidate).collect();
            if attribute.ordered {
                let is_low = |it: &Candidate| it.subgroups[0].bands.start == 0;
                found.sort_by(|a, b| is_low(a).cmp(&is_low(b)).then(a.rank.total_cmp(&b.rank)));
                found.dedup_by_key(|it| is_low(it));
            }
            all.extend(found);
        }
        all
    }

    fn pairs(&self) -> Vec<Candidate> {
        let Pairs { subgroups, pairs } = self.pairs;
        // These sets have bits for the seen rows only, which on a large table are far fewer.
        let seen_rows: Vec<_> = self.seen.iter().collect();
        let among_seen = |(subgroup, rows): &(Subgroup, RowSet)| {
            let wanted = self.is_wanted(subgroup);
            wanted.then(|| RowSet::matching(&seen_rows, |&row| rows.contains(row)))
        };
        let among_seen: Vec<Option<RowSet>> = subgroups.iter().map(among_seen).collect();
        let candidate = |&(first, second, rows): &(usize, usize, usize)| {
            let seen = among_seen[first]
                .as_ref()?
                .overlap(among_seen[second].as_ref()?);
            let rank = self.rank(rows, seen, pairs.len(), DUE_ROWS_OF_A_PAIR)?;
            let parts = [&subgroups[first].0, &subgroups[second].0];
            // A pair counts only if it is neglected more than either of its parts alone.
            let says_more = |part: &&Subgroup| {
                let rate = self.seen_of(part) as f64 / part.rows(self.pool).len() as f64;
                let due = rate * rows as f64;
                due >= DUE_ROWS && (seen as f64) < MAX_RATE * due
            };
            parts.iter().all(says_more).then(|| Candidate {
                subgroups: parts.map(Subgroup::clone).to_vec(),
                pair: Some((first, second)),
                rows,
                seen,
                rank,
            })
        };
        pairs.iter().filter_map(candidate).collect()
    }

    /// Returns the most striking candidates. Leaves out any that is neglected only where it
    /// overlaps a more striking one.
    fn distinct(&self, mut candidates: Vec<Candidate>) -> Vec<BlindSpot> {
        candidates.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let mut listed = RowSet::none(self.pool.table.rows());
        let is_new = |candidate: &Candidate| {
            let mut rest = self.rows_of(candidate);
            rest.subtract(&listed);
            let (rows, seen) = (rest.count(), rest.overlap(self.seen));
            let is_new =
                rows * 2 > candidate.rows && (seen as f64) < MAX_RATE * self.rate * rows as f64;
            if is_new {
                listed.unite(&rest);
            }
            is_new
        };
        let spot = |Candidate {
                        subgroups,
                        rows,
                        seen,
                        ..
                    }| {
            let labels: Vec<String> = subgroups.iter().map(|it| it.label(self.pool)).collect();
            BlindSpot {
                label: labels.join(" and "),
                filters: subgroups.iter().map(|it| it.filter(self.pool)).collect(),
                rows: rows as u32,
                seen: seen as u32,
                expected: (rows as f64 * self.rate) as f32,
            }
        };
        let tried = candidates.into_iter().take(MAX_TRIED);
        tried.filter(is_new).take(MAX_SPOTS).map(spot).collect()
    }

    fn rows_of(&self, candidate: &Candidate) -> RowSet {
        let Some((first, second)) = candidate.pair else {
            return candidate.subgroups[0].set(self.pool);
        };
        let mut rows = self.pairs.subgroups[first].1.clone();
        rows.intersect(&self.pairs.subgroups[second].1);
        rows
    }
}
