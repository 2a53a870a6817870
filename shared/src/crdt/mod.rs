//! The Automerge documents: a trail holds one author's events, a board holds an insight and its
//! shared note, and a review document holds one part of a member's review.

mod batch;
mod board;
mod envelope;
mod refused;
mod review;
mod text;
mod text_edits;
mod trail;

pub use batch::batch_length;
pub use board::{Board, MAX_NOTE_CHARS, Writer};
pub use envelope::MAX_CHANGE_BYTES;
pub use refused::RefusedChanges;
pub use review::ReviewDocument;
pub use text::{CharId, IdentifiedText, Splice};
pub use trail::{Step, TrailId, TrailReplica, TrailWriter};

/// Why a change was refused.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum BadChange {
    #[error("a change has at most {MAX_CHANGE_BYTES} bytes")]
    TooLarge,
    #[error("the change declares more operations than its document allows")]
    TooManyOperations,
    #[error("the change is malformed: {0}")]
    Malformed(String),
    #[error("the change is signed for another member")]
    Forged,
    #[error("the change contradicts one that is already stored")]
    Contradiction,
    #[error("the change builds on one that is not stored")]
    Gap,
    #[error("the note is too long")]
    NoteTooLong,
    #[error("the comment is too long")]
    CommentTooLong,
}

fn malformed(cause: impl ToString) -> BadChange {
    BadChange::Malformed(cause.to_string())
}
