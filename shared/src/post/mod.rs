//! Posts: the signed and dated things that people say about a lesson or a finding.
//!
//! A post never changes. A later one takes its place, as a revised answer or a new status does.

mod log;
mod news;

use serde::{Deserialize, Serialize};

use crate::claim::{Claim, SavedView};
use crate::ids::{HiddenColumnsId, InsightId, MemberId, PostId, QuestionId};
pub use log::{Posts, Work};
pub use news::News;

pub const MAX_HINT_CHARS: usize = 300;
pub const MAX_COMMENT_CHARS: usize = 1_000;

/// What a teacher makes of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Grade {
    Right,
    Partly,
    NotYet,
}

impl Grade {
    pub const ALL: [Self; 3] = [Self::Right, Self::Partly, Self::NotYet];

    pub fn name(self) -> &'static str {
        match self {
            Self::Right => "Right",
            Self::Partly => "Partly",
            Self::NotYet => "Not yet",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Nothing has been found yet. Somebody may own the question.
    Question,
    #[default]
    Proposed,
    Agreed,
    Disputed,
    Dropped,
}

impl Status {
    pub const ALL: [Self; 5] = [
        Self::Question,
        Self::Proposed,
        Self::Agreed,
        Self::Disputed,
        Self::Dropped,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Question => "Open question",
            Self::Proposed => "Proposed",
            Self::Agreed => "Agreed",
            Self::Disputed => "Disputed",
            Self::Dropped => "Dropped",
        }
    }
}

/// What has happened to a finding.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(
    clippy::large_enum_variant,
    reason = "a post is shared, and never copied into a list"
)]
pub enum Remark {
    /// The server posts this and the next itself, when a finding is saved and when its note is edited.
    Saved,
    Noted,
    Reply {
        claim: Claim,
        mentions: Vec<MemberId>,
    },
    Status(Status),
    Owner(Option<MemberId>),
    Title(String),
}

/// This is stored, on the server and in browsers' outboxes, so what it means must never change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    Answer(QuestionId, Claim),
    Feedback {
        answer: PostId,
        mark: Option<Grade>,
        comment: String,
    },
    /// Shows an answer to the class without its author's name, or stops doing so.
    Share {
        answer: PostId,
        is_shared: bool,
    },
    /// A hint for one student, or for all.
    Hint {
        to: Option<MemberId>,
        text: String,
    },
    Finding(InsightId, Remark),
    /// The findings that the findings page has, in order.
    Arrangement(Vec<InsightId>),
    /// Its author has read these posts.
    Read(Vec<PostId>),
    /// Takes back a reply or a hint.
    Withdraw(PostId),
}

impl Content {
    pub fn claim(&self) -> Option<&Claim> {
        match self {
            Self::Answer(_, claim) | Self::Finding(_, Remark::Reply { claim, .. }) => Some(claim),
            _ => None,
        }
    }

    pub fn saved_mut(&mut self) -> Option<&mut Option<SavedView>> {
        match self {
            Self::Answer(_, claim) | Self::Finding(_, Remark::Reply { claim, .. }) => {
                Some(&mut claim.saved)
            }
            _ => None,
        }
    }

    /// Returns what its author typed, which may be nothing.
    pub fn text(&self) -> &str {
        match self {
            Self::Feedback { comment: text, .. }
            | Self::Hint { text, .. }
            | Self::Finding(_, Remark::Title(text)) => text,
            _ => self.claim().map_or("", |claim| &claim.text),
        }
    }
}

/// A post on its way to the server.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NewPost {
    pub id: PostId,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Post {
    pub id: PostId,
    pub author: MemberId,
    /// Unix time in milliseconds, by the server's clock. Each post of a workspace is later than the last.
    pub at: i64,
    /// The columns that were hidden from its author.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hidden_columns: Option<HiddenColumnsId>,
    pub content: Content,
}

impl Post {
    /// Returns its size as JSON.
    pub fn bytes(&self) -> usize {
        serde_json::to_vec(self).map_or(0, |json| json.len())
    }
}
