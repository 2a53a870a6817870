//! A round's review form: its criteria and questions, and how a review's scores add up.

mod changes;
mod templates;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::figures;
use crate::ids::ItemId;
use crate::review::{Review, ReviewPart};
use crate::table::Mismatch;

pub use templates::TEMPLATES;

pub const MAX_ITEMS: usize = 40;
pub const MAX_INSTRUCTION_CHARS: usize = 5_000;
pub const MAX_LABEL_CHARS: usize = 200;
pub const MAX_HELP_CHARS: usize = 1_000;
/// The limit on a question's options, and on a criterion's described levels.
pub const MAX_OPTIONS: usize = 30;
/// No score, and no end of a scale, is further from zero than this.
pub const MAX_SCORE: f64 = 1e9;
/// Totals that differ by this share of their scale are a disagreement. From 1 to 5, that is 1.5 points.
const DISPUTED_SHARE: f64 = 0.375;
/// A file of reviews has columns with these names, so no item may have one of them.
pub const RESERVED_NAMES: [&str; 5] = ["row", "member", "comment", "recommended", "seconds"];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub min: f64,
    pub max: f64,
    /// The distance between the scores that the form offers. Imported scores may lie between them.
    pub step: f64,
    #[serde(default)]
    pub is_low_best: bool,
}

impl Scale {
    pub const fn whole(min: f64, max: f64) -> Self {
        Self {
            min,
            max,
            step: 1.0,
            is_low_best: false,
        }
    }

    pub fn contains(self, score: f64) -> bool {
        (self.min..=self.max).contains(&score)
    }

    /// Returns how good a score is, from 0 at the worst end to 1 at the best.
    pub fn merit(self, score: f64) -> f64 {
        let share = (score - self.min) / (self.max - self.min);
        if self.is_low_best { 1.0 - share } else { share }
    }

    /// Returns every score that the form offers, unless there are more than `most`.
    pub fn scores(self, most: usize) -> Option<Vec<f64>> {
        let steps = ((self.max - self.min) / self.step + 1e-9).floor();
        let score = |step: usize| rounded(self.min + step as f64 * self.step, 6);
        (steps < most as f64).then(|| (0..=steps as usize).map(score).collect())
    }

    pub fn is_disputed(self, spread: f64) -> bool {
        spread >= DISPUTED_SHARE * (self.max - self.min) - 1e-9
    }

    /// Describes the scale, as in "1 to 5, 1 is best".
    pub fn describe(self) -> String {
        let best = if self.is_low_best { self.min } else { self.max };
        let [min, max, best] = [self.min, self.max, best].map(figures::number);
        format!("{min} to {max}, {best} is best")
    }
}

pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Criterion {
    pub scale: Scale,
    /// Its part in the total, on any scale. With 0 it is scored, but does not count.
    pub weight: f64,
    /// What some of the scores mean.
    #[serde(default)]
    pub levels: Vec<(f64, String)>,
    /// Whether it may be left blank, as where it does not apply. The total is then that of the others.
    #[serde(default)]
    pub is_optional: bool,
}

impl Criterion {
    pub fn new(scale: Scale) -> Self {
        Self {
            scale,
            weight: 1.0,
            levels: Vec::new(),
            is_optional: false,
        }
    }

    pub fn level(&self, score: f64) -> Option<&str> {
        let level = self.levels.iter().find(|(of, _)| *of == score);
        level.map(|(_, words)| words.as_str())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ItemKind {
    Criterion(Criterion),
    YesNo,
    Choice(Vec<String>),
    Text,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    /// Answers are stored under this, so it stays the same when the item is renamed or moved.
    pub id: ItemId,
    pub name: String,
    #[serde(default)]
    pub help: String,
    pub kind: ItemKind,
    /// Whether a question must be answered, or a criterion's score needs a comment.
    #[serde(default)]
    pub is_required: bool,
}

/// Returns the number under which a choice is stored. It is a hash of the option's words (FNV-1a), so
/// that adding or moving options changes nobody's answer. This function must never change.
fn option_value(option: &str) -> f64 {
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    f64::from(option.bytes().fold(0x811c_9dc5, step) >> 3)
}

impl Item {
    pub fn new(id: ItemId, name: &str, kind: ItemKind) -> Self {
        Self {
            id,
            name: name.to_owned(),
            help: String::new(),
            kind,
            is_required: false,
        }
    }

    pub fn criterion(&self) -> Option<&Criterion> {
        match &self.kind {
            ItemKind::Criterion(criterion) => Some(criterion),
            _ => None,
        }
    }

    /// Returns a question's options, each with the number under which it is stored.
    pub fn options(&self) -> Vec<(f64, &str)> {
        match &self.kind {
            ItemKind::YesNo => vec![(1.0, "Yes"), (0.0, "No")],
            ItemKind::Choice(options) => options
                .iter()
                .map(|option| (option_value(option), option.as_str()))
                .collect(),
            ItemKind::Criterion(_) | ItemKind::Text => Vec::new(),
        }
    }

    /// Returns a review's score on this criterion. One that no longer fits the scale does not count.
    pub fn score(&self, review: &Review) -> Option<f64> {
        let scale = self.criterion()?.scale;
        review
            .part(self.id)
            .rating
            .filter(|&score| scale.contains(score))
    }

    /// Returns a stored score or choice as people read it, if it still fits the item.
    pub fn show(&self, value: f64) -> Option<String> {
        match self.criterion() {
            Some(criterion) => criterion
                .scale
                .contains(value)
                .then(|| figures::number(value)),
            None => self
                .options()
                .iter()
                .find(|option| option.0 == value)
                .map(|option| option.1.to_owned()),
        }
    }

    /// Returns what a review still lacks here, as in "a comment on Merit".
    fn lack(&self, part: &ReviewPart) -> Option<String> {
        let has_value = part.rating.and_then(|value| self.show(value)).is_some();
        let has_text = !part.comment.trim().is_empty();
        let lack = match self.kind {
            ItemKind::Criterion(Criterion {
                is_optional: true, ..
            }) if part.rating.is_none() => return None,
            ItemKind::Criterion(_) if !has_value => "a score for",
            _ if !self.is_required => return None,
            ItemKind::Criterion(_) if !has_text => "a comment on",
            ItemKind::Text if !has_text => "an answer to",
            ItemKind::YesNo | ItemKind::Choice(_) if !has_value => "an answer to",
            _ => return None,
        };
        Some(format!("{lack} “{}”", self.name))
    }

    fn fault(&self) -> Option<String> {
        let is_label =
            |text: &str| !text.trim().is_empty() && text.chars().count() <= MAX_LABEL_CHARS;
        Some(match &self.kind {
            _ if !is_label(&self.name) => {
                format!("needs a name of 1 to {MAX_LABEL_CHARS} characters")
            }
            _ if RESERVED_NAMES.contains(&&*self.name.trim().to_lowercase()) => {
                "has a name that a file of reviews uses for something else. Choose another"
                    .to_owned()
            }
            _ if self.help.chars().count() > MAX_HELP_CHARS => {
                format!("has more than {MAX_HELP_CHARS} characters of guidance")
            }
            ItemKind::Criterion(Criterion {
                scale,
                weight,
                levels,
                ..
            }) => {
                let Scale { min, max, step, .. } = *scale;
                if !(-MAX_SCORE <= min && min < max && max <= MAX_SCORE) {
                    "needs a scale whose lowest score is below its highest".to_owned()
                } else if !(0.001..=max - min).contains(&step) {
                    "needs a step from 0.001 to the length of its scale".to_owned()
                } else if !(0.0..=1e6).contains(weight) {
                    "needs a weight from 0 to 1,000,000".to_owned()
                } else if levels.len() > MAX_OPTIONS
                    || !levels
                        .iter()
                        .all(|(score, words)| scale.contains(*score) && is_label(words))
                {
                    format!(
                        "can describe up to {MAX_OPTIONS} scores of its scale, in 1 to {MAX_LABEL_CHARS} characters each"
                    )
                } else {
                    return None;
                }
            }
            _ if self.id == ItemId::OVERALL => {
                "has the id 0, which only a criterion can have".to_owned()
            }
            ItemKind::Choice(options)
                if !(2..=MAX_OPTIONS).contains(&options.len())
                    || BTreeSet::from_iter(options).len() < options.len()
                    || !options.iter().all(|option| is_label(option)) =>
            {
                format!(
                    "needs 2 to {MAX_OPTIONS} different options, of 1 to {MAX_LABEL_CHARS} characters each"
                )
            }
            _ => return None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Form {
    #[serde(default)]
    pub instructions: String,
    pub items: Vec<Item>,
}

impl Default for Form {
    /// One rating from 1 to 5. Ratings that were stored before there were forms belong to it.
    fn default() -> Self {
        let rating = ItemKind::Criterion(Criterion::new(Scale::whole(1.0, 5.0)));
        Self {
            instructions: String::new(),
            items: vec![Item::new(ItemId::OVERALL, "Rating", rating)],
        }
    }
}

impl Form {
    pub fn item(&self, id: ItemId) -> Option<&Item> {
        self.items.iter().find(|item| item.id == id)
    }

    pub fn criteria(&self) -> impl Iterator<Item = (&Item, &Criterion)> + Clone {
        self.items
            .iter()
            .filter_map(|item| Some((item, item.criterion()?)))
    }

    fn weighted(&self) -> impl Iterator<Item = (&Item, &Criterion)> + Clone {
        self.criteria()
            .filter(|(_, criterion)| criterion.weight > 0.0)
    }

    /// Returns the scale of every criterion that counts, if they all have the same one.
    fn shared_scale(&self) -> Option<Scale> {
        let mut scales = self.weighted().map(|(_, criterion)| criterion.scale);
        let first = scales.next()?;
        scales
            .all(|scale| {
                Scale {
                    step: first.step,
                    ..scale
                } == first
            })
            .then_some(first)
    }

    /// Returns the scale of a total: the criteria's own if they share one, and otherwise 0 to 100.
    pub fn total_scale(&self) -> Scale {
        self.shared_scale().unwrap_or(Scale::whole(0.0, 100.0))
    }

    /// Returns a review's weighted mean, once it has a score on every criterion that counts and is not optional.
    pub fn total(&self, review: &Review) -> Option<f64> {
        let is_shared = self.shared_scale().is_some();
        let (mut sum, mut weights) = (0.0, 0.0);
        for (item, criterion) in self.weighted() {
            if criterion.is_optional && review.part(item.id).rating.is_none() {
                continue;
            }
            let score = item.score(review)?;
            sum += criterion.weight
                * if is_shared {
                    score
                } else {
                    100.0 * criterion.scale.merit(score)
                };
            weights += criterion.weight;
        }
        (weights > 0.0).then(|| sum / weights)
    }

    /// Says in a sentence how the total is worked out.
    pub fn describe_total(&self) -> String {
        match (self.weighted().count(), self.shared_scale()) {
            (1, Some(scale)) => format!("Scores run from {}.", scale.describe()),
            (_, Some(scale)) => format!("A total is the weighted mean of the criteria, from {}.", scale.describe()),
            (_, None) => "The criteria's scales differ, so a total is their weighted mean out of 100, and 100 is best.".to_owned(),
        }
    }

    /// Lists what a review still lacks, each with its item.
    pub fn lacks<'a>(&'a self, review: &'a Review) -> impl Iterator<Item = (ItemId, String)> + 'a {
        // Even where every criterion is optional, a review needs a total.
        let is_blank = self
            .weighted()
            .all(|(item, criterion)| criterion.is_optional && item.score(review).is_none());
        let any_score = self
            .weighted()
            .next()
            .filter(|_| is_blank)
            .map(|(item, _)| (item.id, "a score".to_owned()));
        self.items
            .iter()
            .filter_map(|item| Some((item.id, item.lack(review.part(item.id))?)))
            .chain(any_score)
    }

    pub fn is_complete(&self, review: &Review) -> bool {
        self.lacks(review).next().is_none()
    }

    /// Describes a review on one line, as in `Merit 4, Plan 3 “Vague”, picked, “Strong references”`.
    pub fn describe(&self, review: &Review) -> String {
        let quoted =
            |part: &ReviewPart| (!part.comment.is_empty()).then(|| format!("“{}”", part.comment));
        let answers = self.items.iter().filter_map(|item| {
            let part = review.part(item.id);
            let value = part.rating.and_then(|value| item.show(value));
            if item.id == ItemId::OVERALL {
                return value.map(|value| format!("rated {value}"));
            }
            let said = Vec::from_iter(value.into_iter().chain(quoted(part)));
            (!said.is_empty()).then(|| format!("{} {}", item.name, said.join(" ")))
        });
        let overall = review.overall();
        let conflict = overall.conflict.then(|| "conflict of interest".to_owned());
        let parts = conflict
            .into_iter()
            .chain(answers)
            .chain(overall.picked.then(|| "picked".to_owned()))
            .chain(quoted(overall));
        Vec::from_iter(parts).join(", ")
    }

    pub fn check(&self) -> Result<(), Mismatch> {
        let invalid = |fault: String| Err(Mismatch::Invalid(fault));
        if self.items.len() > MAX_ITEMS {
            return invalid(format!(
                "a form has at most {MAX_ITEMS} criteria and questions"
            ));
        }
        if self.instructions.chars().count() > MAX_INSTRUCTION_CHARS {
            return invalid(format!(
                "a form's instructions have at most {MAX_INSTRUCTION_CHARS} characters"
            ));
        }
        let (mut ids, mut names) = (BTreeSet::new(), BTreeSet::new());
        for (at, item) in self.items.iter().enumerate() {
            let is_new = ids.insert(item.id) && names.insert(item.name.trim().to_lowercase());
            if let Some(fault) = item
                .fault()
                .or((!is_new).then(|| "has the name or the id of an earlier one".to_owned()))
            {
                return invalid(format!("item {} of the form {fault}", at + 1));
            }
        }
        if self.weighted().next().is_none() {
            return invalid("a form needs a criterion with a weight above 0".to_owned());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(criteria: &[(Scale, f64)]) -> Form {
        let item = |(&(scale, weight), id)| {
            let kind = ItemKind::Criterion(Criterion {
                weight,
                ..Criterion::new(scale)
            });
            Item::new(ItemId(id), &format!("C{id}"), kind)
        };
        Form {
            instructions: String::new(),
            items: criteria.iter().zip(1..).map(item).collect(),
        }
    }

    fn scored(scores: &[f64]) -> Review {
        let part = |(&score, id)| {
            (
                ItemId(id),
                ReviewPart {
                    rating: Some(score),
                    ..Default::default()
                },
            )
        };
        Review(scores.iter().zip(1..).map(part).collect())
    }

    const FIVE: Scale = Scale::whole(1.0, 5.0);
    const LOW_NINE: Scale = Scale {
        is_low_best: true,
        ..Scale::whole(1.0, 9.0)
    };

    #[test]
    fn a_total_stays_on_a_shared_scale_and_is_out_of_100_otherwise() {
        let shared = form(&[(FIVE, 3.0), (FIVE, 1.0), (LOW_NINE, 0.0)]);
        assert_eq!(
            (shared.total(&scored(&[5.0, 1.0])), shared.total_scale()),
            (Some(4.0), FIVE)
        );
        assert!(!shared.is_complete(&scored(&[5.0, 1.0])));
        let mixed = form(&[(FIVE, 1.0), (LOW_NINE, 1.0)]);
        assert_eq!(mixed.total(&scored(&[3.0, 1.0])), Some(75.0));
        assert_eq!(mixed.total(&scored(&[3.0])), None);
        assert_eq!(mixed.total(&scored(&[6.0, 1.0])), None);
    }

    #[test]
    fn an_optional_criterion_counts_only_where_it_is_scored() {
        let mut form = form(&[(FIVE, 1.0), (FIVE, 3.0)]);
        if let ItemKind::Criterion(criterion) = &mut form.items[1].kind {
            criterion.is_optional = true;
        }
        assert_eq!(form.total(&scored(&[5.0, 1.0])), Some(2.0));
        assert_eq!(form.total(&scored(&[5.0])), Some(5.0));
        assert!(form.is_complete(&scored(&[5.0])) && !form.is_complete(&scored(&[])));
    }

    #[test]
    fn a_choice_survives_new_options_and_a_new_order() {
        let item = |options: &[&str]| {
            Item::new(
                ItemId(1),
                "Fit",
                ItemKind::Choice(options.iter().map(|&of| of.into()).collect()),
            )
        };
        let chosen = item(&["Low", "High"]).options()[1].0;
        assert_eq!(
            item(&["High", "Some", "Low"]).show(chosen).as_deref(),
            Some("High")
        );
        assert_eq!(item(&["Low", "Great"]).show(chosen), None);
    }

    #[test]
    fn a_faulty_form_names_its_item_and_the_ready_ones_are_sound() {
        for (faulty, cause) in [
            (
                form(&[(FIVE, 1.0), (Scale::whole(5.0, 5.0), 1.0)]),
                "item 2 of the form needs a scale",
            ),
            (
                form(&[(
                    Scale {
                        step: f64::NAN,
                        ..FIVE
                    },
                    1.0,
                )]),
                "needs a step",
            ),
            (form(&[(FIVE, -1.0)]), "needs a weight"),
            (form(&[(FIVE, 0.0)]), "weight above 0"),
        ] {
            assert!(
                faulty.check().unwrap_err().to_string().contains(cause),
                "{cause}"
            );
        }
        TEMPLATES
            .iter()
            .for_each(|(_, form)| form().check().unwrap());
        assert_eq!(
            Scale {
                step: 0.1,
                ..Scale::whole(1.0, 1.3)
            }
            .scores(11),
            Some(vec![1.0, 1.1, 1.2, 1.3])
        );
    }
}
