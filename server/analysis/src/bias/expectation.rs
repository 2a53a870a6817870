//! The range of shares that even-handed attention could give a group, before allowing for chance.
//!
//! Under a proportional target the range is one figure, the group's share of the pool. It widens
//! where a target asks more of a group than its rows can give, and where the team steers by a
//! correlated attribute, which means one that is deliberate or has a target of its own.

use std::ops::Range;

use super::attention::Sums;
use super::attribute::Attribute;
use super::pool::Pool;
use super::target::{ResolvedTarget, shares};

/// A reader who follows a target may still give this share of looks to rows at random. Without
/// it, one stray look at a group with no weight would be proof of a lean.
const STRAY_SHARE: f64 = 0.05;
/// At most this many attributes are allowed for, because each costs a pass over the table.
const MAX_STEERING_ATTRIBUTES: usize = 8;
const SOLVER_STEPS: usize = 40;
const SOLVER_TOLERANCE_ROWS: f64 = 1e-3;

/// Running totals over an attribute's bands, which give any run of bands by one subtraction.
pub struct PrefixSums(Vec<f64>);

impl PrefixSums {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values = values.into_iter();
        let mut totals = Vec::with_capacity(values.size_hint().0 + 1);
        totals.push(0.0);
        values.for_each(|value| totals.push(totals[totals.len() - 1] + value));
        Self(totals)
    }

    pub fn total(&self) -> f64 {
        self.0[self.0.len() - 1]
    }

    pub fn sum(&self, bands: &Range<usize>) -> f64 {
        self.0[bands.end] - self.0[bands.start]
    }

    pub fn share(&self, bands: &Range<usize>) -> f64 {
        self.sum(bands) / self.total().max(f64::MIN_POSITIVE)
    }
}

/// For attributes that the team steers by, the attention that each row of each band is meant to get.
pub struct Steering(Vec<(usize, Vec<f64>)>);

impl Steering {
    pub fn new(pool: &Pool, targets: &[ResolvedTarget], bands: &[Vec<Sums>]) -> Self {
        let deliberate = (0..targets.len()).filter(|&at| targets[at].deliberate);
        let targeted =
            (0..targets.len()).filter(|&at| !targets[at].deliberate && !targets[at].proportional);
        let rates = |at: usize| {
            let attribute = &pool.attributes[at];
            // A deliberate attribute uses the attention that it actually got. A targeted one uses
            // only what its target asks for, since otherwise two correlated attributes would each
            // excuse a lean on the other.
            let meant = if targets[at].deliberate {
                let given = |band: &Sums| band.damped as f64 + band.breadth as f64;
                shares(bands[at].iter().map(given).collect())?
            } else {
                targets[at].bands.clone()
            };
            let rates = meant.iter().zip(&attribute.bands);
            let rates = rates.map(|(share, band)| share / band.span.len() as f64);
            attribute.varies().then(|| (at, rates.collect()))
        };
        let steering = deliberate.chain(targeted).filter_map(rates);
        Self(steering.take(MAX_STEERING_ATTRIBUTES).collect())
    }

    /// Returns how steering by each other attribute shifts the shares of the bands of attribute
    /// `at`.
    fn shifts(&self, pool: &Pool, at: usize) -> Vec<PrefixSums> {
        let attribute = &pool.attributes[at];
        let shift = |(other, rates): &(usize, Vec<f64>)| {
            let mut carried = vec![0.0; attribute.bands.len()];
            for (rate, rows) in rates.iter().zip(&pool.cross_tabs(*other)[at]) {
                let bands = carried.iter_mut().zip(rows);
                bands.for_each(|(sum, &rows)| *sum += rate * f64::from(rows));
            }
            let moved = shares(carried)?.into_iter().zip(attribute.band_shares());
            Some(PrefixSums::of(moved.map(|(carried, own)| carried - own)))
        };
        let others = self.0.iter().filter(|(other, _)| *other != at);
        others.filter_map(shift).collect()
    }
}

pub struct Expectation {
    /// The shares that result from each way of following the target. The first is the target
    /// itself.
    strategies: Vec<PrefixSums>,
    shifts: Vec<PrefixSums>,
}

impl Expectation {
    /// Builds the expectation for a reader who has seen `seen` of the rows that have a value.
    pub fn new(
        pool: &Pool,
        at: usize,
        target: &ResolvedTarget,
        steering: &Steering,
        seen: f64,
    ) -> Self {
        let attribute = &pool.attributes[at];
        let mut strategies = vec![PrefixSums::of(target.bands.iter().copied())];
        if !target.proportional {
            // One strategy picks rows at random, and so meets ever more rows that were read
            // already. The other keeps to the target exactly until a group runs out.
            let by_chance = |pace: f64| (-(-pace).exp_m1(), (-pace).exp());
            let by_quota = |pace: f64| (pace.min(1.0), f64::from(pace < 1.0));
            strategies.push(reached(attribute, target, seen, by_chance));
            strategies.push(reached(attribute, target, seen, by_quota));
        }
        Self {
            strategies,
            shifts: steering.shifts(pool, at),
        }
    }

    pub fn target(&self, bands: &Range<usize>) -> f64 {
        self.strategies[0].share(bands)
    }

    /// The even-handed share of these bands that is nearest to `share`.
    pub fn nearest(&self, bands: &Range<usize>, share: f64) -> f64 {
        let strategies = self.strategies.iter().map(|strategy| strategy.share(bands));
        let (mut low, mut high) =
            strategies.fold((1.0, 0.0), |(low, high), x| (x.min(low), x.max(high)));
        for shift in &self.shifts {
            low += shift.sum(bands).min(0.0);
            high += shift.sum(bands).max(0.0);
        }
        share.max(low).min(high)
    }
}

/// Returns how many rows of each band a reader has reached once they have seen `seen` rows in all.
/// `progress` maps looks per row to the share of rows reached, and also returns its derivative.
fn reached(
    attribute: &Attribute,
    target: &ResolvedTarget,
    seen: f64,
    progress: impl Fn(f64) -> (f64, f64),
) -> PrefixSums {
    let all = attribute.rows() as f64;
    let sizes = attribute.bands.iter().map(|band| band.span.len() as f64);
    let rate =
        |(rows, share): (f64, &f64)| (rows, (1.0 - STRAY_SHARE) * share / rows + STRAY_SHARE / all);
    let bands: Vec<(f64, f64)> = sizes.zip(&target.bands).map(rate).collect();
    // Progress is concave, so Newton's method climbs to the answer without overshooting.
    let seen = seen.max(1.0);
    let mut looks = seen;
    for _ in 0..SOLVER_STEPS {
        let (mut short, mut slope) = (seen, 0.0);
        for &(rows, rate) in &bands {
            let (share, gain) = progress(looks * rate);
            short -= rows * share;
            slope += rows * rate * gain;
        }
        if short < SOLVER_TOLERANCE_ROWS || slope <= 0.0 {
            break;
        }
        looks += short / slope;
    }
    PrefixSums::of(
        bands
            .iter()
            .map(|&(rows, rate)| rows * progress(looks * rate).0),
    )
}
