//! Queries that gather a round's evidence, from which another thread works out the figures.

use sightline_shared::ids::RoundId;

use crate::error::Result;
use crate::fairness::{Evidence, RatingsInput, Selected};
use crate::permissions::Requirement;
use crate::request::{Context, Query};
use crate::state::Workspace;

pub struct GetFairness(pub Option<RoundId>);

impl Query for GetFairness {
    type Output = Evidence;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Evidence> {
        Evidence::gather(
            workspace,
            context.permissions,
            workspace.committee.round(self.0)?,
        )
    }
}

pub struct GetRatings(pub Option<RoundId>);

impl Query for GetRatings {
    type Output = RatingsInput;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<RatingsInput> {
        Ok(RatingsInput::gather(
            workspace,
            context.permissions,
            workspace.committee.round(self.0)?,
        ))
    }
}

pub struct GetImpact {
    pub round: Option<RoundId>,
    /// The round from which on the pools are counted, if it is an earlier one.
    pub from: Option<RoundId>,
    /// The decision that counts as selected.
    pub decision: Option<String>,
}

impl Query for GetImpact {
    type Output = Selected;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Selected> {
        let (by, state) = (context.permissions, workspace.committee.round(self.round)?);
        let selected = Selected::in_round(workspace, by, state, self.decision.as_deref(), || {
            workspace.review_summary(by, state)
        })?;
        selected.since(workspace, by, self.from.unwrap_or(state.id))
    }
}
