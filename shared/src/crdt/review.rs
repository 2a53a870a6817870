//! The Automerge document that holds one part of a member's review: their answer to one item of the form.
//!
//! A member's devices merge it field by field, and its comment merges as text. Every replica makes
//! the same first change for itself, so two devices that both begin offline share one text object.
//! That change is never sent or stored.

use std::collections::HashMap;
use std::sync::LazyLock;

use automerge::legacy::{Key, ObjectId, Op, OpId, OpType};
use automerge::transaction::{CommitOptions, Transactable};
use automerge::{
    ActorId, Automerge, Change, ExpandedChange, ObjId, ObjType, ROOT, ReadDoc, SaveOptions,
    ScalarValue,
};

use super::text::{self, IdentifiedText, Splice};
use super::text_edits::{self, TextEdits};
use super::{BadChange, RefusedChanges, batch, envelope, malformed};
use crate::review::{MAX_MERGED_COMMENT_CHARS, ReviewPart, is_storable};

const RATING: &str = "rating";
const PICKED: &str = "picked";
const CONFLICT: &str = "conflict";
const COMMENT: &str = "comment";
/// The actor of the first change. Stored reviews build on that change, so this must never change.
const FIRST_ACTOR: [u8; 16] = *b"sightline-review";
/// Enough to set the three fields and replace the longest comment with another as long.
const MAX_OPERATIONS: u64 = 3 + 2 * MAX_MERGED_COMMENT_CHARS as u64;

/// A clone keeps the actor id of its original, so only one of the two may go on to write.
#[derive(Clone)]
pub struct ReviewDocument {
    document: Automerge,
    comment: ObjId,
    text_edits: TextEdits,
    /// The field that each operation on the root has set.
    assignments: HashMap<OpId, &'static str>,
}

static EMPTY: LazyLock<ReviewDocument> = LazyLock::new(|| {
    let actor = ActorId::from(FIRST_ACTOR);
    let mut document = Automerge::new().with_actor(actor.clone());
    let mut transaction = document.transaction();
    let comment = transaction
        .put_object(ROOT, COMMENT, ObjType::Text)
        .expect("the root of a document is a map");
    transaction.commit_with(CommitOptions::default().with_time(0));
    let mut text_edits = TextEdits::new(OpId(1, actor));
    for change in document.get_changes(&[]) {
        text_edits.record(&change.decode());
    }
    ReviewDocument {
        document,
        comment,
        text_edits,
        assignments: HashMap::new(),
    }
});

impl Default for ReviewDocument {
    fn default() -> Self {
        Self::new()
    }
}

impl ReviewDocument {
    /// An empty review, which writes under a new random actor id.
    pub fn new() -> Self {
        let mut empty = EMPTY.clone();
        empty.document.set_actor(ActorId::random());
        empty
    }

    pub fn value(&self) -> ReviewPart {
        let field = |key| self.document.get(ROOT, key).ok().flatten();
        let flag = |key| field(key).is_some_and(|(value, _)| value.as_bool() == Some(true));
        ReviewPart {
            rating: field(RATING).and_then(|(value, _)| value.as_f64()),
            comment: self.document.text(&self.comment).unwrap_or_default(),
            picked: flag(PICKED),
            conflict: flag(CONFLICT),
        }
    }

    /// Makes the document read as `review`, and returns the change, or `None` if it already did.
    /// The change touches only what differs, so it does not undo another device's edits.
    pub fn write(&mut self, review: &ReviewPart) -> Result<Option<Vec<u8>>, BadChange> {
        review.check().map_err(malformed)?;
        let before = self.value();
        let fields = [
            (before.rating != review.rating).then(|| {
                (
                    RATING,
                    review.rating.map_or(ScalarValue::Null, ScalarValue::F64),
                )
            }),
            (before.picked != review.picked).then(|| (PICKED, review.picked.into())),
            (before.conflict != review.conflict).then(|| (CONFLICT, review.conflict.into())),
        ];
        let splice = Splice::between(&before.comment, &review.comment, None);
        self.commit(fields.into_iter().flatten(), &splice)
    }

    pub fn identified_comment(&self) -> IdentifiedText {
        text::identify(&self.document, &self.comment)
    }

    /// Edits the comment, and returns the change unless the splice is empty.
    pub fn edit_comment(&mut self, splice: &Splice) -> Result<Option<Vec<u8>>, BadChange> {
        self.commit([], splice)
    }

    fn commit(
        &mut self,
        fields: impl IntoIterator<Item = (&'static str, ScalarValue)>,
        splice: &Splice,
    ) -> Result<Option<Vec<u8>>, BadChange> {
        let mut transaction = self.document.transaction();
        for (key, value) in fields {
            transaction.put(ROOT, key, value).map_err(malformed)?;
        }
        splice.apply(&mut transaction, &self.comment)?;
        let (hash, _) = transaction.commit();
        let change = hash.and_then(|_| self.document.get_last_local_change());
        Ok(change.map(|change| {
            self.record(&change.decode());
            change.raw_bytes().to_vec()
        }))
    }

    /// Merges trusted chunks, each of which is a batch of changes or the output of [`Self::save`]. They may
    /// come in any order, and more than once.
    pub fn merge<'a>(
        &mut self,
        chunks: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<(), BadChange> {
        let mut changes = Vec::new();
        for chunk in chunks {
            if envelope::is_change(chunk) {
                changes.extend(batch::parse(chunk)?);
            } else {
                changes.extend(Automerge::load(chunk).map_err(malformed)?.get_changes(&[]));
            }
        }
        for change in &changes {
            self.record(&change.decode());
        }
        self.document.apply_changes(changes).map_err(malformed)
    }

    fn record(&mut self, change: &ExpandedChange) {
        self.text_edits.record(change);
        let assignments = text_edits::operations(change)
            .filter_map(|(id, operation)| Some((id, assigned_field(operation)?)));
        self.assignments.extend(assignments);
    }

    /// A new replica that lacks some changes.
    pub fn without(&self, refused: &RefusedChanges) -> Result<Self, BadChange> {
        let (mut rest, changes) = (Self::new(), refused.others_in(&self.document));
        rest.merge(changes.iter().map(Vec::as_slice)).map(|()| rest)
    }

    /// The whole document with its history, in far fewer bytes than its changes take.
    pub fn save(&self) -> Vec<u8> {
        self.document.save_with_options(SaveOptions {
            deflate: true,
            retain_orphans: false,
        })
    }

    /// The document after an untrusted batch of changes, or `None` if it has all of them already.
    pub fn with_edit(&self, untrusted: &[u8]) -> Result<Option<Self>, BadChange> {
        let new = batch::parse_new(&self.document, untrusted, MAX_OPERATIONS)?;
        if new.is_empty() {
            return Ok(None);
        }
        let mut edited = self.clone();
        for (change, expanded) in &new {
            edited.check(change, expanded)?;
        }
        text_edits::without_panic(|| {
            let changes = new.iter().map(|(change, _)| change.clone());
            edited.document.apply_changes(changes).map_err(malformed)?;
            // Loading a saved document encodes each change again, and fails if a hash differs.
            let encoded = edited.document.get_changes(&self.document.get_heads());
            let sent = new.iter().map(|(change, _)| change.raw_bytes());
            if !encoded.iter().map(Change::raw_bytes).eq(sent) {
                return Err(malformed("it is not encoded as Automerge encodes it"));
            }
            if edited.value().comment.chars().count() > MAX_MERGED_COMMENT_CHARS {
                return Err(BadChange::CommentTooLong);
            }
            Ok(Some(edited))
        })
    }

    /// Checks an untrusted change, and adds it to the indexes.
    fn check(&mut self, change: &Change, expanded: &ExpandedChange) -> Result<(), BadChange> {
        if change.is_empty() || change.message().is_some() {
            return Err(malformed("it is empty, or carries a message"));
        }
        let assignments = &mut self.assignments;
        self.text_edits.check(change, expanded, |id, operation| {
            let field = assigned_field(operation).ok_or_else(|| {
                malformed("a review has only a score, a pick, a conflict of interest and a comment")
            })?;
            let is_earlier_value =
                |old: &OpId| old.0 < id.0 && assignments.get(old) == Some(&field);
            if !operation.pred.iter().all(is_earlier_value) {
                return Err(BadChange::Contradiction);
            }
            assignments.insert(id.clone(), field);
            Ok(())
        })
    }
}

/// The field that an operation sets, if it sets one to a value that the field can have.
fn assigned_field(operation: &Op) -> Option<&'static str> {
    let (ObjectId::Root, Key::Map(key), OpType::Put(value), false) = (
        &operation.obj,
        &operation.key,
        &operation.action,
        operation.insert,
    ) else {
        return None;
    };
    match (key.as_str(), value) {
        (RATING, ScalarValue::Null) => Some(RATING),
        (RATING, ScalarValue::F64(score)) if is_storable(*score) => Some(RATING),
        (PICKED, ScalarValue::Boolean(_)) => Some(PICKED),
        (CONFLICT, ScalarValue::Boolean(_)) => Some(CONFLICT),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edit(document: &mut ReviewDocument, change: impl FnOnce(&mut ReviewPart)) -> Vec<u8> {
        let mut review = document.value();
        change(&mut review);
        let bytes = document.write(&review).unwrap().unwrap();
        assert_eq!(document.value(), review);
        bytes
    }

    fn accept(server: &ReviewDocument, changes: &[&Vec<u8>]) -> ReviewDocument {
        changes.iter().fold(server.clone(), |server, change| {
            server.with_edit(change).unwrap().unwrap()
        })
    }

    #[test]
    fn the_first_change_never_changes() {
        let heads = ReviewDocument::new().document.get_heads();
        assert_eq!(
            heads[0].to_string(),
            "e37636f3fc6badf2076d45041adeb3bb13eae0207eaa868c1f3bb6a8cd3e1ac9"
        );
    }

    #[test]
    fn two_devices_that_begin_apart_keep_each_others_fields_and_text() {
        let [server, mut laptop, mut tablet] = [(); 3].map(|()| ReviewDocument::new());
        let first = edit(&mut laptop, |review| {
            (review.rating, review.comment) = (Some(4.0), "Strong.".into());
        });
        let second = edit(&mut tablet, |review| {
            (review.picked, review.comment) = (true, "Late 👀".into());
        });
        let merged = accept(&server, &[&first, &second]);
        let review = merged.value();
        assert_eq!(review, accept(&server, &[&second, &first]).value());
        assert_eq!((review.rating, review.picked), (Some(4.0), true));
        assert!(review.comment.contains("Strong.") && review.comment.contains("Late 👀"));
        assert!(merged.with_edit(&first).unwrap().is_none());
    }

    #[test]
    fn a_new_rating_does_not_bring_back_a_pick_that_was_taken_away() {
        let mut device = ReviewDocument::new();
        let pick = edit(&mut device, |review| review.picked = true);
        let mut server = accept(&ReviewDocument::new(), &[&pick]);
        let strike = edit(&mut server, |review| review.picked = false);
        let stars = edit(&mut device, |review| review.rating = Some(2.0));
        let server = accept(&server, &[&stars]);
        assert_eq!(
            (server.value().picked, server.value().rating),
            (false, Some(2.0))
        );
        device.merge([&strike[..]]).unwrap();
        let again = edit(&mut device, |review| review.picked = true);
        assert!(accept(&server, &[&again]).value().picked);
    }

    #[test]
    fn taking_back_a_conflict_of_interest_leaves_the_score() {
        let mut device = ReviewDocument::new();
        edit(&mut device, |review| review.rating = Some(2.5));
        edit(&mut device, |review| review.conflict = true);
        edit(&mut device, |review| review.conflict = false);
        assert_eq!(device.value().rating, Some(2.5));
    }

    #[test]
    fn a_saved_document_merges_in_any_order_and_takes_further_edits() {
        let mut device = ReviewDocument::new();
        let first = edit(&mut device, |review| {
            (review.rating, review.comment) = (Some(1.0), "é one".into());
        });
        let saved = device.save();
        let second = edit(&mut device, |review| review.comment += " two");
        let mut server = ReviewDocument::new();
        assert_eq!(server.with_edit(&second).err(), Some(BadChange::Gap));
        server
            .merge([&second[..], &saved, &second, &saved])
            .unwrap();
        assert!(server.with_edit(&first).unwrap().is_none());
        let third = edit(&mut device, |review| {
            (review.rating, review.comment) = (None, "é two".into());
        });
        assert_eq!(accept(&server, &[&third]).value(), device.value());
    }

    #[test]
    fn the_longest_comment_can_be_replaced_but_not_exceeded_by_a_merge() {
        let [mut laptop, mut tablet] = [(); 2].map(|()| ReviewDocument::new());
        let [first, second] = ["👀", "🙂"].map(|letter| {
            edit(&mut laptop, |review| {
                review.comment = letter.repeat(MAX_MERGED_COMMENT_CHARS);
            })
        });
        let server = accept(&ReviewDocument::new(), &[&first, &second]);
        let more = edit(&mut tablet, |review| review.comment = "x".into());
        assert_eq!(
            server.with_edit(&more).err(),
            Some(BadChange::CommentTooLong)
        );
    }

    #[test]
    fn a_change_may_only_set_the_fields_of_a_review() {
        let assignments: [(&str, ScalarValue); 5] = [
            (RATING, 6u64.into()),
            (RATING, 0u64.into()),
            (PICKED, "yes".into()),
            (COMMENT, "replaced".into()),
            ("other", true.into()),
        ];
        for (key, value) in assignments {
            let mut document = ReviewDocument::new().document;
            let mut transaction = document.transaction();
            transaction.put(ROOT, key, value).unwrap();
            transaction.commit();
            let change = document.get_last_local_change().unwrap();
            let refusal = ReviewDocument::new().with_edit(change.raw_bytes()).err();
            assert!(matches!(refusal, Some(BadChange::Malformed(_))), "{key}");
        }
    }

    #[test]
    fn a_field_cannot_replace_the_value_of_another() {
        let mut device = ReviewDocument::new();
        let pick = edit(&mut device, |review| review.picked = true);
        let unpick = edit(&mut device, |review| review.picked = false);
        let mut forged = Change::from_bytes(unpick).unwrap().decode();
        forged.operations[0].key = Key::Map(CONFLICT.into());
        let server = accept(&ReviewDocument::new(), &[&pick]);
        let refusal = server.with_edit(Change::from(forged).raw_bytes()).err();
        assert_eq!(refusal, Some(BadChange::Contradiction));
    }
}
