//! Queries for what has been computed from a workspace's events and reviews.

use std::collections::HashMap;
use std::io;

use serde_json::Value;
use sightline_analysis::bias::Lens;
use sightline_analysis::dwell::Grid;
use sightline_shared::awareness::{Missed, Period, Who};
use sightline_shared::dwell::{DwellLens, Surface};
use sightline_shared::ids::{ColumnId, MemberId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{Origin, Role};
use sightline_shared::settings::Targets;

use crate::error::Result;
use crate::fairness::Evidence;
use crate::permissions::{Permissions, Requirement};
use crate::report::{self, Contents};
use crate::request::{Context, Query};
use crate::state::Workspace;

const MISSED_ROWS: usize = 20;

/// Returns the members whose exploring they see.
fn shown_members(workspace: &Workspace, by: Permissions) -> impl Iterator<Item = MemberId> {
    let members = workspace.members.keys().copied();
    members.filter(move |&id| workspace.shows_exploring(by, id))
}

/// A report after a long history takes seconds, for which nobody else should have to wait. So this
/// does a short part of the work, and outputs the query that goes on with it until all is done.
#[derive(Default)]
pub struct PrepareReport {
    members_done: usize,
}

impl Query for PrepareReport {
    type Output = Option<Self>;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Option<Self>> {
        workspace.require_balance(context.permissions)?;
        let member = workspace.members.keys().nth(self.members_done).copied();
        let tally = &mut workspace
            .projection_mut(context.permissions.visibility)
            .tally;
        let is_done = tally.prepare(member.map_or(Who::Team, Who::Member), Period::AllTime);
        let members_done = self.members_done + usize::from(is_done);
        Ok((member.is_some() || !is_done).then_some(Self { members_done }))
    }
}

/// Outputs the public report as JSON. Its team is `null` if the caller may not see the totals.
pub struct Report;

impl Query for Report {
    type Output = Value;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Value> {
        let by = context.permissions;
        workspace.require_balance(by)?;
        let members =
            shown_members(workspace, by).map(|id| (id, workspace.members[&id].record.clone()));
        let members = Vec::from_iter(members);
        let projection = workspace.projection_mut(by.visibility);
        let names = members.iter().map(|(id, member)| (*id, &*member.name));
        let mut json =
            serde_json::to_value(projection.tally.report(names)).map_err(io::Error::from)?;
        if !by.sees_total(&projection.interactors) {
            json["team"] = Value::Null;
        }
        let origins: HashMap<&str, Origin> = members
            .iter()
            .map(|(_, of)| (&*of.name, of.origin))
            .collect();
        for member in json["members"].as_array_mut().into_iter().flatten() {
            let origin = member["name"].as_str().and_then(|name| origins.get(name));
            member["imported"] = (origin == Some(&Origin::Imported)).into();
            member["simulated"] = (origin == Some(&Origin::Simulated)).into();
        }
        Ok(json)
    }
}

/// Outputs the report as one HTML page.
pub struct PrintableReport;

impl Query for PrintableReport {
    type Output = String;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<String> {
        let (by, record) = (context.permissions, workspace.record.clone());
        workspace.require_balance(by)?;
        let names = workspace
            .members
            .iter()
            .map(|(&id, member)| match member.record.role {
                Role::Observer => (id, workspace.labelled_name(id) + " (observer)"),
                _ => (id, workspace.labelled_name(id)),
            });
        let insights = workspace
            .shown_boards(by)
            .map(|stored| (workspace.titled_insight(stored), stored.board.note()));
        let (names, insights) = (names.collect(), insights.collect());
        let (shown, review) = (
            shown_members(workspace, by).collect(),
            workspace.review_summary(by, workspace.committee.current()),
        );
        let (state, noun) = (workspace.committee.current(), workspace.noun());
        let described = |row| {
            let reviews = workspace.shown_reviews(by, state, row).reviews.into_iter();
            (
                row,
                reviews
                    .map(|(member, review)| (member, state.round.form.describe(&review)))
                    .collect(),
            )
        };
        let opinions = review
            .shortlist()
            .map(|listed| described(listed.row))
            .collect();
        let has_work = !review.rows.is_empty() || state.id.index() > 0;
        let fairness = has_work
            .then(|| Evidence::gather(workspace, by, state))
            .transpose()?
            .map(Evidence::figures);
        let projection = workspace.projection_mut(by.visibility);
        let contents = Contents {
            title: &record.summary.name,
            is_simulated: record.summary.simulated,
            made_at: context.now_ms,
            privacy: &record.privacy,
            table: &projection.table,
            settings: &projection.settings,
            names,
            shown,
            has_totals: by.sees_total(&projection.interactors),
            insights,
            review,
            opinions,
            fairness,
            noun,
        };
        Ok(report::html(&contents, &mut projection.tally))
    }
}

pub struct AttentionMap(pub Surface, pub DwellLens);

impl Query for AttentionMap {
    type Output = Grid;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Grid> {
        let projection = workspace.projection(context.permissions.visibility);
        Ok(projection.grid(context.permissions, &self.0, &self.1, context.now_ms)?)
    }
}

/// Outputs the rows that the caller, or the team, has overlooked.
pub struct MissedRows {
    pub for_team: bool,
    pub column: Option<ColumnId>,
    pub except: Vec<RowId>,
}

impl Query for MissedRows {
    type Output = Missed;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Missed> {
        let (by, no_targets) = (context.permissions, Targets::new());
        if !workspace.aids(by.role).balance {
            return Ok(Missed::default());
        }
        let (me, own) = (by.joined()?, workspace.preferences(by));
        let projection = workspace.projection_mut(by.visibility);
        let (who, period, own_targets) = match (self.for_team, by.visibility.others) {
            (false, _) => (Who::Member(me), own.period, &own.targets),
            (true, _) if !by.sees_total(&projection.interactors) => return Ok(Missed::default()),
            (true, Others::Individuals) => (Who::Team, own.period, &no_targets),
            // A total over a short period would let one person be picked out of it.
            (true, _) => (Who::Team, Period::AllTime, &no_targets),
        };
        let is_attribute =
            |asked: &ColumnId| projection.table.attributes().any(|of| of.0 == *asked);
        let (lens, column) = (
            Lens {
                who,
                period,
                own_targets,
            },
            self.column.filter(is_attribute),
        );
        Ok(projection
            .tally
            .missed(lens, column, &self.except, MISSED_ROWS))
    }
}
