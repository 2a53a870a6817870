//! Setting a round up, starting the next, and leading its meeting.

use std::collections::BTreeSet;

use sightline_shared::ids::{RoundId, RowId};
use sightline_shared::privacy::Privacy;
use sightline_shared::review::ConflictSource;
use sightline_shared::round::{Frozen, MAX_ROUNDS, NextRound, Round, RoundChange};

use super::admin::privacy_records;
use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::records::{Changed, CommitteeRecord, Record};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

pub struct ChangeRound(pub RoundChange);

impl Command for ChangeRound {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("change a round");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (Self(change), state, mut records) = (self, workspace.committee.current(), Vec::new());
        let old = state.round.clone();
        let round = Round {
            name: change.name.map_or(old.name, |name| name.trim().to_owned()),
            form: change.form.unwrap_or(old.form),
            due: change.due.or(old.due).filter(|due| !due.is_empty()),
            places: change.places.or(old.places).filter(|&places| places > 0),
            is_adjusted: change.is_adjusted.unwrap_or(old.is_adjusted),
            decisions: change.decisions.unwrap_or(old.decisions),
            frozen: None,
        };
        round.check()?;
        if let Some(made) = state
            .decisions
            .values()
            .find(|made| !round.decisions.contains(&made.name))
        {
            return Err(Error::Invalid(format!(
                "“{}” has been decided for some rows, so it stays on the list. Change those first",
                made.name
            )));
        }
        if round.form != state.round.form {
            records.push(context.log(workspace, None, Changed::Form));
        }
        records.push(CommitteeRecord::Round(state.id, round).into());
        if !(change.add.is_empty() && change.remove.is_empty()) {
            records.extend(change_pool(
                workspace,
                &context,
                &change.add,
                &change.remove,
            )?);
        }
        Plan::append(records, ())
    }
}

fn change_pool(
    workspace: &Workspace,
    context: &Context,
    add: &[RowId],
    remove: &[RowId],
) -> Result<Vec<Record>> {
    let state = workspace.committee.current();
    let Some(pool) = &state.pool else {
        return Err(Error::Invalid(
            "the first round has the pool of the workspace's settings. Narrow that instead"
                .to_owned(),
        ));
    };
    let (mut pool, mut records) = (BTreeSet::from_iter(pool.iter().copied()), Vec::new());
    for (&row, is_added) in add
        .iter()
        .map(|row| (row, true))
        .chain(remove.iter().map(|row| (row, false)))
    {
        workspace.require_no_conflict(context.permissions, row)?;
        let has_changed = if is_added {
            pool.insert(row)
        } else {
            pool.remove(&row)
        };
        records.extend(
            has_changed.then(|| context.log(workspace, Some(row), Changed::Pool { is_added })),
        );
    }
    records.push(CommitteeRecord::Pool(state.id, pool.into_iter().collect()).into());
    Ok(records)
}

/// Freezes the current round, and starts the next with some of the rows.
pub struct StartRound(pub NextRound);

impl Command for StartRound {
    type Output = RoundId;
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("start a round");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<RoundId>> {
        let (Self(next), last, before) = (
            self,
            workspace.committee.current(),
            &workspace.record.privacy,
        );
        let ending = next
            .after
            .map(|number| RoundId::at(number.clamp(1, MAX_ROUNDS + 1) - 1));
        workspace.committee.open_round(ending)?;
        check_limit(last.id.number() + 1, MAX_ROUNDS, "rounds")?;
        let (id, rows) = (
            RoundId::at(last.id.index() + 1),
            BTreeSet::from_iter(next.rows),
        );
        if rows.is_empty() {
            return Err(Error::Invalid("a round needs at least one row".to_owned()));
        }
        rows.iter()
            .try_for_each(|&row| workspace.require_no_conflict(context.permissions, row))?;
        let mut round = Round {
            form: next.form.unwrap_or_else(|| last.round.form.clone()),
            due: next.due.filter(|due| !due.is_empty()),
            ..Round::numbered(id)
        };
        round.name = next.name.map_or(round.name, |name| name.trim().to_owned());
        round.check()?;

        // A member's own declaration is part of a review that is about to freeze, so it becomes a record.
        let (conflicts, mut declared) =
            (workspace.conflicts(), workspace.committee.declared.clone());
        let own = conflicts
            .iter()
            .filter(|conflict| conflict.2 == ConflictSource::Member);
        declared
            .rows
            .extend(own.map(|&(row, member, _)| (row, member)));
        let frozen = Some(Frozen {
            at: context.now_ms,
            privacy: before.clone(),
        });
        let mut records = Vec::from_iter(
            [
                CommitteeRecord::Round(
                    last.id,
                    Round {
                        frozen,
                        ..last.round.clone()
                    },
                ),
                CommitteeRecord::Pool(last.id, workspace.pool(last)),
                CommitteeRecord::SetAside(
                    last.id,
                    conflicts
                        .iter()
                        .map(|&(row, member, _)| (row, member))
                        .collect(),
                ),
                CommitteeRecord::Conflicts(declared),
                CommitteeRecord::Meeting(None),
                CommitteeRecord::Round(id, round),
                CommitteeRecord::Pool(id, rows.iter().copied().collect()),
            ]
            .map(Record::from),
        );
        let privacy = Privacy {
            independent: next.independent.unwrap_or(true),
            hidden: next.hidden.unwrap_or_else(|| before.hidden.clone()),
            ..before.clone()
        };
        records.push(context.log_in(id, None, Changed::Started { rows: rows.len() }));
        records.extend(privacy_records(workspace, &context, id, privacy)?);
        Plan::append(records, id)
    }
}

/// Takes the meeting to a row, or ends it.
pub struct Discuss(pub Option<RowId>);

impl Command for Discuss {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("lead the meeting");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        if let Some(row) = self.0 {
            workspace.require_no_conflict(context.permissions, row)?;
            if workspace.record.privacy.independent {
                return Err(Error::Invalid(
                    "reveal the reviews before the meeting".to_owned(),
                ));
            }
        }
        Plan::append([CommitteeRecord::Meeting(self.0).into()], ())
    }
}
