//! Queries for a committee's reviews: a round's ranking, one row's reviews, files of them, and the record.

use std::io;

use sightline_shared::ids::{RoundId, RowId};
use sightline_shared::review::{ReviewSummary, RoundReviews};

use super::applications::viewer;
use crate::error::Result;
use crate::permissions::Requirement;
use crate::request::{Context, Query};
use crate::state::Workspace;
use crate::{report, spreadsheet};

/// Outputs the summary of a round, or of the current one.
pub struct GetRanking(pub Option<RoundId>);

impl Query for GetRanking {
    type Output = ReviewSummary;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<ReviewSummary> {
        Ok(workspace.review_summary(context.permissions, workspace.committee.round(self.0)?))
    }
}

/// Outputs one row's reviews and decision in every round.
pub struct GetReviews {
    pub row: RowId,
    pub as_member: bool,
}

impl Query for GetReviews {
    type Output = Vec<RoundReviews>;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Self::Output> {
        let by = viewer(&context, self.as_member);
        workspace.require_no_conflict(by, self.row)?;
        let rounds = workspace.committee.rounds().iter();
        Ok(rounds
            .map(|state| workspace.shown_reviews(by, state, self.row))
            .collect())
    }
}

/// Outputs a round's reviews as CSV, one to a line.
pub struct ExportReviews(pub Option<RoundId>);

impl Query for ExportReviews {
    type Output = Vec<u8>;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Vec<u8>> {
        let state = workspace.committee.round(self.0)?;
        Ok(spreadsheet::reviews(workspace, context.permissions, state).map_err(io::Error::from)?)
    }
}

/// Outputs every row that has a review or a decision in a round, as CSV.
pub struct Shortlist(pub Option<RoundId>);

impl Query for Shortlist {
    type Output = Vec<u8>;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Vec<u8>> {
        let state = workspace.committee.round(self.0)?;
        Ok(
            spreadsheet::shortlist(workspace, context.permissions, state)
                .map_err(io::Error::from)?,
        )
    }
}

/// Outputs the committee's record as one HTML page, without the sections that are named.
pub struct PrintableRecord {
    pub without: Vec<String>,
}

impl Query for PrintableRecord {
    type Output = String;
    const REQUIREMENT: Requirement = Requirement::Facilitator("print the record");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<String> {
        report::record(workspace, &context, &self.without)
    }
}
