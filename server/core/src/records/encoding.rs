//! Writes records into the entries of a log, and reads them back.
//!
//! An entry is a run of records. Each is a letter for its kind and a string of bytes, in postcard's
//! encoding. The bytes are any ids, as eight big-endian bytes each, and then the content.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_bytes::Bytes;
use sightline_shared::crdt::Step;
use sightline_shared::ids::{InsightId, ItemId, MemberId, PictureId, QuestionId, RoundId, RowId};
use sightline_shared::review::PartKey;
use sightline_shared::round::Assignment;

use super::{Chunk, CommitteeRecord, Record};
use crate::error::StorageError;
use crate::storage::Source;
use crate::token::TokenHash;

type Result<T> = std::result::Result<T, StorageError>;

const WORKSPACE: u8 = b'w';
const SETTINGS: u8 = b's';
const MEMBER: u8 = b'm';
const GRANT: u8 = b'g';
const REMOVE_GRANT: u8 = b'G';
const STEP: u8 = b'l';
const BOARD: u8 = b'b';
const REMOVE_BOARD: u8 = b'B';
const REVIEW_CHANGE: u8 = b'r';
const REVIEW_DOCUMENT: u8 = b'd';
const REVIEW_VALUE: u8 = b'o';
const COMMITTEE: u8 = b'c';
/// The first round's queues, as a migration writes them.
const QUEUES: u8 = b'q';
const PICTURE: u8 = b'p';
const REMOVE_PICTURE: u8 = b'P';
const LESSON: u8 = b'n';
const DRAFT_CHANGE: u8 = b'a';
const DRAFT_DOCUMENT: u8 = b'A';
const POST: u8 = b't';
const AUDIT: u8 = b'u';

fn json(value: &impl Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec(value).map_err(|error| StorageError::Failed(error.to_string()))
}

impl Record {
    /// Adds the record to the end of an entry.
    pub fn encode(&self, entry: &mut Vec<u8>) -> Result<()> {
        let key = |PartKey { round, row, item }: &PartKey, member: &MemberId| {
            vec![
                u64::from(round.0) << 48 | u64::from(item.0) << 32 | u64::from(row.0),
                member.0,
            ]
        };
        let (kind, ids, content): (u8, Vec<u64>, &[u8]) = match self {
            Self::Workspace(record) => (WORKSPACE, vec![], &json(record)?),
            Self::Settings(settings) => (SETTINGS, vec![], &json(settings)?),
            Self::Member(id, record) => (MEMBER, vec![id.0], &json(record)?),
            Self::Grant(token, grant) => (GRANT, vec![], &[&token.0, &*json(grant)?].concat()),
            Self::RemoveGrant(token) => (REMOVE_GRANT, vec![], &token.0),
            Self::Step(received_at, step) => (STEP, vec![*received_at as u64], step.bytes()),
            Self::Board(id, sender, change) => (BOARD, vec![id.0, sender.0], change),
            Self::RemoveBoard(id) => (REMOVE_BOARD, vec![id.0], &[]),
            Self::Review(part, by, Chunk::Change(change, _)) => {
                (REVIEW_CHANGE, key(part, by), change)
            }
            Self::Review(part, by, Chunk::Saved(saved)) => (REVIEW_DOCUMENT, key(part, by), saved),
            Self::ReviewValue(part, by, edit) => (REVIEW_VALUE, key(part, by), &json(edit)?),
            Self::Committee(record) => (COMMITTEE, vec![], &json(record)?),
            Self::Picture(picture) => (PICTURE, vec![], &json(picture)?),
            Self::RemovePicture(id) => (REMOVE_PICTURE, vec![id.0], &[]),
            Self::Lesson(lesson) => (LESSON, vec![], &json(lesson)?),
            Self::Draft(id, by, Chunk::Change(change, _)) => {
                (DRAFT_CHANGE, vec![id.0, by.0], change)
            }
            Self::Draft(id, by, Chunk::Saved(saved)) => (DRAFT_DOCUMENT, vec![id.0, by.0], saved),
            Self::Post(post) => (POST, vec![], &json(post)?),
            Self::Audit(entry) => (AUDIT, vec![], &json(entry)?),
        };
        let mut bytes = Vec::from_iter(ids.into_iter().flat_map(u64::to_be_bytes));
        bytes.extend_from_slice(content);
        postcard::to_io(&(kind, Bytes::new(&bytes)), entry)
            .map(drop)
            .map_err(|error| StorageError::Failed(error.to_string()))
    }
}

/// The part of a record that has not been read yet.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let taken;
        (taken, self.0) = self.0.split_first_chunk()?;
        Some(*taken)
    }

    fn number(&mut self) -> Option<u64> {
        self.take().map(u64::from_be_bytes)
    }

    fn part(&mut self) -> Option<PartKey> {
        let (round, item) = (
            u16::from_be_bytes(self.take()?),
            u16::from_be_bytes(self.take()?),
        );
        Some(PartKey {
            round: RoundId(round),
            item: ItemId(item),
            row: RowId(u32::from_be_bytes(self.take()?)),
        })
    }

    fn member(&mut self) -> Option<MemberId> {
        self.number().map(MemberId)
    }

    fn json<T: DeserializeOwned>(self) -> Option<T> {
        serde_json::from_slice(self.0).ok()
    }

    fn record(mut self, kind: u8) -> Option<Record> {
        Some(match kind {
            WORKSPACE => Record::Workspace(self.json()?),
            SETTINGS => Record::Settings(self.json()?),
            MEMBER => Record::Member(self.member()?, self.json()?),
            GRANT => Record::Grant(TokenHash(self.take()?), self.json()?),
            REMOVE_GRANT => Record::RemoveGrant(TokenHash(self.take()?)),
            STEP => Record::Step(self.number()? as i64, Step::decode(self.0).ok()?.into()),
            BOARD => Record::Board(InsightId(self.number()?), self.member()?, self.0.into()),
            REMOVE_BOARD => Record::RemoveBoard(InsightId(self.number()?)),
            REVIEW_CHANGE => Record::Review(
                self.part()?,
                self.member()?,
                Chunk::Change(self.0.into(), None),
            ),
            REVIEW_DOCUMENT => {
                Record::Review(self.part()?, self.member()?, Chunk::Saved(self.0.into()))
            }
            REVIEW_VALUE => Record::ReviewValue(self.part()?, self.member()?, self.json()?),
            COMMITTEE => Record::Committee(self.json()?),
            QUEUES => CommitteeRecord::Assignment(
                RoundId::FIRST,
                Assignment {
                    queues: self.json()?,
                    ..Assignment::default()
                },
            )
            .into(),
            PICTURE => Record::Picture(self.json()?),
            REMOVE_PICTURE => Record::RemovePicture(PictureId(self.number()?)),
            LESSON => Record::Lesson(self.json()?),
            DRAFT_CHANGE => Record::Draft(
                QuestionId(self.number()?),
                self.member()?,
                Chunk::Change(self.0.into(), None),
            ),
            DRAFT_DOCUMENT => Record::Draft(
                QuestionId(self.number()?),
                self.member()?,
                Chunk::Saved(self.0.into()),
            ),
            POST => Record::Post(self.json()?),
            AUDIT => Record::Audit(self.json()?),
            _ => return None,
        })
    }
}

/// Reads every record of an entry.
pub fn decode(entry: &[u8]) -> Result<Vec<Record>> {
    decode_where(entry, |_| true)
}

fn decode_where(mut entry: &[u8], is_wanted: fn(u8) -> bool) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    while !entry.is_empty() {
        let (kind, bytes): (u8, &[u8]);
        ((kind, bytes), entry) = postcard::take_from_bytes(entry)
            .map_err(|_| StorageError::damaged("an entry of its log is cut short"))?;
        if is_wanted(kind) {
            records.push(Fields(bytes).record(kind).ok_or_else(|| {
                let kind = kind.escape_ascii();
                StorageError::damaged(format!("its log has an unreadable record of kind '{kind}'"))
            })?);
        }
    }
    Ok(records)
}

fn read(
    source: &dyn Source,
    from: u64,
    is_wanted: fn(u8) -> bool,
) -> impl Iterator<Item = Result<Record>> {
    source.entries(from).flat_map(move |entry| {
        let (records, error) = match entry.and_then(|entry| decode_where(&entry, is_wanted)) {
            Ok(records) => (records, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        records.into_iter().map(Ok).chain(error.map(Err))
    })
}

/// Reads every record of a log except the steps, which are costly to decode.
pub fn read_records(source: &dyn Source) -> impl Iterator<Item = Result<Record>> {
    read(source, 0, |kind| kind != STEP)
}

/// Reads the steps from a position in the log on, each with the time when it was received.
pub fn read_steps(source: &dyn Source, from: u64) -> impl Iterator<Item = Result<(i64, Step)>> {
    read(source, from, |kind| kind == STEP).filter_map(|record| match record {
        Ok(Record::Step(received_at, step)) => Some(Ok((received_at, *step))),
        Ok(_) => None,
        Err(error) => Some(Err(error)),
    })
}
