//! Members' reviews of rows and their queues, and what each person may know of them.

use std::collections::{BTreeMap, HashMap};

use sightline_shared::crdt::ReviewDocument;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{ChangeBytes, Role};
use sightline_shared::review::{Progress, Ratings, Review, ReviewSummary, RowReviews};

use crate::error::{Result, StorageError};
use crate::permissions::Permissions;
use crate::records::{Queues, Record, ReviewEdit};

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
    /// What each document says. A review that says nothing is left out.
    values: BTreeMap<RowId, BTreeMap<MemberId, Review>>,
    chunks: HashMap<MemberId, BTreeMap<RowId, Chunks>>,
    /// The document that each member edited last, which their next keystroke is likely to edit.
    loaded: HashMap<MemberId, (RowId, Box<ReviewDocument>)>,
    queues: Queues,
    /// Rises with every change.
    revision: u64,
}

impl Reviews {
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn queues(&self) -> &Queues {
        &self.queues
    }

    pub fn of_row(&self, row: RowId) -> impl Iterator<Item = (MemberId, &Review)> + Clone {
        let reviews = self.values.get(&row).into_iter().flatten();
        reviews.map(|(&member, review)| (member, review))
    }

    pub fn all(&self) -> impl Iterator<Item = (RowId, MemberId, &Review)> {
        self.values.iter().flat_map(|(&row, reviews)| {
            let with_row = move |(&member, review)| (row, member, review);
            reviews.iter().map(with_row)
        })
    }

    fn value(&self, row: RowId, member: MemberId) -> Option<&Review> {
        self.values.get(&row)?.get(&member)
    }

    fn chunks(&self, row: RowId, member: MemberId) -> Option<&Chunks> {
        self.chunks.get(&member)?.get(&row)
    }

    /// Returns a member's document for a row, which is empty if they have not reviewed it.
    pub fn document(&self, row: RowId, member: MemberId) -> Result<ReviewDocument> {
        if let Some((_, document)) = self.loaded.get(&member).filter(|(of, _)| *of == row) {
            return Ok(ReviewDocument::clone(document));
        }
        let mut document = ReviewDocument::new();
        let chunks = self.chunks(row, member).into_iter().flat_map(Chunks::iter);
        document
            .merge(chunks.map(|(_, bytes)| &bytes[..]))
            .map_err(|_| StorageError::damaged("one of its reviews cannot be read"))?;
        Ok(document)
    }

    /// Returns the records that store a change. `edited` is the document with the change applied.
    pub fn records_for(
        &self,
        (row, member): (RowId, MemberId),
        change: Vec<u8>,
        edited: ReviewDocument,
    ) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        let chunks = self.chunks(row, member);
        if chunks.is_some_and(|chunks| chunks.changes.len() >= CHANGES_PER_SAVE) {
            // Saving it without the change means that a page which is up to date gets only the change.
            let saved = self.document(row, member)?.save();
            records.push(Record::ReviewDocument(row, member, saved));
        }
        let (empty, after) = (Review::default(), edited.value());
        let edit = ReviewEdit::between(self.value(row, member).unwrap_or(&empty), &after);
        records.extend([
            Record::ReviewChange(row, member, change, Some(edited.into())),
            Record::ReviewValue(row, member, edit),
        ]);
        Ok(records)
    }

    /// Returns the records with which the server itself makes a member's review read as `review`.
    pub fn write(&self, row: RowId, member: MemberId, review: &Review) -> Result<Vec<Record>> {
        let mut document = self.document(row, member)?;
        match document.write(review)? {
            Some(change) => self.records_for((row, member), change, document),
            None => Ok(Vec::new()),
        }
    }

    fn chunks_mut(&mut self, row: RowId, member: MemberId) -> &mut Chunks {
        let of_member = self.chunks.entry(member).or_default();
        of_member.entry(row).or_default()
    }

    pub(super) fn add_change(
        &mut self,
        row: RowId,
        member: MemberId,
        change: Vec<u8>,
        document: Option<Box<ReviewDocument>>,
    ) {
        self.revision += 1;
        let chunk = (self.revision, change);
        self.chunks_mut(row, member).changes.push(chunk);
        match document {
            Some(document) => self.loaded.insert(member, (row, document)),
            None => self.loaded.remove(&member),
        };
    }

    pub(super) fn compact(&mut self, row: RowId, member: MemberId, saved: Vec<u8>) {
        self.revision += 1;
        let now = self.revision;
        let chunks = self.chunks_mut(row, member);
        let revision = chunks.iter().last().map_or(now, |(revision, _)| *revision);
        (chunks.saved, chunks.changes) = (Some((revision, saved)), Vec::new());
    }

    pub(super) fn edit(&mut self, row: RowId, member: MemberId, edit: ReviewEdit) {
        let of_row = self.values.entry(row).or_default();
        let review = of_row.entry(member).or_default();
        edit.apply_to(review);
        if *review == Review::default() {
            of_row.remove(&member);
        }
        self.revision += 1;
    }

    pub(super) fn set_queues(&mut self, queues: Queues) {
        self.queues = queues;
        self.revision += 1;
    }

    pub(super) fn to_records(&self) -> impl Iterator<Item = Record> {
        let documents = self.chunks.iter().flat_map(|(&member, rows)| {
            rows.iter().flat_map(move |(&row, chunks)| {
                let (saved, changes) = (chunks.saved.clone(), chunks.changes.clone());
                let saved = saved.map(|(_, saved)| Record::ReviewDocument(row, member, saved));
                let change = move |(_, change)| Record::ReviewChange(row, member, change, None);
                saved.into_iter().chain(changes.into_iter().map(change))
            })
        });
        let values = self.all().map(|(row, member, review)| {
            Record::ReviewValue(row, member, ReviewEdit::between(&Review::default(), review))
        });
        let queues = Record::Queues(self.queues.clone());
        documents.chain(values).chain([queues])
    }

    /// Returns the chunks of a member's own documents that were added after a revision.
    pub fn chunks_after(&self, member: MemberId, revision: u64) -> Vec<(RowId, Vec<ChangeBytes>)> {
        let later = |(&row, chunks): (&RowId, &Chunks)| {
            let later = chunks.iter().filter(|(added_at, _)| *added_at > revision);
            let later = Vec::from_iter(later.map(|(_, bytes)| ChangeBytes(bytes.clone())));
            (!later.is_empty()).then_some((row, later))
        };
        let rows = self.chunks.get(&member).into_iter().flatten();
        rows.filter_map(later).collect()
    }

    /// Whether they see the whole shortlist, which is a total of everyone's picks.
    pub fn shows_shortlist(&self, permissions: Permissions) -> bool {
        let picks = self.all().filter(|(.., review)| review.picked);
        permissions.sees_total(&picks.map(|(_, member, _)| member).collect())
    }

    /// Returns what someone with these permissions may know of the reviews.
    pub fn summary(&self, permissions: Permissions) -> ReviewSummary {
        let sees_shortlist = self.shows_shortlist(permissions);
        let row = |&row: &RowId| {
            let rated = self.of_row(row).filter(|(_, of)| of.rating.is_some());
            let sees_total = permissions.sees_total(&rated.clone().map(|(by, _)| by).collect());
            let known = rated.filter(|(by, _)| sees_total || permissions.sees(*by));
            let seen = self.of_row(row).filter(|(by, _)| permissions.sees(*by));
            let shown = RowReviews {
                row,
                reviews: seen.map(|(by, review)| (by, review.clone())).collect(),
                ratings: Ratings::of(known.filter_map(|(_, review)| review.rating)),
                is_shortlisted: self
                    .of_row(row)
                    .any(|(by, review)| review.picked && (sees_shortlist || permissions.sees(by))),
            };
            (!shown.reviews.is_empty() || shown.ratings.is_some() || shown.is_shortlisted)
                .then_some(shown)
        };
        let queue = permissions.member.and_then(|own| self.queues.get(&own));
        ReviewSummary {
            rows: self.values.keys().filter_map(row).collect(),
            queue: queue.cloned().unwrap_or_default(),
            progress: self.progress(permissions),
        }
    }

    /// Under "totals only", a member's count rises at the moment when a row's mean changes, which
    /// would give their rating away. So a facilitator then gets only the team's count.
    fn progress(&self, permissions: Permissions) -> Vec<Progress> {
        let each = self.queues.iter().map(|(&member, queue)| {
            let reviews = queue.iter().filter_map(|&row| self.value(row, member));
            Progress {
                member: Some(member),
                dealt: queue.len() as u32,
                rated: reviews.filter(|review| review.rating.is_some()).count() as u32,
            }
        });
        match (permissions.role, permissions.visibility.others) {
            (Role::Facilitator, Others::Totals) => {
                let each = Vec::from_iter(each.filter(|of| of.dealt > 0));
                let team = Progress {
                    member: None,
                    dealt: each.iter().map(|of| of.dealt).sum(),
                    rated: each.iter().map(|of| of.rated).sum(),
                };
                let readers = each.iter().filter_map(|of| of.member).collect();
                Vec::from_iter(permissions.sees_total(&readers).then_some(team))
            }
            (Role::Facilitator, _) => each.collect(),
            _ => Vec::new(),
        }
    }
}
