//! A workspace's audit log, with its members' names.

use sightline_shared::administration::{AuditLine, audit_time};

use crate::error::Result;
use crate::permissions::Requirement;
use crate::records::{Actor, AuditEntry};
use crate::request::{Context, Query};
use crate::state::Workspace;

pub struct GetAuditLog;

impl Query for GetAuditLog {
    type Output = Vec<AuditLine>;
    const REQUIREMENT: Requirement = Requirement::Facilitator("read the audit log");

    fn answer(self, workspace: &mut Workspace, _: Context) -> Result<Vec<AuditLine>> {
        let name = |id| match workspace.member(id) {
            Ok(_) => workspace.labelled_name(id),
            Err(_) => "A former member".to_owned(),
        };
        let line = |entry: &AuditEntry| AuditLine {
            at: audit_time(entry.at),
            by: match &entry.by {
                Actor::Member(id) => name(*id),
                Actor::Steward(name) => name.clone(),
                Actor::Server => "The server".to_owned(),
            },
            action: entry.action,
            member: entry.member.map(name),
            detail: entry.detail.clone(),
            address: None,
        };
        Ok(workspace.audit.iter().map(line).collect())
    }
}
