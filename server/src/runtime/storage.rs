//! Gives the core's engine a workspace's folder as its storage.

use std::path::Path;
use std::sync::Arc;

use sightline_core::{Engine, Index, Source, Storage, StorageError};
use sightline_shared::api::{Host, WorkspaceSummary};
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_store::{
    self as store, Listing, Pass, Store, Unpacked, WorkspaceFolder, WorkspaceView,
};

use crate::metrics::METRICS;

type Result<T> = std::result::Result<T, StorageError>;

pub fn storage_error(error: store::Error) -> StorageError {
    match error {
        store::Error::Full => StorageError::Full,
        store::Error::Damaged(cause) => StorageError::Damaged(cause),
        other => StorageError::Failed(other.to_string()),
    }
}

/// Converts a failure to find or open a workspace's folder.
pub fn opening_error(error: store::Error) -> sightline_core::Error {
    match error {
        store::Error::NotFound => sightline_core::Error::NotFound("workspace"),
        other => storage_error(other).into(),
    }
}

/// Loads a workspace, once its last writer has let go of it.
pub fn open_engine(store: &Arc<Store>, id: WorkspaceId) -> sightline_core::Result<Engine> {
    Engine::open(Box::new(Folder(
        store.open_workspace(id).map_err(opening_error)?,
    )))
}

/// Reads a workspace's name and size without opening it.
pub fn read_summary(store: &Store, id: WorkspaceId) -> sightline_core::Result<WorkspaceSummary> {
    sightline_core::read_summary(&View(store.view(id).map_err(opening_error)?))
}

/// Opens a data folder, and lists the workspaces that its catalog lacks, as it does after a
/// migration, a restore or damage.
pub fn open_store(folder: &Path) -> store::Result<Arc<Store>> {
    let store = Store::open(folder)?;
    for id in store.workspaces()? {
        if store
            .catalog()
            .listing(id)
            .is_none_or(|listing| listing.is_partial)
            && let Err(error) = list(&store, id)
        {
            tracing::error!(workspace = %id, %error, "it could not be written to the catalog");
        }
    }
    Ok(store)
}

/// Puts a workspace from a backup in place, and lists it.
pub fn put_back(store: &Arc<Store>, id: WorkspaceId, unpacked: Unpacked) -> store::Result<()> {
    store.put_back(unpacked, || list(store, id))
}

fn list(store: &Store, id: WorkspaceId) -> store::Result<()> {
    let index = match store.view(id) {
        Ok(view) => sightline_core::read_index(&View(view)),
        Err(_) => Index {
            is_partial: true,
            ..Index::default()
        },
    };
    let catalog = store.catalog();
    catalog.set_listing(id, Some(&listing(&index)))?;
    let is_lost = |owner: &HostId| {
        catalog.may_lack_hosts() && catalog.hosts().iter().all(|(_, host)| host.id != *owner)
    };
    let Some(owner) = index.owner.filter(is_lost) else {
        return Ok(());
    };
    // The host comes back under a token that nobody has, so that the administrator can give them a new link.
    let name = format!(
        "Host of {}",
        read_summary(store, id).map_or_else(|_| id.to_string(), |summary| summary.name)
    );
    catalog.change_passes(
        &[],
        Some((rand::random(), &Pass::Host(Host { id: owner, name }))),
    )
}

fn listing(index: &Index) -> Listing {
    Listing {
        owner: index.owner,
        is_throwaway: index.is_throwaway,
        is_partial: index.is_partial,
        delete_at: index.delete_at,
        scheduled_at: index.scheduled_at,
        tokens: index
            .tokens
            .iter()
            .map(|(token, &signs_in)| (token.0, signs_in))
            .collect(),
    }
}

fn counted<T>(write: store::Result<T>) -> Result<T> {
    write.map_err(|error| {
        METRICS.failed_writes.inc();
        tracing::error!(%error, "a write failed");
        storage_error(error)
    })
}

pub struct Folder(pub WorkspaceFolder);

impl Storage for Folder {
    fn append(&mut self, entry: &[u8]) -> Result<()> {
        counted(self.0.append(entry))
    }

    fn flush(&mut self) -> Result<()> {
        counted(
            METRICS
                .write_seconds
                .observe_closure_duration(|| self.0.flush()),
        )
    }

    fn source(&self) -> Arc<dyn Source> {
        Arc::new(View(self.0.view()))
    }

    fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        counted(self.0.write_file(name, bytes))
    }

    fn retain_files(&mut self, names: &[String]) -> Result<()> {
        self.0.retain_files(names).map_err(storage_error)
    }

    fn write_snapshot(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_snapshot(bytes).map_err(storage_error)
    }

    fn write_index(&mut self, index: &Index) -> Result<()> {
        counted(self.0.write_listing(&listing(index)))
    }

    fn begin_rewrite(&mut self, is_erasure: bool) -> Result<()> {
        counted(self.0.begin_rewrite(is_erasure))
    }

    fn finish_rewrite(&mut self) -> Result<()> {
        counted(self.0.finish_rewrite())
    }

    fn abandon_rewrite(&mut self) {
        self.0.abandon_rewrite();
    }

    fn delete(&mut self) -> Result<()> {
        counted(self.0.delete())
    }
}

struct View(WorkspaceView);

impl Source for View {
    fn entries(&self, from: u64) -> Box<dyn Iterator<Item = Result<Vec<u8>>> + '_> {
        Box::new(
            self.0
                .entries(from)
                .map(|entry| entry.map_err(storage_error)),
        )
    }

    fn end(&self) -> u64 {
        self.0.end()
    }

    fn file(&self, name: &str) -> Result<Vec<u8>> {
        self.0.file(name).map_err(storage_error)
    }

    fn snapshot(&self) -> Option<Vec<u8>> {
        self.0.snapshot()
    }
}
