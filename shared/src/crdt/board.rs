//! A board: the Automerge document of one insight, whose note several people edit at once.
//!
//! The server makes the first change, because roots made independently would conflict. Every later
//! change only types into the note or deletes from it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use automerge::transaction::Transactable;
use automerge::{ActorId, Automerge, Change, ObjId, ObjType, ROOT, ReadDoc};

use super::letters::Letters;
use super::{BadChange, envelope, malformed};
use crate::insight::Insight;

/// What one person may type. Merging may go beyond it, so the server allows several times more.
pub const MAX_NOTE_CHARS: usize = 5_000;
const MAX_MERGED_NOTE_BYTES: usize = 16 * MAX_NOTE_CHARS;
const MAX_OPERATIONS: u64 = 8 * MAX_NOTE_CHARS as u64;

/// The random actor id of a replica that wrote to a board.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Writer(ActorId);

#[derive(Clone)]
pub struct Board {
    document: Automerge,
    note: ObjId,
    letters: Letters,
    insight: Insight,
}

impl Board {
    /// The first change of a new board.
    pub fn found(insight: &Insight, note: &str) -> Result<Vec<u8>, BadChange> {
        if note.len() > MAX_MERGED_NOTE_BYTES {
            return Err(BadChange::NoteTooLong);
        }
        let mut document = Automerge::new();
        let mut transaction = document.transaction();
        let described = serde_json::to_string(insight).map_err(malformed)?;
        transaction
            .put(ROOT, "insight", described)
            .map_err(malformed)?;
        let text = transaction
            .put_object(ROOT, "note", ObjType::Text)
            .map_err(malformed)?;
        transaction
            .splice_text(&text, 0, 0, note)
            .map_err(malformed)?;
        transaction.commit();
        let change = document
            .get_last_local_change()
            .ok_or_else(|| malformed("it is empty"))?;
        Ok(change.raw_bytes().to_vec())
    }

    /// A new replica, with an actor id of its own, from the server's first change.
    pub fn open(first: &[u8]) -> Result<Self, BadChange> {
        let mut document = Automerge::new();
        let (change, expanded) = envelope::open(first, MAX_MERGED_NOTE_BYTES as u64 + 2)?;
        let letters = Letters::of_first(&expanded)?;
        letters.know(change.other_actor_ids())?;
        let applied = catch_unwind(AssertUnwindSafe(|| {
            document.apply_changes([change]).map_err(malformed)
        }));
        applied.unwrap_or(Err(BadChange::Contradiction))?;
        let field = |key| {
            document
                .get(ROOT, key)
                .ok()
                .flatten()
                .ok_or_else(|| malformed("it is no board"))
        };
        let (_, note) = field("note")?;
        let (described, _) = field("insight")?;
        let described = described
            .into_string()
            .map_err(|_| malformed("it is no board"))?;
        let insight = serde_json::from_str(&described).map_err(malformed)?;
        Ok(Self {
            document,
            note,
            letters,
            insight,
        })
    }

    pub fn insight(&self) -> &Insight {
        &self.insight
    }

    pub fn note(&self) -> String {
        self.document.text(&self.note).unwrap_or_default()
    }

    /// Edits the note to read `text`, and returns the change unless it already did.
    pub fn write(&mut self, text: &str) -> Result<Option<Vec<u8>>, BadChange> {
        let mut transaction = self.document.transaction();
        transaction
            .update_text(&self.note, text)
            .map_err(malformed)?;
        let (hash, _) = transaction.commit();
        let change = hash.and_then(|_| self.document.get_last_local_change());
        Ok(change.map(|change| change.raw_bytes().to_vec()))
    }

    /// Merges changes that the server has accepted, in any order, and says who wrote each.
    pub fn merge<'a>(
        &mut self,
        changes: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Vec<Writer>, BadChange> {
        let changes: Result<Vec<Change>, _> = changes.into_iter().map(Change::try_from).collect();
        let changes = changes.map_err(malformed)?;
        let writers = changes
            .iter()
            .map(|change| Writer(change.actor_id().clone()))
            .collect();
        changes
            .iter()
            .for_each(|change| self.letters.recall(&change.decode()));
        self.document.apply_changes(changes).map_err(malformed)?;
        Ok(writers)
    }

    /// The board after an untrusted change, with its writer, or `None` if it has the change already.
    pub fn with_edit(&self, bytes: &[u8]) -> Result<Option<(Self, Writer)>, BadChange> {
        let (change, expanded) = envelope::open(bytes, MAX_OPERATIONS)?;
        if self
            .document
            .get_change_meta_by_hash(&change.hash())
            .is_some()
        {
            return Ok(None);
        }
        if change.deps().is_empty()
            || change
                .deps()
                .iter()
                .any(|hash| self.document.get_change_meta_by_hash(hash).is_none())
        {
            return Err(BadChange::Gap);
        }
        if !change.extra_bytes().is_empty() {
            return Err(malformed("it does more than edit the note"));
        }
        let writer = Writer(change.actor_id().clone());
        // In case Automerge panics on it all the same, the change is tried on a copy.
        let mut edited = self.clone();
        edited.letters.know(change.other_actor_ids())?;
        edited.letters.edit(&expanded)?;
        let length = catch_unwind(AssertUnwindSafe(|| {
            edited.document.apply_changes([change]).map_err(malformed)?;
            Ok(edited.note().len())
        }));
        match length.unwrap_or(Err(BadChange::Contradiction))? {
            0..=MAX_MERGED_NOTE_BYTES => Ok(Some((edited, writer))),
            _ => Err(BadChange::NoteTooLong),
        }
    }
}

#[cfg(test)]
mod tests {
    use automerge::legacy::{ElementId, Key};

    use super::*;
    use crate::ids::MemberId;
    use crate::insight::Rule;

    fn first_change() -> Vec<u8> {
        let insight = Insight {
            hidden_columns: None,
            author: MemberId(1),
            title: "Two rows".into(),
            rule: Rule::Selection(Default::default()),
            view: Default::default(),
            rows: Default::default(),
            size: 0,
            node: None,
        };
        Board::found(&insight, "worth a look").unwrap()
    }

    #[test]
    fn edits_made_apart_merge_in_either_order() {
        let first = first_change();
        let [server, mut ana, mut bo] = [(); 3].map(|()| Board::open(&first).unwrap());
        let from_ana = ana.write("Ana: worth a look").unwrap().unwrap();
        let from_bo = bo.write("worth a second look 👀").unwrap().unwrap();
        for order in [[&from_ana, &from_bo], [&from_bo, &from_ana]] {
            let merged = order.iter().fold(server.clone(), |board, edit| {
                board.with_edit(edit).unwrap().unwrap().0
            });
            assert_eq!(merged.note(), "Ana: worth a second look 👀");
            assert!(merged.with_edit(&from_ana).unwrap().is_none());
        }
    }

    #[test]
    fn whatever_two_people_type_and_delete_is_accepted_also_after_a_reload() {
        let first = first_change();
        let (mut server, mut stored) = (Board::open(&first).unwrap(), Vec::<Vec<u8>>::new());
        let mut writers = [(); 2].map(|()| Board::open(&first).unwrap());
        for turn in 0..60 {
            let writer = &mut writers[turn % 2];
            if turn % 5 == 0 {
                writer.merge(stored.iter().map(Vec::as_slice)).unwrap();
                server = Board::open(&first).unwrap();
                server.merge(stored.iter().map(Vec::as_slice)).unwrap();
            }
            let mut text = Vec::from_iter(writer.note().chars());
            let at = turn * 7 % (text.len() + 1);
            text.splice(
                at..text.len().min(at + turn % 4),
                ["é", "e\u{301}x", "👩‍🔬 ", ""][turn / 2 % 4].chars(),
            );
            if let Some(edit) = writer.write(&String::from_iter(text)).unwrap() {
                server = server.with_edit(&edit).unwrap().unwrap().0;
                stored.push(edit);
            }
        }
        writers[0].merge(stored.iter().map(Vec::as_slice)).unwrap();
        assert_eq!(writers[0].note(), server.note());
    }

    #[test]
    fn an_edit_cannot_refer_to_a_letter_that_was_never_typed() {
        let first = first_change();
        let [server, mut ana] = [(); 2].map(|()| Board::open(&first).unwrap());
        let mut edit = Change::from_bytes(ana.write("worth a look!").unwrap().unwrap())
            .unwrap()
            .decode();
        let Key::Seq(ElementId::Id(after)) = &mut edit.operations[0].key else {
            panic!()
        };
        after.1 = edit.actor_id.clone();
        let refusal = server
            .with_edit(Change::from(edit).raw_bytes())
            .err()
            .unwrap();
        assert!(refusal.to_string().contains("neither types"));
    }

    #[test]
    fn a_change_may_only_edit_the_note_and_only_on_top_of_known_changes() {
        let server = Board::open(&first_change()).unwrap();
        let mut meddler = server.clone();
        let mut transaction = meddler.document.transaction();
        transaction.put(ROOT, "insight", "{}").unwrap();
        transaction.commit();
        let meddling = meddler.document.get_last_local_change().unwrap();
        assert!(matches!(
            server.with_edit(meddling.raw_bytes()),
            Err(BadChange::Malformed(_))
        ));
        let later = meddler.write("more").unwrap().unwrap();
        assert_eq!(server.with_edit(&later).err(), Some(BadChange::Gap));
    }
}
