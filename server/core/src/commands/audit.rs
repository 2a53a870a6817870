//! Adding to the audit log what changes nothing else, such as a download or a restore.

use sightline_shared::administration::AuditAction;

use sightline_shared::figures::counted;
use sightline_shared::protocol::Role;

use crate::error::Result;
use crate::permissions::Requirement;
use crate::records::{AuditEntry, Record};
use crate::request::{Command, Context, Plan, Query};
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
        let entry = context.audit(self.0, self.1);
        // What a facilitator downloads can differ from one moment to the next, as after a reveal.
        if entry.action == AuditAction::Exported && context.permissions.role == Role::Facilitator {
            return Plan::append([entry.into()], ());
        }
        Plan::append(unless_repeated(workspace, entry), ())
    }
}

/// A workspace's audit log, kept while the workspace is replaced by an earlier state of itself.
#[derive(Default)]
pub struct KeptAuditLog(Vec<AuditEntry>);

pub struct KeepAuditLog;

impl Query for KeepAuditLog {
    type Output = KeptAuditLog;
    const REQUIREMENT: Requirement = Requirement::Steward("restore it");

    fn answer(self, workspace: &mut Workspace, _: Context) -> Result<KeptAuditLog> {
        Ok(KeptAuditLog(workspace.audit.clone()))
    }
}

/// Notes that the workspace has been restored, after the entries that the restore has undone.
pub struct NoteRestore {
    pub backup: String,
    pub log: KeptAuditLog,
}

impl Command for NoteRestore {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Steward("restore it");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let known =
            std::collections::HashSet::<_>::from_iter(workspace.audit.iter().map(|entry| entry.at));
        let undone = Vec::from_iter(
            self.log
                .0
                .into_iter()
                .filter(|entry| !known.contains(&entry.at)),
        );
        let detail = format!(
            "from {}, which undoes the changes among the {} above",
            self.backup,
            counted(undone.len(), "line")
        );
        let entries = undone
            .into_iter()
            .chain([context.audit(AuditAction::WorkspaceRestored, detail)]);
        Plan::append(entries.map(Record::from), ())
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
