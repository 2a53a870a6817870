//! The logic of a text field that others edit at the same time, apart from any browser.
//!
//! The field may lag behind its document, as it must while an input method is composing. So edits,
//! the caret and the undo history name characters by their ids, and never by their positions.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use sightline_shared::crdt::{CharId, IdentifiedText, Splice};

pub trait TextDocument {
    fn text(&self) -> IdentifiedText;
    fn splice(&mut self, splice: Splice);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edit {
    remove: Vec<CharId>,
    insert: String,
    /// The character that `insert` follows, or `None` at the start of the text. If the edit removes
    /// any characters, `insert` takes their place instead.
    after: Option<CharId>,
    /// Where `insert` goes if that character has been deleted.
    fallback_at: usize,
    /// The ids that the characters of `insert` had, if this edit brings them back.
    former_ids: Vec<CharId>,
}

impl Edit {
    /// Returns the splices that make this edit in a text. The last one is the insertion.
    fn splices(&self, text: &IdentifiedText) -> Vec<Splice> {
        let remove = HashSet::<_>::from_iter(&self.remove);
        let is_removed = |(id, _): &(CharId, char)| remove.contains(id);
        let (mut splices, mut kept) = (Vec::new(), 0);
        for run in text.chunk_by(|a, b| is_removed(a) == is_removed(b)) {
            if is_removed(&run[0]) {
                splices.push(Splice {
                    at: kept,
                    deleted: run.len(),
                    ..Splice::default()
                });
            } else {
                kept += run.len();
            }
        }
        let follow = |after| {
            let position = text.iter().position(|&(id, _)| id == after);
            position.map_or(self.fallback_at, |position| position + 1)
        };
        let replaced_at = text.iter().position(is_removed);
        let at = replaced_at.or_else(|| self.after.map(follow)).unwrap_or(0);
        let before = text.iter().take(at);
        splices.push(Splice {
            at: before.filter(|character| !is_removed(character)).count(),
            deleted: 0,
            inserted: self.insert.clone(),
        });
        splices
    }

    /// Makes the edit, and returns the edit that takes it back.
    fn apply(&self, document: &mut impl TextDocument) -> Edit {
        let before = document.text();
        let splices = self.splices(&before);
        let at = splices.last().map_or(0, |insertion| insertion.at);
        for splice in splices {
            document.splice(splice);
        }
        let remove = HashSet::<_>::from_iter(&self.remove);
        let (former_ids, insert) = before
            .into_iter()
            .filter(|(id, _)| remove.contains(id))
            .unzip();
        let ids = Vec::from_iter(document.text().into_iter().map(|(id, _)| id));
        let inserted = ids.iter().skip(at).take(self.insert.chars().count());
        Edit {
            remove: inserted.copied().collect(),
            insert,
            after: at.checked_sub(1).and_then(|at| ids.get(at).copied()),
            fallback_at: at,
            former_ids,
        }
    }

    /// Returns the text as it would read after this edit.
    pub fn preview(&self, text: &IdentifiedText) -> String {
        let mut characters = Vec::from_iter(text.iter().map(|&(_, character)| character));
        for splice in self.splices(text) {
            characters.splice(
                splice.at..splice.at + splice.deleted,
                splice.inserted.chars(),
            );
        }
        characters.into_iter().collect()
    }
}

/// The edits that one undo or redo makes, from the last to the first.
type Step = Vec<Edit>;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct Editor {
    /// The document's text as the field shows it.
    shown: IdentifiedText,
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// While an input method is composing, whether it has changed the text yet.
    composition: Option<bool>,
}

impl Editor {
    pub fn shown(&self) -> String {
        self.shown.iter().map(|&(_, character)| character).collect()
    }

    pub fn is_composing(&self) -> bool {
        self.composition.is_some()
    }

    pub fn set_composing(&mut self, is_composing: bool) {
        self.composition = is_composing.then_some(false);
    }

    /// Catches up with the document, and returns where the ends of the selection now are.
    pub fn show(&mut self, mut text: IdentifiedText, selection: [usize; 2]) -> [usize; 2] {
        // A text area drops carriage returns, which would then look like deletions.
        text.retain(|&(_, character)| character != '\r');
        let moved = selection.map(|end| self.anchor(end, &text).map_or(0, |(_, at)| at + 1));
        self.shown = text;
        moved
    }

    /// Finds the nearest character before a position in the field that `text` still has, and its
    /// position there.
    fn anchor(&self, at: usize, text: &IdentifiedText) -> Option<(CharId, usize)> {
        // Usually nothing has moved, and indexing a long text would slow every keystroke.
        let last = at.checked_sub(1)?;
        if let Some(character) = text.get(last)
            && self.shown.get(last) == Some(character)
        {
            return Some((character.0, last));
        }
        let positions: HashMap<_, _> = text.iter().map(|&(id, _)| id).zip(0..).collect();
        let mut before = self.shown.iter().take(at).rev();
        before.find_map(|&(id, _)| Some((id, *positions.get(&id)?)))
    }

    /// Writes to the document what the member did to make the field read `value`. An edit that would
    /// lengthen the text beyond `max_chars` is not made, and is returned instead.
    pub fn input(
        &mut self,
        document: &mut impl TextDocument,
        value: &str,
        caret: usize,
        max_chars: usize,
    ) -> Option<Edit> {
        let splice = Splice::between(&self.shown(), value, Some(caret));
        if splice.deleted == 0 && splice.inserted.is_empty() {
            return None;
        }
        let replaced = splice.at..splice.at + splice.deleted;
        let edit = Edit {
            remove: self.shown[replaced.clone()]
                .iter()
                .map(|&(id, _)| id)
                .collect(),
            insert: splice.inserted,
            after: self.anchor(splice.at, &document.text()).map(|(id, _)| id),
            fallback_at: splice.at,
            former_ids: Vec::new(),
        };
        if value.chars().count() > max_chars.max(self.shown.len()) {
            return Some(edit);
        }
        let continues_step = self
            .composition
            .unwrap_or_else(|| self.continues_word(&edit));
        self.composition = self.composition.map(|_| true);
        let inverse = edit.apply(document);
        let inserted = inverse.remove.iter().copied().zip(edit.insert.chars());
        self.shown.splice(replaced, inserted);
        self.redo.clear();
        match self.undo.last_mut() {
            Some(step) if continues_step => step.push(inverse),
            _ => self.undo.push(vec![inverse]),
        }
        None
    }

    /// Tells whether an edit types one more letter of the word that was typed last.
    fn continues_word(&self, edit: &Edit) -> bool {
        let last_typed = self.undo.last().and_then(|step| step.last()?.remove.last());
        let previous = self.shown[..edit.fallback_at].last();
        edit.remove.is_empty()
            && edit.insert.chars().count() == 1
            && previous
                .is_some_and(|(id, letter)| Some(id) == last_typed && !letter.is_whitespace())
    }

    /// Undoes or redoes this member's last step, and leaves everyone else's edits alone. Returns
    /// where the caret belongs in the document's new text, or `None` if there is no such step.
    pub fn travel(
        &mut self,
        document: &mut impl TextDocument,
        direction: Direction,
    ) -> Option<usize> {
        let (from, to) = match direction {
            Direction::Undo => (&mut self.undo, &mut self.redo),
            Direction::Redo => (&mut self.redo, &mut self.undo),
        };
        let (mut step, mut inverses) = (from.pop()?, Step::new());
        while let Some(edit) = step.pop() {
            let inverse = edit.apply(document);
            // Characters that are brought back get new ids, by which the other edits must name them.
            let new_ids: HashMap<_, _> = edit.former_ids.iter().zip(&inverse.remove).collect();
            let others = from.iter_mut().chain(to.iter_mut()).flatten();
            for other in others.chain(&mut step).chain(&mut inverses) {
                for id in other.remove.iter_mut().chain(&mut other.after) {
                    *id = new_ids.get(id).map_or(*id, |&&new| new);
                }
            }
            inverses.push(inverse);
        }
        let caret = inverses
            .last()
            .map(|last| last.fallback_at + last.remove.len());
        to.push(inverses);
        caret
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::crdt::ReviewDocument;

    use super::*;

    impl TextDocument for ReviewDocument {
        fn text(&self) -> IdentifiedText {
            self.identified_comment()
        }

        fn splice(&mut self, splice: Splice) {
            self.edit_comment(&splice).unwrap();
        }
    }

    /// A member's field on a document, in which `|` marks the caret.
    #[derive(Default)]
    struct Field(Editor, ReviewDocument);

    impl Field {
        fn becomes(&mut self, marked: &str) -> Option<Edit> {
            let caret = marked.chars().position(|character| character == '|');
            let value = marked.replace('|', "");
            self.0.input(&mut self.1, &value, caret.unwrap(), 20)
        }

        fn teammate(&mut self, at: usize, deleted: usize, inserted: &str) {
            let inserted = inserted.to_owned();
            self.1.splice(Splice {
                at,
                deleted,
                inserted,
            });
        }

        fn catch_up(&mut self, caret: usize) -> usize {
            self.0.show(self.1.text(), [caret; 2])[0]
        }

        fn travel(&mut self, direction: Direction) -> String {
            self.0.travel(&mut self.1, direction);
            self.catch_up(0);
            self.0.shown()
        }
    }

    #[test]
    fn the_caret_stays_with_its_text_whatever_is_typed_or_deleted_around_it() {
        let mut field = Field::default();
        field.becomes("one two|");
        field.teammate(7, 0, " one");
        field.teammate(0, 0, "one 👀 ");
        assert_eq!(field.catch_up(3), 9);
        field.teammate(5, 5, "");
        assert_eq!(field.catch_up(9), 5);
    }

    #[test]
    fn a_composition_lands_among_edits_that_the_field_has_not_shown_and_is_one_step() {
        let mut field = Field::default();
        field.teammate(0, 0, "a\r\nbc");
        field.catch_up(0);
        field.0.set_composing(true);
        field.becomes("a\nbn|c");
        field.teammate(3, 1, "");
        field.teammate(0, 0, "Z");
        field.becomes("a\nbni|c");
        field.becomes("a\nb你|c");
        field.0.set_composing(false);
        assert_eq!(field.1.value().comment, "Za\r\n你c");
        assert_eq!(field.travel(Direction::Undo), "Za\nc");
        assert_eq!(field.travel(Direction::Redo), "Za\n你c");
    }

    #[test]
    fn undo_goes_back_a_word_at_a_time_through_deletions_and_around_a_teammates_text() {
        let mut field = Field::default();
        for value in ["a|", "ab|", "ab |", "ab c|", "ab cd|", "|"] {
            field.becomes(value);
        }
        assert_eq!(field.travel(Direction::Undo), "ab cd");
        field.teammate(1, 0, "X");
        assert_eq!(field.travel(Direction::Undo), "aXb ");
        assert_eq!(field.travel(Direction::Undo), "X");
        assert_eq!(field.travel(Direction::Undo), "X");
        assert_eq!(field.travel(Direction::Redo), "aXb ");
        assert_eq!(field.travel(Direction::Redo), "aXb cd");
        assert_eq!(field.travel(Direction::Redo), "X");
    }

    #[test]
    fn an_edit_over_the_limit_is_held_whole_but_a_long_merged_text_can_be_shortened() {
        let mut field = Field::default();
        field.becomes("short|");
        let held = field.becomes("short and far too long|").unwrap();
        field.teammate(0, 0, "A teammate says that it is ");
        assert_eq!(
            held.preview(&field.1.text()),
            "A teammate says that it is short and far too long"
        );
        field.catch_up(0);
        assert!(field.becomes("A teammate says |it is short").is_none());
        assert_eq!(field.1.value().comment, "A teammate says it is short");
    }
}
