//! Members' reviews: the Automerge document of each part, and what it says.

use std::collections::BTreeMap;

use sightline_shared::crdt::ReviewDocument;
use sightline_shared::ids::{MemberId, RoundId, RowId};
use sightline_shared::review::{PartKey, Review, ReviewPart};

use super::member_documents::MemberDocuments;
use crate::error::Result;
use crate::records::{Record, ReviewEdit};

#[derive(Default)]
pub struct Reviews {
    /// What each review says, and how often it has been edited. One that says nothing is left out.
    values: BTreeMap<(RoundId, RowId, MemberId), (Review, u32)>,
    pub documents: MemberDocuments<PartKey>,
}

impl Reviews {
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

    /// Returns the records that store a change, after which the part reads as `after`. `edited` is
    /// the document with the change applied, if it is worth keeping for the next keystroke.
    pub fn records_for(
        &self,
        (key, member): (PartKey, MemberId),
        change: Vec<u8>,
        after: &ReviewPart,
        edited: Option<ReviewDocument>,
    ) -> Result<Vec<Record>> {
        let chunks = self
            .documents
            .chunks_for((key, member), change, edited)?
            .into_iter();
        let value = Record::ReviewValue(
            key,
            member,
            ReviewEdit::between(&self.part(key, member), after),
        );
        Ok(chunks
            .map(|chunk| Record::Review(key, member, chunk))
            .chain([value])
            .collect())
    }

    /// Returns the records with which the server itself makes a part of a member's review read as `part`.
    pub fn write(&self, key: PartKey, member: MemberId, part: &ReviewPart) -> Result<Vec<Record>> {
        if self.part(key, member) == *part {
            return Ok(Vec::new());
        }
        match self.documents.get(key, member)?.write(part)? {
            Some(change) => self.records_for((key, member), change, part, None),
            None => Ok(Vec::new()),
        }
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
    }

    pub(super) fn to_records(&self) -> impl Iterator<Item = Record> {
        let documents = self
            .documents
            .to_chunks()
            .map(|(key, member, chunk)| Record::Review(key, member, chunk));
        let values = self.parts().map(|(key, member, part)| {
            Record::ReviewValue(
                key,
                member,
                ReviewEdit::between(&ReviewPart::default(), part),
            )
        });
        documents.chain(values)
    }
}
