//! Everything that can change a workspace. `docs/architecture.md` says how to add a command.

mod admin;
mod columns;
mod conflicts;
mod dealing;
mod decisions;
mod documents;
mod events;
mod import;
mod invitations;
mod members;
mod notes;
mod review_import;
mod reviews;
mod rounds;
mod table;

pub use admin::{AddPicture, DeleteWorkspace, RemovePicture, SetPrivacy, SetProtected, SetPurpose};
pub(crate) use columns::possible_inputs;
pub use columns::{AddColumn, ChangeColumn, RemoveColumn, Retyped};
pub use conflicts::ChangeConflicts;
pub use dealing::Assign;
pub use decisions::Decide;
pub use documents::{AddDocument, MaskDocument, RemoveDocument, SetMaskWords};
pub use events::PostEvents;
pub use import::Import;
pub use invitations::{Invite, IssueAccessLink, RedeemCode, RevokeInvitation};
pub use members::{EraseMember, Join, Joined, RemoveMember, SetRole};
pub use notes::SaveInsight;
pub use review_import::ImportReviews;
pub use rounds::{ChangeRound, Discuss, StartRound};
pub use table::ReplaceTable;

// These arrive only as messages on a socket.
pub(crate) use admin::{Configure, Gather, SendHint};
pub(crate) use events::RecordStep;
pub(crate) use members::SetPreference;
pub(crate) use notes::{EditBoard, RemoveInsight};
pub(crate) use reviews::EditReview;
