//! Queries that capture a workspace, or a part of it, for another thread to write out.

use std::io::Write;

use serde_json::{Value, json};
use sightline_shared::privacy::Others;
use sightline_shared::settings;

use crate::error::Result;
use crate::permissions::Requirement;
use crate::portable::{Export, History};
use crate::request::{Context, Query};
use crate::state::Workspace;

/// The export holds everyone's work, whatever the workspace's privacy.
pub struct ExportWorkspace;

impl Query for ExportWorkspace {
    type Output = Export;
    const REQUIREMENT: Requirement = Requirement::Steward("export all of it");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Export> {
        Ok(Export::new(workspace, &context))
    }
}

pub struct ExportHistory;

impl Query for ExportHistory {
    type Output = History;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<History> {
        Ok(History::new(workspace, context.permissions, &context))
    }
}

pub struct ExportOwnRecord;

/// Everything that is recorded about one member.
pub struct OwnRecord {
    without_events: Value,
    history: History,
}

impl Query for ExportOwnRecord {
    type Output = OwnRecord;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<OwnRecord> {
        let (mut by, me) = (context.permissions, context.permissions.joined()?);
        let reviews = workspace.reviews.all().filter(|(_, of, _)| *of == me);
        let reviews = reviews.map(|(row, _, review)| json!({ "row": row, "opinion": review }));
        let boards = workspace.shown_boards(by).filter(|of| of.is_written_by(me));
        let insights =
            boards.map(|of| json!({ "insight": of.board.insight(), "note": of.board.note() }));
        let mut member = workspace.member(me)?.clone();
        let targets = &mut member.preferences.targets;
        *targets = settings::fitting(targets, context.table(workspace));
        let without_events = json!({
            "member": member,
            "opinions": Vec::from_iter(reviews),
            "queue": workspace.reviews.queues().get(&me),
            "insights": Vec::from_iter(insights),
        });
        by.visibility.others = Others::Nothing;
        Ok(OwnRecord {
            without_events,
            history: History::new(workspace, by, &context),
        })
    }
}

impl OwnRecord {
    pub fn workspace_name(&self) -> &str {
        self.history.workspace_name()
    }

    /// Writes the record as one JSON object.
    pub fn write(self, mut out: impl Write) -> Result<()> {
        let (mut record, mut lines) = (self.without_events, Vec::new());
        self.history.write_events(&mut lines)?;
        let events = serde_json::Deserializer::from_slice(&lines).into_iter::<Value>();
        record["events"] = events.flatten().collect();
        Ok(writeln!(out, "{record:#}").and_then(|()| out.flush())?)
    }
}
