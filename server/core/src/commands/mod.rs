//! Everything that can change a workspace. `docs/architecture.md` says how to add a command.

mod admin;
mod audit;
mod columns;
mod conflicts;
mod dealing;
mod decisions;
mod documents;
mod email_invitations;
mod erasing;
mod events;
mod import;
mod invitations;
mod lesson;
mod members;
mod notes;
mod posts;
mod review_import;
mod reviews;
mod rounds;
mod row_erasing;
mod scheduled;
mod table;

pub use admin::{AddPicture, DeleteWorkspace, RemovePicture, SetPrivacy, SetProtected, SetPurpose};
pub use audit::{Audit, KeepAuditLog, KeptAuditLog, NoteRestore};
pub(crate) use columns::possible_inputs;
pub use columns::{AddColumn, ChangeColumn, RemoveColumn, Retyped};
pub use conflicts::ChangeConflicts;
pub use dealing::Assign;
pub use decisions::Decide;
pub use documents::{AddDocument, MaskDocument, RemoveDocument, SetMaskWords};
pub use email_invitations::{Addressee, InviteByEmail};
pub use erasing::EraseMember;
pub use events::PostEvents;
pub use import::Import;
pub use invitations::{Invite, IssueAccessLink, IssueCode, RedeemCode, RevokeInvitation};
pub use lesson::ChangeLesson;
pub use members::{Join, Joined, RemoveMember, SetPreference, SetRole, SignOut};
pub use notes::SaveInsight;
pub use posts::AddPost;
pub use review_import::ImportReviews;
pub use rounds::{ChangeRound, Discuss, StartRound};
pub use row_erasing::EraseRow;
pub use scheduled::{DoScheduledWork, ScheduledWork, SetRetention};
pub use table::ReplaceTable;

// These arrive only as messages on a socket.
pub(crate) use admin::{Configure, Gather};
pub(crate) use events::RecordStep;
pub(crate) use lesson::EditDraft;
pub(crate) use notes::{EditBoard, RemoveInsight};
pub(crate) use reviews::EditReview;
