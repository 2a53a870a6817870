//! What the server knows without opening a workspace: who may administer it or host on it, which
//! workspaces there are, and which tokens each of them has.
//!
//! A workspace's listing can always be made again from its log. Only the passes and the sessions exist nowhere else.

mod sessions;

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sightline_shared::api::Host;
use sightline_shared::ids::{HostId, WorkspaceId};

use crate::database::{Change, Database, Opened, Records};
use crate::disk::{self, Space};
use crate::error::{Error, Result};
use sessions::session_key;
pub use sessions::{HeldToken, Session};

/// While this file exists it holds the passes, and the database counts for nothing.
pub(crate) const EXPORT_FILE: &str = "catalog.json";

/// A key's first byte says what kind of record it is.
const INSTANCE: u8 = b'i';
const PASS: u8 = b'a';
const SESSION: u8 = b's';
const WORKSPACE: u8 = b'w';
const TOKEN: u8 = b't';

/// The SHA-256 hash of a token.
pub type Hash = [u8; 32];

/// What a token allows on the server as a whole.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pass {
    /// A browser that has signed in as the administrator. `under` is the hash of the administrator's token at the time.
    Administrator {
        under: Hash,
    },
    Host(Host),
    /// A browser that has opened the host's link with this hash. It ends with that link.
    HostSession {
        link: Hash,
    },
    Account(Account),
}

/// Someone who has signed in at the identity provider, as it described them then.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Account {
    /// What stands in for their token in the workspaces that they join.
    pub key: Hash,
    pub name: String,
    pub email: Option<String>,
    pub is_administrator: bool,
    pub is_host: bool,
    /// When they have to sign in again, in Unix milliseconds.
    pub expires_at: i64,
}

/// What the catalog holds about one workspace.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Listing {
    /// The host who made it, or `None` for the administrator.
    pub owner: Option<HostId>,
    pub is_throwaway: bool,
    /// Whether the log could not be read to its end, so that its tokens are not known.
    #[serde(default)]
    pub is_partial: bool,
    /// When it is to be deleted, and when it next has scheduled work, in Unix milliseconds.
    #[serde(default)]
    pub delete_at: Option<i64>,
    #[serde(default)]
    pub scheduled_at: Option<i64>,
    /// Each token, with whether it signs a member in. [`Catalog::listing`] leaves them out.
    #[serde(skip)]
    pub tokens: BTreeMap<Hash, bool>,
}

/// The part of the catalog that cannot be made again, as backups and migrations carry it.
#[derive(Serialize, Deserialize)]
struct Export {
    instance: Option<String>,
    /// The keys are hashes in hexadecimal.
    passes: BTreeMap<String, Pass>,
    #[serde(default)]
    sessions: BTreeMap<String, Session>,
}

fn key(kind: u8, workspace: WorkspaceId, rest: &[u8]) -> Vec<u8> {
    [&[kind][..], &workspace.0.to_be_bytes(), rest].concat()
}

fn pass_key(token: &[u8]) -> Vec<u8> {
    [&[PASS], token].concat()
}

fn json(value: &impl Serialize) -> Result<Vec<u8>> {
    Ok(serde_json::to_vec(value).map_err(io::Error::from)?)
}

/// Lists the records whose keys have a prefix, each with the rest of its key.
fn scan<'a>(records: &'a Records, prefix: &'a [u8]) -> impl Iterator<Item = (&'a [u8], &'a [u8])> {
    let rest = records.range(prefix.to_vec()..);
    rest.map_while(move |(key, value)| Some((key.strip_prefix(prefix)?, &value[..])))
}

fn passes(records: &Records) -> impl Iterator<Item = (Hash, Pass)> {
    scan(records, &[PASS]).filter_map(|(token, pass)| {
        Some((token.try_into().ok()?, serde_json::from_slice(pass).ok()?))
    })
}

fn export(records: &Records) -> Result<Vec<u8>> {
    json(&Export {
        instance: records
            .get(&[INSTANCE][..])
            .and_then(|name| serde_json::from_slice(name).ok()),
        passes: passes(records)
            .map(|(token, pass)| (hex::encode(token), pass))
            .collect(),
        sessions: scan(records, &[SESSION])
            .filter_map(|(cookie, session)| {
                Some((hex::encode(cookie), serde_json::from_slice(session).ok()?))
            })
            .collect(),
    })
}

fn import(bytes: &[u8]) -> Result<Records> {
    let damaged = || Error::Damaged(format!("{EXPORT_FILE} is damaged. Restore a backup"));
    let export: Export = serde_json::from_slice(bytes).map_err(|_| damaged())?;
    let mut records = Records::new();
    if let Some(instance) = export.instance {
        records.insert(vec![INSTANCE], json(&instance)?);
    }
    for (token, pass) in export.passes {
        records.insert(
            pass_key(&hex::decode(token).map_err(|_| damaged())?),
            json(&pass)?,
        );
    }
    for (cookie, session) in export.sessions {
        records.insert(
            session_key(&hex::decode(cookie).map_err(|_| damaged())?),
            json(&session)?,
        );
    }
    Ok(records)
}

/// Keeps what is safe to keep of a damaged catalog. A lost write may have revoked any of its passes,
/// so those end, and the hosts stay under tokens that nobody has. Sessions stay, since they grant nothing.
fn salvage(records: &Records) -> Result<Records> {
    tracing::error!(
        "the catalog is damaged, and is being rebuilt. Sign in again, and give each host a new link"
    );
    let mut kept = Records::from_iter(
        records
            .get(&[INSTANCE][..])
            .map(|name| (vec![INSTANCE], name.clone())),
    );
    for (_, pass) in passes(records).filter(|(_, pass)| matches!(pass, Pass::Host(_))) {
        kept.insert(pass_key(&rand::random::<Hash>()), json(&pass)?);
    }
    kept.extend(
        scan(records, &[SESSION]).map(|(cookie, session)| (session_key(cookie), session.to_vec())),
    );
    Ok(kept)
}

fn apply(records: &mut Records, changes: Vec<Change>) {
    for (key, value) in changes {
        match value {
            Some(value) => records.insert(key, value),
            None => records.remove(&key),
        };
    }
}

pub struct Catalog {
    space: Space,
    /// Every read is answered from this copy, so none waits for the disk.
    records: RwLock<Records>,
    /// It is `None` while the database lacks something that the copy has.
    database: Mutex<Option<Database>>,
    may_lack_hosts: bool,
}

impl Catalog {
    pub(crate) fn open(space: &Space) -> Result<Self> {
        let mut may_lack_hosts = false;
        let (database, records) = match fs::read(space.0.join(EXPORT_FILE)) {
            Ok(bytes) => (None, import(&bytes)?),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            Err(_) => match Database::open(&space.0)? {
                Opened::Sound(database, records) => {
                    may_lack_hosts = records.is_empty();
                    (Some(database), records)
                }
                Opened::Damaged(records) => {
                    may_lack_hosts = true;
                    (None, salvage(&records)?)
                }
            },
        };
        let catalog = Self {
            space: space.clone(),
            records: records.into(),
            database: database.into(),
            may_lack_hosts,
        };
        let instance = catalog
            .get(&[INSTANCE])
            .unwrap_or_else(|| hex::encode(rand::random::<[u8; 4]>()));
        // A full disk must not keep the server from starting, or nothing could be deleted.
        if let Err(error) = catalog.write(vec![(vec![INSTANCE], Some(json(&instance)?))], true) {
            tracing::error!(%error, "the catalog could not be written");
        }
        Ok(catalog)
    }

    fn records(&self) -> RwLockReadGuard<'_, Records> {
        self.records.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn get<T: DeserializeOwned>(&self, key: &[u8]) -> Option<T> {
        serde_json::from_slice(self.records().get(key)?).ok()
    }

    /// Makes the changes durably. Changes that `hold_anyway` apply in memory even if that fails.
    fn write(&self, mut changes: Vec<Change>, hold_anyway: bool) -> Result<()> {
        let mut database = self.database.lock().unwrap_or_else(PoisonError::into_inner);
        changes.retain(|(key, value)| self.records().get(key) != value.as_ref());
        if changes.is_empty() && database.is_some() {
            return Ok(());
        }
        self.space.make_room();
        let write = |mut database: Database| database.write(&changes).map(|()| database);
        let written = database
            .take()
            .map_or_else(|| self.rebuild(), Ok)
            .and_then(write);
        if written.is_ok() || hold_anyway {
            apply(
                &mut self.records.write().unwrap_or_else(PoisonError::into_inner),
                changes,
            );
        }
        *database = Some(written?);
        Ok(())
    }

    /// Takes removed records off the disk. That matters because the hash of a name that a proxy gave
    /// can be guessed, and sled never overwrites in place.
    pub(crate) fn compact(&self) -> Result<()> {
        let mut database = self.database.lock().unwrap_or_else(PoisonError::into_inner);
        *database = None;
        self.space.make_room();
        *database = Some(self.rebuild()?);
        Ok(())
    }

    /// Makes a new database from the copy in memory. The passes wait in a plain file meanwhile.
    fn rebuild(&self) -> Result<Database> {
        let (records, file) = (self.records().clone(), self.space.0.join(EXPORT_FILE));
        disk::write_durably(&file, &export(&records)?[..])?;
        let database = Database::create(&self.space.0, records)?;
        fs::remove_file(file)?;
        disk::sync_folder(&self.space.0)?;
        Ok(database)
    }

    pub(crate) fn export(&self) -> Result<Vec<u8>> {
        export(&self.records())
    }

    /// Returns the random name of this data folder.
    pub fn instance(&self) -> String {
        self.get(&[INSTANCE]).unwrap_or_default()
    }

    /// Returns whether the catalog was damaged or missing when it was opened.
    pub fn may_lack_hosts(&self) -> bool {
        self.may_lack_hosts
    }

    /// Lists the hosts, each with the hash of a token. In data from an earlier release, a host can have two.
    pub fn hosts(&self) -> Vec<(Hash, Host)> {
        let host = |(token, pass)| match pass {
            Pass::Host(host) => Some((token, host)),
            _ => None,
        };
        passes(&self.records()).filter_map(host).collect()
    }

    pub fn passes(&self) -> Vec<(Hash, Pass)> {
        passes(&self.records()).collect()
    }

    pub fn pass(&self, token: Hash) -> Option<Pass> {
        self.get(&pass_key(&token))
    }

    /// Removes some passes and adds one, all at once.
    pub fn change_passes(&self, removed: &[Hash], added: Option<(Hash, &Pass)>) -> Result<()> {
        let mut changes = BTreeMap::from_iter(removed.iter().map(|token| (pass_key(token), None)));
        if let Some((token, pass)) = added {
            changes.insert(pass_key(&token), Some(json(pass)?));
        }
        self.write(Vec::from_iter(changes), false)
    }

    pub fn workspaces(&self) -> Vec<WorkspaceId> {
        let records = self.records();
        let ids = scan(&records, &[WORKSPACE]).filter_map(|(id, _)| id.try_into().ok());
        ids.map(|id| WorkspaceId(u64::from_be_bytes(id))).collect()
    }

    /// Returns a workspace's listing, without its tokens.
    pub fn listing(&self, workspace: WorkspaceId) -> Option<Listing> {
        self.get(&key(WORKSPACE, workspace, &[]))
    }

    /// Returns whether a token signs a member in, or `None` if the workspace does not have it.
    pub fn token(&self, workspace: WorkspaceId, token: Hash) -> Option<bool> {
        self.get(&key(TOKEN, workspace, &token))
    }

    /// Replaces or removes a workspace's listing. The server goes by it even if it cannot be stored.
    pub fn set_listing(&self, workspace: WorkspaceId, listing: Option<&Listing>) -> Result<()> {
        let mut changes = BTreeMap::from([(
            key(WORKSPACE, workspace, &[]),
            listing.map(json).transpose()?,
        )]);
        for (token, _) in scan(&self.records(), &key(TOKEN, workspace, &[])) {
            changes.insert(key(TOKEN, workspace, token), None);
        }
        for (token, signs_in) in listing.iter().flat_map(|listing| &listing.tokens) {
            changes.insert(key(TOKEN, workspace, token), Some(json(signs_in)?));
        }
        self.write(Vec::from_iter(changes), true)
    }
}
