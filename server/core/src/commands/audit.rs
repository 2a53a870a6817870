//! Adding to the audit log what changes nothing else, such as a download.

use sightline_shared::administration::AuditAction;

use crate::error::Result;
use crate::permissions::Requirement;
use crate::records::{AuditEntry, Record};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

/// The same entry again within this time gets no entry of its own.
const REPEAT_MS: i64 = 60_000;
/// Pages load again for many reasons, so one person's visits get one entry in this time.
const VISIT_MS: i64 = 12 * 3_600_000;

/// Notes that the caller has done something. The text must name nothing in the table.
pub struct Audit(pub AuditAction, pub String);

impl Command for Audit {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        Plan::append(
            unless_repeated(workspace, context.audit(self.0, self.1)),
            (),
        )
    }
}

/// Returns an entry as a record, unless the log has just had the same.
pub(super) fn unless_repeated(workspace: &Workspace, entry: AuditEntry) -> Option<Record> {
    let is_visit = entry.action == AuditAction::Opened;
    let since = entry.at - if is_visit { VISIT_MS } else { REPEAT_MS };
    let is_same = |earlier: &AuditEntry| match earlier.action {
        AuditAction::Joined if is_visit => earlier.by == entry.by,
        _ => {
            AuditEntry {
                at: entry.at,
                ..earlier.clone()
            } == entry
        }
    };
    let mut recent = workspace
        .audit
        .iter()
        .rev()
        .take_while(|earlier| earlier.at > since);
    (!recent.any(is_same)).then(|| entry.into())
}
