//! Erasing a member.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use sightline_shared::administration::AuditAction;
use sightline_shared::awareness::ANONYMOUS;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::post::{Content, Post, Remark};

use super::members::other_member;
use crate::error::Result;
use crate::permissions::Requirement;
use crate::records::{ColumnEdit, Record, WorkspaceRecord, file_columns, read_steps};
use crate::request::{Command, Context, NewLog, Plan};
use crate::state::{Workspace, with_new_ids};

/// Removes a member and all their work from the disk. What they typed into other people's notes
/// stays there as plain text that is no longer theirs.
pub struct EraseMember(pub MemberId);

const ERASE: &str = "erase someone's record";

impl Command for EraseMember {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator(ERASE);

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let Self(erased) = self;
        other_member(workspace, &context, erased, ERASE)?;
        let write = move |workspace: &Workspace, log: &mut NewLog| {
            let record = record_without(erased, workspace, log)?;
            let touched = || {
                workspace
                    .boards
                    .all()
                    .iter()
                    .filter(|stored| stored.is_written_by(erased))
            };
            let new_ids =
                HashMap::from_iter(touched().map(|stored| (stored.id, InsightId(rand::random()))));
            let records = workspace.to_records();
            log.extend(
                records.filter_map(|old| without(erased, workspace, (&record, &new_ids), old)),
            )?;
            for stored in touched() {
                match stored.board.insight() {
                    insight if insight.author == erased => log.add(Record::RemoveBoard(stored.id)),
                    insight => log.extend(stored.recreate(new_ids[&stored.id], insight)?),
                }?;
            }
            for stored in read_steps(&*context.source, 0) {
                let (received_at, step) = stored?;
                if step.author != erased {
                    log.add(Record::Step(received_at, step.into()))?;
                }
            }
            log.add(context.audit(AuditAction::MemberErased, "").into())
        };
        Ok(Plan::Rewrite {
            is_erasure: true,
            write: Box::new(write),
        })
    }
}

/// Returns the workspace's record after an erasure. The member's calculated columns stay without an
/// author, for which the table is written again.
fn record_without(
    erased: MemberId,
    workspace: &Workspace,
    log: &mut NewLog,
) -> Result<WorkspaceRecord> {
    let mut record = workspace.record.clone();
    record.erasures += 1;
    let (edits, old) = (&mut record.columns, &workspace.full.table);
    for calculation in edits
        .edits
        .iter_mut()
        .filter_map(ColumnEdit::calculation_mut)
    {
        calculation.author.take_if(|author| *author == erased);
    }
    if *edits != workspace.record.columns {
        edits.revision = edits.revision.wrapping_add(1);
        let (table, _) = edits.calculate(file_columns(old)?, Some(old), &BTreeSet::new())?;
        log.write_table(&record.table_file(), &table)?;
    }
    Ok(record)
}

/// Returns what is left of a record without the erased member. Every kind is named, so that a new
/// kind cannot be forgotten here.
fn without(
    erased: MemberId,
    workspace: &Workspace,
    (new, new_ids): (&WorkspaceRecord, &HashMap<InsightId, InsightId>),
    mut record: Record,
) -> Option<Record> {
    let is_theirs = match &mut record {
        Record::Member(id, member) => {
            *member = member.clone().without_fresh_start();
            *id == erased
        }
        Record::Grant(_, grant) => grant.member() == Some(erased),
        Record::Step(_, step) => step.author == erased,
        Record::Board(id, ..) => workspace.boards.get(*id)?.is_written_by(erased),
        Record::Review(_, by, _) | Record::ReviewValue(_, by, _) | Record::Draft(_, by, _) => {
            *by == erased
        }
        Record::Post(post) => {
            let mut left = post_without(erased, workspace, Post::clone(post))?;
            with_new_ids(&mut left.content, new_ids);
            return Some(Record::Post(Arc::new(left)));
        }
        Record::Committee(record) => {
            return record
                .clone()
                .with_members(|member| member != erased)
                .map(Record::from);
        }
        Record::Audit(entry) => {
            entry.forget(erased);
            false
        }
        Record::Workspace(record) => {
            **record = new.clone();
            false
        }
        Record::Settings(_)
        | Record::Lesson(_)
        | Record::RemoveGrant(_)
        | Record::RemoveBoard(_)
        | Record::Picture(_)
        | Record::RemovePicture(_) => false,
    };
    (!is_theirs).then_some(record)
}

/// Returns what is left of a post. The erased member's marks and decisions on findings stay, under no name.
fn post_without(erased: MemberId, workspace: &Workspace, mut post: Post) -> Option<Post> {
    let is_author = post.author == erased;
    let goes = match &mut post.content {
        Content::Answer(..) | Content::Read(_) => is_author,
        Content::Hint { to, .. } => is_author || *to == Some(erased),
        Content::Feedback { answer, .. } | Content::Share { answer, .. } => {
            workspace.posts.answered(*answer)?.1 == erased
        }
        Content::Finding(id, _) if workspace.boards.get(*id)?.board.insight().author == erased => {
            true
        }
        Content::Finding(_, Remark::Saved | Remark::Noted) => is_author,
        Content::Finding(_, Remark::Reply { mentions, .. }) => {
            mentions.retain(|&member| member != erased);
            is_author
        }
        Content::Finding(_, Remark::Owner(owner)) => {
            owner.take_if(|owner| *owner == erased);
            false
        }
        Content::Finding(_, Remark::Status(_) | Remark::Title(_))
        | Content::Arrangement(_)
        | Content::Withdraw(_) => false,
    };
    post.author = if is_author { ANONYMOUS } else { post.author };
    (!goes).then_some(post)
}
