//! A document's text as an editor needs it: each character has an id, so that a caret or an edit can
//! be placed among other people's edits.

use std::hash::{DefaultHasher, Hash, Hasher};

use automerge::transaction::{Transactable, Transaction};
use automerge::{Automerge, ObjId, ReadDoc};
use serde::{Deserialize, Serialize};

use super::{BadChange, malformed};

/// Names one typed character for as long as its document exists, on every replica.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CharId(u64);

pub type IdentifiedText = Vec<(CharId, char)>;

pub(super) fn identify(document: &Automerge, text: &ObjId) -> IdentifiedText {
    let mut characters = Vec::new();
    for (value, element) in document.values(text) {
        // Sightline puts one character in each element, but Automerge allows more.
        for (offset, character) in value.as_str().unwrap_or_default().chars().enumerate() {
            let mut hasher = DefaultHasher::new();
            (&element, offset as u32).hash(&mut hasher);
            characters.push((CharId(hasher.finish()), character));
        }
    }
    characters
}

/// One edit of a text. Positions and lengths count characters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Splice {
    pub at: usize,
    pub deleted: usize,
    pub inserted: String,
}

impl Splice {
    /// Returns one splice that turns `before` into `after`. Where several would, as when a letter is
    /// typed next to the same letter, it is the one that ends at `caret`, a position in `after`.
    pub fn between(before: &str, after: &str, caret: Option<usize>) -> Self {
        let [before, after] = [before, after].map(|text| Vec::from_iter(text.chars()));
        let is_same = |(a, b): &(&char, &char)| a == b;
        let common_end = |before: &[char], after: &[char]| {
            let ends = before.iter().rev().zip(after.iter().rev());
            ends.take_while(is_same).count()
        };
        let after_caret = caret.map_or(0, |caret| after.len().saturating_sub(caret));
        let end = common_end(&before, &after).min(after_caret);
        let (before, after) = (&before[..before.len() - end], &after[..after.len() - end]);
        let at = before.iter().zip(after).take_while(is_same).count();
        let (before, after) = (&before[at..], &after[at..]);
        let end = common_end(before, after);
        Self {
            at,
            deleted: before.len() - end,
            inserted: after[..after.len() - end].iter().collect(),
        }
    }

    pub(super) fn apply(
        &self,
        transaction: &mut Transaction,
        text: &ObjId,
    ) -> Result<(), BadChange> {
        transaction
            .splice_text(text, self.at, self.deleted as isize, &self.inserted)
            .map_err(malformed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_decides_where_a_repeated_letter_was_typed_or_deleted() {
        let found = |before, after, caret| {
            let splice = Splice::between(before, after, caret);
            (splice.at, splice.deleted, splice.inserted)
        };
        assert_eq!(found("the", "tthe", Some(1)), (0, 0, "t".into()));
        assert_eq!(found("the", "tthe", Some(2)), (1, 0, "t".into()));
        assert_eq!(found("👀👀a", "👀a", Some(0)), (0, 1, "".into()));
        assert_eq!(found("a cat sat", "a dog sat", None), (2, 3, "dog".into()));
    }
}
