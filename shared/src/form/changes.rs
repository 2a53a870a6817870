//! Says what editing a form does to the reviews that have been written on it.

use std::mem::discriminant;

use super::{Form, Item};
use crate::figures::{self, listed};

impl Form {
    /// Returns a sentence for each change from this form to `new` that affects existing reviews.
    pub fn consequences_of(&self, new: &Form) -> Vec<String> {
        let mut sentences = Vec::new();
        for old in &self.items {
            match new
                .item(old.id)
                .filter(|item| discriminant(&item.kind) == discriminant(&old.kind))
            {
                Some(item) => sentences.extend(changes(old, item)),
                None => sentences.push(format!(
                    "“{}” goes. Its answers stay stored, but are no longer shown or counted.",
                    old.name
                )),
            }
        }
        for item in new.items.iter().filter(|item| self.item(item.id).is_none()) {
            let name = &item.name;
            sentences.extend(match item.criterion() {
                Some(criterion) if criterion.is_optional => None,
                Some(criterion) if criterion.weight > 0.0 => Some(format!(
                    "“{name}” is new. A review has no total, and leaves the ranking, until its author scores it."
                )),
                criterion => (criterion.is_some() || item.is_required).then(|| format!("“{name}” is new. Reviews are unfinished until they answer it.")),
            });
        }
        sentences
    }
}

fn changes(old: &Item, new: &Item) -> Vec<String> {
    let (name, mut sentences) = (&new.name, Vec::new());
    if old.name != new.name {
        sentences.push(format!(
            "“{}” is renamed to “{name}”, and keeps its answers.",
            old.name
        ));
    }
    if let Some((before, after)) = old.criterion().zip(new.criterion()) {
        let (was, now) = (before.scale, after.scale);
        if (was.min, was.max) != (now.min, now.max) {
            let [min, max] = [now.min, now.max].map(figures::number);
            sentences.push(format!(
                "Scores for “{name}” keep their numbers, and are not rescaled."
            ));
            if now.min > was.min || now.max < was.max {
                sentences.push(format!(
                    "Those outside {min} to {max} stop counting until they are given again."
                ));
            }
        }
        if was.is_low_best != now.is_low_best {
            let end = if now.is_low_best { "low" } else { "high" };
            sentences.push(format!(
                "Scores for “{name}” keep their numbers, but a {end} one now counts as good."
            ));
        }
        if before.is_optional != after.is_optional {
            let effect = if after.is_optional {
                "get a total from their other scores"
            } else {
                "become unfinished, and lose their total if it has a weight"
            };
            sentences.push(format!("Reviews without a score for “{name}” {effect}."));
        }
        if before.weight != after.weight {
            sentences.push(format!(
                "“{name}” has another weight, so totals and ranks are worked out again."
            ));
        }
    }
    let gone = old
        .options()
        .into_iter()
        .filter(|option| !new.options().contains(option));
    let gone = Vec::from_iter(gone.map(|(_, words)| format!("“{words}”")));
    if !gone.is_empty() {
        sentences.push(format!(
            "Whoever answered “{name}” with {} has to choose again.",
            listed(&gone, "or")
        ));
    }
    if new.is_required && !old.is_required {
        let need = if new.criterion().is_some() {
            "a comment on"
        } else {
            "an answer to"
        };
        sentences.push(format!(
            "Reviews without {need} “{name}” become unfinished. Their scores still count."
        ));
    }
    sentences
}

#[cfg(test)]
mod tests {
    use crate::form::{ItemKind, TEMPLATES};

    #[test]
    fn only_changes_that_affect_reviews_are_reported() {
        let old = TEMPLATES[1].1();
        let mut new = old.clone();
        new.instructions.clear();
        new.items.swap(0, 1);
        assert!(old.consequences_of(&new).is_empty());
        if let ItemKind::Criterion(criterion) = &mut new.items[0].kind {
            criterion.scale.max = 3.0;
        }
        new.items.pop();
        let said = old.consequences_of(&new).join(" ");
        assert!(
            said.contains("outside 1 to 3 stop counting") && said.contains("“Next step” goes"),
            "{said}"
        );
    }
}
