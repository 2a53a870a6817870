//! A workspace outside the store: as one portable file, as its events, or as its graph.

mod archive;
mod merge;
mod record;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sightline_shared::ids::{InsightId, MemberId, RowId};
use sightline_shared::protocol::{ChangeBytes, Picture};
use sightline_shared::review::Review;
use sightline_shared::settings::Settings;
use sightline_shared::table::Table;

use crate::store::{MemberRecord, Queues, WorkspaceRecord};
pub use archive::{MAX_ARCHIVE_BYTES, is_archive};
pub use merge::Import;
pub use record::{Export, export};

/// Everything that a workspace is. `docs/history.md` gives the file's layout.
pub struct Portable {
    pub manifest: Manifest,
    pub table: Table,
    original: Vec<u8>,
    /// JSON Lines, every event with its id and its place in the graph.
    events: Vec<u8>,
    /// In the order of the manifest's.
    pictures: Vec<Vec<u8>>,
}

/// These types are the file's format: what they mean must never change.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    pub workspace: WorkspaceRecord,
    pub settings: Settings,
    members: BTreeMap<MemberId, PortableMember>,
    pictures: Vec<Picture>,
    /// Each board's changes in order, with who sent them.
    boards: Vec<(InsightId, Vec<(MemberId, ChangeBytes)>)>,
    opinions: Vec<(RowId, MemberId, Review)>,
    queues: Queues,
}

#[derive(Serialize, Deserialize)]
struct PortableMember {
    #[serde(flatten)]
    record: MemberRecord,
    /// Hashes alone, so members stay signed in after a restore and the file signs nobody in.
    tokens: Vec<[u8; 32]>,
}
