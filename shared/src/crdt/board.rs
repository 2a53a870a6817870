//! A board: the Automerge document of one insight, whose note several people edit at once.
//!
//! Whoever saves the insight makes the first change, which holds the insight and creates the note.
//! Every later change only types into the note or deletes from it.

use automerge::legacy::{Key, ObjectId, Op, OpId, OpType};
use automerge::transaction::Transactable;
use automerge::{ActorId, Automerge, ObjId, ObjType, ROOT, ReadDoc, ScalarValue};

use super::text::{self, IdentifiedText, Splice};
use super::text_edits::{self, TextEdits};
use super::{BadChange, RefusedChanges, batch, envelope, malformed};
use crate::insight::Insight;

/// What one person may type. Merging may go beyond it, so the server allows several times more.
pub const MAX_NOTE_CHARS: usize = 5_000;
const MAX_MERGED_NOTE_BYTES: usize = 16 * MAX_NOTE_CHARS;
const MAX_OPERATIONS: u64 = 8 * MAX_NOTE_CHARS as u64;
const MAX_FIRST_OPERATIONS: u64 = MAX_MERGED_NOTE_BYTES as u64 + 2;

/// The random actor id of a replica that wrote to a board.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Writer(ActorId);

#[derive(Clone)]
pub struct Board {
    document: Automerge,
    note: ObjId,
    text_edits: TextEdits,
    insight: Insight,
}

impl Board {
    /// The first change of a new board.
    pub fn first_change(insight: &Insight, note: &str) -> Result<Vec<u8>, BadChange> {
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

    /// Whether an untrusted change claims to begin a board. [`Self::open`] checks the rest.
    pub fn is_first_change(bytes: &[u8]) -> bool {
        envelope::open(bytes, MAX_FIRST_OPERATIONS)
            .is_ok_and(|(change, _)| change.deps().is_empty())
    }

    /// A new replica, with an actor id of its own, from a board's untrusted first change.
    pub fn open(first: &[u8]) -> Result<Self, BadChange> {
        let (change, expanded) = envelope::open(first, MAX_FIRST_OPERATIONS)?;
        let mut text_edits = TextEdits::new(OpId(2, change.actor_id().clone()));
        if !change.deps().is_empty() || change.start_op().get() != 1 {
            return Err(malformed("it is no board"));
        }
        text_edits.check(&change, &expanded, check_opening)?;
        let mut document = Automerge::new();
        text_edits::without_panic(|| document.apply_changes([change]).map_err(malformed))?;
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
        let board = Self {
            document,
            note,
            text_edits,
            insight,
        };
        board.check_length().map(|()| board)
    }

    fn check_length(&self) -> Result<(), BadChange> {
        match self.note().len() {
            0..=MAX_MERGED_NOTE_BYTES => Ok(()),
            _ => Err(BadChange::NoteTooLong),
        }
    }

    pub fn insight(&self) -> &Insight {
        &self.insight
    }

    pub fn note(&self) -> String {
        self.document.text(&self.note).unwrap_or_default()
    }

    pub fn identified_note(&self) -> IdentifiedText {
        text::identify(&self.document, &self.note)
    }

    /// Edits the note to read `text`, and returns the change unless it already did.
    pub fn write(&mut self, text: &str) -> Result<Option<Vec<u8>>, BadChange> {
        self.edit_note(&Splice::between(&self.note(), text, None))
    }

    /// Edits the note, and returns the change unless the splice is empty.
    pub fn edit_note(&mut self, splice: &Splice) -> Result<Option<Vec<u8>>, BadChange> {
        let mut transaction = self.document.transaction();
        splice.apply(&mut transaction, &self.note)?;
        let (hash, _) = transaction.commit();
        let change = hash.and_then(|_| self.document.get_last_local_change());
        Ok(change.map(|change| change.raw_bytes().to_vec()))
    }

    /// Merges batches that the server has accepted, in any order, and says who wrote each.
    pub fn merge<'a>(
        &mut self,
        batches: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Vec<Writer>, BadChange> {
        let (mut changes, mut writers) = (Vec::new(), Vec::new());
        for bytes in batches {
            let batch = batch::parse(bytes)?;
            writers.push(Writer(batch[0].actor_id().clone()));
            changes.extend(batch);
        }
        changes
            .iter()
            .for_each(|change| self.text_edits.record(&change.decode()));
        self.document.apply_changes(changes).map_err(malformed)?;
        Ok(writers)
    }

    /// A new replica that lacks some changes, or `None` if the first change is among them.
    pub fn without(&self, refused: &RefusedChanges) -> Option<Self> {
        let changes = refused.others_in(&self.document);
        let mut board = Self::open(changes.first()?).ok()?;
        board.merge(changes.iter().map(Vec::as_slice)).ok()?;
        Some(board)
    }

    /// The board after an untrusted batch, with its writer, or `None` if it has all of it already.
    pub fn with_edit(&self, bytes: &[u8]) -> Result<Option<(Self, Writer)>, BadChange> {
        let new = batch::parse_new(&self.document, bytes, MAX_OPERATIONS)?;
        let Some((first, _)) = new.first() else {
            return Ok(None);
        };
        let writer = Writer(first.actor_id().clone());
        let mut edited = self.clone();
        for (change, expanded) in &new {
            edited.text_edits.check(change, expanded, |_, _| {
                Err(malformed("it does more than edit the note"))
            })?;
        }
        text_edits::without_panic(|| {
            let changes = new.into_iter().map(|(change, _)| change);
            edited.document.apply_changes(changes).map_err(malformed)?;
            edited.check_length().map(|()| Some((edited, writer)))
        })
    }
}

/// Accepts the two operations that a first change begins with: they set the insight and create the note.
fn check_opening(id: &OpId, operation: &Op) -> Result<(), BadChange> {
    let is_new_field =
        operation.obj == ObjectId::Root && !operation.insert && operation.pred.is_empty();
    let is_expected = match (id.0, &operation.key, &operation.action) {
        (1, Key::Map(key), OpType::Put(ScalarValue::Str(_))) => key == "insight",
        (2, Key::Map(key), OpType::Make(ObjType::Text)) => key == "note",
        _ => false,
    };
    (is_new_field && is_expected)
        .then_some(())
        .ok_or_else(|| malformed("it is no board"))
}

#[cfg(test)]
mod tests {
    use automerge::Change;
    use automerge::legacy::ElementId;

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
        Board::first_change(&insight, "worth a look").unwrap()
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
    fn a_batch_has_one_writer_and_never_includes_the_first_change() {
        let first = first_change();
        let [mut server, mut ana] = [(); 2].map(|()| Board::open(&first).unwrap());
        let edits = ["worth", "worthy"].map(|text| ana.write(text).unwrap().unwrap());
        assert_eq!(batch::batch_length([&first[..], &edits[0]]), 1);
        let batch = edits.concat();
        let (edited, writer) = server.with_edit(&batch).unwrap().unwrap();
        assert_eq!(server.merge([&batch[..]]).unwrap(), [writer]);
        assert_eq!([edited.note(), server.note()], ["worthy", "worthy"]);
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
        assert!(Board::is_first_change(&first_change()));
        assert!(!Board::is_first_change(&later) && !Board::is_first_change(b"junk"));
    }
}
