//! A round's review form: its criteria and questions, and how a review's scores add up.

mod changes;
mod item;
mod scale;
mod templates;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::ids::ItemId;
use crate::review::{Review, ReviewPart};
use crate::table::Mismatch;

pub use item::{
    Criterion, Item, ItemKind, MAX_HELP_CHARS, MAX_LABEL_CHARS, MAX_OPTIONS, RESERVED_NAMES,
};
pub use scale::{MAX_SCORE, Scale, rounded};
pub use templates::TEMPLATES;

pub const MAX_ITEMS: usize = 40;
pub const MAX_INSTRUCTION_CHARS: usize = 5_000;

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
