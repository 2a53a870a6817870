//! Weighs patterns as explanations of a selection, and picks the few that are worth offering.
//!
//! Someone who means a pattern selects some of its rows, and a few strays outside it. A small
//! pattern has fewer ways to do that, so it explains a selection better than a large pattern that
//! also contains the selection.

use sightline_shared::row_set::RowSet;
use statrs::function::beta::ln_beta;
use statrs::function::factorial::ln_binomial;

use super::scores::Overlap;

/// The mean share of picks that are made at random. Those that land outside the pattern are strays.
const RANDOM_PICK_SHARE: f64 = 0.05;
/// The first parameter of the beta distribution of strays. It makes for mostly none, and sometimes
/// many.
const STRAY_SHAPE: f64 = 0.3;
/// A pattern must make the selection this many times as likely as random picking does.
const MIN_BAYES_FACTOR: f64 = 2.0;
/// Someone who means a pattern that covers most of the table is expected to select at least this
/// share of the pattern.
const MIN_SHARE_OF_BULK: f64 = 0.2;
/// Two patterns with this Jaccard index are much the same, and only one of them is offered.
pub const NEAR_COPY: f64 = 0.9;
/// A further suggestion must add this much expected overlap.
const MIN_GAIN: f64 = 1e-4;

/// The logarithm of how much likelier the selection is under a pattern than under random picking.
pub fn log_bayes_factor(overlap: Overlap, rows: usize) -> f64 {
    let ways = |from: usize, chosen: usize| ln_binomial(from as u64, chosen as u64);
    let (matched, strays) = (overlap.matched, overlap.not_predicted());
    let stray_share = RANDOM_PICK_SHARE * (rows - overlap.pattern).max(1) as f64 / rows as f64;
    let on_target = STRAY_SHAPE * (1.0 / stray_share - 1.0);
    let so_many_strays = ways(overlap.selection, strays)
        + ln_beta(STRAY_SHAPE + strays as f64, on_target + matched as f64)
        - ln_beta(STRAY_SHAPE, on_target);
    let these_rows = -ways(overlap.pattern, matched) - ways(rows - overlap.pattern, strays);
    so_many_strays + these_rows + ways(rows, overlap.selection)
}

/// Whether a pattern holds at least half of the selection, and beats chance by enough. A few rows
/// often lie in the bulk of the table by luck, so for a pattern that large, a smaller selection
/// needs a larger Bayes factor.
pub fn fits(overlap: Overlap, rows: usize, log_bayes_factor: f64) -> bool {
    let is_bulk = 2 * overlap.pattern > rows;
    let shortfall = MIN_SHARE_OF_BULK * overlap.pattern as f64 / overlap.selection as f64;
    let needed = MIN_BAYES_FACTOR
        * if is_bulk {
            shortfall.max(1.0).powi(2)
        } else {
            1.0
        };
    2 * overlap.matched >= overlap.selection && log_bayes_factor > needed.ln()
}

pub struct Belief<'a> {
    pub rows: &'a RowSet,
    pub size: usize,
    pub probability: f64,
}

/// Picks up to `most` patterns, and returns their positions. Each adds most to the expected Jaccard
/// index between the intended pattern and the closest one offered, so near-copies do not fill the
/// list.
pub fn choose(beliefs: &[Belief], most: usize) -> Vec<usize> {
    let mut alike = vec![vec![1.0; beliefs.len()]; beliefs.len()];
    for (i, a) in beliefs.iter().enumerate() {
        for (j, b) in beliefs[..i].iter().enumerate() {
            let overlap = Overlap {
                matched: a.rows.overlap(b.rows),
                pattern: a.size,
                selection: b.size,
            };
            (alike[i][j], alike[j][i]) = (overlap.jaccard(), overlap.jaccard());
        }
    }
    let mut served = vec![0.0; beliefs.len()];
    let mut chosen = Vec::new();
    while chosen.len() < most {
        let gain = |offer: usize| -> f64 {
            let each = beliefs.iter().zip(&alike[offer]).zip(&served);
            each.map(|((belief, alike), served)| belief.probability * f64::max(alike - served, 0.0))
                .sum()
        };
        let gains = (0..beliefs.len())
            .rev()
            .filter(|&offer| served[offer] < NEAR_COPY)
            .map(|offer| (offer, gain(offer)));
        let best = gains.max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((offer, _)) = best.filter(|&(_, gain)| gain >= MIN_GAIN) else {
            break;
        };
        served
            .iter_mut()
            .zip(&alike[offer])
            .for_each(|(served, &alike)| *served = alike.max(*served));
        chosen.push(offer);
    }
    chosen
}

#[cfg(test)]
mod tests {
    use sightline_shared::ids::RowId;

    use super::*;

    #[test]
    fn one_row_of_a_small_pattern_is_evidence_in_proportion() {
        let overlap = Overlap {
            matched: 1,
            pattern: 5,
            selection: 1,
        };
        // An aimed pick finds the row one time in 5, and a random pick one time in 200.
        let expected = (0.95 / 5.0 + 0.05 / 200.0) * 200.0;
        assert!((log_bayes_factor(overlap, 200).exp() - expected).abs() < 1e-6);
    }

    #[test]
    fn the_bulk_of_the_table_needs_more_than_a_few_rows() {
        let fit = |selection| {
            let overlap = Overlap {
                matched: selection,
                pattern: 600,
                selection,
            };
            fits(overlap, 700, log_bayes_factor(overlap, 700))
        };
        assert_eq!([10, 100].map(fit), [false, true]);
    }

    #[test]
    fn a_different_pattern_is_offered_before_a_likelier_near_copy() {
        let sets = [0..20, 0..19, 30..40].map(|rows| RowSet::of(40, rows.map(RowId)));
        let beliefs = sets.iter().zip([0.5, 0.4, 0.1]);
        let beliefs: Vec<_> = beliefs
            .map(|(rows, probability)| Belief {
                rows,
                size: rows.count(),
                probability,
            })
            .collect();
        assert_eq!(choose(&beliefs, 2), [0, 2]);
    }
}
