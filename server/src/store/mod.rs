//! The data folder, and the only module that knows sled. `migrations/README.md` gives the layout.
//!
//! Everything is in one tree, so that one batch can change several kinds of record at once.

mod files;
mod records;
mod recovery;
mod scrubbing;
mod writing;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sightline_shared::ids::{InsightId, MemberId, PictureId, RowId, WorkspaceId};
use sightline_shared::protocol::Picture;
use sightline_shared::review::Opinion;
use sightline_shared::settings::Settings;
use sightline_shared::table::Table;

use crate::token::TokenHash;
use files::Files;
pub use records::{BoardChange, Grant, MemberRecord, Pass, Queues, WorkspaceRecord, Write};
pub use recovery::{RECOVERY_MINUTES, allow_recovery};
use scrubbing::Database;

/// A key's first byte says what kind of record it is.
const INSTANCE: u8 = b'i';
const PASS: u8 = b'a';
const FIRST_POSITION: u8 = b'n';
const UNSCRUBBED: u8 = b'x';
const OPINION: u8 = b'o';
const QUEUES: u8 = b'q';
const WORKSPACE: u8 = b'w';
const SETTINGS: u8 = b's';
const MEMBER: u8 = b'm';
const GRANT: u8 = b'g';
const STEP: u8 = b'l';
const BOARD: u8 = b'b';
const PICTURE: u8 = b'p';

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    Format(#[from] sightline_migrations::Error),
    #[error("another Sightline is using {}. Stop it, or choose another folder with --data", .0.display())]
    Locked(PathBuf),
    #[error("the store failed: {0}")]
    Database(sled::Error),
    #[error("the data folder failed: {0}")]
    Files(std::io::Error),
    #[error("a stored record is damaged: {0}")]
    Damaged(String),
}

impl From<sled::Error> for StoreError {
    fn from(error: sled::Error) -> Self {
        Self::Database(error)
    }
}

impl StoreError {
    pub fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }
}

type Result<T, E = StoreError> = std::result::Result<T, E>;

pub struct Store {
    folder: PathBuf,
    /// Writers share the lock, and a scrub, which swaps the database, takes it whole.
    database: RwLock<Database>,
    files: Files,
    _lock: File,
}

/// A table as [`Store::compressed_table`] gives it.
pub fn compress(table: &Table) -> Result<Vec<u8>> {
    files::compress(table).map_err(StoreError::Files)
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self> {
        sightline_migrations::prepare(folder)?;
        let lock = File::create(folder.join("LOCK")).map_err(StoreError::Files)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => StoreError::Locked(folder.to_owned()),
            TryLockError::Error(cause) => StoreError::Files(cause),
        })?;
        let files = Files::open(folder.join("tables")).map_err(StoreError::Files)?;
        let store = Self {
            folder: folder.to_owned(),
            database: RwLock::new(Database::open(folder)?),
            files,
            _lock: lock,
        };
        if store.tree().contains_key([UNSCRUBBED])? {
            let kept: Vec<_> = store
                .workspaces()?
                .into_iter()
                .map(|record| record.summary)
                .collect();
            store.files.sweep(&kept).map_err(StoreError::Files)?;
            store.scrub()?;
        }
        Ok(store)
    }

    /// For reading.
    fn tree(&self) -> sled::Db {
        self.database
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .tree
            .clone()
    }

    /// A random name for this data folder, made on first use.
    pub fn instance(&self) -> Result<String> {
        if let Some(name) = self.get(&[INSTANCE])? {
            return Ok(name);
        }
        let name = hex::encode(rand::random::<[u8; 4]>());
        self.put(&[INSTANCE], &name).map(|()| name)
    }

    pub fn pass(&self, token: TokenHash) -> Result<Option<Pass>> {
        self.get(&pass_key(token))
    }

    pub fn passes(&self) -> Result<Vec<(TokenHash, Pass)>> {
        let read = |entry: sled::Result<(sled::IVec, sled::IVec)>| {
            let (key, value) = entry?;
            Ok((token_hash(&key[1..])?, parse(&value)?))
        };
        self.tree().scan_prefix([PASS]).map(read).collect()
    }

    pub fn workspaces(&self) -> Result<Vec<WorkspaceRecord>> {
        self.tree()
            .scan_prefix([WORKSPACE])
            .values()
            .map(|value| parse(&value?))
            .collect()
    }

    pub fn workspace(&self, id: WorkspaceId) -> Result<Option<WorkspaceRecord>> {
        self.get(&key(WORKSPACE, id, &[]))
    }

    pub fn table(&self, record: &WorkspaceRecord) -> Result<Table> {
        self.files.table(&record.summary).map_err(StoreError::Files)
    }

    pub fn compressed_table(&self, record: &WorkspaceRecord) -> Result<Vec<u8>> {
        self.files
            .compressed_table(&record.summary)
            .map_err(StoreError::Files)
    }

    pub fn original(&self, record: &WorkspaceRecord) -> Result<Vec<u8>> {
        self.files
            .original(&record.summary)
            .map_err(StoreError::Files)
    }

    pub fn pictures(&self, id: WorkspaceId) -> Result<Vec<Picture>> {
        self.under(PICTURE, id, |_, value| parse(value)).collect()
    }

    pub fn picture(&self, id: WorkspaceId, picture: PictureId) -> Result<Option<Vec<u8>>> {
        let listed = self
            .tree()
            .contains_key(key(PICTURE, id, &picture.0.to_be_bytes()))?;
        listed
            .then(|| self.files.picture(id, picture))
            .transpose()
            .map_err(StoreError::Files)
    }

    pub fn grant(&self, id: WorkspaceId, token: TokenHash) -> Result<Option<Grant>> {
        self.get(&key(GRANT, id, &token.0))
    }

    pub fn grants(&self, id: WorkspaceId) -> Result<Vec<(TokenHash, Grant)>> {
        self.under(GRANT, id, |hash, value| {
            Ok((token_hash(hash)?, parse(value)?))
        })
        .collect()
    }

    /// A member's tokens, and the personal links that would give them one.
    pub fn grants_of(&self, id: WorkspaceId, member: MemberId) -> Result<Vec<TokenHash>> {
        let is_theirs = |grant: &Grant| match grant {
            Grant::Member(of) => *of == member,
            Grant::Link(link) => link.member == Some(member),
        };
        Ok(self
            .grants(id)?
            .into_iter()
            .filter(|(_, grant)| is_theirs(grant))
            .map(|(token, _)| token)
            .collect())
    }

    pub fn opinions(&self, id: WorkspaceId) -> Result<Vec<(RowId, MemberId, Opinion)>> {
        let read = |key: &[u8], value: &[u8]| {
            let (row, member) = split_number(key)?;
            Ok((
                RowId(row as u32),
                MemberId(split_number(member)?.0),
                parse(value)?,
            ))
        };
        self.under(OPINION, id, read).collect()
    }

    pub fn queues(&self, id: WorkspaceId) -> Result<Queues> {
        Ok(self.get(&key(QUEUES, id, &[]))?.unwrap_or_default())
    }

    pub fn settings(&self, id: WorkspaceId) -> Result<Settings> {
        Ok(self.get(&key(SETTINGS, id, &[]))?.unwrap_or_default())
    }

    pub fn members(&self, id: WorkspaceId) -> Result<Vec<(MemberId, MemberRecord)>> {
        let members = self.under(MEMBER, id, |member, value| {
            Ok((MemberId(split_number(member)?.0), parse(value)?))
        });
        members.collect()
    }

    /// Every trail's steps with their positions, in the order in which they were stored.
    pub fn steps(&self, id: WorkspaceId) -> impl Iterator<Item = Result<(u64, Vec<u8>)>> {
        self.under(STEP, id, |key, value| {
            Ok((split_number(key)?.0, split_number(value)?.1.to_vec()))
        })
    }

    /// Every board's changes, in the order in which they were stored.
    pub fn board_changes(&self, id: WorkspaceId) -> Result<Vec<BoardChange>> {
        let read = self.under(BOARD, id, |key, value| {
            let ((board, position), (sender, bytes)) = (split_number(key)?, split_number(value)?);
            let change = BoardChange {
                board: InsightId(board),
                sender: MemberId(sender),
                bytes: bytes.to_vec(),
            };
            Ok((split_number(position)?.0, change))
        });
        let mut changes = read.collect::<Result<Vec<_>>>()?;
        changes.sort_by_key(|(position, _)| *position);
        Ok(changes.into_iter().map(|(_, change)| change).collect())
    }

    fn get<T: DeserializeOwned>(&self, key: &[u8]) -> Result<Option<T>> {
        self.tree().get(key)?.map(|value| parse(&value)).transpose()
    }

    /// Reads a workspace's records of one kind, given the rest of each key and its value.
    fn under<T>(
        &self,
        kind: u8,
        id: WorkspaceId,
        read: impl Fn(&[u8], &[u8]) -> Result<T>,
    ) -> impl Iterator<Item = Result<T>> {
        let prefix = key(kind, id, &[]);
        self.tree().scan_prefix(&prefix).map(move |entry| {
            let (key, value) = entry?;
            read(&key[prefix.len()..], &value)
        })
    }
}

fn pass_key(token: TokenHash) -> Vec<u8> {
    [&[PASS], &token.0[..]].concat()
}

fn token_hash(bytes: &[u8]) -> Result<TokenHash> {
    bytes.try_into().map(TokenHash).map_err(StoreError::damaged)
}

fn key(kind: u8, workspace: WorkspaceId, rest: &[u8]) -> Vec<u8> {
    [&[kind], &workspace.0.to_be_bytes()[..], rest].concat()
}

fn split_number(bytes: &[u8]) -> Result<(u64, &[u8])> {
    let (number, rest) = bytes
        .split_first_chunk()
        .ok_or_else(|| StoreError::damaged("it is too short"))?;
    Ok((u64::from_be_bytes(*number), rest))
}

fn json(value: &impl Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec(value).map_err(StoreError::damaged)
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    serde_json::from_slice(bytes).map_err(StoreError::damaged)
}
