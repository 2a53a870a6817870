//! Members' reviews: the Automerge document of each part, and what it says.

use std::collections::{BTreeMap, HashMap};

use sightline_shared::crdt::ReviewDocument;
use sightline_shared::ids::{MemberId, RoundId, RowId};
use sightline_shared::protocol::ChangeBytes;
use sightline_shared::review::{PartKey, Review, ReviewPart};

use crate::error::{Result, StorageError};
use crate::records::{Record, ReviewEdit};

/// A comment takes one change for each keystroke, so this many are folded into a saved document.
const CHANGES_PER_SAVE: usize = 64;

/// The bytes of one review document. Each number is the revision at which that part was complete.
#[derive(Default)]
struct Chunks {
    saved: Option<(u64, Vec<u8>)>,
    changes: Vec<(u64, Vec<u8>)>,
}

impl Chunks {
    fn iter(&self) -> impl Iterator<Item = &(u64, Vec<u8>)> {
        self.saved.iter().chain(&self.changes)
    }
}

#[derive(Default)]
pub struct Reviews {
    /// What each review says, and how often it has been edited. One that says nothing is left out.
    values: BTreeMap<(RoundId, RowId, MemberId), (Review, u32)>,
    chunks: HashMap<MemberId, BTreeMap<PartKey, Chunks>>,
    /// The document that each member edited last, which their next keystroke is likely to edit.
    loaded: HashMap<MemberId, (PartKey, Box<ReviewDocument>)>,
    /// Rises with every change.
    revision: u64,
}

impl Reviews {
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn of_row(
        &self,
        round: RoundId,
        row: RowId,
    ) -> impl Iterator<Item = (MemberId, &Review)> + Clone {
        let reviews = self
            .values
            .range((round, row, MemberId(0))..=(round, row, MemberId(u64::MAX)));
        reviews.map(|(&(.., member), (review, _))| (member, review))
    }

    /// Returns a round's reviews, in the order of their rows.
    pub fn of_round(&self, round: RoundId) -> impl Iterator<Item = (RowId, MemberId, &Review)> {
        let reviews = self
            .values
            .range((round, RowId(0), MemberId(0))..=(round, RowId(u32::MAX), MemberId(u64::MAX)));
        reviews.map(|(&(_, row, member), (review, _))| (row, member, review))
    }

    /// Returns the row of each review, in every round.
    pub fn rows(&self) -> impl Iterator<Item = RowId> {
        self.values.keys().map(|&(_, row, _)| row)
    }

    pub fn parts(&self) -> impl Iterator<Item = (PartKey, MemberId, &ReviewPart)> {
        self.values
            .iter()
            .flat_map(|(&(round, row, member), (review, _))| {
                review
                    .0
                    .iter()
                    .map(move |(&item, part)| (PartKey { round, row, item }, member, part))
            })
    }

    pub fn get(&self, round: RoundId, row: RowId, member: MemberId) -> Option<&Review> {
        self.values
            .get(&(round, row, member))
            .map(|(review, _)| review)
    }

    pub fn edits(&self, round: RoundId, row: RowId, member: MemberId) -> u32 {
        self.values
            .get(&(round, row, member))
            .map_or(0, |&(_, edits)| edits)
    }

    pub fn part(&self, key: PartKey, member: MemberId) -> ReviewPart {
        let review = self.get(key.round, key.row, member);
        review
            .map(|review| review.part(key.item).clone())
            .unwrap_or_default()
    }

    fn chunks(&self, key: PartKey, member: MemberId) -> Option<&Chunks> {
        self.chunks.get(&member)?.get(&key)
    }

    /// Whether the member has ever written to this part, even if it says nothing now.
    pub fn has_document(&self, key: PartKey, member: MemberId) -> bool {
        self.chunks(key, member).is_some()
    }

    /// Returns the document of one part of a member's review, which is empty if they have not written it.
    pub fn document(&self, key: PartKey, member: MemberId) -> Result<ReviewDocument> {
        if let Some((_, document)) = self.loaded.get(&member).filter(|(of, _)| *of == key) {
            return Ok(ReviewDocument::clone(document));
        }
        let mut document = ReviewDocument::new();
        if let Some(chunks) = self.chunks(key, member) {
            let merged = document.merge(chunks.iter().map(|(_, bytes)| &bytes[..]));
            merged.map_err(|_| StorageError::damaged("one of its reviews cannot be read"))?;
        }
        Ok(document)
    }

    /// Returns the records that store a change, after which the part reads as `after`. `edited` is
    /// the document with the change applied, if it is worth keeping for the next keystroke.
    pub fn records_for(
        &self,
        (key, member): (PartKey, MemberId),
        change: Vec<u8>,
        after: &ReviewPart,
        edited: Option<ReviewDocument>,
    ) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        if self
            .chunks(key, member)
            .is_some_and(|chunks| chunks.changes.len() >= CHANGES_PER_SAVE)
        {
            // Saving it without the change means that a page which is up to date gets only the change.
            records.push(Record::ReviewDocument(
                key,
                member,
                self.document(key, member)?.save(),
            ));
        }
        records.extend([
            Record::ReviewChange(key, member, change, edited.map(Box::new)),
            Record::ReviewValue(
                key,
                member,
                ReviewEdit::between(&self.part(key, member), after),
            ),
        ]);
        Ok(records)
    }

    /// Returns the records with which the server itself makes a part of a member's review read as `part`.
    pub fn write(&self, key: PartKey, member: MemberId, part: &ReviewPart) -> Result<Vec<Record>> {
        if self.part(key, member) == *part {
            return Ok(Vec::new());
        }
        match self.document(key, member)?.write(part)? {
            Some(change) => self.records_for((key, member), change, part, None),
            None => Ok(Vec::new()),
        }
    }

    fn chunks_mut(&mut self, key: PartKey, member: MemberId) -> &mut Chunks {
        self.chunks
            .entry(member)
            .or_default()
            .entry(key)
            .or_default()
    }

    pub(super) fn add_change(
        &mut self,
        key: PartKey,
        member: MemberId,
        change: Vec<u8>,
        document: Option<Box<ReviewDocument>>,
    ) {
        self.revision += 1;
        let chunk = (self.revision, change);
        self.chunks_mut(key, member).changes.push(chunk);
        match document {
            Some(document) => self.loaded.insert(member, (key, document)),
            None => self.loaded.remove(&member),
        };
    }

    pub(super) fn compact(&mut self, key: PartKey, member: MemberId, saved: Vec<u8>) {
        self.revision += 1;
        let now = self.revision;
        let chunks = self.chunks_mut(key, member);
        let revision = chunks.iter().last().map_or(now, |(revision, _)| *revision);
        (chunks.saved, chunks.changes) = (Some((revision, saved)), Vec::new());
    }

    pub(super) fn edit(&mut self, key: PartKey, member: MemberId, edit: ReviewEdit) {
        let (review, edits) = self.values.entry((key.round, key.row, member)).or_default();
        let mut part = review.0.remove(&key.item).unwrap_or_default();
        edit.apply_to(&mut part);
        review.set(key.item, part);
        *edits = edits.wrapping_add(1);
        if review.0.is_empty() {
            self.values.remove(&(key.round, key.row, member));
        }
        self.revision += 1;
    }

    pub(super) fn to_records(&self) -> impl Iterator<Item = Record> {
        let documents = self.chunks.iter().flat_map(|(&member, parts)| {
            parts.iter().flat_map(move |(&key, chunks)| {
                let (saved, changes) = (chunks.saved.clone(), chunks.changes.clone());
                let saved = saved.map(|(_, saved)| Record::ReviewDocument(key, member, saved));
                let change = move |(_, change)| Record::ReviewChange(key, member, change, None);
                saved.into_iter().chain(changes.into_iter().map(change))
            })
        });
        let values = self.parts().map(|(key, member, part)| {
            Record::ReviewValue(
                key,
                member,
                ReviewEdit::between(&ReviewPart::default(), part),
            )
        });
        documents.chain(values)
    }

    /// Returns the chunks of a member's own documents in a round that were added after a revision.
    pub fn chunks_after(
        &self,
        member: MemberId,
        round: RoundId,
        revision: u64,
    ) -> Vec<(PartKey, Vec<ChangeBytes>)> {
        let later = |(&key, chunks): (&PartKey, &Chunks)| {
            let later = chunks.iter().filter(|(added_at, _)| *added_at > revision);
            let later = Vec::from_iter(later.map(|(_, bytes)| ChangeBytes(bytes.clone())));
            (!later.is_empty()).then_some((key, later))
        };
        let parts = self.chunks.get(&member).into_iter().flatten();
        parts
            .filter(|(key, _)| key.round == round)
            .filter_map(later)
            .collect()
    }
}
