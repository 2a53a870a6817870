//! Learns which values a member favours, in any attribute, whether it is charted or not.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sightline_shared::bins::Bins;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

/// Only the first attributes are followed, and only a sample of a large table's rows can be predicted.
const MOST_ATTRIBUTES: usize = 24;
const SAMPLE_ROWS: usize = 2_000;
const GROUPS: usize = 8;
const LISTED_ROWS: usize = 200;
/// An attribute's groups are expected to be looked at as they are common, with the weight of this many looks.
const PRIOR_LOOKS: f64 = 2.0;
/// The odds, before any look, that a member favours some values of an attribute.
const PRIOR_ODDS: f64 = 0.1;
/// Attributes overlap in what they say, so all but the most favoured count for this much.
const OVERLAP: f32 = 0.5;

struct Attribute {
    column: ColumnId,
    bins: Bins,
    /// The group of each sampled row. Rows without a value are a group too.
    groups: Vec<u8>,
    shares: Vec<f64>,
}

pub struct Favourites {
    sample: Vec<RowId>,
    attributes: Vec<Attribute>,
}

impl Favourites {
    pub fn new(table: &Table) -> Self {
        let drawn = rand::seq::index::sample(
            &mut ChaCha8Rng::seed_from_u64(0),
            table.rows(),
            SAMPLE_ROWS.min(table.rows()),
        );
        let sample = Vec::from_iter(drawn.into_iter().map(RowId::at));
        let attributes = table
            .attributes()
            .take(MOST_ATTRIBUTES)
            .map(|(id, column)| {
                let bins = Bins::new(column, GROUPS);
                let groups = Vec::from_iter(
                    sample
                        .iter()
                        .map(|&row| bins.of_row(column, row).unwrap_or(bins.count()) as u8),
                );
                let mut shares = vec![0.5 / sample.len() as f64; bins.count() + 1];
                groups
                    .iter()
                    .for_each(|&group| shares[usize::from(group)] += 1.0 / sample.len() as f64);
                Attribute {
                    column: id,
                    bins,
                    groups,
                    shares,
                }
            });
        Self {
            attributes: attributes.collect(),
            sample,
        }
    }

    /// Returns the likeliest of the `open` rows with their odds, given the rows that the member has lately looked at.
    pub fn odds(&self, table: &Table, recent: &[RowId], open: &RowSet) -> Vec<(RowId, f32)> {
        let mut lifts = Vec::from_iter(
            self.attributes
                .iter()
                .map(|attribute| (attribute, attribute.lifts(table, recent))),
        );
        lifts.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
        lifts.retain(|(_, (log_odds, _))| *log_odds > PRIOR_ODDS.ln());
        let mut scores = vec![
            0.0;
            if lifts.is_empty() {
                0
            } else {
                self.sample.len()
            }
        ];
        for (at, (attribute, (_, lifts))) in lifts.iter().enumerate() {
            let weight = if at == 0 { 1.0 } else { OVERLAP };
            scores
                .iter_mut()
                .zip(&attribute.groups)
                .for_each(|(score, &group)| *score += weight * lifts[usize::from(group)]);
        }
        let mut odds = Vec::from_iter(
            self.sample
                .iter()
                .copied()
                .zip(scores)
                .filter(|(row, _)| open.contains(*row)),
        );
        odds.sort_by(|a, b| b.1.total_cmp(&a.1));
        odds.truncate(LISTED_ROWS);
        let best = odds.first().map_or(0.0, |first| first.1);
        odds.into_iter()
            .map(|(row, score)| (row, (score - best).exp()))
            .collect()
    }
}

impl Attribute {
    /// Returns the log odds that the looks favour some groups, and the logarithm of how much likelier that makes a row of each.
    fn lifts(&self, table: &Table, recent: &[RowId]) -> (f64, Vec<f32>) {
        let (mut counts, mut log_odds) = (vec![0.0; self.shares.len()], PRIOR_ODDS.ln());
        let lift = |count: f64, looks: usize, share: f64| {
            (count / share + PRIOR_LOOKS) / (looks as f64 + PRIOR_LOOKS)
        };
        for (looks, &row) in recent.iter().enumerate() {
            let group = self
                .bins
                .of_row(table.column(self.column), row)
                .unwrap_or(self.bins.count());
            log_odds += lift(counts[group], looks, self.shares[group]).ln();
            counts[group] += 1.0;
        }
        let belief = 1.0 / (1.0 + (-log_odds).exp());
        let lifts = counts.iter().zip(&self.shares).map(|(&count, &share)| {
            (1.0 - belief + belief * lift(count, recent.len(), share)).ln() as f32
        });
        (log_odds, lifts.collect())
    }
}
