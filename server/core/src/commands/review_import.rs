//! Storing reviews that were written somewhere else.

use std::collections::HashMap;
use std::sync::Arc;

use sightline_shared::form::Form;
use sightline_shared::ids::{ItemId, RoundId};
use sightline_shared::protocol::{Origin, Role};
use sightline_shared::review::{PartKey, ReviewPart};
use sightline_shared::round::Round;
use sightline_shared::table::Table;

use super::reviews::score_change;
use crate::error::{Error, Result, check_limit};
use crate::files::ReviewFile;
use crate::permissions::Requirement;
use crate::records::{Changed, CommitteeRecord, MemberRecord, Record};
use crate::request::{Command, Context, Plan};
use crate::state::{MAX_MEMBERS, Workspace, imported_member};

/// Stores a file's reviews, all or none, in place of those of the same row and member. It outputs how
/// many there were. Reviewers who are not members yet are added, and labelled as imported.
pub struct ImportReviews {
    pub round: Option<RoundId>,
    pub file: ReviewFile,
    /// The table in which the rows were looked up.
    pub table: Arc<Table>,
    /// If the file's columns have to make the form, whether the lowest score is the best.
    pub is_low_best: bool,
}

impl Command for ImportReviews {
    type Output = usize;
    const REQUIREMENT: Requirement = Requirement::Steward("import reviews");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<usize>> {
        let by = context.permissions;
        by.require_facilitator("import reviews")?;
        workspace.require_open()?;
        context.require_table(workspace, &self.table)?;
        let (state, mut records) = (
            workspace.committee.open_round(self.round)?,
            Vec::<Record>::new(),
        );
        let mut form = state.round.form.clone();
        if form == Form::default() && workspace.reviews.of_round(state.id).next().is_none() {
            form = self.file.infer_form(self.is_low_best)?;
            records.push(
                CommitteeRecord::Round(
                    state.id,
                    Round {
                        form: form.clone(),
                        ..state.round.clone()
                    },
                )
                .into(),
            );
        }
        let lines = self.file.reviews(&form)?;
        let mut ids: HashMap<_, _> = workspace
            .members
            .iter()
            .map(|(&id, of)| (of.record.name.to_lowercase(), id))
            .collect();
        let count = lines.len();
        for line in lines {
            let row = line.row;
            workspace.require_no_conflict(by, row)?;
            if !state.admits(row) {
                return Err(Error::NotInRound(workspace.row_name(by, row)));
            }
            let member = *ids.entry(line.member.to_lowercase()).or_insert_with(|| {
                let id = imported_member(&line.member);
                records.push(Record::Member(
                    id,
                    MemberRecord::new(
                        line.member.clone(),
                        Role::Member,
                        Origin::Imported,
                        context.now_ms,
                    ),
                ));
                id
            });
            check_limit(ids.len(), MAX_MEMBERS, "members")?;
            let items = form
                .items
                .iter()
                .map(|item| item.id)
                .filter(|&id| id != ItemId::OVERALL);
            for item in items.chain([ItemId::OVERALL]) {
                let key = PartKey {
                    round: state.id,
                    row,
                    item,
                };
                let before = workspace.reviews.part(key, member);
                let after = ReviewPart {
                    conflict: before.conflict,
                    ..line.review.part(item).clone()
                };
                records.extend(workspace.reviews.write(key, member, &after)?);
                records.extend(before.rating.and_then(|_| {
                    score_change(workspace, &context, (key, member), &before, &after)
                }));
            }
            records
                .extend(line.seconds.map(|seconds| {
                    CommitteeRecord::Seconds(state.id, row, member, seconds).into()
                }));
        }
        records.push(context.log(workspace, None, Changed::Imported { reviews: count }));
        Plan::append(records, count)
    }
}
