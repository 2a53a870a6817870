//! Why a workspace did not do what it was asked.

use sightline_shared::crdt::BadChange;
use sightline_shared::formula::FormulaError;
use sightline_shared::table::{BadTable, Mismatch};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of the workspace's storage. These are logged, so none quotes what is stored.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StorageError {
    #[error(
        "the server's disk is full, so nothing new can be saved until its administrator makes room"
    )]
    Full,
    /// Something that is stored cannot be read. The text says what, and why.
    #[error("a stored record is damaged: {0}")]
    Damaged(String),
    #[error("{0}")]
    Failed(String),
}

impl StorageError {
    pub(crate) fn damaged(what: impl Into<String>) -> Self {
        Self::Damaged(what.into())
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "you have not joined this workspace, or have been signed out. Open your invitation link, or ask a facilitator for a new one"
    )]
    NotSignedIn,
    #[error(
        "this invitation is not valid: it has expired, been used or been withdrawn, or the link is incomplete. Ask for a new one"
    )]
    BadInvitation,
    #[error("that code is not valid. Check it, or ask for a new one")]
    BadCode,

    #[error("the administrator has turned {0} off on this server")]
    TurnedOff(&'static str),
    #[error("you are not a member of this workspace")]
    Removed,
    #[error("join the workspace with a name first")]
    NotJoined,
    #[error("only a facilitator can {0}")]
    NotFacilitator(&'static str),
    #[error("only the administrator, or whoever made the workspace, can {0}")]
    NotSteward(&'static str),
    #[error("it takes another facilitator to {0} when that is you")]
    OwnMembership(&'static str),
    #[error("an observer can look, but not add or change anything")]
    Observer,
    #[error("this workspace is closed to changes")]
    Closed,
    #[error("your teacher has turned balance off for this lesson")]
    BalanceOff,
    #[error("your recording is paused")]
    Paused,
    #[error("that step is someone else's, and hidden from you")]
    HiddenStep,
    #[error("you can post events only as yourself, not as {0:?}")]
    OtherAuthor(String),

    #[error("you have a conflict of interest on {0}")]
    ConflictOfInterest(String),
    #[error("this document is masked for you, so you can read its pages but not download it")]
    Masked,
    #[error(
        "this page is a scan, which cannot be masked, so it is withheld until a facilitator has checked it"
    )]
    WithheldScan,
    #[error("{0} is frozen, since a later round has started")]
    Frozen(String),
    #[error("{0} is not in this round")]
    NotInRound(String),

    #[error("there is no such {0}")]
    NotFound(&'static str),
    #[error("that finding has been removed")]
    InsightRemoved,

    #[error(
        "someone here is already called {0}. If that is you, type your personal code on the home page, or ask a facilitator to let you back in. If not, add an initial"
    )]
    NameTaken(String),
    #[error("the workspace changed while your request was read. Send it again")]
    TableChanged,
    #[error(
        "this workspace is here already, but with another table, so nothing was imported. To open the copy, import it on another server"
    )]
    OtherTable,

    #[error("you have this workspace open in {0} pages already. Close some")]
    TooManyPages(usize),

    #[error(
        "the table was replaced or a row erased before it reached the server, and rows may have other numbers now"
    )]
    OldEdition,
    #[error("a workspace has at most {limit} {things}")]
    TooMany { limit: usize, things: &'static str },
    /// A parameter of the request is out of its range, as the text explains.
    #[error("{0}")]
    BadParameter(String),
    /// The request is faulty in some other way, which the text explains.
    #[error("{0}")]
    Invalid(String),
    #[error(transparent)]
    Mismatch(#[from] Mismatch),
    #[error(transparent)]
    Table(#[from] BadTable),
    #[error(transparent)]
    Formula(FormulaError),
    #[error(transparent)]
    Change(#[from] BadChange),
    #[error(transparent)]
    Archive(#[from] BadArchive),

    #[error("the workspace is being closed or loaded again. Try again shortly")]
    Stopped,
    #[error(transparent)]
    Storage(#[from] StorageError),
    /// An export could not be written to wherever it was going.
    #[error(transparent)]
    Output(#[from] std::io::Error),
}

/// Why an exported workspace cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum BadArchive {
    #[error("this is not a workspace that Sightline exported")]
    Foreign,
    #[error("this workspace was exported by a newer release, in format {0}. Upgrade Sightline")]
    Newer(u32),
    #[error(
        "apart from its events, the exported workspace unpacks to more than the limit of {0} MB"
    )]
    TooLarge(u64),
    #[error("the exported workspace is damaged or cut short: {0}")]
    Damaged(String),
}

/// The classes of [`Error`] that a caller treats differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Unauthenticated,
    Forbidden,
    NotFound,
    Conflict,
    Busy,
    BadParameter,
    Invalid,
    /// The request was sound, but the server could not carry it out.
    Internal,
}

impl Error {
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::NotSignedIn | Self::BadInvitation => ErrorKind::Unauthenticated,
            Self::Removed
            | Self::TurnedOff(_)
            | Self::NotJoined
            | Self::NotFacilitator(_)
            | Self::NotSteward(_)
            | Self::OwnMembership(_)
            | Self::Observer
            | Self::Closed
            | Self::BalanceOff
            | Self::Paused
            | Self::HiddenStep
            | Self::ConflictOfInterest(_)
            | Self::Masked
            | Self::WithheldScan
            | Self::OtherAuthor(_)
            | Self::Change(BadChange::Forged) => ErrorKind::Forbidden,
            Self::BadCode | Self::NotFound(_) | Self::InsightRemoved => ErrorKind::NotFound,
            Self::NameTaken(_) | Self::TableChanged | Self::OtherTable | Self::Frozen(_) => {
                ErrorKind::Conflict
            }
            Self::TooManyPages(_) => ErrorKind::Busy,
            Self::BadParameter(_) => ErrorKind::BadParameter,
            Self::OldEdition
            | Self::NotInRound(_)
            | Self::TooMany { .. }
            | Self::Invalid(_)
            | Self::Mismatch(_)
            | Self::Table(_)
            | Self::Formula(_)
            | Self::Change(_)
            | Self::Archive(_) => ErrorKind::Invalid,
            Self::Stopped | Self::Storage(_) | Self::Output(_) => ErrorKind::Internal,
        }
    }
}

/// Refuses a count of things that is beyond a workspace's limit for them.
pub(crate) fn check_limit(count: usize, limit: usize, things: &'static str) -> Result<()> {
    if count > limit {
        return Err(Error::TooMany { limit, things });
    }
    Ok(())
}
