//! The third stage: who counts as having got through a round, and the selection rates that follow.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_analysis::fairness::selection_rates;
use sightline_shared::fairness::{Impact, Selection};
use sightline_shared::figures::listed;
use sightline_shared::groups::Groups;
use sightline_shared::ids::{RoundId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::review::ReviewSummary;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::permissions::Permissions;
use crate::state::{RoundState, Workspace};

/// A pool and the rows that were selected from it, without those on which the caller has a conflict of interest.
#[derive(Clone)]
pub struct Selected {
    table: Arc<Table>,
    protected: BTreeSet<String>,
    rounds: (RoundId, RoundId),
    selection: Selection,
    pool: RowSet,
    rows: RowSet,
    undecided: usize,
}

impl Selected {
    /// `summary` gives the caller's summary of the round, and is called only if that is needed.
    pub(crate) fn in_round(
        workspace: &Workspace,
        by: Permissions,
        state: &RoundState,
        decision: Option<&str>,
        summary: impl FnOnce() -> ReviewSummary,
    ) -> Result<Self> {
        let (names, projection) = (&state.round.decisions, workspace.projection(by.visibility));
        let known = |asked: &str| {
            let name = names
                .iter()
                .find(|name| name.to_lowercase() == asked.to_lowercase());
            name.ok_or_else(|| {
                Error::BadParameter(format!(
                    "the round has no decision {asked:?}. It has {}",
                    listed(names, "and")
                ))
            })
        };
        let (decision, mut pool) = (
            decision.map(known).transpose()?,
            workspace.shown_pool(by, state),
        );
        let conflicts = workspace
            .conflicts()
            .into_iter()
            .filter(|conflict| Some(conflict.1) == by.member);
        conflicts.for_each(|(row, ..)| pool.remove(row));
        let next = workspace
            .committee
            .rounds()
            .get(state.id.index() + 1)
            .filter(|_| decision.is_none());
        let (selection, mut rows, undecided) = match next {
            Some(next) => (Selection::WentOn, workspace.shown_pool(by, next), 0),
            None => {
                let (summary, others) =
                    (summary(), workspace.in_round(by, state).visibility.others);
                let (selection, rows) = summary.selection(others == Others::Individuals, decision);
                let is_undecided =
                    |row: &RowId| summary.of_row(*row).is_none_or(|of| of.decision.is_none());
                let undecided = if matches!(selection, Selection::Decision(_)) {
                    pool.iter().filter(is_undecided).count()
                } else {
                    0
                };
                (
                    selection,
                    RowSet::of(projection.table.rows(), rows),
                    undecided,
                )
            }
        };
        rows.intersect(&pool);
        let (table, protected) = (
            projection.table.clone(),
            projection.settings.protected.clone(),
        );
        Ok(Self {
            table,
            protected,
            rounds: (state.id, state.id),
            selection,
            pool,
            rows,
            undecided,
        })
    }

    /// Widens the pool to everyone who was in an earlier round, from this one on.
    pub(crate) fn since(
        mut self,
        workspace: &Workspace,
        by: Permissions,
        first: RoundId,
    ) -> Result<Self> {
        let earlier = workspace
            .committee
            .rounds()
            .get(first.index()..self.rounds.1.index());
        let earlier = earlier.ok_or_else(|| {
            Error::BadParameter(
                "the round \"from\" comes after the one that is asked for".to_owned(),
            )
        })?;
        let rows = earlier
            .iter()
            .flat_map(|state| Vec::from_iter(workspace.shown_pool(by, state).iter()));
        rows.filter(|&row| !workspace.is_conflicted(by, row))
            .for_each(|row| _ = self.pool.insert(row));
        self.rounds.0 = first;
        Ok(self)
    }

    /// Whether it says nothing yet. Before the reveal, the only recommendations are the caller's own.
    pub(super) fn is_premature(&self, others: Others) -> bool {
        self.rows.is_empty()
            || (self.selection == Selection::Recommended && others == Others::Nothing)
    }

    pub fn impact(&self) -> Impact {
        self.impact_on(&Groups::protected(&self.table, &self.protected))
    }

    pub(super) fn impact_on(&self, protected: &[Vec<Groups>; 2]) -> Impact {
        let [attributes, pairs] = protected.each_ref().map(|each| {
            each.iter()
                .map(|groups| selection_rates(groups, &self.pool, &self.rows))
                .collect()
        });
        Impact {
            rounds: self.rounds,
            selection: self.selection.clone(),
            pool: self.pool.count(),
            selected: self.rows.count(),
            undecided: self.undecided,
            attributes,
            pairs,
        }
    }
}
