//! Everything that can be asked of a workspace. Each answer holds only what its caller may see.

mod contents;
mod exports;
mod reports;

pub use contents::{
    GetInsight, GetOriginal, GetPicture, GetSession, GetTable, ListInvitations, MayUpload,
    Precheck, StoredFile, TableFile,
};
pub use exports::{ExportHistory, ExportOwnRecord, ExportWorkspace, OwnRecord};
pub(crate) use reports::MissedRows;
pub use reports::{AttentionMap, PrepareReport, PrintableReport, Report, Shortlist};
