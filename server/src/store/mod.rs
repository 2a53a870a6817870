//! The data folder, and the only module that knows sled. `migrations/README.md` gives the layout.
//!
//! Everything is in one tree, so that one batch can change several kinds of record at once.

mod files;
mod records;

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sightline_shared::ids::{InsightId, MemberId, PictureId, WorkspaceId};
use sightline_shared::protocol::Picture;
use sightline_shared::settings::Settings;
use sightline_shared::table::Table;

use crate::clock;
use crate::token::TokenHash;
use files::Files;
pub use records::{BoardChange, Grant, MemberRecord, WorkspaceRecord, Write};

const CACHE_BYTES: u64 = 64 * 1024 * 1024;

/// A key's first byte says what kind of record it is.
const INSTANCE: u8 = b'i';
const ADMIN_SESSION: u8 = b'a';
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
    database: sled::Db,
    files: Files,
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self> {
        sightline_migrations::prepare(folder)?;
        let config = sled::Config::new()
            .path(folder.join("db"))
            .cache_capacity(CACHE_BYTES);
        let database = config.open().map_err(|error| match error {
            // sled reports a held lock only in the text of an I/O error.
            sled::Error::Io(cause) if cause.to_string().contains("acquire lock") => {
                StoreError::Locked(folder.to_owned())
            }
            other => other.into(),
        })?;
        let files = Files::open(folder.join("tables")).map_err(StoreError::Files)?;
        Ok(Self { database, files })
    }

    /// A random name for this data folder, made on first use.
    pub fn instance(&self) -> Result<String> {
        if let Some(name) = self.get(&[INSTANCE])? {
            return Ok(name);
        }
        let name = hex::encode(rand::random::<[u8; 4]>());
        self.put(&[INSTANCE], &name).map(|()| name)
    }

    /// `under` is the hash of the administrator's token at the time.
    pub fn add_admin_session(&self, session: TokenHash, under: TokenHash) -> Result<()> {
        self.put(&[&[ADMIN_SESSION], &session.0[..]].concat(), &under.0)
    }

    pub fn admin_session(&self, session: TokenHash) -> Result<Option<TokenHash>> {
        Ok(self
            .get(&[&[ADMIN_SESSION], &session.0[..]].concat())?
            .map(TokenHash))
    }

    /// The record is written last, so a workspace that is listed is whole.
    pub fn create_workspace(
        &self,
        record: &WorkspaceRecord,
        table: &Table,
        original: &[u8],
    ) -> Result<()> {
        let id = record.summary.id;
        if let Err(cause) = self.files.write(id, table, original) {
            _ = self.files.remove(id);
            return Err(StoreError::Files(cause));
        }
        self.put(&key(WORKSPACE, id, &[]), record)
    }

    pub fn remove_workspace(&self, id: WorkspaceId) -> Result<()> {
        let mut batch = sled::Batch::default();
        for kind in [WORKSPACE, SETTINGS, MEMBER, GRANT, STEP, BOARD, PICTURE] {
            self.remove_under(&key(kind, id, &[]), &mut batch)?;
        }
        self.apply(batch)?;
        self.files.remove(id).map_err(StoreError::Files)
    }

    pub fn workspaces(&self) -> Result<Vec<WorkspaceRecord>> {
        self.database
            .scan_prefix([WORKSPACE])
            .values()
            .map(|value| parse(&value?))
            .collect()
    }

    pub fn workspace(&self, id: WorkspaceId) -> Result<Option<WorkspaceRecord>> {
        self.get(&key(WORKSPACE, id, &[]))
    }

    pub fn table(&self, id: WorkspaceId) -> Result<Table> {
        self.files.table(id).map_err(StoreError::Files)
    }

    pub fn compressed_table(&self, id: WorkspaceId) -> Result<Vec<u8>> {
        self.files.compressed_table(id).map_err(StoreError::Files)
    }

    pub fn original(&self, id: WorkspaceId) -> Result<Vec<u8>> {
        self.files.original(id).map_err(StoreError::Files)
    }

    pub fn pictures(&self, id: WorkspaceId) -> Result<Vec<Picture>> {
        self.under(PICTURE, id, |_, value| parse(value)).collect()
    }

    pub fn picture(&self, id: WorkspaceId, picture: PictureId) -> Result<Option<Vec<u8>>> {
        let listed = self
            .database
            .contains_key(key(PICTURE, id, &picture.0.to_be_bytes()))?;
        listed
            .then(|| self.files.picture(id, picture))
            .transpose()
            .map_err(StoreError::Files)
    }

    pub fn grant(&self, id: WorkspaceId, token: TokenHash) -> Result<Option<Grant>> {
        self.get(&key(GRANT, id, &token.0))
    }

    pub fn member_tokens(&self, id: WorkspaceId) -> Result<Vec<(TokenHash, MemberId)>> {
        let grants = self.under(GRANT, id, |hash, value| {
            Ok((
                TokenHash(hash.try_into().map_err(StoreError::damaged)?),
                parse(value)?,
            ))
        });
        let of_member = |(hash, grant)| {
            if let Grant::Member(member) = grant {
                Some((hash, member))
            } else {
                None
            }
        };
        grants
            .filter_map(|grant| grant.map(of_member).transpose())
            .collect()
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

    /// Every trail's steps, in the order in which they were stored.
    pub fn steps(&self, id: WorkspaceId) -> impl Iterator<Item = Result<Vec<u8>>> {
        self.under(STEP, id, |_, value| Ok(split_number(value)?.1.to_vec()))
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

    /// Carries out all of the writes or none, and returns once they are on disk.
    pub fn commit<'a>(
        &self,
        id: WorkspaceId,
        writes: impl IntoIterator<Item = Write<'a>>,
    ) -> Result<()> {
        let (mut batch, mut unlisted) = (sled::Batch::default(), Vec::new());
        // sled's ids only ever rise, across restarts too, so they order the log.
        let position = || self.database.generate_id().map(u64::to_be_bytes);
        for write in writes {
            match write {
                Write::Member(member, record) => {
                    batch.insert(key(MEMBER, id, &member.0.to_be_bytes()), json(record)?)
                }
                Write::Grant(token, grant) => batch.insert(key(GRANT, id, &token.0), json(&grant)?),
                Write::Settings(settings) => batch.insert(key(SETTINGS, id, &[]), json(settings)?),
                Write::Step(change) => {
                    let received_at = clock::now_ms().to_be_bytes();
                    batch.insert(key(STEP, id, &position()?), [&received_at, change].concat());
                }
                Write::Board(board, sender, change) => {
                    let place = [board.0.to_be_bytes(), position()?].concat();
                    batch.insert(
                        key(BOARD, id, &place),
                        [&sender.0.to_be_bytes(), change].concat(),
                    );
                }
                // A file counts only once its record is there, and only while it is.
                Write::Picture(picture, bytes) => {
                    self.files
                        .write_picture(id, picture.id, bytes)
                        .map_err(StoreError::Files)?;
                    batch.insert(
                        key(PICTURE, id, &picture.id.0.to_be_bytes()),
                        json(picture)?,
                    );
                }
                Write::RemovePicture(picture) => {
                    batch.remove(key(PICTURE, id, &picture.0.to_be_bytes()));
                    unlisted.push(picture);
                }
                Write::RemoveBoard(board) => {
                    self.remove_under(&key(BOARD, id, &board.0.to_be_bytes()), &mut batch)?
                }
            }
        }
        self.apply(batch)?;
        unlisted
            .into_iter()
            .try_for_each(|picture| self.files.remove_picture(id, picture))
            .map_err(StoreError::Files)
    }

    fn apply(&self, batch: sled::Batch) -> Result<()> {
        self.database.apply_batch(batch)?;
        self.database.flush()?;
        Ok(())
    }

    fn put(&self, key: &[u8], value: &impl Serialize) -> Result<()> {
        let mut batch = sled::Batch::default();
        batch.insert(key, json(value)?);
        self.apply(batch)
    }

    fn get<T: DeserializeOwned>(&self, key: &[u8]) -> Result<Option<T>> {
        self.database
            .get(key)?
            .map(|value| parse(&value))
            .transpose()
    }

    /// Reads a workspace's records of one kind, given the rest of each key and its value.
    fn under<T>(
        &self,
        kind: u8,
        id: WorkspaceId,
        read: impl Fn(&[u8], &[u8]) -> Result<T>,
    ) -> impl Iterator<Item = Result<T>> {
        let prefix = key(kind, id, &[]);
        self.database.scan_prefix(&prefix).map(move |entry| {
            let (key, value) = entry?;
            read(&key[prefix.len()..], &value)
        })
    }

    fn remove_under(&self, prefix: &[u8], batch: &mut sled::Batch) -> Result<()> {
        for key in self.database.scan_prefix(prefix).keys() {
            batch.remove(key?);
        }
        Ok(())
    }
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
