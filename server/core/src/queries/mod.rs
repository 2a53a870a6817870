//! Everything that can be asked of a workspace. Each answer holds only what its caller may see.

mod applications;
mod audit;
mod columns;
mod contents;
mod exports;
mod fairness;
mod lesson;
mod relations;
mod reports;
mod reviews;
mod row_export;
mod search;

pub use applications::{DocumentText, GetDocument, GetDocumentText, GetPage, GetRow, PageToRender};
pub use audit::GetAuditLog;
pub use columns::{ColumnFile, GetColumnFile, preview_formula};
pub use contents::{
    GetInsight, GetOriginal, GetPicture, GetSession, GetTable, ListInvitations, MayUpload,
    Precheck, StoredFile, TableFile,
};
pub use exports::{ExportBlankCopy, ExportHistory, ExportOwnRecord, ExportWorkspace, OwnRecord};
pub use fairness::{GetFairness, GetImpact, GetRatings};
pub use lesson::{GetFindings, GetLesson, GetNews, Gradebook};
pub use relations::GetRelations;
pub(crate) use reports::MissedRows;
pub use reports::{AttentionMap, PrepareReport, PrintableReport, Report};
pub use reviews::{ExportReviews, GetRanking, GetReviews, PrintableRecord, Shortlist};
pub use row_export::{ExportRow, RowExport};
pub use search::{GetTexts, MaskingReview, ReviewMasking, Texts};
