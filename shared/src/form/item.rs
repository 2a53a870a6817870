//! One criterion or question of a form.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::scale::{MAX_SCORE, Scale};
use crate::figures;
use crate::ids::ItemId;
use crate::review::{Review, ReviewPart};

pub const MAX_LABEL_CHARS: usize = 200;
pub const MAX_HELP_CHARS: usize = 1_000;
/// The limit on a question's options, and on a criterion's described levels.
pub const MAX_OPTIONS: usize = 30;
/// A file of reviews has columns with these names, so no item may have one of them.
pub const RESERVED_NAMES: [&str; 5] = ["row", "member", "comment", "recommended", "seconds"];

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
    pub(super) fn lack(&self, part: &ReviewPart) -> Option<String> {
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

    pub(super) fn fault(&self) -> Option<String> {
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
