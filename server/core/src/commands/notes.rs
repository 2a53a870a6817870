//! Saving and removing insights, and editing their shared notes.

use std::sync::Arc;

use sightline_shared::claim::check_length;
use sightline_shared::crdt::{BadChange, Board, MAX_NOTE_CHARS};
use sightline_shared::ids::{InsightId, MemberId, PostId};
use sightline_shared::insight::{Insight, PortableInsight};
use sightline_shared::post::{Content, Remark};
use sightline_shared::table::Table;

use super::posts::require_author;
use crate::error::Result;
use crate::insights;
use crate::permissions::Requirement;
use crate::records::Record;
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

/// A member's edits to one note make news no more often than this.
const NOTE_NEWS_INTERVAL_MS: i64 = 10 * 60_000;

fn check_note(note: &str) -> Result<()> {
    Ok(check_length("a note", note, MAX_NOTE_CHARS)?)
}

/// Validates the first change of a board, whoever made it, and returns the records that store it.
fn begin_board(
    workspace: &Workspace,
    context: &Context,
    id: InsightId,
    first: Vec<u8>,
) -> Result<[Record; 2]> {
    workspace.boards.check_room()?;
    let (board, author) = (Board::open(&first)?, context.permissions.joined()?);
    let insight = board.insight();
    if insight.author != author {
        return Err(BadChange::Forged.into());
    }
    insight.check(context.table(workspace))?;
    if let Some(blind) = &workspace.blind
        && workspace.record.is_blind_work(insight.hidden_columns)
    {
        insight.check(&blind.table)?;
    }
    check_note(&board.note())?;
    let saved = context.post(
        workspace,
        PostId(rand::random()),
        Content::Finding(id, Remark::Saved),
    )?;
    Ok([Record::Board(id, author, first), saved])
}

/// Returns the post that tells others of an edit to a note, unless a recent one has told them.
fn news_of_edit(workspace: &Workspace, context: &Context, id: InsightId) -> Result<Option<Record>> {
    let is_told = workspace
        .posts
        .after(context.now_ms - NOTE_NEWS_INTERVAL_MS)
        .any(|post| {
            Some(post.author) == context.permissions.member
                && post.content == Content::Finding(id, Remark::Noted)
        });
    (!is_told)
        .then(|| {
            context.post(
                workspace,
                PostId(rand::random()),
                Content::Finding(id, Remark::Noted),
            )
        })
        .transpose()
}

/// A browser's change to a board: the first, which saves the insight, or an edit of its note.
pub struct EditBoard {
    pub id: InsightId,
    pub edition: u32,
    pub change: Vec<u8>,
}

impl Command for EditBoard {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (Self { id, change, .. }, by) = (&self, context.permissions);
        workspace.require_edition(self.edition)?;
        let is_unused = workspace.boards.get(*id).is_none() && !workspace.boards.is_removed(*id);
        if is_unused && Board::is_first_change(change) {
            return Plan::append(begin_board(workspace, &context, *id, self.change)?, ());
        }
        let sender = by.joined()?;
        if !workspace.shown_board(by, *id)?.check_edit(sender, change)? {
            return Plan::append([], ());
        }
        let news = news_of_edit(workspace, &context, *id)?;
        Plan::append(
            [Record::Board(self.id, sender, self.change)]
                .into_iter()
                .chain(news),
            (),
        )
    }
}

/// Saves an insight that a script has posted, or that was exported from another table.
pub struct SaveInsight {
    insight: Insight,
    note: String,
    table: Arc<Table>,
}

impl SaveInsight {
    /// Finds the insight's rows in the caller's table, which can take seconds.
    pub fn new(table: Arc<Table>, portable: PortableInsight) -> Result<Self> {
        check_note(&portable.note)?;
        Ok(Self {
            note: portable.note.clone(),
            // The author is set once the caller has been authorized.
            insight: insights::resolve(&table, MemberId(0), portable)?,
            table,
        })
    }
}

impl Command for SaveInsight {
    type Output = InsightId;
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<InsightId>> {
        context.require_table(workspace, &self.table)?;
        let by = context.permissions;
        let insight = Insight {
            author: by.joined()?,
            hidden_columns: workspace.record.privacy.hidden_columns(by.visibility),
            ..self.insight
        };
        let (id, first) = (
            InsightId(rand::random()),
            Board::first_change(&insight, &self.note)?,
        );
        Plan::append(begin_board(workspace, &context, id, first)?, id)
    }
}

pub struct RemoveInsight(pub InsightId);

impl Command for RemoveInsight {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let by = context.permissions;
        let author = workspace.shown_board(by, self.0)?.board.insight().author;
        require_author(by, author, "remove someone else's finding")?;
        Plan::append([Record::RemoveBoard(self.0)], ())
    }
}
