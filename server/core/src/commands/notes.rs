//! Saving and removing insights, and editing their shared notes.

use std::sync::Arc;

use sightline_shared::crdt::{BadChange, Board, MAX_NOTE_CHARS};
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::insight::{Insight, PortableInsight};
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::insights;
use crate::permissions::Requirement;
use crate::records::Record;
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

fn check_note(note: &str) -> Result<()> {
    if note.chars().count() > MAX_NOTE_CHARS {
        let limit = format!("a note has at most {MAX_NOTE_CHARS} characters");
        return Err(Error::Invalid(limit));
    }
    Ok(())
}

/// Validates the first change of a board, whoever made it, and returns the record that stores it.
fn begin_board(
    workspace: &Workspace,
    context: &Context,
    id: InsightId,
    first: Vec<u8>,
) -> Result<Record> {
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
    Ok(Record::Board(id, author, first))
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
            return Plan::append([begin_board(workspace, &context, *id, self.change)?], ());
        }
        let sender = by.joined()?;
        let is_new = workspace.shown_board(by, *id)?.check_edit(sender, change)?;
        Plan::append(
            is_new.then_some(Record::Board(self.id, sender, self.change)),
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
        Plan::append([begin_board(workspace, &context, id, first)?], id)
    }
}

pub struct RemoveInsight(pub InsightId);

impl Command for RemoveInsight {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let by = context.permissions;
        if by.member != Some(workspace.shown_board(by, self.0)?.board.insight().author) {
            by.require_facilitator("remove someone else's insight")?;
        }
        Plan::append([Record::RemoveBoard(self.0)], ())
    }
}
