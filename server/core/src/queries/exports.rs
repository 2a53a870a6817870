//! Queries that capture a workspace, or a part of it, for another thread to write out.

use std::io::Write;
use std::sync::Arc;

use serde_json::{Value, json};
use sightline_shared::post::{Content, Post};
use sightline_shared::privacy::Others;
use sightline_shared::review::PartKey;
use sightline_shared::settings;

use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::portable::{Export, History};
use crate::records::{Actor, Change, Changed};
use crate::request::{Context, Query};
use crate::state::Workspace;

/// The export holds everyone's work, whatever the workspace's privacy.
pub struct ExportWorkspace;

impl Query for ExportWorkspace {
    type Output = Export;
    const REQUIREMENT: Requirement = Requirement::Steward("export all of it");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Export> {
        let own = workspace
            .conflicts()
            .into_iter()
            .find(|conflict| Some(conflict.1) == context.permissions.member);
        if let Some((row, ..)) = own {
            let row = workspace.row_name(context.permissions, row);
            return Err(Error::ConflictOfInterest(format!(
                "{row}, whose reviews the export would hold. Ask the administrator for it"
            )));
        }
        Export::new(workspace, &context)
    }
}

/// Exports the table, the settings, the first round's form and the lesson, without people or their work.
pub struct ExportBlankCopy;

impl Query for ExportBlankCopy {
    type Output = Export;
    const REQUIREMENT: Requirement = Requirement::Facilitator("export the lesson");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Export> {
        Export::blank(workspace, &context)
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
        let parts = workspace.reviews.parts().filter(|(_, of, _)| *of == me);
        let reviews = parts.map(|(key, _, part)| {
            let mut line = json!({ "row": key.row, "opinion": part });
            if key != PartKey::first(key.row) {
                let item = workspace
                    .committee
                    .round(Some(key.round))
                    .ok()
                    .and_then(|state| state.round.form.item(key.item));
                (line["round"], line["item"]) = (
                    key.round.number().into(),
                    item.map(|item| item.name.clone()).into(),
                );
            }
            line
        });
        let is_own_score =
            |change: &&Change| matches!(change.what, Changed::Score { member, .. } if member == me);
        let state = workspace.committee.current();
        let boards = workspace.shown_boards(by).filter(|of| of.is_written_by(me));
        let insights = boards
            .map(|of| json!({ "insight": workspace.titled_insight(of), "note": of.board.note() }));
        // Feedback and hints are about the member, though someone else wrote them.
        let posts = workspace.shown_posts(by);
        let is_own = |post: &&Arc<Post>| {
            post.author == me
                || match post.content {
                    Content::Feedback { answer, .. } => posts
                        .answered(answer)
                        .is_some_and(|(_, student)| student == me),
                    Content::Hint { to, .. } => to == Some(me),
                    _ => false,
                }
        };
        let mut drafts = workspace.drafts.texts(|member| member == me)?;
        drafts.sort();
        let drafts = drafts
            .into_iter()
            .map(|(question, _, text)| json!({ "question": question, "text": text }));
        let mut member = workspace.member(me)?.clone();
        let targets = &mut member.preferences.targets;
        *targets = settings::fitting(targets, context.table(workspace));
        let without_events = json!({
            "member": member,
            "opinions": Vec::from_iter(reviews),
            "score_changes": Vec::from_iter(workspace.committee.changes.iter().filter(is_own_score)),
            "queue": state.assignment.queues.contains_key(&me).then(|| workspace.queue(state, me)),
            "insights": Vec::from_iter(insights),
            "posts": Vec::from_iter(posts.all().filter(is_own)),
            "drafts": Vec::from_iter(drafts),
            "audit": Vec::from_iter(workspace.audit.iter().filter(|entry| entry.by == Actor::Member(me))
                .map(|entry| json!({ "at": entry.at, "action": entry.action }))),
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
