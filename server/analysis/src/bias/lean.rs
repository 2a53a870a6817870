//! The verdict that people see: whether chance explains the gap between attention and target.
//!
//! Lumos tests raw counts, which revisits inflate. Here each row counts by the square root of its
//! looks, and the rows are worth as many draws without replacement as would vary as much when
//! shuffled over the pool. Teammates who read the same rows are revisits like any other.

use std::ops::Range;

use sightline_shared::awareness::{LEAST_INTERACTIONS, Verdict};

use super::attention::{self, Sums};
use super::attribute::Attribute;
use super::chance::{Draws, chi_square_below};
use super::expectation::{Expectation, Running, Steering};
use super::pool::Pool;
use super::target::Aim;

/// The most that one reading of the verdicts risks of a false alarm on any attribute. It is below
/// the customary 5% because people read them after every look.
const FALSE_ALARM_CHANCE: f64 = 0.027;
/// All of that is spent at about one sitting's worth of rows: less before, when verdicts swing
/// most, and less after, so that the risk over any number of readings stays bounded.
const FULL_CHANCE_DRAWS: f64 = 55.0;
const FADING_EXPONENT: f64 = 1.5;
/// A little above Bonferroni's 1, because repeated readings inflate a stricter test more.
const ATTRIBUTES_EXPONENT: f64 = 1.1;
/// With fewer draws than this, "balanced" would claim too much.
const LEAST_DRAWS: f64 = 9.0;
/// Enough looks make any gap significant. One below these odds is not worth an alarm.
const LEAST_ODDS: f64 = 1.2;
/// The part of an attribute's chance that goes to less usual shapes: a lean to the middle or the
/// ends of a scale, or one spread over many categories.
const UNUSUAL_PART: f64 = 0.2;
/// Neighbouring cuts of a scale agree so often that n of them act as about nᵖ separate tests.
const CUTS_EXPONENT: f64 = 0.8;
/// Inner stretches of a scale run between the points that divide it into this many parts.
const INNER_PARTS: usize = 8;
/// The test across categories pools those that are due fewer draws than this.
const LEAST_DUE_DRAWS: f64 = 3.0;
/// No gap with a smaller Pearson statistic can be significant, so the exact test is spared.
const HOPELESS_PEARSON: f64 = 2.0;

/// Neighbouring bands that get too much attention, or too little.
#[derive(Clone)]
pub struct Side {
    pub bands: Range<usize>,
    pub favoured: bool,
}

#[derive(Clone)]
pub struct Finding {
    pub verdict: Verdict,
    /// The group that shows a lean best, unless it is spread over many.
    pub side: Option<Side>,
}

/// A finding for each attribute, from attention by attribute and band.
pub fn findings(pool: &Pool, aims: &[Aim], interactions: u64, bands: &[Vec<Sums>]) -> Vec<Finding> {
    let is_judged = |at: &usize| !aims[*at].deliberate && pool.attributes[*at].varies();
    let judged = (0..aims.len()).filter(is_judged).count();
    let steering = Steering::new(pool, aims, bands);
    let plain = |verdict| Finding {
        verdict,
        side: None,
    };
    let finding = |at: usize| match &aims[at] {
        aim if aim.deliberate => plain(Verdict::Deliberate),
        _ if interactions < LEAST_INTERACTIONS => plain(Verdict::TooEarly),
        _ if !is_judged(&at) => plain(Verdict::Balanced),
        aim => {
            let seen = Sums::total(&bands[at]).seen as f64;
            let expectation = Expectation::new(pool, at, aim, &steering, seen);
            Evidence::new(&pool.attributes[at], &bands[at], expectation).judge(judged)
        }
    };
    (0..aims.len()).map(finding).collect()
}

struct Evidence<'a> {
    attribute: &'a Attribute,
    expectation: Expectation,
    rows: Running,
    weight: Running,
    damped: Running,
    breadth: Running,
    exposure: Running,
    /// How many independent draws the looks are worth, and the groups.
    look_draws: f64,
    group_draws: f64,
}

impl<'a> Evidence<'a> {
    fn new(attribute: &'a Attribute, bands: &[Sums], expectation: Expectation) -> Self {
        let running = |of: fn(&Sums) -> u64| Running::of(bands.iter().map(|band| of(band) as f64));
        let total = Sums::total(bands);
        Self {
            attribute,
            expectation,
            rows: Running::of(attribute.bands.iter().map(|band| band.span.len() as f64)),
            weight: running(|band| band.weight),
            damped: running(|band| band.damped),
            breadth: running(|band| band.breadth),
            exposure: running(|band| band.exposure),
            // Kish's effective sample size: the squares of damped weights are the looks.
            look_draws: attention::interactions(total.damped).powi(2) / total.looks.max(1) as f64,
            group_draws: attention::interactions(total.breadth),
        }
    }

    fn judge(&self, attributes: usize) -> Finding {
        let draws = self.look_draws + self.group_draws;
        // A draw tells more as the pool runs out.
        let unread = (self.rows.total() - self.look_draws).max(1.0) / self.rows.total();
        let progress = (self.look_draws / unread + self.group_draws) / FULL_CHANCE_DRAWS;
        let chance = FALSE_ALARM_CHANCE * progress.min(progress.powf(-FADING_EXPONENT))
            / (attributes as f64).powf(ATTRIBUTES_EXPONENT);
        let tested = self.groups().into_iter().filter_map(|(bands, part)| {
            let (log_p, favoured) = self.test(&bands)?;
            let rank = log_p - (chance * part).ln();
            (rank < 0.0).then_some((rank, Side { bands, favoured }))
        });
        let side = tested.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1);
        let spread = || {
            self.across_categories()
                .is_some_and(|p| p < chance * UNUSUAL_PART)
        };
        let verdict = if side.is_some() || spread() {
            Verdict::Leaning
        } else if draws < LEAST_DRAWS.min(self.rows.total() / 2.0) {
            Verdict::TooEarly
        } else {
            Verdict::Balanced
        };
        Finding { verdict, side }
    }

    /// The groups to set against the rest, each with its part of the attribute's chance.
    fn groups(&self) -> Vec<(Range<usize>, f64)> {
        let bands = self.attribute.bands.len();
        if bands == 2 {
            return vec![(0..1, 1.0)];
        }
        if !self.attribute.ordered {
            // Large categories get more of it, as a lean on them matters to more rows.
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

    /// The log p of a group's gap, and whether it is favoured, where the gap could be a lean.
    fn test(&self, bands: &Range<usize>) -> Option<(f64, bool)> {
        let looks = self.looks(bands);
        let with_groups = self.with_groups(bands, &looks);
        let weigh = |draws: Draws| {
            if draws.count == 0.0 || draws.pearson() < HOPELESS_PEARSON {
                return None;
            }
            let favoured = draws.share > draws.expected;
            // The card shows published weights, and must never contradict its own verdict.
            let shown = self.weight.share(bands) > self.expectation.target(bands);
            (favoured == shown && is_sizeable(&draws)).then(|| (draws.log_p(), favoured))
        };
        let tests = [Some(looks), with_groups].into_iter().flatten();
        tests.filter_map(weigh).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn looks(&self, bands: &Range<usize>) -> Draws {
        let share = self.damped.share(bands);
        let expected = self.expectation.nearest(bands, share);
        // Where a target spares one side, that side runs out more slowly than the pool does.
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

    /// The looks together with bars and brushes, each of which is at most one draw.
    fn with_groups(&self, bands: &Range<usize>, looks: &Draws) -> Option<Draws> {
        if self.group_draws == 0.0 {
            return None;
        }
        // Hovering every bar favours small bars by weight, and no row by exposure. So groups
        // lean only as far as they do in both senses.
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
            self.expectation.target(&bands) * self.look_draws >= LEAST_DUE_DRAWS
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
        // Pearson's statistic needs enough on the unread side too.
        (groups.len() > 3 && unread >= LEAST_DUE_DRAWS * groups.len() as f64)
            .then(|| 1.0 - chi_square_below(statistic.sum(), groups.len() - 1))
    }
}

fn is_sizeable(draws: &Draws) -> bool {
    let over = draws.share * (1.0 - draws.expected);
    let under = draws.expected * (1.0 - draws.share);
    over.max(under) > LEAST_ODDS * over.min(under)
}
