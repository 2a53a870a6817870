//! A facilitator's decisions on rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use sightline_shared::ids::{RoundId, RowId};
use sightline_shared::round::{Decision, MAX_REASON_CHARS};
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::records::{Changed, CommitteeRecord};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

/// Makes or takes back decisions, all or none, and outputs how many rows they were for.
pub struct Decide {
    pub round: Option<RoundId>,
    pub decisions: BTreeMap<RowId, Option<Decision>>,
    /// The table in which the rows were looked up.
    pub table: Arc<Table>,
}

impl Command for Decide {
    type Output = usize;
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("decide");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<usize>> {
        context.require_table(workspace, &self.table)?;
        let (state, by, count) = (
            workspace.committee.open_round(self.round)?,
            context.permissions,
            self.decisions.len(),
        );
        let (mut round, mut records) = (state.round.clone(), Vec::new());
        let mut is_first = state.decisions.is_empty();
        for (row, mut decision) in self.decisions {
            workspace.require_no_conflict(by, row)?;
            if !state.admits(row) {
                return Err(Error::NotInRound(workspace.row_name(by, row)));
            }
            if let Some(Decision { name, reason }) = &mut decision {
                if reason.chars().count() > MAX_REASON_CHARS {
                    return Err(Error::Invalid(format!(
                        "a reason has at most {MAX_REASON_CHARS} characters"
                    )));
                }
                match round.decisions.iter().find(|known| {
                    [name.as_str(), name.trim_end_matches('.')]
                        .iter()
                        .any(|name| known.to_lowercase() == name.to_lowercase())
                }) {
                    Some(known) => name.clone_from(known),
                    // A list that nobody has used yet must not keep the shortlist for a name of its own.
                    None if is_first => round.decisions.insert(0, name.clone()),
                    None => round.decisions.push(name.clone()),
                }
                is_first = false;
                if round.decisions.len() != state.round.decisions.len() {
                    round.check()?;
                }
            }
            if state.decisions.get(&row) != decision.as_ref() {
                records.push(context.log(
                    workspace,
                    Some(row),
                    Changed::Decision(decision.clone()),
                ));
                records.push(CommitteeRecord::Decision(state.id, row, decision).into());
            }
        }
        records
            .extend((round != state.round).then(|| CommitteeRecord::Round(state.id, round).into()));
        Plan::append(records, count)
    }
}
