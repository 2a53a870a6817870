//! A workspace outside the server: as one portable file, as its events, or as its provenance graph.

mod archive;
mod blank;
mod export;
mod history;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::ids::{InsightId, MemberId, QuestionId, RowId};
use sightline_shared::lesson::Lesson;
use sightline_shared::post::Post;
use sightline_shared::protocol::{ChangeBytes, Picture};
use sightline_shared::review::{PartKey, ReviewPart};
use sightline_shared::round::Queues;
use sightline_shared::settings::Settings;
use sightline_shared::table::Table;

use crate::records::{AuditEntry, CommitteeRecord, Document, MemberRecord, WorkspaceRecord};
pub use archive::is_archive;
pub(crate) use archive::{read_documents, read_events};
pub use export::Export;
pub use history::History;

/// The contents of a portable file, apart from its events and its documents' files. `docs/history.md` gives the file's layout.
pub struct Portable {
    pub(crate) manifest: Manifest,
    pub table: Arc<Table>,
    pub(crate) original: Vec<u8>,
    /// The files of the manifest's pictures, in the same order.
    pub(crate) pictures: Vec<Vec<u8>>,
}

impl Portable {
    pub fn summary(&self) -> &WorkspaceSummary {
        &self.manifest.workspace.summary
    }

    pub fn settings(&self) -> &Settings {
        &self.manifest.settings
    }
}

/// This type and the next are the file's format, so what they mean must never change.
#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    format: u32,
    pub workspace: WorkspaceRecord,
    pub settings: Settings,
    pub members: BTreeMap<MemberId, PortableMember>,
    pub pictures: Vec<Picture>,
    /// Each board's changes in order, with who sent them.
    pub boards: Vec<(InsightId, Vec<(MemberId, ChangeBytes)>)>,
    #[serde(default)]
    pub reviews: Vec<(PartKey, MemberId, ReviewPart)>,
    #[serde(default)]
    pub committee: Vec<CommitteeRecord>,
    #[serde(default)]
    pub lesson: Lesson,
    #[serde(default)]
    pub drafts: Vec<(QuestionId, MemberId, String)>,
    #[serde(default)]
    pub posts: Vec<Arc<Post>>,
    #[serde(default)]
    pub audit: Vec<AuditEntry>,
    /// Whether it is a copy without people, of which each import makes a new workspace.
    #[serde(default)]
    pub is_blank: bool,
    /// Format 1 has these two instead of the two above. Reading it moves them there.
    #[serde(default, skip_serializing)]
    opinions: Vec<(RowId, MemberId, ReviewPart)>,
    #[serde(default, skip_serializing)]
    queues: Queues,
}

impl Manifest {
    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.committee.iter().filter_map(|record| match record {
            CommitteeRecord::Document(document) => Some(document),
            _ => None,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct PortableMember {
    #[serde(flatten)]
    pub record: MemberRecord,
    /// These are only hashes, so members stay signed in after a restore and the file signs nobody in.
    pub tokens: Vec<[u8; 32]>,
}
