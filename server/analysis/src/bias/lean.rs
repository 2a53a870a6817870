//! The verdict that people see: whether chance explains the gap between attention and target.
//!
//! Lumos tests raw counts, which revisits inflate. Here each row counts by the square root of its
//! looks, and the rows are worth as many draws without replacement as would vary as much when
//! shuffled over the pool. Teammates who read the same rows are revisits like any other.

use std::ops::Range;

use sightline_shared::awareness::{LEAST_INTERACTIONS, Verdict};

use super::attention::{self, Sums};
use super::attribute::Attribute;
use super::expectation::{Expectation, PrefixSums, Steering};
use super::pool::Pool;
use super::significance::{Draws, chi_square_below};
use super::target::ResolvedTarget;

/// The highest risk of a false alarm, on any attribute, at one check of the verdicts. It is below
/// the customary 5% because people check them after every look.
const SIGNIFICANCE_LEVEL: f64 = 0.027;
/// The significance level peaks at this many draws, which is about one sitting. It is lower before,
/// when verdicts swing most, and lower after, so that the risk over any number of checks stays
/// bounded.
const PEAK_LEVEL_DRAWS: f64 = 55.0;
const FADING_EXPONENT: f64 = 1.5;
/// The level is divided by the number of attributes to this power. It is a little above
/// Bonferroni's 1, because repeated checks inflate a stricter test more.
const ATTRIBUTES_EXPONENT: f64 = 1.1;
/// With fewer draws than this, "balanced" would claim too much.
const MIN_DRAWS: f64 = 9.0;
/// Enough looks make any gap significant, so a gap below this odds ratio raises no alarm.
const MIN_ODDS: f64 = 1.2;
/// The share of an attribute's significance level that goes to less usual shapes: a lean to the
/// middle or the ends of a scale, or one spread over many categories.
const UNUSUAL_PART: f64 = 0.2;
/// Neighbouring cuts of a scale agree so often that n cuts act as about nᵖ independent tests, where
/// p is this exponent.
const CUTS_EXPONENT: f64 = 0.8;
/// Inner stretches of a scale run between the points that divide it into this many parts.
const INNER_PARTS: usize = 8;
/// The test across all categories pools those that expect fewer draws than this.
const MIN_DUE_DRAWS: f64 = 3.0;
/// No gap with a smaller Pearson statistic can be significant, so the slower G-test is skipped.
const MIN_PEARSON: f64 = 2.0;

/// Neighbouring bands that get too much attention, or too little.
#[derive(Clone)]
pub struct LeaningGroup {
    pub bands: Range<usize>,
    pub favoured: bool,
}

#[derive(Clone)]
pub struct Finding {
    pub verdict: Verdict,
    /// The group that shows the lean best. It is `None` without a lean, or for a lean spread over
    /// many categories.
    pub side: Option<LeaningGroup>,
}

/// Judges every attribute. `bands` holds the attention for each attribute and band.
pub fn findings(
    pool: &Pool,
    targets: &[ResolvedTarget],
    interactions: u64,
    bands: &[Vec<Sums>],
) -> Vec<Finding> {
    let is_judged = |at: &usize| !targets[*at].deliberate && pool.attributes[*at].varies();
    let judged = (0..targets.len()).filter(is_judged).count();
    let steering = Steering::new(pool, targets, bands);
    let plain = |verdict| Finding {
        verdict,
        side: None,
    };
    let finding = |at: usize| match &targets[at] {
        target if target.deliberate => plain(Verdict::Deliberate),
        _ if interactions < LEAST_INTERACTIONS => plain(Verdict::TooEarly),
        _ if !is_judged(&at) => plain(Verdict::Balanced),
        target => {
            let seen = Sums::total(&bands[at]).seen as f64;
            let expectation = Expectation::new(pool, at, target, &steering, seen);
            Evidence::new(&pool.attributes[at], &bands[at], expectation).judge(judged)
        }
    };
    (0..targets.len()).map(finding).collect()
}

struct Evidence<'a> {
    attribute: &'a Attribute,
    expectation: Expectation,
    rows: PrefixSums,
    weight: PrefixSums,
    damped: PrefixSums,
    breadth: PrefixSums,
    exposure: PrefixSums,
    /// How many independent draws the looks are worth. `group_draws` is the same for bars and
    /// brushes.
    look_draws: f64,
    group_draws: f64,
}

impl<'a> Evidence<'a> {
    fn new(attribute: &'a Attribute, bands: &[Sums], expectation: Expectation) -> Self {
        let running =
            |of: fn(&Sums) -> u64| PrefixSums::of(bands.iter().map(|band| of(band) as f64));
        let total = Sums::total(bands);
        Self {
            attribute,
            expectation,
            rows: PrefixSums::of(attribute.bands.iter().map(|band| band.span.len() as f64)),
            weight: running(|band| band.weight),
            damped: running(|band| band.damped),
            breadth: running(|band| band.breadth),
            exposure: running(|band| band.exposure),
            // This is Kish's effective sample size. A row's damped weight squared is its number of
            // looks.
            look_draws: attention::interactions(total.damped).powi(2) / total.looks.max(1) as f64,
            group_draws: attention::interactions(total.breadth),
        }
    }

    fn judge(&self, attributes: usize) -> Finding {
        let draws = self.look_draws + self.group_draws;
        // A draw is stronger evidence as the pool runs out (the finite population correction).
        let unread = (self.rows.total() - self.look_draws).max(1.0) / self.rows.total();
        let progress = (self.look_draws / unread + self.group_draws) / PEAK_LEVEL_DRAWS;
        let level = SIGNIFICANCE_LEVEL * progress.min(progress.powf(-FADING_EXPONENT))
            / (attributes as f64).powf(ATTRIBUTES_EXPONENT);
        let tested = self.groups().into_iter().filter_map(|(bands, part)| {
            let (log_p, favoured) = self.test(&bands)?;
            let rank = log_p - (level * part).ln();
            (rank < 0.0).then_some((rank, LeaningGroup { bands, favoured }))
        });
        let side = tested.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1);
        let spread = || {
            self.across_categories()
                .is_some_and(|p| p < level * UNUSUAL_PART)
        };
        let verdict = if side.is_some() || spread() {
            Verdict::Leaning
        } else if draws < MIN_DRAWS.min(self.rows.total() / 2.0) {
            Verdict::TooEarly
        } else {
            Verdict::Balanced
        };
        Finding { verdict, side }
    }

    /// Returns the groups to test against the rest, each with its share of the attribute's
    /// significance level.
    fn groups(&self) -> Vec<(Range<usize>, f64)> {
        let bands = self.attribute.bands.len();
        if bands == 2 {
            return vec![(0..1, 1.0)];
        }
        if !self.attribute.ordered {
            // Large categories get a larger share, since a lean on them affects more rows.
            let size = |band: usize| {
                let band = band..band + 1;
                (self.rows.share(&band) + self.expectation.target(&band)).sqrt()
            };
            let each = (1.0 - UNUSUAL_PART) / (0..bands).map(size).sum::<f64>();
            return (0..bands)
                .map(|band| (band..band + 1, each * size(band)))
                .collect();
        }
        let each = (1.0 - UNUSUAL_PART) / ((bands - 1) as f64).powf(CUTS_EXPONENT);
        let mut groups: Vec<_> = (1..bands).map(|cut| (0..cut, each)).collect();
        let cuts = self.attribute.dividing_bands(INNER_PARTS);
        let each = UNUSUAL_PART / (cuts.len() * (cuts.len() - 1) / 2).max(1) as f64;
        for (at, &from) in cuts.iter().enumerate() {
            groups.extend(cuts[at + 1..].iter().map(|&to| (from..to, each)));
        }
        groups
    }

    /// Returns the log p-value of a group's gap and whether the group is favoured, or `None` if the
    /// gap cannot be a lean.
    fn test(&self, bands: &Range<usize>) -> Option<(f64, bool)> {
        let looks = self.looks(bands);
        let with_groups = self.with_groups(bands, &looks);
        let weigh = |draws: Draws| {
            if draws.count == 0.0 || draws.pearson() < MIN_PEARSON {
                return None;
            }
            let favoured = draws.share > draws.expected;
            // The Balance card shows undamped weights, and the verdict must never contradict the
            // card.
            let shown = self.weight.share(bands) > self.expectation.target(bands);
            (favoured == shown && is_sizeable(&draws)).then(|| (draws.log_p(), favoured))
        };
        let tests = [Some(looks), with_groups].into_iter().flatten();
        tests.filter_map(weigh).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn looks(&self, bands: &Range<usize>) -> Draws {
        let share = self.damped.share(bands);
        let expected = self.expectation.nearest(bands, share);
        // Where a target asks little of one side, that side runs out more slowly than the pool
        // does.
        let inside = self.rows.sum(bands);
        let outside = self.rows.total() - inside;
        Draws {
            count: self.look_draws,
            share,
            expected,
            population: f64::max(
                inside / expected.max(0.0),
                outside / (1.0 - expected).max(0.0),
            ),
        }
    }

    /// Combines the looks with bars and brushes, each of which is worth at most one draw.
    fn with_groups(&self, bands: &Range<usize>, looks: &Draws) -> Option<Draws> {
        if self.group_draws == 0.0 {
            return None;
        }
        // Hovering over every bar favours small bars by weight, but favours no row by exposure. So
        // the groups' gap counts only as far as it shows in both measures.
        let share = self.breadth.share(bands);
        let by_weight = share - self.expectation.nearest(bands, share);
        let by_exposure = self.exposure.share(bands) - self.rows.share(bands);
        let gap = by_weight.clamp(by_exposure.min(0.0), by_exposure.max(0.0));
        let count = looks.count + self.group_draws;
        let gap = (looks.count * (looks.share - looks.expected) + self.group_draws * gap) / count;
        let expected = self.expectation.nearest(bands, f64::from(gap > 0.0));
        Some(Draws {
            count,
            share: (expected + gap).clamp(0.0, 1.0),
            expected,
            population: f64::INFINITY,
        })
    }

    /// The p of a chi-square test of the looks over all categories at once.
    fn across_categories(&self) -> Option<f64> {
        if self.attribute.ordered {
            return None;
        }
        let bands = self.attribute.bands.len();
        let (mut groups, mut from) = (Vec::new(), 0);
        let is_due = |bands: Range<usize>| {
            self.expectation.target(&bands) * self.look_draws >= MIN_DUE_DRAWS
        };
        for to in 1..=bands {
            if to == bands || is_due(from..to) && is_due(to..bands) {
                groups.push(self.looks(&(from..to)));
                from = to;
            }
        }
        let sizeable = groups.iter().filter(|group| is_sizeable(group));
        let statistic = sizeable.map(|group| group.pearson() * (1.0 - group.expected));
        let unread = self.rows.total() - self.look_draws;
        // Pearson's statistic also needs large enough expected counts among the unread rows.
        (groups.len() > 3 && unread >= MIN_DUE_DRAWS * groups.len() as f64)
            .then(|| 1.0 - chi_square_below(statistic.sum(), groups.len() - 1))
    }
}

fn is_sizeable(draws: &Draws) -> bool {
    let over = draws.share * (1.0 - draws.expected);
    let under = draws.expected * (1.0 - draws.share);
    over.max(under) > MIN_ODDS * over.min(under)
}
