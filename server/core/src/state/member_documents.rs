//! The small Automerge documents that only one member's devices write: the parts of reviews, and the
//! drafts of answers. `K` names a document among its member's.

use std::collections::{BTreeMap, HashMap};

use sightline_shared::crdt::ReviewDocument;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::ChangeBytes;

use crate::error::{Result, StorageError};
use crate::records::Chunk;

/// A text takes one change for each keystroke, so this many are folded into a saved document.
const CHANGES_PER_SAVE: usize = 64;

/// The bytes of one document. Each number is the revision at which that part was complete.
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

pub struct MemberDocuments<K> {
    chunks: HashMap<MemberId, BTreeMap<K, Chunks>>,
    /// The document that each member edited last, which their next keystroke is likely to edit.
    loaded: HashMap<MemberId, (K, Box<ReviewDocument>)>,
    /// Rises with every change.
    revision: u64,
}

impl<K> Default for MemberDocuments<K> {
    fn default() -> Self {
        Self {
            chunks: HashMap::new(),
            loaded: HashMap::new(),
            revision: 0,
        }
    }
}

impl<K: Copy + Ord> MemberDocuments<K> {
    pub fn revision(&self) -> u64 {
        self.revision
    }

    fn chunks(&self, key: K, member: MemberId) -> Option<&Chunks> {
        self.chunks.get(&member)?.get(&key)
    }

    /// Whether the member has ever written to this document, even if it says nothing now.
    pub fn has(&self, key: K, member: MemberId) -> bool {
        self.chunks(key, member).is_some()
    }

    /// Returns the text of each document of the members who pass a test.
    pub fn texts(
        &self,
        is_wanted: impl Fn(MemberId) -> bool,
    ) -> Result<Vec<(K, MemberId, String)>> {
        let wanted = self.chunks.iter().filter(|(member, _)| is_wanted(**member));
        let keys =
            wanted.flat_map(|(&member, documents)| documents.keys().map(move |&key| (key, member)));
        keys.map(|(key, member)| Ok((key, member, self.get(key, member)?.value().comment)))
            .collect()
    }

    /// Returns a member's document, which is empty if they have not written it.
    pub fn get(&self, key: K, member: MemberId) -> Result<ReviewDocument> {
        if let Some((_, document)) = self.loaded.get(&member).filter(|(of, _)| *of == key) {
            return Ok(ReviewDocument::clone(document));
        }
        let mut document = ReviewDocument::new();
        if let Some(chunks) = self.chunks(key, member) {
            let merged = document.merge(chunks.iter().map(|(_, bytes)| &bytes[..]));
            merged.map_err(|_| {
                StorageError::damaged("one of its reviews or answers cannot be read")
            })?;
        }
        Ok(document)
    }

    /// Returns the chunks that store a change. `edited` is the document with the change applied, if it
    /// is worth keeping for the next keystroke.
    pub fn chunks_for(
        &self,
        (key, member): (K, MemberId),
        change: Vec<u8>,
        edited: Option<ReviewDocument>,
    ) -> Result<Vec<Chunk>> {
        let mut chunks = Vec::new();
        if self
            .chunks(key, member)
            .is_some_and(|chunks| chunks.changes.len() >= CHANGES_PER_SAVE)
        {
            // Saving it without the change means that a page which is up to date gets only the change.
            chunks.push(Chunk::Saved(self.get(key, member)?.save()));
        }
        chunks.push(Chunk::Change(change, edited.map(Box::new)));
        Ok(chunks)
    }

    pub(super) fn add(&mut self, key: K, member: MemberId, chunk: Chunk) {
        self.revision += 1;
        let chunks = self
            .chunks
            .entry(member)
            .or_default()
            .entry(key)
            .or_default();
        match chunk {
            Chunk::Saved(saved) => {
                let revision = chunks
                    .iter()
                    .last()
                    .map_or(self.revision, |(revision, _)| *revision);
                (chunks.saved, chunks.changes) = (Some((revision, saved)), Vec::new());
            }
            Chunk::Change(change, document) => {
                chunks.changes.push((self.revision, change));
                match document {
                    Some(document) => self.loaded.insert(member, (key, document)),
                    None => self.loaded.remove(&member),
                };
            }
        }
    }

    /// Returns every chunk, in an order in which they can be added again.
    pub(super) fn to_chunks(&self) -> impl Iterator<Item = (K, MemberId, Chunk)> {
        self.chunks.iter().flat_map(|(&member, documents)| {
            documents.iter().flat_map(move |(&key, chunks)| {
                let saved = chunks
                    .saved
                    .iter()
                    .map(|(_, saved)| Chunk::Saved(saved.clone()));
                let changes = chunks
                    .changes
                    .iter()
                    .map(|(_, change)| Chunk::Change(change.clone(), None));
                saved.chain(changes).map(move |chunk| (key, member, chunk))
            })
        })
    }

    /// Returns the chunks of a member's documents that were added after a revision.
    pub fn chunks_after(
        &self,
        member: MemberId,
        revision: u64,
        is_wanted: impl Fn(K) -> bool,
    ) -> Vec<(K, Vec<ChangeBytes>)> {
        let later = |(&key, chunks): (&K, &Chunks)| {
            let later = chunks.iter().filter(|(added_at, _)| *added_at > revision);
            let later = Vec::from_iter(later.map(|(_, bytes)| ChangeBytes(bytes.clone())));
            (!later.is_empty()).then_some((key, later))
        };
        let documents = self.chunks.get(&member).into_iter().flatten();
        documents
            .filter(|(key, _)| is_wanted(**key))
            .filter_map(later)
            .collect()
    }
}
