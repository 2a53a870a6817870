//! A member's edits to their own reviews.

use std::collections::BTreeSet;

use sightline_shared::ids::{ItemId, MemberId};
use sightline_shared::review::{ConflictSource, PartKey, ReviewPart};

use super::dealing::replace_readers;
use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::records::{Changed, Record};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

/// A change to one part of the caller's own review. One that is stored already changes nothing.
pub struct EditReview {
    pub key: PartKey,
    pub edition: u32,
    pub change: Vec<u8>,
}

impl Command for EditReview {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (by, reviews, record) = (context.permissions, &workspace.reviews, &workspace.record);
        let row = record
            .erased_rows
            .place(self.key.row, self.edition, record.summary.edition);
        let (member, row) = (by.joined()?, row.ok_or(Error::OldEdition)?);
        let key = PartKey { row, ..self.key };
        workspace.full.table.check_row(row)?;
        let Some(edited) = reviews
            .documents
            .get(key, member)?
            .with_edit(&self.change)?
        else {
            return Plan::append([], ());
        };
        if !workspace.committee.open_round(Some(key.round))?.admits(row) {
            return Err(Error::NotInRound(workspace.row_name(by, row)));
        }
        // Keystrokes can arrive after the member's own declaration. They are kept, and set aside with the rest.
        if workspace.conflict(row, member) != Some(ConflictSource::Member) {
            workspace.require_no_conflict(by, row)?;
        }
        let (before, after) = (reviews.part(key, member), edited.value());
        let mut records = reviews.records_for((key, member), self.change, &after, Some(edited))?;
        records.extend(score_change(
            workspace,
            &context,
            (key, member),
            &before,
            &after,
        ));
        if key.item == ItemId::OVERALL && before.conflict != after.conflict {
            records.push(context.log(
                workspace,
                Some(row),
                Changed::Conflict {
                    member,
                    is_declared: after.conflict,
                },
            ));
            let declared = BTreeSet::from_iter(after.conflict.then_some((row, member)));
            records.extend(replace_readers(workspace, &declared));
        }
        Plan::append(records, ())
    }
}

/// Returns the line of history for a changed score, if it has changed.
pub(super) fn score_change(
    workspace: &Workspace,
    context: &Context,
    (key, member): (PartKey, MemberId),
    before: &ReviewPart,
    after: &ReviewPart,
) -> Option<Record> {
    let what = Changed::Score {
        member,
        item: key.item,
        from: before.rating,
        to: after.rating,
        was_independent: workspace.record.privacy.independent,
    };
    (before.rating != after.rating).then(|| context.log(workspace, Some(key.row), what))
}
