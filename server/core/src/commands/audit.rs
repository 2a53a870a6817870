//! Adding to the audit log what changes nothing else, such as a download.

use sightline_shared::administration::AuditAction;

use crate::error::Result;
use crate::permissions::Requirement;
use crate::records::AuditEntry;
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

/// The same download again within this time gets no entry of its own.
const REPEAT_MS: i64 = 60_000;
/// Pages load again for many reasons, so one person's visits get one entry in this time.
const VISIT_MS: i64 = 12 * 3_600_000;

/// Notes that the caller has done something. The text must name nothing in the table.
pub struct Audit(pub AuditAction, pub String);

impl Command for Audit {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let entry = context.audit(self.0, self.1);
        let (since, is_visit) = match entry.action {
            AuditAction::Opened => (entry.at - VISIT_MS, true),
            _ => (entry.at - REPEAT_MS, false),
        };
        let is_same = |earlier: &AuditEntry| {
            earlier.by == entry.by
                && (earlier.action == entry.action && earlier.detail == entry.detail
                    || is_visit && earlier.action == AuditAction::Joined)
        };
        let is_repeat = workspace
            .audit
            .iter()
            .rev()
            .take_while(|earlier| earlier.at > since)
            .any(is_same);
        Plan::append((!is_repeat).then(|| entry.into()), ())
    }
}
