//! Subgroups of one or two attributes whose rows the team has hardly looked at.

use std::sync::Arc;

use sightline_shared::awareness::{BlindSpot, LEAST_INTERACTIONS};
use sightline_shared::row_set::RowSet;

use super::assessment::Assessment;
use super::attention::Sums;
use super::chance::Draws;
use super::facet::{Facet, Pairs};
use super::pool::Pool;
use super::target::Aims;

const MOST_SPOTS: usize = 8;
/// Telling a new subgroup from a near-duplicate takes a pass over its rows, so few are tried.
const MOST_TRIED: usize = 64;
/// The chance of a spot that is only luck, for single attributes and again for pairs.
const FALSE_SPOT_CHANCE: f64 = 0.025;
/// A blind spot has been seen at no more than this part of the overall rate.
const MOST_RATE: f64 = 0.5;
/// A wholly unseen subgroup needs no test if it has this share of the pool…
const SIZEABLE_SHARE: f64 = 0.05;
/// …and this many of its rows were due by now. There are many more pairs, so they need more.
const DUE_ROWS: f64 = 5.0;
const DUE_ROWS_OF_A_PAIR: f64 = 10.0;

struct Candidate {
    facets: Vec<Facet>,
    /// Its rows among the paired facets' sets, if it is a pair.
    pair: Option<(usize, usize)>,
    rows: usize,
    seen: usize,
    /// Its p as a multiple of what significance asks. The lowest is the most striking.
    rank: f64,
}

/// The search for one pool. It is redone only when the team sees a new row or changes targets.
#[derive(Default)]
pub struct BlindSpots {
    pairs: Option<Pairs>,
    /// The team's seen rows only ever grow, so their number names them.
    latest: Option<(u32, Aims, Vec<BlindSpot>)>,
}

impl BlindSpots {
    pub fn find(&mut self, pool: &Pool, team: &Assessment, seen: &RowSet) -> Vec<BlindSpot> {
        if team.interactions < LEAST_INTERACTIONS {
            return Vec::new();
        }
        if let Some((rows_seen, aims, spots)) = &self.latest
            && *rows_seen == team.rows_seen
            && Arc::ptr_eq(aims, &team.aims)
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
        self.latest = Some((team.rows_seen, team.aims.clone(), spots.clone()));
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
    /// Neglect that the facilitator asked for is no blind spot.
    fn is_wanted(&self, facet: &Facet) -> bool {
        let aim = &self.team.aims[facet.attribute];
        let all = self.pool.attributes[facet.attribute].rows();
        let share = facet.rows(self.pool).len() as f64 / all as f64;
        !aim.deliberate && aim.bands[facet.bands.clone()].iter().sum::<f64>() > MOST_RATE * share
    }

    fn seen_of(&self, facet: &Facet) -> usize {
        Sums::total(&self.team.bands[facet.attribute][facet.bands.clone()]).seen as usize
    }

    /// How striking a subgroup is among so many `tests`, if it is a blind spot.
    fn rank(&self, rows: usize, seen: usize, tests: usize, due_rows: f64) -> Option<f64> {
        let (share, due) = (rows as f64 / self.pool.size as f64, rows as f64 * self.rate);
        if seen as f64 >= MOST_RATE * due {
            return None;
        }
        let draws = Draws {
            count: self.team.rows_seen.into(),
            share: seen as f64 / f64::from(self.team.rows_seen),
            expected: share,
            population: self.pool.size as f64,
        };
        // Only neglect is looked for, which halves the two-sided p.
        let rank = draws.log_p() + (tests as f64 / 2.0 / FALSE_SPOT_CHANCE).ln();
        (rank < 0.0 || seen == 0 && share >= SIZEABLE_SHARE && due >= due_rows).then_some(rank)
    }

    /// Of each scale only the most striking cut at either end, as the rest would repeat it.
    fn singles(&self) -> Vec<Candidate> {
        let attributes = self.pool.attributes.iter().enumerate();
        let facets: Vec<_> = attributes
            .map(|(at, attribute)| Facet::all(at, attribute))
            .collect();
        let tests = facets.iter().map(Vec::len).sum();
        let candidate = |facet: Facet| {
            let (rows, seen) = (facet.rows(self.pool).len(), self.seen_of(&facet));
            Some(Candidate {
                rank: self.rank(rows, seen, tests, DUE_ROWS)?,
                facets: self.is_wanted(&facet).then(|| vec![facet])?,
                pair: None,
                rows,
                seen,
            })
        };
        let mut all = Vec::new();
        for (attribute, facets) in self.pool.attributes.iter().zip(facets) {
            let mut found: Vec<Candidate> = facets.into_iter().filter_map(candidate).collect();
            if attribute.ordered {
                let is_low = |it: &Candidate| it.facets[0].bands.start == 0;
                found.sort_by(|a, b| is_low(a).cmp(&is_low(b)).then(a.rank.total_cmp(&b.rank)));
                found.dedup_by_key(|it| is_low(it));
            }
            all.extend(found);
        }
        all
    }

    fn pairs(&self) -> Vec<Candidate> {
        let Pairs { facets, pairs } = self.pairs;
        // Bits for the seen rows alone, which on a large table are far fewer.
        let seen_rows: Vec<_> = self.seen.iter().collect();
        let among_seen = |(facet, rows): &(Facet, RowSet)| {
            let wanted = self.is_wanted(facet);
            wanted.then(|| RowSet::matching(&seen_rows, |&row| rows.contains(row)))
        };
        let among_seen: Vec<Option<RowSet>> = facets.iter().map(among_seen).collect();
        let candidate = |&(first, second, rows): &(usize, usize, usize)| {
            let seen = among_seen[first]
                .as_ref()?
                .overlap(among_seen[second].as_ref()?);
            let rank = self.rank(rows, seen, pairs.len(), DUE_ROWS_OF_A_PAIR)?;
            let parts = [&facets[first].0, &facets[second].0];
            // A pair has to say more than either of its parts does alone.
            let says_more = |part: &&Facet| {
                let rate = self.seen_of(part) as f64 / part.rows(self.pool).len() as f64;
                let due = rate * rows as f64;
                due >= DUE_ROWS && (seen as f64) < MOST_RATE * due
            };
            parts.iter().all(says_more).then(|| Candidate {
                facets: parts.map(Facet::clone).to_vec(),
                pair: Some((first, second)),
                rows,
                seen,
                rank,
            })
        };
        pairs.iter().filter_map(candidate).collect()
    }

    /// The most striking, less any that is only neglected where it overlaps those before it.
    fn distinct(&self, mut candidates: Vec<Candidate>) -> Vec<BlindSpot> {
        candidates.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let mut listed = RowSet::none(self.pool.table.rows());
        let is_new = |candidate: &Candidate| {
            let mut rest = self.rows_of(candidate);
            rest.subtract(&listed);
            let (rows, seen) = (rest.count(), rest.overlap(self.seen));
            let is_new =
                rows * 2 > candidate.rows && (seen as f64) < MOST_RATE * self.rate * rows as f64;
            if is_new {
                listed.unite(&rest);
            }
            is_new
        };
        let spot = |Candidate {
                        facets, rows, seen, ..
                    }| {
            let labels: Vec<String> = facets.iter().map(|it| it.label(self.pool)).collect();
            BlindSpot {
                label: labels.join(" and "),
                filters: facets.iter().map(|it| it.filter(self.pool)).collect(),
                rows: rows as u32,
                seen: seen as u32,
                expected: (rows as f64 * self.rate) as f32,
            }
        };
        let tried = candidates.into_iter().take(MOST_TRIED);
        tried.filter(is_new).take(MOST_SPOTS).map(spot).collect()
    }

    fn rows_of(&self, candidate: &Candidate) -> RowSet {
        let Some((first, second)) = candidate.pair else {
            return candidate.facets[0].set(self.pool);
        };
        let mut rows = self.pairs.facets[first].1.clone();
        rows.intersect(&self.pairs.facets[second].1);
        rows
    }
}
