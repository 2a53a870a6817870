//! Compares each group's selection rate with the highest, by the four-fifths rule of 29 CFR
//! 1607.4(D) and Fisher's exact test.

use sightline_shared::fairness::{AttributeRates, GroupRate};
use sightline_shared::groups::Groups;
use sightline_shared::row_set::RowSet;
use statrs::function::factorial::ln_binomial;

/// A group can be the yardstick only with this many rows, and this share of the pool.
const LEAST_YARDSTICK_ROWS: usize = 5;
const LEAST_YARDSTICK_PERCENT: usize = 2;
const SIGNIFICANCE_LEVEL: f64 = 0.05;

/// Returns the rates of the groups that have rows in the pool.
pub fn selection_rates(groups: &Groups, pool: &RowSet, selected: &RowSet) -> AttributeRates {
    // The last entry counts the rows without a value.
    let mut counts = vec![(0, 0); groups.labels.len() + 1];
    for row in pool.iter() {
        let count = &mut counts[groups.of(row).unwrap_or(groups.labels.len())];
        *count = (count.0 + 1, count.1 + usize::from(selected.contains(row)));
    }
    let (missing, missing_selected) = counts[groups.labels.len()];
    let group = |(name, &(pool, selected)): (&String, &(usize, usize))| GroupRate {
        name: name.clone(),
        pool,
        selected,
        ratio: None,
        p: None,
        flagged: false,
        is_yardstick: false,
    };
    let mut rates = Vec::from_iter(
        groups
            .labels
            .iter()
            .zip(&counts)
            .filter(|(_, count)| count.0 > 0)
            .map(group),
    );
    let least = LEAST_YARDSTICK_ROWS.max((pool.count() * LEAST_YARDSTICK_PERCENT).div_ceil(100));
    let eligible = rates
        .iter()
        .filter(|group| group.pool >= least && group.selected > 0);
    if let Some(highest) = eligible
        .max_by(|a, b| a.rate().total_cmp(&b.rate()).then(a.pool.cmp(&b.pool)))
        .cloned()
    {
        for group in &mut rates {
            let p = fisher(group, &highest);
            (group.ratio, group.p, group.is_yardstick) = (
                Some(group.rate() / highest.rate()),
                Some(p),
                group.name == highest.name,
            );
            group.flagged = group.is_under_four_fifths() && p < SIGNIFICANCE_LEVEL;
        }
    }
    AttributeRates {
        name: groups.name.clone(),
        missing,
        missing_selected,
        groups: rates,
    }
}

/// Returns the chance that the two groups' places fall in a way no likelier than the way they did.
fn fisher(ours: &GroupRate, theirs: &GroupRate) -> f64 {
    let [our_pool, their_pool, places] =
        [ours.pool, theirs.pool, ours.selected + theirs.selected].map(|count| count as u64);
    let all = ln_binomial(our_pool + their_pool, places);
    let log_chance =
        |got: u64| ln_binomial(our_pool, got) + ln_binomial(their_pool, places - got) - all;
    let observed = log_chance(ours.selected as u64);
    let possible = (places.saturating_sub(their_pool)..=places.min(our_pool)).map(log_chance);
    possible
        .filter(|&chance| chance <= observed + 1e-7)
        .map(f64::exp)
        .sum::<f64>()
        .min(1.0)
}
