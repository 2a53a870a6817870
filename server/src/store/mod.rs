//! The data folder, and the only module that knows sled. `migrations/README.md` gives the layout.
//!
//! Everything is in one tree, so that one batch can change several kinds of record at once.

mod backlog;
mod backup;
mod courier;
mod database;
mod digests;
mod errands;
mod error;
mod files;
mod journal;
mod mending;
mod records;
mod recovery;
mod writing;

use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sightline_shared::ids::{InsightId, MemberId, PictureId, RowId, WorkspaceId};
use sightline_shared::protocol::Picture;
use sightline_shared::review::Review;
use sightline_shared::settings::Settings;
use sightline_shared::table::Table;

use crate::token::TokenHash;
pub use backup::{restore, verify};
pub use courier::Courier;

pub use errands::{ERRAND_MINUTES, Errand, server_addresses};
pub use error::StoreError;
use files::Files;
use mending::Keeper;
pub use records::{
    BoardChange, Grant, MemberRecord, Pass, Queues, WorkspaceRecord, Workspaces, Write,
};

/// The folder of the workspaces' files.
const TABLES: &str = "tables";

/// A key's first byte says what kind of record it is.
const INSTANCE: u8 = b'i';
const PASS: u8 = b'a';
const FIRST_POSITION: u8 = b'n';
const WRITTEN_TO: u8 = b'e';
const CHECKED_TO: u8 = b'j';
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
/// The kind, and the workspace's id.
const PREFIX_BYTES: usize = 1 + size_of::<WorkspaceId>();

type Result<T, E = StoreError> = std::result::Result<T, E>;

pub struct Store {
    folder: PathBuf,
    database: Keeper,
    /// Rises whenever steps or files may have left the store.
    rewrites: AtomicU64,
    /// Held while a digest is written or removed.
    digesting: Mutex<()>,
    files: Files,
    _lock: File,
}

/// A table as [`Store::compressed_table`] gives it.
pub fn compress(table: &Table) -> Result<Vec<u8>> {
    Ok(files::compress(table)?)
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self> {
        sightline_migrations::prepare(folder)?;
        let lock = File::create(folder.join("LOCK"))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => StoreError::Locked(folder.to_owned()),
            TryLockError::Error(cause) => StoreError::Files(cause),
        })?;
        sightline_migrations::upgrade(folder)?;
        let (database, is_renewed) = Keeper::open(folder)?;
        let store = Self {
            folder: folder.to_owned(),
            files: Files::open(folder.join(TABLES))?,
            database,
            rewrites: AtomicU64::default(),
            digesting: Mutex::default(),
            _lock: lock,
        };
        if is_renewed {
            store.files.remove_digests()?;
        }
        if store
            .database
            .read(|tree| Ok(tree.contains_key([UNSCRUBBED])?))?
        {
            store.files.sweep(&store.workspaces()?)?;
            // A full disk must not keep the server from starting, or nothing could be deleted.
            if let Err(error) = store.scrub() {
                tracing::error!(%error, "erased records are still on disk");
            }
        }
        Ok(store)
    }

    /// Spares the next opening some work. Nothing is lost without it.
    pub fn close(&self) {
        // With a batch after it, damage in the last real one cannot pass for a crash's.
        _ = self.database.write(|_, _| Ok(()));
        _ = self.database.read(|tree| Ok(tree.flush()?));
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
        self.database
            .read(|tree| tree.scan_prefix([PASS]).map(read).collect())
    }

    pub fn workspaces(&self) -> Result<Workspaces> {
        self.database.read(|tree| {
            let mut all = Workspaces::default();
            for entry in tree.scan_prefix([WORKSPACE]) {
                let (key, value) = entry?;
                match parse(&value) {
                    Ok(record) => all.sound.push(record),
                    Err(_) => all.damaged.push(WorkspaceId(split_number(&key[1..])?.0)),
                }
            }
            Ok(all)
        })
    }

    pub fn workspace(&self, id: WorkspaceId) -> Result<Option<WorkspaceRecord>> {
        self.get(&key(WORKSPACE, id, &[]))
            .map_err(|error| error.of(id))
    }

    pub fn table(&self, record: &WorkspaceRecord) -> Result<Table> {
        self.files
            .table(&record.summary)
            .map_err(|error| match error.kind() {
                ErrorKind::PermissionDenied => error.into(),
                kind => {
                    StoreError::DamagedWorkspace(record.summary.id, format!("its table ({kind})"))
                }
            })
    }

    pub fn compressed_table(&self, record: &WorkspaceRecord) -> Result<Vec<u8>> {
        Ok(self.files.compressed_table(&record.summary)?)
    }

    pub fn original(&self, record: &WorkspaceRecord) -> Result<Vec<u8>> {
        Ok(self.files.original(&record.summary)?)
    }

    pub fn pictures(&self, id: WorkspaceId) -> Result<Vec<Picture>> {
        self.under(PICTURE, id, |_, value| parse(value))
    }

    pub fn picture(&self, id: WorkspaceId, picture: PictureId) -> Result<Option<Vec<u8>>> {
        let key = key(PICTURE, id, &picture.0.to_be_bytes());
        let listed = self.database.read(|tree| Ok(tree.contains_key(&key)?))?;
        Ok(listed
            .then(|| self.files.picture(id, picture))
            .transpose()?)
    }

    pub fn grant(&self, id: WorkspaceId, token: TokenHash) -> Result<Option<Grant>> {
        self.get(&key(GRANT, id, &token.0))
    }

    pub fn grants(&self, id: WorkspaceId) -> Result<Vec<(TokenHash, Grant)>> {
        self.under(GRANT, id, |hash, value| {
            Ok((token_hash(hash)?, parse(value)?))
        })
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

    pub fn opinions(&self, id: WorkspaceId) -> Result<Vec<(RowId, MemberId, Review)>> {
        let read = |key: &[u8], value: &[u8]| {
            let (row, member) = split_number(key)?;
            Ok((
                RowId(row as u32),
                MemberId(split_number(member)?.0),
                parse(value)?,
            ))
        };
        self.under(OPINION, id, read)
    }

    pub fn queues(&self, id: WorkspaceId) -> Result<Queues> {
        Ok(self.get(&key(QUEUES, id, &[]))?.unwrap_or_default())
    }

    pub fn settings(&self, id: WorkspaceId) -> Result<Settings> {
        Ok(self.get(&key(SETTINGS, id, &[]))?.unwrap_or_default())
    }

    pub fn members(&self, id: WorkspaceId) -> Result<Vec<(MemberId, MemberRecord)>> {
        self.under(MEMBER, id, |member, value| {
            Ok((MemberId(split_number(member)?.0), parse(value)?))
        })
    }

    /// Every trail's steps from a position on, with their positions, in the order in which they were stored.
    pub fn steps(
        &self,
        id: WorkspaceId,
        from: u64,
    ) -> impl Iterator<Item = Result<(u64, Vec<u8>)>> {
        let at = |position: u64| key(STEP, id, &position.to_be_bytes());
        self.database.entries(at(from), at(u64::MAX)).map(|entry| {
            let (key, value) = entry?;
            Ok((
                split_number(&key[PREFIX_BYTES..])?.0,
                split_number(&value)?.1.to_vec(),
            ))
        })
    }

    /// Every board's changes, in the order in which they were stored.
    pub fn board_changes(&self, id: WorkspaceId) -> Result<Vec<BoardChange>> {
        let mut changes = self.under(BOARD, id, |key, value| {
            let ((board, position), (sender, bytes)) = (split_number(key)?, split_number(value)?);
            let change = BoardChange {
                board: InsightId(board),
                sender: MemberId(sender),
                bytes: bytes.to_vec(),
            };
            Ok((split_number(position)?.0, change))
        })?;
        changes.sort_by_key(|(position, _)| *position);
        Ok(changes.into_iter().map(|(_, change)| change).collect())
    }

    fn get<T: DeserializeOwned>(&self, key: &[u8]) -> Result<Option<T>> {
        let value = self.database.read(|tree| Ok(tree.get(key)?))?;
        value.map(|value| parse(&value)).transpose()
    }

    /// Reads a workspace's records of one kind, given the rest of each key and its value.
    fn under<T>(
        &self,
        kind: u8,
        id: WorkspaceId,
        read: impl Fn(&[u8], &[u8]) -> Result<T>,
    ) -> Result<Vec<T>> {
        let read = |entry: sled::Result<(sled::IVec, sled::IVec)>| {
            let (key, value) = entry?;
            read(&key[PREFIX_BYTES..], &value)
        };
        self.database
            .read(|tree| tree.scan_prefix(key(kind, id, &[])).map(read).collect())
    }
}

fn pass_key(token: TokenHash) -> Vec<u8> {
    [&[PASS], &token.0[..]].concat()
}

fn token_hash(bytes: &[u8]) -> Result<TokenHash> {
    bytes
        .try_into()
        .map(TokenHash)
        .map_err(|_| StoreError::damaged("a token's hash"))
}

fn key(kind: u8, workspace: WorkspaceId, rest: &[u8]) -> Vec<u8> {
    [&[kind], &workspace.0.to_be_bytes()[..], rest].concat()
}

fn split_number(bytes: &[u8]) -> Result<(u64, &[u8])> {
    let (number, rest) = bytes
        .split_first_chunk()
        .ok_or_else(|| StoreError::damaged("one that is too short"))?;
    Ok((u64::from_be_bytes(*number), rest))
}

fn json(value: &impl Serialize) -> Result<Vec<u8>> {
    Ok(serde_json::to_vec(value).map_err(std::io::Error::from)?)
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let kind = std::any::type_name::<T>()
        .rsplit("::")
        .next()
        .unwrap_or_default()
        .trim_end_matches('>');
    serde_json::from_slice(bytes)
        .map_err(|error| StoreError::damaged(format!("a {kind}, at byte {}", error.column())))
}
