//! Changes that the server has not acknowledged, kept in IndexedDB so that they survive a reload.
//!
//! A member's tabs share it. Each sends whatever it finds there, which is harmless, and means that
//! a closed tab's work is sent by the next.

use rexie::{KeyRange, ObjectStore, Rexie, TransactionMode};
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::protocol::Outgoing;
use wasm_bindgen::JsValue;

const DATABASE: &str = "sightline";
const STORE: &str = "outbox";

/// Each entry is the JSON of an `Outgoing`, under `workspace/member/ticket`.
pub struct Outbox {
    database: Rexie,
    prefix: String,
}

impl Outbox {
    pub async fn open(workspace: WorkspaceId, member: MemberId) -> rexie::Result<Self> {
        let database = Rexie::builder(DATABASE)
            .version(1)
            .add_object_store(ObjectStore::new(STORE))
            .build()
            .await?;
        Ok(Self {
            database,
            prefix: format!("{workspace}/{member}/"),
        })
    }

    fn key(&self, ticket: &str) -> JsValue {
        format!("{}{ticket}", self.prefix).into()
    }

    /// In the order of their tickets.
    pub async fn all(&self) -> rexie::Result<Vec<Outgoing>> {
        let ours = KeyRange::bound(&self.key(""), &self.key("\u{ffff}"), None, None)?;
        let transaction = self
            .database
            .transaction(&[STORE], TransactionMode::ReadOnly)?;
        let entries = transaction.store(STORE)?.get_all(Some(ours), None).await?;
        Ok(entries
            .iter()
            .filter_map(|entry| serde_json::from_str(&entry.as_string()?).ok())
            .collect())
    }

    pub async fn put(&self, outgoing: &Outgoing) -> rexie::Result<()> {
        let json = serde_json::to_string(outgoing).unwrap_or_default();
        let transaction = self
            .database
            .transaction(&[STORE], TransactionMode::ReadWrite)?;
        transaction
            .store(STORE)?
            .put(&json.into(), Some(&self.key(&outgoing.ticket)))
            .await
            .map(drop)
    }

    pub async fn remove(&self, ticket: &str) -> rexie::Result<()> {
        let transaction = self
            .database
            .transaction(&[STORE], TransactionMode::ReadWrite)?;
        transaction.store(STORE)?.delete(self.key(ticket)).await
    }
}
