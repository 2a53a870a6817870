//! Whether a member treats one group differently from how the other readers of the same rows do.
//!
//! A member's gap to those readers, after everyone's offset, is regressed on the row's level and on
//! one group at a time. Without the level, a member who uses more of the scale would seem to lean
//! on whatever goes with quality. A lean that is marked is then taken out of that member's ratings,
//! or their colleagues would seem to lean the other way.

use std::collections::{BTreeMap, BTreeSet};

use sightline_shared::fairness::{Interval, LEAST_SHARED_ROWS, Lean};
use sightline_shared::groups::Groups;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::regression::{Contrast, Sums, contrast};
use super::{Model, Rating, Ratings, margin, mean_and_squares};

/// A group, and the rest, each need this many shared rows.
const LEAST_GROUP_ROWS: usize = 3;
/// The risk that an even-handed member is marked on anything, for scores and for reading time.
const SCORE_RISK: f64 = 0.03;
const TIME_RISK: f64 = 0.01;
/// A chair may check after every review, and each check is another chance of a false mark. So while
/// reviews are coming in the risk is this share of the above, and falls further past this many shared rows.
const INTERIM_SHARE: f64 = 0.25;
const INTERIM_ROWS: f64 = 50.0;
/// The risk is shared among the attributes, and each one's among its groups. What a committee must
/// not lean on is mostly a category, so that gets this many times the share of a number or a date.
const CATEGORY_WEIGHT: f64 = 3.0;
const SITTING_HALVES: [&str; 2] = ["second half", "first half"];

/// What the ratings are.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Score,
    /// The natural logarithm of reading time.
    Time,
}

pub struct Comparison<'a> {
    pub ratings: &'a Ratings,
    /// Without a model, nobody has a lean.
    pub model: Option<&'a Model>,
    pub measure: Measure,
    /// Whether all the reviews are in.
    pub is_final: bool,
    pub attributes: &'a [Groups],
    /// Whether a rating was given in the second half of a sitting, if that is known.
    pub is_late: &'a dyn Fn(&Rating) -> Option<bool>,
}

#[derive(Clone, Debug, Default)]
pub struct MemberLeans {
    /// How many of their rows have another reader.
    pub shared: usize,
    /// The standard deviation of their ratings over their colleagues', on the same rows.
    pub spread: Option<f64>,
    pub leans: Vec<Lean>,
    pub drift: Option<Lean>,
}

/// One of a member's ratings, beside the other ratings of its row.
struct Shared {
    rating: usize,
    sums: Sums,
    /// The rating less the mean of the others, with no offset taken out.
    difference: f64,
}

/// The group of one attribute on which a member differs most clearly from colleagues.
struct Candidate {
    /// The attribute's position. Past the last, it is the half of the sitting.
    attribute: usize,
    group: usize,
    /// The other group, if the member's shared rows have only one.
    rest: Option<usize>,
    rows: [usize; 2],
    differences: [f64; 2],
    contrast: Contrast,
    /// Its p-value over the one at which it would be marked.
    surprise: f64,
}

/// Compares each member with their colleagues, in the order of the ratings' members.
pub fn compare_members(comparison: &Comparison) -> Vec<MemberLeans> {
    let ratings = comparison.ratings;
    let levelled = |(rating, &(_, member)): (&Rating, &(usize, usize))| {
        rating.value
            - comparison
                .model
                .map_or(0.0, |model| model.offsets[member].value)
    };
    let mut values = Vec::from_iter(ratings.all.iter().zip(&ratings.positions).map(levelled));
    let clearest = |member: usize| {
        let candidates = comparison.candidates(&comparison.shared(member, &values));
        (
            candidates
                .iter()
                .map(|of| of.surprise)
                .fold(f64::INFINITY, f64::min),
            member,
        )
    };
    let mut order = Vec::from_iter((0..ratings.members.len()).map(clearest));
    order.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut members = vec![MemberLeans::default(); order.len()];
    for (_, member) in order {
        let shared = comparison.shared(member, &values);
        let mut candidates = comparison.candidates(&shared);
        let spread = comparison.spread(&shared, &values);
        if let Some(clearest) = candidates
            .iter()
            .min_by(|a, b| a.surprise.total_cmp(&b.surprise))
        {
            comparison.take_out(clearest, &shared, &mut values);
        }
        let drift = candidates.pop_if(|last| last.attribute == comparison.attributes.len());
        members[member] = MemberLeans {
            shared: shared.len(),
            spread,
            leans: candidates.iter().map(|of| comparison.lean(of)).collect(),
            drift: drift.map(|of| comparison.lean(&of)),
        };
    }
    members
}

impl Comparison<'_> {
    fn risk(&self, shared_rows: usize) -> f64 {
        let share = if self.is_final {
            1.0
        } else {
            INTERIM_SHARE * (INTERIM_ROWS / shared_rows as f64).min(1.0)
        };
        share
            * if self.measure == Measure::Score {
                SCORE_RISK
            } else {
                TIME_RISK
            }
    }

    fn group(&self, attribute: usize, rating: usize) -> Option<usize> {
        let rating = &self.ratings.all[rating];
        match self.attributes.get(attribute) {
            Some(groups) => groups.of(rating.row),
            None => (self.is_late)(rating).map(|is_late| usize::from(!is_late)),
        }
    }

    fn shared(&self, member: usize, values: &[f64]) -> Vec<Shared> {
        let (all, origin) = (&self.ratings.all, values[0]);
        let shared = |&rating: &usize| {
            let others = self.ratings.colleagues(rating);
            let count = others.clone().count() as f64;
            let (own, theirs) = (
                values[rating],
                others.clone().map(|other| values[other]).sum::<f64>() / count,
            );
            // The level is the mean of every reader, since its error is then unrelated to the gap's.
            let level = (own + count * theirs) / (count + 1.0) - origin;
            (count > 0.0).then(|| Shared {
                rating,
                sums: Sums::of(count / (count + 1.0), level, own - theirs),
                difference: all[rating].value
                    - others.map(|other| all[other].value).sum::<f64>() / count,
            })
        };
        self.ratings.members[member]
            .1
            .iter()
            .filter_map(shared)
            .collect()
    }

    fn spread(&self, shared: &[Shared], values: &[f64]) -> Option<f64> {
        let own = shared.iter().map(|of| values[of.rating]);
        let theirs = shared
            .iter()
            .flat_map(|of| self.ratings.colleagues(of.rating))
            .map(|other| values[other]);
        let theirs = mean_and_squares(theirs.clone()).1 / theirs.count() as f64;
        let ratio = (mean_and_squares(own).1 / shared.len() as f64 / theirs).sqrt();
        (shared.len() >= LEAST_SHARED_ROWS && ratio.is_finite()).then_some(ratio)
    }

    /// Returns a candidate for each attribute that has enough shared rows, and then one for drift.
    fn candidates(&self, shared: &[Shared]) -> Vec<Candidate> {
        let tested = Vec::from_iter(
            (0..=self.attributes.len())
                .filter_map(|attribute| self.clearest_group(attribute, shared)),
        );
        let weight = |of: &Candidate| {
            if self
                .attributes
                .get(of.attribute)
                .is_some_and(|groups| groups.is_category)
            {
                CATEGORY_WEIGHT
            } else {
                1.0
            }
        };
        let risk = self.risk(shared.len()) / tested.iter().map(weight).sum::<f64>();
        tested
            .into_iter()
            .map(|of| Candidate {
                surprise: of.surprise / (risk * weight(&of)),
                ..of
            })
            .collect()
    }

    /// Its `surprise` is the p-value times the number of groups that were tested.
    fn clearest_group(&self, attribute: usize, shared: &[Shared]) -> Option<Candidate> {
        let residual = self.model?.variances.residual;
        let (mut groups, mut whole, mut differences) =
            (BTreeMap::<usize, Sums>::new(), Sums::default(), 0.0);
        for (group, of) in shared
            .iter()
            .filter_map(|of| Some((self.group(attribute, of.rating)?, of)))
        {
            let sums = groups.entry(group).or_default();
            (*sums, whole) = (*sums + of.sums, whole + of.sums);
            differences += of.sums.weight * of.difference;
        }
        let is_testable = |sums: &Sums| {
            whole.count >= LEAST_SHARED_ROWS
                && sums.count.min(whole.count - sums.count) >= LEAST_GROUP_ROWS
        };
        let is_drift = attribute == self.attributes.len();
        let candidate = |(&group, &inside): (&usize, &Sums)| {
            let contrast = contrast(inside, whole - inside, residual);
            let (mean, share) = (differences / whole.weight, inside.weight / whole.weight);
            Candidate {
                attribute,
                group,
                rest: groups
                    .keys()
                    .copied()
                    .find(|&other| other != group && groups.len() == 2),
                rows: [inside.count, whole.count - inside.count],
                differences: [
                    mean + (1.0 - share) * contrast.value,
                    mean - share * contrast.value,
                ],
                contrast,
                surprise: 0.0,
            }
        };
        let testable = groups
            .iter()
            .filter(|&(&group, sums)| is_testable(sums) && !(is_drift && group > 0));
        let candidates = Vec::from_iter(testable.map(candidate));
        let tests = if groups.len() == 2 {
            1
        } else {
            candidates.len()
        };
        let t = |of: &Candidate| of.contrast.value.abs() / of.contrast.standard_error;
        // Two groups are one test, which is told from the side on which the member is further from colleagues.
        let clarity = |of: &Candidate| {
            if of.rest.is_some() {
                of.differences[0].abs()
            } else {
                t(of)
            }
        };
        let best = candidates
            .into_iter()
            .max_by(|a, b| clarity(a).total_cmp(&clarity(b)))?;
        let t = Some(t(&best)).filter(|t| t.is_finite())?;
        let p = 2.0
            * StudentsT::new(0.0, 1.0, best.contrast.degrees_of_freedom)
                .ok()?
                .sf(t);
        Some(Candidate {
            surprise: p * tests as f64,
            ..best
        })
    }

    /// Takes a marked lean out of a member's values. With only one colleague nothing says which of
    /// the two leans, so it then stays, and both are marked.
    fn take_out(&self, lean: &Candidate, shared: &[Shared], values: &mut [f64]) {
        let colleagues = shared
            .iter()
            .flat_map(|of| self.ratings.colleagues(of.rating));
        if lean.surprise >= 1.0
            || BTreeSet::from_iter(colleagues.map(|other| self.ratings.positions[other].1)).len()
                < 2
        {
            return;
        }
        let share = lean.rows[0] as f64 / (lean.rows[0] + lean.rows[1]) as f64;
        for of in shared {
            if let Some(group) = self.group(lean.attribute, of.rating) {
                values[of.rating] -= lean.contrast.value * (f64::from(group == lean.group) - share);
            }
        }
    }

    fn lean(&self, of: &Candidate) -> Lean {
        let groups = self.attributes.get(of.attribute);
        let label = |group: usize| {
            groups.map_or_else(
                || SITTING_HALVES[group].to_owned(),
                |groups| groups.labels[group].clone(),
            )
        };
        Lean {
            attribute: groups.map_or("Sitting", |groups| &groups.name).to_owned(),
            group: label(of.group),
            rest: of.rest.map(label),
            rows: of.rows,
            differences: of.differences,
            gap: Interval::around(
                of.contrast.value,
                margin(of.contrast.standard_error, of.contrast.degrees_of_freedom),
            ),
            is_marked: of.surprise < 1.0,
        }
    }
}
