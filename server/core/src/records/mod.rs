//! The records that a workspace's log is made of. They are the store format, so changing what one
//! means takes a migration. `migrations/README.md` describes their encoding.

mod audit;
mod columns;
mod committee;
mod encoding;

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sightline_shared::api::{Link, WorkspaceSummary};
use sightline_shared::application::MaskWords;
use sightline_shared::awareness::Period;
use sightline_shared::crdt::{ReviewDocument, Step};
use sightline_shared::erased_rows::ErasedRows;
use sightline_shared::ids::{
    HiddenColumnsId, HostId, InsightId, MemberId, PictureId, QuestionId, RoundId,
};
use sightline_shared::kind::Purpose;
use sightline_shared::lesson::Lesson;
use sightline_shared::post::Post;
use sightline_shared::privacy::{self, Privacy};
use sightline_shared::protocol::{Origin, Picture, Preferences, Role};
use sightline_shared::reading::ReadOptions;
use sightline_shared::review::{PartKey, ReviewPart};
use sightline_shared::settings::Settings;

use crate::token::TokenHash;
pub use audit::{Actor, AuditEntry};
pub use columns::{ColumnEdit, ColumnEdits, ColumnSource, Misfit, file_columns};
pub use committee::{Change, Changed, CommitteeRecord, Document};
pub use encoding::{decode, read_records, read_steps};

/// One change to a workspace. The records of one command form one entry of the log.
pub enum Record {
    /// A log begins with one of these, and a later one changes only the privacy, the kind, the masks
    /// or the columns.
    Workspace(Box<WorkspaceRecord>),
    Settings(Settings),
    Member(MemberId, MemberRecord),
    Grant(TokenHash, Grant),
    RemoveGrant(TokenHash),
    /// A step of a member's trail, and when the server received it in Unix milliseconds.
    Step(i64, Box<Step>),
    /// The first or next change of an insight's board, and who sent it.
    Board(InsightId, MemberId, Vec<u8>),
    RemoveBoard(InsightId),
    Review(PartKey, MemberId, Chunk),
    /// What the review document now says. With it, opening a workspace need not load every document.
    ReviewValue(PartKey, MemberId, ReviewEdit),
    Committee(Box<CommitteeRecord>),
    Picture(Picture),
    RemovePicture(PictureId),
    Lesson(Lesson),
    /// A part of the document in which a student drafts an answer.
    Draft(QuestionId, MemberId, Chunk),
    Post(Arc<Post>),
    Audit(AuditEntry),
}

/// One stored part of a review's or a draft's document.
pub enum Chunk {
    /// A saved document, which takes the place of all of its earlier changes.
    Saved(Vec<u8>),
    /// The next change. A command also passes along the document that has the change, which is not
    /// stored, so that the next keystroke need not load it again.
    Change(Vec<u8>, Option<Box<ReviewDocument>>),
}

impl From<CommitteeRecord> for Record {
    fn from(record: CommitteeRecord) -> Self {
        Self::Committee(record.into())
    }
}

impl From<AuditEntry> for Record {
    fn from(entry: AuditEntry) -> Self {
        Self::Audit(entry)
    }
}

impl Record {
    /// Whether the record can change when reviewers are next to be reminded.
    pub fn affects_reminders(&self) -> bool {
        matches!(self, Self::Committee(record) if matches!(**record, CommitteeRecord::Round(..) | CommitteeRecord::Assignment(..)))
    }

    /// Returns the token that this record grants, if it grants one, and whether that signs a member in.
    pub fn token(&self) -> Option<(TokenHash, bool)> {
        match self {
            Self::Grant(token, grant) => Some((*token, matches!(grant, Grant::Member(_)))),
            _ => None,
        }
    }

    /// Whether the record can take something away from someone: a token, a permission or a file.
    pub fn affects_access(&self) -> bool {
        if let Self::Committee(record) = self {
            return matches!(**record, CommitteeRecord::RemoveDocument(_));
        }
        matches!(
            self,
            Self::Workspace(_)
                | Self::Member(..)
                | Self::Grant(..)
                | Self::RemoveGrant(_)
                | Self::RemovePicture(_)
                | Self::Lesson(_)
        )
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorkspaceRecord {
    #[serde(flatten)]
    pub summary: WorkspaceSummary,
    /// The options that the original file was read with.
    pub options: ReadOptions,
    /// What the reader guessed about the file.
    pub notes: Vec<String>,
    pub privacy: Privacy,
    /// The host who made it, or `None` for the administrator.
    pub owner: Option<HostId>,
    /// How many members' records have been erased.
    pub erasures: u32,
    /// Every other set of columns that has been hidden.
    #[serde(default)]
    pub once_hidden: BTreeSet<BTreeSet<String>>,
    /// Until one is chosen, the workspace's kind follows from how it is used.
    #[serde(default)]
    pub purpose: Option<Purpose>,
    #[serde(default)]
    pub mask_words: MaskWords,
    /// Rises whenever what is masked in a text could change.
    #[serde(default)]
    pub mask_revision: u32,
    #[serde(
        rename = "column_edits",
        default,
        skip_serializing_if = "ColumnEdits::is_empty"
    )]
    pub columns: ColumnEdits,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retention: Option<Retention>,
    /// The round and the due day of which reviewers were last reminded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reminded_of: Option<(RoundId, String)>,
    #[serde(default, skip_serializing_if = "ErasedRows::is_empty")]
    pub erased_rows: ErasedRows,
}

/// When a workspace is to be deleted.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Retention {
    /// Unix time in milliseconds.
    pub delete_at: i64,
    /// Whether the server has begun to warn of it. Nothing is deleted without that.
    pub is_warned: bool,
}

impl WorkspaceRecord {
    /// Whether work that was done with these columns hidden may be shown under blind review. It may
    /// if its author saw none of the columns that are hidden now, since even which rows someone opens
    /// can follow a column that they see.
    pub fn is_blind_work(&self, hidden_columns: Option<HiddenColumnsId>) -> bool {
        let hidden = &self.privacy.hidden;
        let renamed = hidden_columns.and_then(|id| self.columns.former_hidden.get(&id));
        renamed.is_some_and(|then| then.is_superset(hidden))
            || [hidden].into_iter().chain(&self.once_hidden).any(|then| {
                then.is_superset(hidden) && hidden_columns == Some(privacy::hidden_columns_id(then))
            })
    }

    pub fn was_ever_hidden(&self, name: &str) -> bool {
        let mut sets = self.once_hidden.iter().chain([&self.privacy.hidden]);
        sets.any(|hidden| hidden.contains(name))
    }

    pub fn table_file(&self) -> String {
        match (self.summary.edition, self.columns.revision) {
            (edition, 0) => format!("table-{edition}.gz"),
            (edition, revision) => format!("table-{edition}-{revision}.gz"),
        }
    }

    pub fn original_file(&self) -> String {
        format!("original-{}", self.summary.edition)
    }
}

pub fn picture_file(picture: PictureId) -> String {
    format!("picture-{picture}")
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MemberRecord {
    pub name: String,
    pub role: Role,
    pub origin: Origin,
    /// Unix time in milliseconds.
    pub joined_at: i64,
    #[serde(default)]
    pub preferences: Preferences,
    /// A removed member has no access, but their work stays.
    pub is_removed: bool,
    pub is_paused: bool,
    /// The address that they were invited at, or that the identity provider gave.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub declines_mail: bool,
}

impl MemberRecord {
    pub fn new(name: String, role: Role, origin: Origin, joined_at: i64) -> Self {
        Self {
            name,
            role,
            origin,
            joined_at,
            preferences: Preferences::default(),
            is_removed: false,
            is_paused: false,
            email: None,
            declines_mail: false,
        }
    }

    /// Whether they were invited by a bare address, and are still to give their name.
    pub fn lacks_name(&self) -> bool {
        self.email.as_ref() == Some(&self.name)
    }

    /// A fresh start is a position in the list of interactions that the member sees. This drops it,
    /// and must be used whenever that list is about to become another list.
    pub fn without_fresh_start(mut self) -> Self {
        if matches!(self.preferences.period, Period::Since(_)) {
            self.preferences.period = Period::AllTime;
        }
        self
    }
}

/// What a workspace's token allows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Grant {
    Member(MemberId),
    Link(Link),
    /// A room's or a member's short code, which can be traded for a single-use copy of this link.
    Code(Link),
}

impl Grant {
    /// The member whom it signs in, at once or through a personal link.
    pub fn member(&self) -> Option<MemberId> {
        match self {
            Self::Member(member) => Some(*member),
            Self::Link(link) | Self::Code(link) => link.member,
        }
    }
}

/// A review's new value, without the parts of its comment that have not changed.
#[derive(Serialize, Deserialize)]
pub struct ReviewEdit {
    /// Its comment is only the text that goes between the two parts that are kept.
    #[serde(flatten)]
    review: ReviewPart,
    /// How many characters of the old comment stay at its start, and at its end.
    #[serde(default)]
    keep: (usize, usize),
}

impl ReviewEdit {
    pub fn between(before: &ReviewPart, after: &ReviewPart) -> Self {
        let [old, new] = [before, after].map(|review| Vec::from_iter(review.comment.chars()));
        let is_same = |(a, b): &(&char, &char)| a == b;
        let start = old.iter().zip(&new).take_while(is_same).count();
        let ends = old[start..].iter().rev().zip(new[start..].iter().rev());
        let end = ends.take_while(is_same).count();
        let review = ReviewPart {
            comment: new[start..new.len() - end].iter().collect(),
            ..*after
        };
        Self {
            review,
            keep: (start, end),
        }
    }

    pub fn apply_to(self, review: &mut ReviewPart) {
        let ((start, end), old) = (self.keep, &review.comment);
        let from = old.char_indices().nth(start).map_or(old.len(), |at| at.0);
        let kept_end = old[from..].char_indices().rev().take(end).last();
        let to = kept_end.map_or(old.len(), |at| from + at.0);
        *review = ReviewPart {
            comment: [&old[..from], &self.review.comment, &old[to..]].concat(),
            ..self.review
        };
    }
}
