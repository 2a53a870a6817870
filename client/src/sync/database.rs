//! The IndexedDB store that holds the outbox. Each value is the JSON of an entry, under the key
//! `workspace/member/ticket`.
//!
//! The database's version stays at 1, because a tab of an earlier release would block an upgrade.

use idb::builder::ObjectStoreBuilder;
use idb::{Error, KeyRange, TransactionMode};
use wasm_bindgen::JsValue;

use super::queue::Entry;

const NAME: &str = "sightline";
const STORE: &str = "outbox";

pub struct Database {
    database: idb::Database,
    prefix: String,
}

impl Database {
    /// Opens the part of the store whose keys begin with `prefix`, and reads its entries.
    pub async fn open(prefix: String) -> Result<(Self, Vec<Entry>), Error> {
        let database = idb::Database::builder(NAME)
            .version(1)
            .add_object_store(ObjectStoreBuilder::new(STORE))
            .build()
            .await?;
        let opened = Self { database, prefix };
        let keys = KeyRange::bound(&opened.key(""), &opened.key("\u{ffff}"), None, None)?;
        let transaction = opened
            .database
            .transaction(&[STORE], TransactionMode::ReadOnly)?;
        let store = transaction.object_store(STORE)?;
        let values = store.get_all(Some(keys.into()), None)?.await?;
        let entries = values
            .iter()
            .filter_map(|value| serde_json::from_str(&value.as_string()?).ok())
            .collect();
        Ok((opened, entries))
    }

    fn key(&self, ticket: &str) -> JsValue {
        format!("{}{ticket}", self.prefix).into()
    }

    /// Puts or deletes entries in one transaction. The future tells whether it was committed: over
    /// quota, every request succeeds and then the transaction is aborted.
    ///
    /// The commit is asked for before this returns, so the browser completes it even if the page is
    /// closed in the next instant.
    pub fn write(&self, writes: &[(String, Option<Entry>)]) -> impl Future<Output = bool> + use<> {
        let start = || {
            let transaction = self
                .database
                .transaction(&[STORE], TransactionMode::ReadWrite)?;
            let store = transaction.object_store(STORE)?;
            for (ticket, entry) in writes {
                let key = self.key(ticket);
                match entry {
                    Some(entry) => {
                        let json = serde_json::to_string(entry).unwrap_or_default();
                        store.put(&json.into(), Some(&key)).map(drop)?
                    }
                    None => store.delete(key).map(drop)?,
                }
            }
            transaction.commit()
        };
        let committing = start().map(IntoFuture::into_future);
        async {
            match committing {
                Ok(committing) => committing.await.is_ok_and(|end| end.is_committed()),
                Err(_) => false,
            }
        }
    }
}

impl Drop for Database {
    /// Transactions that have begun still complete.
    fn drop(&mut self) {
        self.database.close();
    }
}
